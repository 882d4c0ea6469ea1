"""From an occupancy track back to a density of dyads."""

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.coverage import window_sums

_ITERATIONS = 60


def deconvolve(occupancy: Floats, footprint: int) -> Floats:
    """A non-negative density per start whose coverage is close to `occupancy` (NaN if missing).

    Richardson-Lucy iteration from a smooth guess. Occupancy holds nothing of the density's
    components whose period divides the footprint, so stopping early keeps those from growing noise.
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
