"""Copy a saved model, with the mu that the config asks for."""

from typing import TYPE_CHECKING

from nucmech.io.gene_store import read_genes
from nucmech.io.genome import Genome
from nucmech.io.models import read_model, write_model
from nucmech.models.prediction import with_density
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    genes = read_genes(snakemake.input.genes) if snakemake.input.genes else None
    model = with_density(
        read_model(snakemake.input.model),
        Genome(snakemake.input.genome),
        genes,
        snakemake.params.mu,
        snakemake.params.mean_occupancy,
    )
    write_model(snakemake.output.model, model)
