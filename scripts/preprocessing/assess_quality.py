"""Measure one data set's quality, and print its warnings."""

from typing import TYPE_CHECKING

from nucmech.analysis.quality.checks import quality_table
from nucmech.analysis.quality.measures import Measures
from nucmech.formats.exports import write_intervals
from nucmech.store.genes import read_genes
from nucmech.store.notes import read_notes
from nucmech.store.preprocessed import read_depth
from nucmech.store.tables import write_table
from nucmech.store.tracks import TrackFile, pool_replicates
from nucmech.workflow.job import job, warn

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    params = snakemake.params
    data = pool_replicates(inputs.replicates, params.signal, params.footprint)
    density = TrackFile(inputs.density)
    genes = read_genes(inputs.genes) if inputs.genes else None
    measures = Measures(data, density, density.notes, genes, *read_depth(inputs.depth))
    other_inputs = dict(zip(params.others, map(read_notes, inputs.notes), strict=True))
    table = quality_table(measures, params.condition, other_inputs)
    warn(snakemake.wildcards["dataset"], table["warning"])
    write_table(snakemake.output.table, table)
    write_table(snakemake.output.chromosomes, measures.chromosomes)
    write_table(snakemake.output.curves, measures.curves())
    write_intervals(snakemake.output.masked, measures.masked())
