"""Index the genome, or a library's templates, for the aligner."""

from typing import TYPE_CHECKING

from nucmech.formats.fastq.aligner import build_index
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    build_index(snakemake.input.fasta, snakemake.output.bwt, snakemake.output.bases)
