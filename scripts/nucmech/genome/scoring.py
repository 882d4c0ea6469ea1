"""How well a predicted occupancy matches a map."""

from collections.abc import Iterable

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.tiles import spans
from nucmech.genome.tracks import Track

END_BP = 1000
PILE_UP_TIMES_MEDIAN = 10
_MEDIAN_SAMPLE_BP = 1 << 23


def pearson(pieces: Iterable[tuple[Floats, Floats]]) -> float:
    """Pearson's r over all pieces, where both sides are finite. NaN if it is undefined."""
    moments = np.zeros((3, 3))
    origin = None
    for first, second in pieces:
        both = np.isfinite(first) & np.isfinite(second)
        if both.any():
            columns = np.array([np.ones(both.sum()), first[both], second[both]])
            # Sums about the first point lose no digits, and a constant has exactly no variance.
            origin = columns[1:, :1].copy() if origin is None else origin
            columns[1:] -= origin
            moments += columns @ columns.T
    with np.errstate(invalid="ignore", divide="ignore"):
        scatter = moments[1:, 1:] - np.outer(moments[0, 1:], moments[0, 1:]) / moments[0, 0]
        return float(scatter[0, 1] / np.sqrt(scatter[0, 0] * scatter[1, 1]))


def typical_coverage(coverage: Track, chrom: str) -> float:
    """The median over covered bases (evenly sampled on a long chromosome), or 0 with none."""
    length = coverage.lengths[chrom]
    stride = -(-length // _MEDIAN_SAMPLE_BP)
    pieces = (coverage.read(chrom, *span)[::stride] for span in spans(length))
    positive = np.concatenate([np.empty(0), *(piece[piece > 0] for piece in pieces)])
    return float(np.median(positive)) if len(positive) else 0.0


def per_base_r(predicted: Track, coverage: Track, chrom: str, typical: float) -> float:
    """Pearson's r over the bases that are covered and in no pile-up, without END_BP at each end."""

    def piece(start: int, end: int) -> tuple[Floats, Floats]:
        observed = coverage.read(chrom, start + END_BP, end + END_BP)
        counted = (observed > 0) & (observed <= PILE_UP_TIMES_MEDIAN * typical)
        return predicted.read(chrom, start + END_BP, end + END_BP)[counted], observed[counted]

    return pearson(piece(*span) for span in spans(coverage.lengths[chrom] - 2 * END_BP))
