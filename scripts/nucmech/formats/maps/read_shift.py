"""How far single-end reads begin from their dyads, from the distance between the two strands."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from nucmech.arrays import Floats
from nucmech.atomic import PathLike
from nucmech.formats.maps.pile import Pile
from nucmech.formats.maps.records import Records
from nucmech.formats.source import fault
from nucmech.genome.tiles import spans
from nucmech.stats.smoothing import gaussian_means

_SEARCHED_FOOTPRINTS = (0.6, 1.4)
_SIGMA = 4.0  # bp; evens out the 10-bp steps in which MNase trims
_MOST_STRETCHES = 16
_LEAST_PAIRS = 20
_FFT_SIZE = 1 << 16


def estimate_shift(
    path: PathLike, ends: Iterable[Records], size: int, footprint: int, scratch: Path
) -> int:
    """Half the commonest distance from a 5' end on the plus strand to one on the minus strand.

    `ends` has the reads' 5' ends as places on an assembly of `size` bases.
    """
    pairs = np.zeros(2 * footprint)  # by distance
    with TemporaryFile(dir=scratch) as spill:
        # The strands share one pile: plus takes the even places, and minus the odd.
        pile = Pile(2 * size, spill)
        for records in ends:
            assert records.strand is not None
            places = np.where(records.strand < 0, 2 * records.start + 1, 2 * records.start)
            pile.add(places, places + 1, records.value)
        for stretch in islice(pile.sums(), _MOST_STRETCHES):
            first_base = stretch.positions[0] // 2
            last_base = stretch.positions[-1] // 2
            counts = stretch.as_array(2 * first_base, 2 * (last_base + 1))
            # The root keeps a few pile-ups from deciding.
            plus = np.sqrt(counts[0::2])
            minus = np.sqrt(counts[1::2])
            pairs += _cross_correlation(plus, minus, len(pairs))
    shortest, longest = (round(share * footprint) for share in _SEARCHED_FOOTPRINTS)
    distances = np.arange(shortest, longest)
    best = int(np.argmax(gaussian_means(pairs, distances, _SIGMA)))
    is_at_edge = best in (0, len(distances) - 1)
    if pairs[distances].sum() < _LEAST_PAIRS or is_at_edge:
        raise fault(
            path,
            f"the two strands show no peak between {distances[0]} and {distances[-1]} bp apart, so "
            "the shift cannot be estimated. Set read_shift to half the fragments' length.",
        )
    return int(distances[best]) // 2


def _cross_correlation(plus: Floats, minus: Floats, reach: int) -> Floats:
    """c[d] = the sum over i of plus[i] minus[i + d], for d below `reach`.

    In Fourier space, C = conj(P) M. Each piece is `reach` short of the transform, so that no
    product wraps around.
    """
    total = np.zeros(reach)
    for start, end in spans(len(plus), _FFT_SIZE - reach):
        plus_spectrum = np.fft.rfft(plus[start:end], _FFT_SIZE)
        minus_spectrum = np.fft.rfft(minus[start : end + reach], _FFT_SIZE)
        total += np.fft.irfft(plus_spectrum.conj() * minus_spectrum)[:reach]
    return total
