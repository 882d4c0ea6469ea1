"""From values at dyads to the bases that their nucleosomes cover."""

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.tracks import Track, dyad_offset, read_padded


def window_sums(values: np.ndarray, width: int) -> Floats:
    """The sum of each run of `width` values, NaN where one is missing. Meant for one tile."""
    totals = np.zeros(len(values) + 1)
    np.cumsum(values, dtype=np.float64, out=totals[1:])
    if np.isnan(totals[-1]):
        missing = np.isnan(values)
        sums = window_sums(np.where(missing, 0, values), width)
        sums[window_sums(missing, width) > 0] = np.nan
        return sums
    return totals[width:] - totals[: max(len(totals) - width, 0)]


class Coverage:
    """The track whose every base sums `dyads` over the nucleosomes that cover it."""

    def __init__(self, dyads: Track, footprint: int) -> None:
        self._dyads = dyads
        self._footprint = footprint
        self.lengths = dyads.lengths

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        end = self.lengths[chrom] if end is None else end
        after = dyad_offset(self._footprint)
        before = self._footprint - 1 - after
        dyads = read_padded(self._dyads, chrom, start - before, end + after, 0)
        return window_sums(dyads, self._footprint)
