"""Read the user's genes: one transcript each, on the genome's chromosomes."""

from typing import TYPE_CHECKING

from nucmech.formats.exports import write_bed
from nucmech.formats.genes.importing import import_genes
from nucmech.store.genes import write_genes
from nucmech.store.genome import Genome
from nucmech.store.notes import write_notes
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    genes, account = import_genes(snakemake.input.genes, Genome(snakemake.input.genome))
    write_notes(snakemake.output.notes, account.notes())
    write_genes(snakemake.output.genes, genes)
    write_bed(snakemake.output.bed, genes)
