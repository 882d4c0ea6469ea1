"""Write a stored track as bigWig."""

from typing import TYPE_CHECKING

from nucmech.formats.bigwig_export import write_bigwig
from nucmech.store.tracks import TrackFile
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_bigwig(snakemake.output.bigwig, TrackFile(snakemake.input.parts))
