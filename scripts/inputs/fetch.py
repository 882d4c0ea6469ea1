"""Check or fetch one file of the downloads folder, and link to it."""

from typing import TYPE_CHECKING

from nucmech.formats.download import fetch, link
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    link(snakemake.output.link, fetch(snakemake.params.file, snakemake.params.downloads))
