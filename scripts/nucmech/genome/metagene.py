"""Tracks around gene ends, in the direction of transcription."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nucmech.arrays import Bools, Floats, Ints
from nucmech.genome.genes import Anchor, GeneEnds, Genes
from nucmech.genome.tiles import Tile, tiles
from nucmech.genome.tracks import Track, read_padded

FLANK = 500
OFFSETS = np.arange(-FLANK, FLANK + 1)
# A nearly empty window would dominate the average once divided by its own mean.
_LEAST_SHARE_PRESENT = 0.25
_LEAST_SHARE_OF_TYPICAL_MEAN = 0.1
# A map with more of its bases bare than this share is shallow, and its windows get a margin.
_MOST_BARE_IF_DEEP = 0.02
_MARGIN = 100


class GeneWindows(NamedTuple):
    """One row per gene; column `flank` is the anchor base. NaN where missing."""

    values: Floats
    names: np.ndarray


class Metagene(NamedTuple):
    """The average profile, itself of mean 1, and how many genes count at each offset."""

    profile: Floats
    genes: Ints


def cut_windows(values: Floats, first: int, sites: GeneEnds, flank: int = FLANK) -> Floats:
    """The rows around `sites`, from values that begin at base `first` and hold them all."""
    rows = sliding_window_view(values, 2 * flank + 1)[sites.positions - flank - first]
    minus = sites.strands < 0
    rows[minus] = rows[minus, ::-1]
    return rows


def gene_windows(
    track: Track,
    genes: Genes,
    anchor: Anchor,
    within: Iterable[Tile] | None = None,
    flank: int = FLANK,
) -> GeneWindows:
    """The track around one end of each gene, or of those whose end lies `within` tiles."""
    rows: list[Floats] = [np.empty((0, 2 * flank + 1), np.float32)]
    names: list[str] = []
    for chrom, start, end in tiles(track.lengths) if within is None else within:
        sites = genes.ends(anchor, chrom).within(start, end)
        if sites.names:
            first = int(sites.positions[0]) - flank
            last = int(sites.positions[-1]) + flank + 1
            values = read_padded(track, chrom, first, last, np.nan).astype(np.float32, copy=False)
            rows.append(cut_windows(values, first, sites, flank))
            names += sites.names
    return GeneWindows(np.concatenate(rows), np.array(names, object))


def covered(values: Floats) -> Bools:
    """Which rows hold enough signal to be divided by their mean."""
    means = _mean(values, axis=1)
    usable = (np.isfinite(values).mean(axis=1) >= _LEAST_SHARE_PRESENT) & (means > 0)
    if not usable.any():
        return usable
    return usable & (means >= _LEAST_SHARE_OF_TYPICAL_MEAN * np.median(means[usable]))


def relative(values: Floats) -> Floats:
    """Each row divided by its mean."""
    return values / _mean(values, axis=1)[:, None].astype(values.dtype)


def metagene(values: Floats) -> Metagene:
    """The average of the covered rows, each relative to its own mean. NaN if there are none."""
    rows = relative(values[covered(values)])
    return Metagene(average(rows), np.isfinite(rows).sum(axis=0))


def profile_around(track: Track, genes: Genes, anchor: Anchor) -> Metagene:
    """The metagene of a coverage of any depth.

    A read at a window's edge adds less to the window's mean than one inside it. With few reads to
    a gene, dividing by that mean would lift the profile's ends, so it is taken over a wider window.
    """
    plain = gene_windows(track, genes, anchor).values
    if np.count_nonzero(plain == 0) <= _MOST_BARE_IF_DEEP * np.count_nonzero(np.isfinite(plain)):
        return metagene(plain)
    wide = gene_windows(track, genes, anchor, flank=FLANK + _MARGIN).values
    rows = relative(wide[covered(wide)])[:, _MARGIN:-_MARGIN]
    return Metagene(average(rows), np.isfinite(rows).sum(axis=0))


def average(rows: Floats) -> Floats:
    """The mean of the rows at each offset, scaled to a mean of 1."""
    profile = _mean(rows, axis=0)
    return profile / _mean(profile, axis=0)


def _mean(values: Floats, axis: int) -> Floats:
    present = np.isfinite(values)
    if values.size and present.all():
        return values.mean(axis=axis, dtype=np.float64)
    with np.errstate(invalid="ignore"):
        return values.sum(axis=axis, where=present, dtype=np.float64) / present.sum(axis=axis)
