"""Turn one group of chromosomes of a map into a density and an occupancy."""

from typing import TYPE_CHECKING

from nucmech.genome.tiles import chromosome_group
from nucmech.rule_inputs.regions import excluded_regions
from nucmech.store.preprocessed import read_depth, write_preprocessed
from nucmech.store.tracks import pool_replicates
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    outputs = snakemake.output
    params = snakemake.params
    data = pool_replicates(inputs.replicates, params.signal, params.footprint)
    lengths = data.signal.lengths
    chroms = chromosome_group(lengths, int(snakemake.wildcards["group"]), params.groups)
    excluded = excluded_regions(inputs, params.exclude, lengths)
    _, recipe = read_depth(inputs.depth)
    write_preprocessed(outputs.density, outputs.occupancy, data, chroms, excluded, recipe)
