"""How far single-end reads begin from their dyads, from the distance between the two strands."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from nucmech.atomic import PathLike
from nucmech.formats.maps.pile import Pile
from nucmech.formats.maps.records import Records
from nucmech.formats.source import fault
from nucmech.genome.tiles import spans

_SEARCHED_FOOTPRINTS = (0.6, 1.4)
_SIGMA = 4.0  # bp; evens out the 10-bp steps in which MNase trims
_MOST_STRETCHES = 16
_LEAST_PAIRS = 20


def estimate_shift(
    path: PathLike, ends: Iterable[Records], size: int, footprint: int, scratch: Path
) -> int:
    """Half the commonest distance from a 5' end on the plus strand to one on the minus strand.

    `ends` has the reads' 5' ends as places on an assembly of `size` bases.
    """
    reach = 2 * footprint
    pairs = np.zeros(reach)
    with TemporaryFile(dir=scratch) as spill:
        # The strands take alternate places in one pile.
        pile = Pile(2 * size, spill)
        for records in ends:
            assert records.strand is not None
            places = 2 * records.start + (records.strand < 0)
            pile.add(places, places + 1, records.value)
        for _, counts in islice(pile.stretches(), _MOST_STRETCHES):
            # The root keeps a few pile-ups from deciding.
            plus, minus = np.sqrt(counts[0::2]), np.sqrt(counts[1::2])
            for start, end in spans(len(plus), (1 << 16) - reach):
                first = np.fft.rfft(plus[start:end], 1 << 16)
                second = np.fft.rfft(minus[start : end + reach], 1 << 16)
                pairs += np.fft.irfft(first.conj() * second)[:reach]
    distances = np.arange(*(round(share * footprint) for share in _SEARCHED_FOOTPRINTS))
    weights = np.exp(-0.5 * ((distances[:, None] - np.arange(reach)) / _SIGMA) ** 2)
    best = int(np.argmax(weights @ pairs / weights.sum(axis=1)))
    if pairs[distances].sum() < _LEAST_PAIRS or best in (0, len(distances) - 1):
        raise fault(
            path,
            f"the two strands show no peak between {distances[0]} and {distances[-1]} bp apart, so "
            "the shift cannot be estimated. Set read_shift to half the fragments' length.",
        )
    return int(distances[best]) // 2
