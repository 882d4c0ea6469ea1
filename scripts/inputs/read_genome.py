"""Copy the user's FASTA into a clean, indexed one."""

from typing import TYPE_CHECKING

from nucmech.formats.sequence import import_genome
from nucmech.store.notes import write_notes
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    account = import_genome(snakemake.input.fasta, snakemake.output.fasta)
    write_notes(snakemake.output.notes, account.notes())
