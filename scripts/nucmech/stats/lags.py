"""The autocovariance of a series that is mostly 0, from its other values alone."""

from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.compiled import kernel


class LagSums(NamedTuple):
    """At each lag from 0: the sum of the centred values' products, and the number of pairs."""

    products: Floats
    pairs: Floats


def lag_sums(positions: Ints, values: Floats, starts: Ints, ends: Ints, lags: int) -> LagSums:
    """Over the pairs that lie within one of the runs [start, end), which hold all `positions`.

    With m the mean over the runs, and sums over those pairs:

        sum (x - m)(y - m) = sum x y - m (sum x + sum y) + m^2 pairs
    """
    values = values.astype(float)
    run = np.searchsorted(starts, positions, side="right") - 1

    def with_room(room: Ints, weights: Floats | None = None) -> Floats:
        """At each lag, the summed weights of those whose room exceeds it."""
        by_room = np.bincount(np.minimum(room, lags), weights, lags + 1)
        return np.cumsum(by_room[::-1], dtype=float)[::-1][1:]

    sizes = ends - starts
    pairs = with_room(sizes, sizes.astype(float)) - np.arange(lags) * with_room(sizes)
    as_first = with_room(ends[run] - positions, values)
    as_second = with_room(positions - starts[run] + 1, values)
    mean = values.sum() / max(sizes.sum(), 1)
    products = _products(positions, values, ends[run], lags)
    return LagSums(products - mean * (as_first + as_second) + mean**2 * pairs, pairs)


@kernel()
def _products(positions: Ints, values: Floats, run_ends: Ints, lags: int) -> Floats:
    products = np.zeros(lags)
    for first in range(len(positions)):
        limit = min(positions[first] + lags, run_ends[first])
        second = first
        while second < len(positions) and positions[second] < limit:
            products[positions[second] - positions[first]] += values[first] * values[second]
            second += 1
    return products
