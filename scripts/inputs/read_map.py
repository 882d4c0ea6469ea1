"""Read one replicate of a data set into a track."""

from typing import TYPE_CHECKING

from nucmech.formats.fastq.rates import note_alignment
from nucmech.formats.lanes import import_lanes
from nucmech.store.genome import Genome
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    options = snakemake.params.options
    lengths = Genome(inputs.genome).lengths
    import_lanes(inputs.lanes, snakemake.output.track, lengths, options, inputs.chain or None)
    if inputs.alignment_counts:
        note_alignment(snakemake.output.track, inputs.alignment_counts)
