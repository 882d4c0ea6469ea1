"""Write the table of genes, and the +1 nucleosomes as sites."""

from typing import TYPE_CHECKING

from nucmech.analysis.calls.genes import gene_table, plus_one_sites, without_biased_columns
from nucmech.formats.exports import write_bed
from nucmech.store.calls import read_calls
from nucmech.store.genes import read_genes
from nucmech.store.preprocessed import read_depth
from nucmech.store.tables import write_table
from nucmech.store.tracks import TrackFile, pool_replicates
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    params = snakemake.params
    data = pool_replicates(inputs.replicates, params.signal, params.footprint)
    calls = read_calls(inputs.calls, params.footprint)
    signal = data.at_dyads(TrackFile(inputs.density))
    table = gene_table(calls, signal, read_genes(inputs.genes), params.footprint)
    depth, _ = read_depth(inputs.depth)
    if not depth.resolves_nucleosomes(params.footprint):
        table = without_biased_columns(table)
    write_table(snakemake.output.table, table)
    write_bed(snakemake.output.plus_one, plus_one_sites(table))
