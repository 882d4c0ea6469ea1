"""DNA as arrays of base codes: 0 to 3 for A, C, G and T, and UNKNOWN_BASE for anything else."""

import numpy as np
from numpy.typing import NDArray

from nucmech.arrays import Floats
from nucmech.genome.coverage import window_sums

Codes = NDArray[np.uint8]
BASES = "ACGT"
UNKNOWN_BASE = 4
# The bases that each IUPAC code stands for.
IUPAC_BASES = {
    **{base: base for base in BASES},
    **{"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"},
    **{"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": BASES},
}

_CODE_OF_LETTER = np.full(256, UNKNOWN_BASE, np.uint8)
for _code, _letters in enumerate((b"Aa", b"Cc", b"Gg", b"TtUu")):
    _CODE_OF_LETTER[list(_letters)] = _code
_COMPLEMENT = np.array([3, 2, 1, 0, UNKNOWN_BASE], np.uint8)


def encode(letters: bytes) -> Codes:
    """The codes of letters in either case. U counts as T."""
    return _CODE_OF_LETTER.take(np.frombuffer(letters, np.uint8))


def reverse_complement(codes: NDArray[np.integer]) -> Codes:
    """The other strand of each sequence along the last axis. An unknown base stays unknown."""
    return _COMPLEMENT.take(codes[..., ::-1])


def is_gc(codes: NDArray[np.integer], unknown: float) -> Floats:
    """1 for G or C, 0 for A or T, and `unknown` for any other base."""
    return np.array([0.0, 1.0, 1.0, 0.0, unknown]).take(codes)


def gc_shares(codes: Codes, width: int, unknown: float) -> Floats:
    """The share of G+C in each window of `width` bases, by the window's start.

    An unknown base counts as `unknown`. With NaN, a window that holds one has no share.
    """
    return window_sums(is_gc(codes, unknown), width) / width


def random_bases(length: int, gc: float, rng: np.random.Generator) -> Codes:
    """Independent bases, of which the share `gc` are G or C."""
    shares_of_a_c_g = [(1 - gc) / 2, gc / 2, gc / 2]
    return np.searchsorted(np.cumsum(shares_of_a_c_g), rng.random(length)).astype(np.uint8)
