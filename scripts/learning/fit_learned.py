"""Train the learned models on one map."""

from typing import TYPE_CHECKING

from nucmech.formats.regions import training_chromosomes
from nucmech.models.learned.fit import fit_learned
from nucmech.models.learned.pieces import TrainingMap
from nucmech.models.scope import with_gc_range
from nucmech.store.genes import read_genes
from nucmech.store.genome import Genome
from nucmech.store.models import write_model
from nucmech.store.tracks import TrackFile, pool_replicates
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, outputs, params = snakemake.input, snakemake.output, snakemake.params
    genome = Genome(inputs.genome)
    data = TrainingMap.of(
        pool_replicates(inputs.replicates, params.signal, params.footprint),
        TrackFile(inputs.density),
        genome,
        read_genes(inputs.genes) if inputs.genes else None,
    )
    chroms = training_chromosomes(genome.lengths, params.holdout)
    for index, (model, bias) in enumerate(
        fit_learned(data, chroms, list(params.trained_on), params.settings, snakemake.threads)
    ):
        model = with_gc_range(model, genome, chroms)
        write_model(outputs.models[index], model.noting(params.trained_on[model.name]))
        write_model(outputs.biases[index], bias)
