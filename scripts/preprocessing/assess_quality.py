"""Measure one data set's quality, and print its warnings."""

from typing import TYPE_CHECKING

from nucmech.analysis.quality import Quality
from nucmech.formats.exports import write_intervals
from nucmech.store.genes import read_genes
from nucmech.store.notes import read_notes
from nucmech.store.tables import write_table
from nucmech.store.tracks import TrackFile, pool_replicates
from nucmech.workflow.job import job, warn

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, params = snakemake.input, snakemake.params
    replicates, density = [TrackFile(path) for path in inputs.replicates], TrackFile(inputs.density)
    quality = Quality(
        params.condition,
        pool_replicates(inputs.replicates, params.signal, params.footprint),
        replicates,
        [track.notes for track in replicates],
        density,
        density.notes,
        read_genes(inputs.genes) if inputs.genes else None,
    )
    findings = quality.findings(
        dict(zip(params.others, map(read_notes, inputs.notes), strict=True))
    )
    warn(snakemake.wildcards["dataset"], findings["warning"])
    write_table(snakemake.output.table, findings)
    write_table(snakemake.output.chromosomes, quality.chromosomes)
    write_table(snakemake.output.curves, quality.curves())
    write_intervals(snakemake.output.masked, quality.masked())
