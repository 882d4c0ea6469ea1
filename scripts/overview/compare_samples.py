"""Write the table of all samples, and how they cluster."""

from typing import TYPE_CHECKING

from nucmech.analysis.overview.samples import sample_tables
from nucmech.analysis.overview.similarity import clustered
from nucmech.rule_inputs.samples import stored_replicates
from nucmech.store.tables import write_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    params = snakemake.params
    replicates = list(stored_replicates(snakemake.input, params.datasets, params.exclude))
    table, r = sample_tables(replicates, params.footprint)
    in_order, tree = clustered(r)
    write_table(snakemake.output.table, table)
    write_table(snakemake.output.correlations, in_order.reset_index(names="sample"))
    write_table(snakemake.output.tree, tree)
