"""Trim and align the reads of one lane."""

from typing import TYPE_CHECKING

from nucmech.formats.fastq.bam import align_lane, write_counts
from nucmech.formats.fastq.reads import read_lane
from nucmech.formats.source import shown
from nucmech.workflow.fastq_files import check_lone_file, is_interleaved
from nucmech.workflow.job import job, warn

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    outputs = snakemake.output
    is_paired = bool(inputs.mate) or is_interleaved(inputs.file)
    signal = snakemake.params.signal
    if not inputs.mate:
        check_lone_file(shown(inputs.file), signal, [shown(file) for file in inputs.possible_mates])
    if is_paired and signal == "reads":
        advice = "`signal: reads` uses one mate of each pair. `fragments` places dyads better."
        warn(shown(inputs.file), [advice])
    counts = align_lane(
        read_lane(inputs.file, inputs.mate or None, is_paired),
        " and ".join(shown(file) for file in (inputs.file, inputs.mate) if file),
        inputs.bwt,
        outputs.bam,
        outputs.bai,
        mark_duplicates=snakemake.params.mark_duplicates,
        threads=snakemake.threads,
    )
    write_counts(outputs.counts, counts, is_paired)
