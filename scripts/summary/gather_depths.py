"""Put the depths of all maps in one file, from which the run's steps are chosen."""

from typing import TYPE_CHECKING

from nucmech.store.notes import read_notes, write_notes
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    depths = {}
    for name, path in zip(snakemake.params.datasets, snakemake.input.depths, strict=True):
        measured = read_notes(path)
        depths[name] = {key: measured[key] for key in ("reads", "covered_bp", "depth")}
    write_notes(snakemake.output.depths, depths)
