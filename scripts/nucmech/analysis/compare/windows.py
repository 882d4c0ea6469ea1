"""Each sample's coverage around sites, at a cost that follows the reads and not the bases."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from nucmech.analysis.compare.samples import Experiment, Sample
from nucmech.arrays import Bools, Floats, Ints
from nucmech.genome.tiles import TILE_BP
from nucmech.genome.tracks import Track, dyad_offset, points, read_padded


def coverage_windows(
    experiment: Experiment, sites: pd.DataFrame, offsets: Ints
) -> Iterator[tuple[Ints, Floats]]:
    """Tile by tile: row numbers of `sites`, and their coverage[sample, site, offset].

    `sites` has a chromosome, position and strand. Masked bases are NaN. Tiles with no others
    are left out.
    """
    for chrom, rows, bases in _by_tile(sites, offsets):
        is_present = np.isfinite(_at(experiment.mask, chrom, bases))
        if is_present.any():
            values = [_coverage(experiment, sample, chrom, bases) for sample in experiment.samples]
            yield rows, np.where(is_present, values, np.nan)


def has_data(experiment: Experiment, sites: pd.DataFrame, flank: int) -> Bools:
    """Which sites have a base within `flank` that is not masked."""
    found = np.zeros(len(sites), bool)
    for chrom, rows, bases in _by_tile(sites, np.arange(-flank, flank + 1)):
        found[rows] = np.isfinite(_at(experiment.mask, chrom, bases)).any(axis=1)
    return found


def _by_tile(sites: pd.DataFrame, offsets: Ints) -> Iterator[tuple[str, Ints, Ints]]:
    """A chromosome, row numbers, and bases[site, offset] in the direction of each site."""
    positions = sites["position"].to_numpy(np.int64)
    strands = sites["strand"].to_numpy(np.int64)
    by_tile = sites.groupby([sites["chromosome"].to_numpy(), positions // TILE_BP], sort=False)
    for (chrom, _), rows in by_tile.indices.items():
        yield chrom, rows, positions[rows, None] + strands[rows, None] * offsets


def _at(track: Track, chrom: str, bases: Ints) -> Floats:
    first = bases.min()
    return read_padded(track, chrom, first, bases.max() + 1, np.nan)[bases - first]


def _coverage(experiment: Experiment, sample: Sample, chrom: str, bases: Ints) -> Floats:
    if experiment.is_occupancy or experiment.is_molecules:
        return _at(sample.coverage, chrom, bases)
    footprint = experiment.footprint
    dyads, reads = points(sample.dyads, chrom, bases.min() - footprint, bases.max() + footprint)
    totals = np.concatenate([[0], np.nancumsum(reads, dtype=float)])
    starts = dyads - dyad_offset(footprint)
    begun = totals[np.searchsorted(starts, bases, side="right")]
    ended = totals[np.searchsorted(starts + footprint, bases, side="right")]
    return begun - ended
