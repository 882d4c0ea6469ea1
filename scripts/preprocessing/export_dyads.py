"""Write a data set's pooled counts as bigWig."""

from typing import TYPE_CHECKING

from nucmech.formats.bigwig_export import write_bigwig
from nucmech.genome.tracks import PooledTrack
from nucmech.store.tracks import TrackFile
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    pooled = PooledTrack([TrackFile(path) for path in snakemake.input.replicates])
    write_bigwig(snakemake.output.bigwig, pooled)
