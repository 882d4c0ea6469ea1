"""How alike samples are, once counting noise is taken out, and the tree that follows.

Noise lowers a plain correlation, so that shallow samples would cluster by their depth. Here the
bases are dealt at random into two halves, a and b, whose counting noise is independent. PCR copies
share a base, and so a half. For the occupancies of samples i and j,

    r = (cov(a_i, b_j) + cov(b_i, a_j)) / (2 sqrt(cov(a_i, b_i) cov(a_j, b_j)))

in which no noise is left but by chance. What differs from one base to the next, as a nuclease's
preference does, counts as noise too. A track of occupancy has no such halves: it stands for both,
and its noise stays in.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import dendrogram, linkage
from scipy.spatial.distance import squareform

from nucmech.arrays import Floats
from nucmech.genome.coverage import window_sums
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import dyad_offset

SAMPLED_TILE_BP = 1 << 16
# Each two neighbouring bases give one to each half, so that a smooth signal is halved exactly.
_PAIRS = np.tile([True, False], (SAMPLED_TILE_BP // 2, 1))
_IN_FIRST_HALF = np.random.default_rng(0).permuted(_PAIRS, axis=1).ravel()
_FEWEST_WINDOWS = 100
# Roughly the standard error of a sample's signal variance, as a share of it.
_LARGEST_ERROR = 0.1
TREE_COLUMNS = ["left", "left_height", "right", "right_height", "height"]


class Halves(NamedTuple):
    """A value for each window of a tile, less their mean; NaN where the window meets a mask."""

    first: Floats
    second: Floats


class Correlations(NamedTuple):
    """For each two samples, r and roughly its standard error."""

    r: Floats
    error: Floats


def halves(values: Floats, width: int, footprint: int, is_occupancy: bool) -> Halves:
    """From a tile's dyads or occupancy, in windows that overlap by half."""
    if is_occupancy:
        # Occupancy is a sum over one footprint already.
        before = dyad_offset(footprint)
        after = footprint - 1 - before
        whole = window_sums(values[before : len(values) - after], width - footprint + 1)
        sums = [whole, whole]
    else:
        first = values * _IN_FIRST_HALF[: len(values)]
        sums = [window_sums(first, width), window_sums(values - first, width)]
    return Halves(*(_centred(half[:: max(width // 2, 1)]) for half in sums))


def _centred(windows: Floats) -> Floats:
    present = windows[np.isfinite(windows)]
    mean = present.mean() if len(present) else 0
    return (windows - mean).astype(np.float32)


def correlations(samples: Sequence[Mapping[Tile, Halves]]) -> Correlations:
    """r[i, j] over the windows that both have. NaN if they are too few, or nearly all noise."""
    having = defaultdict(list)
    for index, sample in enumerate(samples):
        for tile in sample:
            having[tile].append(index)
    # Each [i, j] is a sum over the shared windows: of 1, a_i b_j, a_i b_i and (a_i - b_i)^2 / 2.
    windows, across, signal, noise = np.zeros((4, len(samples), len(samples)))
    for tile, indices in having.items():
        first = np.array([samples[index][tile].first for index in indices], float)
        second = np.array([samples[index][tile].second for index in indices], float)
        present = np.isfinite(first).astype(float)
        first = np.nan_to_num(first)
        second = np.nan_to_num(second)
        pairs = np.ix_(indices, indices)
        windows[pairs] += present @ present.T
        across[pairs] += first @ second.T
        signal[pairs] += (first * second) @ present.T
        noise[pairs] += (first - second) ** 2 / 2 @ present.T
    # Overlapping windows are worth half as many separate ones.
    stands_out = _LARGEST_ERROR * signal * np.sqrt(windows / 2) > noise
    is_known = stands_out & stands_out.T & (windows >= _FEWEST_WINDOWS)
    r = np.full_like(across, np.nan)
    r[is_known] = (across + across.T)[is_known] / (2 * np.sqrt((signal * signal.T)[is_known]))
    r = r.clip(-1, 1)
    # With n separate windows, counting adds the mean of the two samples' noise / (signal sqrt(n)),
    # and the choice of windows adds (1 - r^2) / sqrt(n).
    noise_share = np.divide(noise, signal, out=np.full_like(r, np.nan), where=is_known)
    error = np.hypot((noise_share + noise_share.T) / 2, 1 - r**2) / np.sqrt(windows / 2)
    return Correlations(r, error)


def clustered(r: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The correlations in the order of their tree, and a row for each of its forks.

    The tree joins by the mean of 1 - r. Its leaves stand at 0, 1, 2 and so on. Samples are left
    out, those with the most unknown correlations first, until all the rest are known.
    """
    while r.isna().any(axis=None):
        least_known = r.isna().sum().idxmax()
        r = r.drop(index=least_known, columns=least_known)
    if len(r) < 2:
        return r, pd.DataFrame(columns=TREE_COLUMNS)
    joins = linkage(squareform(1 - r.to_numpy(), checks=False), "average", optimal_ordering=True)
    tree = dendrogram(joins, no_plot=True)
    # scipy gives the four corners of each fork, and sets its leaves at 5, 15, 25 and so on.
    left, _, _, right = (np.transpose(tree["icoord"]) - 5) / 10
    left_height, height, _, right_height = np.transpose(tree["dcoord"])
    forks = np.column_stack([left, left_height, right, right_height, height])
    return r.iloc[tree["leaves"], tree["leaves"]], pd.DataFrame(forks, columns=TREE_COLUMNS)
