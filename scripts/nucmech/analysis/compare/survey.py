"""A first look at a sample of the genome, which decides what is tested and in how many batches."""

import math
from typing import NamedTuple

import numpy as np

from nucmech.analysis.compare.reads import call_together
from nucmech.analysis.compare.samples import Experiment
from nucmech.arrays import Floats
from nucmech.genome.tiles import Tile
from nucmech.settings import Q

FEWEST_READS = 10
_SAMPLE_BP = 2_000_000
# Peaks are rare, so it takes more of the genome to count them.
_ENRICHED_SAMPLE_BP = 16_000_000
# This many calls fit the noise as well as any more would, and their sums take 0.2 GB.
_BATCH_CALLS = 200_000
# A batch takes runs of tiles, since a tile's flanks lie in its neighbours.
_RUN_TILES = 8


class Survey(NamedTuple):
    """Reads are the independent ones of all samples together.

    reads           about how many there are in all
    typical_reads   those of the median call
    is_shallow      whether that call has too few to be tested, in a map that is not enriched
    fewest_reads    what a call must have to be tested
    batches         the tiles that are tested together; each is an even sample of the genome
    """

    reads: float
    typical_reads: float
    is_shallow: bool
    fewest_reads: float
    batches: list[list[Tile]]


def survey_reads(experiment: Experiment, molecules_per_unit: Floats) -> Survey:
    tiles = experiment.sample_tiles(_ENRICHED_SAMPLE_BP if experiment.is_enriched else _SAMPLE_BP)
    by_tile = [
        call_together(experiment, experiment.reads_on(tile), molecules_per_unit, tile).reads
        for tile in tiles
    ]
    by_call = np.concatenate([np.empty(0), *by_tile])
    if not len(by_call):
        return Survey(0, 0, False, FEWEST_READS, [experiment.tiles])
    times_the_sample = _size(experiment.tiles) / _size(tiles)
    typical = float(np.median(by_call))
    # Single molecules are counted whether they are wrapped or not.
    is_shallow = typical < FEWEST_READS and not (experiment.is_molecules or experiment.is_enriched)

    fewest: float = FEWEST_READS
    held = len(by_call)
    if is_shallow or experiment.is_enriched:
        # Most calls that reach ten reads do so by chance, and only dilute the rest. All n reads lie
        # on one side with the chance 2^-n, which must be small enough to stand out among all calls.
        fewest = max(fewest, math.ceil(math.log2(len(by_call) * times_the_sample / Q)))
        if experiment.is_enriched:
            fewest = max(fewest, math.ceil(experiment.least_in_a_peak(molecules_per_unit)))
        held = int(np.count_nonzero(by_call >= fewest))

    count = max(math.ceil(held * times_the_sample / _BATCH_CALLS), 1)
    batches: list[list[Tile]] = [[] for _ in range(count)]
    for number, tile in enumerate(experiment.tiles):
        batches[number // _RUN_TILES % count].append(tile)
    reads = float(by_call.sum() * times_the_sample)
    return Survey(reads, typical, is_shallow, fewest, [batch for batch in batches if batch])


def _size(tiles: list[Tile]) -> int:
    return sum(tile.end - tile.start for tile in tiles)
