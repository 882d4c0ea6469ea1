"""Test the measures that pool many nucleosomes."""

from typing import TYPE_CHECKING

from nucmech.analysis.compare.groups import SiteTable, group_tests
from nucmech.analysis.compare.replicates import independent_samples
from nucmech.analysis.sites import gene_starts
from nucmech.genome.metagene import FLANK
from nucmech.rule_inputs.comparison import stored_experiment
from nucmech.store.genes import read_genes
from nucmech.store.tables import read_table, write_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    params = snakemake.params
    site_sets = {}
    if inputs.genes:
        starts = gene_starts(read_genes(inputs.genes))
        site_sets["genes (TSS)"] = SiteTable(starts.assign(group="all"), FLANK)
    for (name, flank), path in zip(params.flanks.items(), inputs.sites, strict=True):
        site_sets[name] = SiteTable(read_table(path), flank)
    stored = stored_experiment(inputs, params.datasets, params.footprint, params.enriched)
    # A gained or lost segment would move the mean of its chromosome.
    experiment = independent_samples(stored).experiment.without(read_table(inputs.segments))
    tests, profiles = group_tests(experiment, site_sets)
    write_table(snakemake.output.tests, tests)
    write_table(snakemake.output.profiles, profiles)
