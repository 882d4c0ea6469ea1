"""Write what changed around genes."""

from typing import TYPE_CHECKING

from nucmech.analysis.compare.genes import (
    barrier_changes,
    position_changes,
    profile_changes,
    reads_at_genes,
)
from nucmech.analysis.compare.replicates import independent_samples
from nucmech.fitting.barriers import FittedBarriers, fit_barrier_model
from nucmech.genome.tracks import Track
from nucmech.rule_inputs.barriers import starting_point
from nucmech.rule_inputs.comparison import read_shifts, stored_experiment
from nucmech.store.genes import read_genes
from nucmech.store.genome import Genome
from nucmech.store.tables import write_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    params = snakemake.params
    output = snakemake.output
    genome = Genome(inputs.genome)
    genes = read_genes(inputs.genes)
    stored = stored_experiment(inputs, params.datasets, params.footprint, params.enriched)
    experiment, molecules_per_unit, _ = independent_samples(stored)
    reads = reads_at_genes(experiment, genes, molecules_per_unit)

    metagenes, heat_map = profile_changes(experiment, genes, reads)
    write_table(output.metagene, metagenes)
    write_table(output.heat_map, heat_map)
    shifts = read_shifts(inputs.changes)
    write_table(output.positions, position_changes(shifts, genes, params.footprint, reads))

    base, settings = starting_point("the comparison", inputs, params)

    def fit(occupancy: Track) -> FittedBarriers:
        chroms = list(genome.lengths)
        return fit_barrier_model(
            base, genome, genes, occupancy, chroms, settings, snakemake.threads
        )

    write_table(output.barriers, barrier_changes(fit, experiment, reads))
