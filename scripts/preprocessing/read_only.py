"""Read the regions to which the run is limited."""

from typing import TYPE_CHECKING

from nucmech.formats.only import import_only
from nucmech.store.genome import Genome
from nucmech.store.tables import write_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    params = snakemake.params
    lengths = Genome(snakemake.input.genome).lengths
    regions = import_only(snakemake.input.regions, params.typed, lengths, params.footprint)
    write_table(snakemake.output.table, regions)
