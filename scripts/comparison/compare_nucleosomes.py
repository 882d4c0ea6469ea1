"""Test each nucleosome for a change, and print the warnings."""

from typing import TYPE_CHECKING

from nucmech.analysis.compare.nucleosomes import compare
from nucmech.rule_inputs.comparison import stored_experiment
from nucmech.store.genome import Genome
from nucmech.store.tables import write_table
from nucmech.workflow.job import job, warn

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    params = snakemake.params
    experiment = stored_experiment(
        snakemake.input, params.datasets, params.footprint, params.enriched
    )
    found = compare(experiment, Genome(snakemake.input.genome))
    warn(snakemake.wildcards["comparison"], found.summary["warning"])
    write_table(snakemake.output.table, found.nucleosomes)
    write_table(snakemake.output.segments, found.segments)
    write_table(snakemake.output.summary, found.summary)
