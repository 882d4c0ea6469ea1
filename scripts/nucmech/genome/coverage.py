"""From values at dyads to the bases that their nucleosomes cover, and back."""

import math
from functools import lru_cache

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.tiles import TILE_BP, tiles
from nucmech.genome.tracks import (
    Points,
    Track,
    dyad_offset,
    is_blank,
    is_circular,
    known_constant,
    read_padded,
    stored_points,
)

_ITERATIONS = 60
_DECONVOLUTION_FLANK = 4000
_MEDIAN_SAMPLE_BP = 1 << 23


def window_sums(values: np.ndarray, width: int) -> Floats:
    """The sum of each run of `width` values, NaN where one is missing. Meant for one tile.

    Runs of 1, 2, 4, ... values are summed by doubling, and those that make up `width` are joined.
    Unlike a running total, this is done many values at a time, and a NaN spreads no further.
    """
    count = max(len(values) - width + 1, 0)
    sums = np.zeros(count)
    runs = values.astype(np.float64, copy=False)
    joined = 0
    size = 1
    while joined < width and count:
        if width & size:
            sums += runs[joined : joined + count]
            joined += size
        if joined < width:
            runs = runs[:-size] + runs[size:]
        size *= 2
    return sums


class Coverage:
    """The track whose every base sums `dyads` over the nucleosomes that cover it."""

    def __init__(self, dyads: Track, footprint: int) -> None:
        self._dyads = dyads
        self._footprint = footprint
        # How far before and after a base lie the dyads that cover it.
        self._after = dyad_offset(footprint)
        self._before = footprint - 1 - self._after
        self.lengths = dyads.lengths

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        end = self.lengths[chrom] if end is None else end
        constant = self.known_constant(chrom, start, end)
        if constant is not None:
            return np.full(end - start, constant)
        if not is_circular(self._dyads, chrom):
            sparse = stored_points(self._dyads, chrom, *self._covering(chrom, start, end))
            if sparse is not None and np.isfinite(sparse.values).all():
                return self._of_points(sparse, start, end)
        dyads = read_padded(self._dyads, chrom, start - self._before, end + self._after, 0)
        return window_sums(dyads, self._footprint)

    def known_constant(self, chrom: str, start: int, end: int) -> float | None:
        first, last = self._covering(chrom, start, end)
        if is_circular(self._dyads, chrom) or not is_blank(self._dyads, chrom, first, last):
            return None
        return known_constant(self._dyads, chrom, first, last)

    def _covering(self, chrom: str, start: int, end: int) -> tuple[int, int]:
        """The dyads whose nucleosomes touch [start, end)."""
        return max(start - self._before, 0), min(end + self._after, self.lengths[chrom])

    def _of_points(self, dyads: Points, start: int, end: int) -> Floats:
        """Coverage changes only where a nucleosome begins or ends."""
        begins = dyads.positions - self._after
        ends = begins + self._footprint
        edges = np.sort(np.concatenate([[start], begins, ends]).clip(start, end), kind="stable")
        totals = np.concatenate([[0], np.cumsum(dyads.values, dtype=np.float64)])
        begun = totals[np.searchsorted(begins, edges, side="right")]
        ended = totals[np.searchsorted(ends, edges, side="right")]
        return np.repeat(begun - ended, np.diff(edges, append=end))


class Deconvolved:
    """The density of dyads behind an occupancy track."""

    def __init__(self, occupancy: Track, footprint: int) -> None:
        self._occupancy = occupancy
        self._footprint = footprint
        self.lengths = occupancy.lengths
        # Each tile is read a few times over, with flanks that reach into its neighbours.
        self._block = lru_cache(maxsize=3)(self._deconvolve_block)

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        end = self.lengths[chrom] if end is None else end
        offset = dyad_offset(self._footprint)
        density = np.zeros(end - start)
        first = max(start - offset, 0)
        last = min(end - offset, self.lengths[chrom] - self._footprint + 1)
        for block_start in range(first - first % TILE_BP, last, TILE_BP):
            low = max(first, block_start)
            high = min(last, block_start + TILE_BP)
            values = self._block(chrom, block_start)[low - block_start : high - block_start]
            density[low + offset - start : high + offset - start] = values
        return density

    def _deconvolve_block(self, chrom: str, start: int) -> Floats:
        """For the nucleosomes that start on one tile. Fixed tiles make every read agree."""
        first = max(start - _DECONVOLUTION_FLANK, 0)
        last = min(start + TILE_BP + self._footprint + _DECONVOLUTION_FLANK, self.lengths[chrom])
        density = deconvolve(self._occupancy.read(chrom, first, last), self._footprint)
        return density[start - first : start - first + TILE_BP]


def typical_coverage(coverage: Track, chrom: str) -> float:
    """The median over covered bases (evenly sampled on a long chromosome), or 0 with none."""
    candidates = tiles({chrom: coverage.lengths[chrom]})
    filled = [tile for tile in candidates if not is_blank(coverage, *tile)]
    stride = math.ceil(sum(tile.end - tile.start for tile in filled) / _MEDIAN_SAMPLE_BP)
    pieces = (coverage.read(*tile)[::stride] for tile in filled)
    positive = np.concatenate([np.empty(0), *(piece[piece > 0] for piece in pieces)])
    return float(np.median(positive)) if len(positive) else 0.0


def deconvolve(occupancy: Floats, footprint: int) -> Floats:
    """A non-negative density per start whose coverage is close to `occupancy` (NaN if missing).

    Richardson-Lucy iteration from a smooth guess: each round multiplies a start's density by the
    mean, over its footprint, of observed / fitted occupancy. Occupancy holds nothing of the
    density's components whose period divides the footprint, so stopping early keeps those from
    growing noise.
    """
    present = np.isfinite(occupancy)
    if not present.any():
        return np.zeros(len(occupancy) - footprint + 1)
    observed = np.where(present, occupancy, 0).astype(np.float64)
    seen = np.maximum(window_sums(present, footprint), 1)
    density = window_sums(observed, footprint) / (seen * footprint)
    padded = np.zeros(len(density) + 2 * (footprint - 1))
    floor = 1e-9 * observed.max(initial=0) + np.finfo(float).tiny
    for _ in range(_ITERATIONS):
        padded[footprint - 1 : footprint - 1 + len(density)] = density
        fitted = np.maximum(window_sums(padded, footprint), floor)
        density *= window_sums(observed / fitted, footprint) / seen
    return density
