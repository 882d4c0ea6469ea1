"""Fit one of the paper's minimal and combined models."""

from typing import TYPE_CHECKING

from nucmech.formats.phi import chosen_phi
from nucmech.formats.regions import training_chromosomes
from nucmech.models.barrier_fit import fit_barrier_model, flat_model
from nucmech.models.prediction import equivalent_mean_energy
from nucmech.store.genes import read_genes
from nucmech.store.genome import Genome
from nucmech.store.models import read_model, write_model
from nucmech.store.tracks import TrackFile
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, params = snakemake.input, snakemake.params
    genome = Genome(inputs.genome)
    phi = chosen_phi(inputs.phi, params.formula, params.footprint)
    formula = chosen_phi(None, params.formula, params.footprint)
    level = equivalent_mean_energy(params.settings.mean_energy, formula, phi, params.footprint)
    words = read_model(inputs.sequence_model) if inputs.sequence_model else None
    model = fit_barrier_model(
        flat_model(snakemake.wildcards["model"], params.footprint, phi, words),
        genome,
        read_genes(inputs.genes),
        TrackFile(inputs.occupancy),
        training_chromosomes(genome.lengths, params.holdout),
        params.settings._replace(mean_energy=level),
        snakemake.threads,
    )
    write_model(snakemake.output.model, model.noting(params.trained_on))
