"""Each sample's repeat length, from all blocks of the genome and from all but each."""

from collections.abc import Callable

import numpy as np

from nucmech.analysis.compare.samples import Experiment
from nucmech.analysis.spacing import choose_estimate
from nucmech.arrays import TINY, Floats
from nucmech.genome.tiles import Tile, spans, with_data
from nucmech.stats.lags import lag_sums

_SURVEYED_BP = 2_000_000
# A deep map is sampled this far, and a shallow one until it has so many pairs of reads at each lag.
_LEAST_SAMPLE_BP = 32_000_000
_PAIRS_AT_EACH_LAG = 100_000
_SHORTEST_PIECE_FOOTPRINTS = 20
_LAG_FOOTPRINTS = 7


def repeat_lengths(experiment: Experiment, most_blocks: int) -> Floats:
    """[1 + block, sample]: NaN where no peak stands above the noise."""
    footprint = experiment.footprint
    lags = _LAG_FOOTPRINTS * footprint
    blocks = _genome_blocks(experiment, most_blocks)
    products = np.zeros((len(blocks), len(experiment.samples), lags))
    pairs = np.zeros(products.shape)
    for number, block in enumerate(blocks):
        for piece in block:
            runs = experiment.unmasked(piece)
            for index, reads in enumerate(experiment.reads_on(piece, flank=0)):
                sums = lag_sums(reads.positions, reads.values, *runs, lags)
                products[number, index] += sums.products
                pairs[number, index] += sums.pairs

    # Each block gives its own correlation, so that one with a pile-up does not drown the rest.
    variances = products[:, :, :1] / np.maximum(pairs[:, :, :1], 1)
    weighted = products / (variances + TINY)
    all_weighted = weighted.sum(axis=0)
    all_pairs = pairs.sum(axis=0)
    whole = all_weighted / np.maximum(all_pairs, 1)
    without_a_block = (all_weighted - weighted) / np.maximum(all_pairs - pairs, 1)
    curves = np.array([whole, *without_a_block])

    estimate = _shared_estimate(whole, all_pairs[0], footprint)
    if estimate is None:
        return np.full(curves.shape[:2], np.nan)
    return np.array([[estimate(curve) for curve in by_sample] for by_sample in curves])


def _shared_estimate(
    curves: Floats, pairs: Floats, footprint: int
) -> Callable[[Floats], float] | None:
    """One way to read all samples' curves[sample, lag], since two ways differ by a few bp."""
    if not all(choose_estimate(curve, pairs, footprint) for curve in curves):
        return None
    return choose_estimate(curves.mean(axis=0), pairs * len(curves), footprint)


def _genome_blocks(experiment: Experiment, most_blocks: int) -> list[list[Tile]]:
    sampled = experiment.sample_tiles(_bases_needed(experiment))
    shortest = _SHORTEST_PIECE_FOOTPRINTS * experiment.footprint
    size = max(experiment.unmasked_bp(sampled) // most_blocks, shortest)
    pieces = [
        Tile(tile.chrom, tile.start + start, tile.start + end)
        for tile in sampled
        for start, end in spans(tile.end - tile.start, size)
    ]
    pieces = with_data(pieces, experiment.mask)
    runs = np.array_split(np.arange(len(pieces)), most_blocks)
    return [[pieces[index] for index in run] for run in runs if len(run)]


def _bases_needed(experiment: Experiment) -> int:
    """With reads on a share d of the bases, each base has d^2 pairs of reads at each lag."""
    surveyed = experiment.sample_tiles(_SURVEYED_BP)
    filled = np.zeros(len(experiment.samples))
    for tile in surveyed:
        filled += [len(reads.positions) for reads in experiment.reads_on(tile, flank=0)]
    share = max(filled.min(), 1) / max(experiment.unmasked_bp(surveyed), 1)
    return max(round(_PAIRS_AT_EACH_LAG / share**2), _LEAST_SAMPLE_BP)
