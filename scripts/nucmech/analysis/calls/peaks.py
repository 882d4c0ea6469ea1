"""Nucleosome calls: the peaks of a blurred map, and the reads around each."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d

from nucmech.arrays import Bools, Floats, Ints
from nucmech.genome.preprocessing import Map
from nucmech.genome.tiles import Tile, tiles, with_data
from nucmech.genome.tracks import Track, dyad_offset, is_circular, is_masked, points, read_padded
from nucmech.stats.smoothing import gaussian_weights

# In footprints: the blur, and the least distance between two calls.
_BLUR = 0.12
_CLOSEST = 0.8
# A peak must hold this share of a typical nucleosome's signal.
_LEAST_SHARE = 0.1
# Read beyond a tile, so that its calls do not depend on where it ends.
_FLANK_FOOTPRINTS = 10
# With reads on less than this share of the bases, they are blurred one by one.
_SPARSE = 0.05
_COLUMNS = ["chromosome", "dyad", "occupancy", "fuzziness", "uncertainty"]


def call_table(data: Map, density: Track, least_signal: float = 0) -> pd.DataFrame:
    """A row for each call, with the spread of its dyads and the error of its place in bp.

    `occupancy` is relative to the median call. A map that is not counts has no `uncertainty`.
    """
    signal = data.at_dyads(density)
    by_tile = [
        _call(signal, density, tile, data.footprint, least_signal)
        for tile in with_data(tiles(density.lengths), density)
    ]
    if not by_tile:
        return pd.DataFrame(columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[1:], np.int64))
    table = pd.concat(by_tile, ignore_index=True)
    table["occupancy"] /= table["occupancy"].median()
    if not data.raw_counts:
        table["uncertainty"] = np.nan
    return table


def find_dyads(signal: Track, mask: Track, tile: Tile, footprint: int, leniency: float = 1) -> Ints:
    """The calls on a tile, each whole on its chromosome and clear of where `mask` is NaN.

    `leniency` scales the least signal that a call must have.
    """
    if is_masked(mask, *tile):
        return np.empty(0, np.int64)
    chrom, start, end = tile
    flank = _FLANK_FOOTPRINTS * footprint
    masked = np.isnan(read_padded(mask, chrom, start - flank, end + flank, np.nan))
    blurred = _blurred(signal, Tile(chrom, start - flank, end + flank), masked, _BLUR * footprint)

    peaks = 1 + np.flatnonzero((blurred[1:-1] > blurred[:-2]) & (blurred[1:-1] >= blurred[2:]))
    hidden = np.flatnonzero(masked)
    reach = footprint // 2
    is_clear = np.searchsorted(hidden, peaks - reach) == np.searchsorted(hidden, peaks + reach + 1)
    peaks = peaks[is_clear]
    if not len(peaks):
        return peaks
    peaks = peaks[blurred[peaks] > leniency * _LEAST_SHARE * np.median(blurred[peaks])]
    dyads = _spaced_out(peaks, blurred, round(_CLOSEST * footprint)) + start - flank

    starts = dyads - dyad_offset(footprint)
    is_whole = (starts >= 0) & (starts + footprint <= signal.lengths[chrom])
    return dyads[is_whole & (dyads >= start) & (dyads < end)]


def _blurred(signal: Track, tile: Tile, masked: Bools, sigma: float) -> Floats:
    """The signal on a tile, which may overhang its chromosome, without the `masked` bases."""
    positions, values = points(signal, *tile)
    is_sparse = len(positions) < _SPARSE * np.count_nonzero(~masked)
    if not is_sparse or is_circular(signal, tile.chrom):
        dense = np.where(masked, 0, read_padded(signal, *tile, 0))
        return np.asarray(gaussian_filter1d(dense.astype(float), sigma))
    from nucmech.analysis.calls._blur import blur_points  # numba is slow to load

    is_kept = ~masked[positions - tile.start]
    kept = values[is_kept].astype(float)
    return blur_points(positions[is_kept] - tile.start, kept, gaussian_weights(sigma), len(masked))


def _spaced_out(peaks: Ints, heights: Floats, closest: int) -> Ints:
    """Higher peaks go first, and keep lower ones at least `closest` bp away."""
    is_taken = np.zeros(len(heights), bool)
    kept = []
    for peak in peaks[np.argsort(-heights[peaks], kind="stable")].tolist():
        if not is_taken[peak]:
            is_taken[max(peak - closest + 1, 0) : peak + closest] = True
            kept.append(peak)
    return np.sort(np.array(kept, np.int64))


def around(track: Track, chrom: str, dyads: Ints, reach: int, fill: float = 0) -> Floats:
    """[call, offset]: the values within `reach` of each dyad."""
    if not len(dyads):
        return np.empty((0, 2 * reach + 1))
    values = read_padded(track, chrom, int(dyads[0]) - reach, int(dyads[-1]) + reach + 1, fill)
    windows = sliding_window_view(values, 2 * reach + 1)[dyads - dyads[0]].astype(float)
    return windows if np.isfinite(values).all() else np.nan_to_num(windows)


def _call(
    signal: Track, mask: Track, tile: Tile, footprint: int, least_signal: float
) -> pd.DataFrame:
    dyads = find_dyads(signal, mask, tile, footprint)
    reach = dyad_offset(footprint)
    offsets = np.arange(-reach, reach + 1)
    reads = around(signal, tile.chrom, dyads, reach)
    has_enough = reads.sum(axis=1) >= least_signal
    dyads = dyads[has_enough]
    reads = reads[has_enough]
    total = reads.sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        variance = reads @ offsets**2 / total - (reads @ offsets / total) ** 2
        error = _peak_errors(reads, offsets, _BLUR * footprint)
    return pd.DataFrame(
        {
            "chromosome": tile.chrom,
            "dyad": dyads,
            "occupancy": total,
            "fuzziness": np.sqrt(np.maximum(variance, 0)),
            "uncertainty": np.minimum(error, reach),
        }
    )


def _peak_errors(reads: Floats, offsets: Ints, sigma: float) -> Floats:
    """The standard error of each peak's place, in bp.

    With x = offset / sigma and g = exp(-x^2 / 2), a peak lies where the slope, the sum of x g over
    its reads, is 0. Noise in that slope moves it by the noise over the curvature:

        error = sigma sqrt(sum (x g)^2) / |sum (1 - x^2) g|
    """
    x = offsets / sigma
    gaussian = np.exp(-(x**2) / 2)
    slope_error = np.sqrt(reads @ (x * gaussian) ** 2)
    curvature = reads @ ((1 - x**2) * gaussian)
    # Few reads can agree by chance, so they are taken to spread over at least half the blur.
    least = 0.5 / np.sqrt(reads.sum(axis=1))
    return sigma * np.maximum(slope_error / np.abs(curvature), least)
