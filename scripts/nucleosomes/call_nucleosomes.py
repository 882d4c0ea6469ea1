"""Write a map's nucleosome calls."""

from typing import TYPE_CHECKING

from nucmech.analysis.calls.peaks import call_table
from nucmech.store.calls import write_calls
from nucmech.store.preprocessed import read_depth
from nucmech.store.tracks import TrackFile, pool_replicates
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    params = snakemake.params
    data = pool_replicates(inputs.replicates, params.signal, params.footprint)
    depth, _ = read_depth(inputs.depth)
    calls = call_table(data, TrackFile(inputs.density), depth.least_call)
    write_calls(snakemake.output.bed, calls, params.footprint)
