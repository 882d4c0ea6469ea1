"""Put tables with the same columns one below another."""

from typing import TYPE_CHECKING

from nucmech.store.tables import join_tables
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    join_tables(snakemake.output[0], snakemake.input)
