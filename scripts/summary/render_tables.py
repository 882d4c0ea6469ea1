"""Set tables as one web page."""

from typing import TYPE_CHECKING

from nucmech.plots.page import save_page, table
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    shown = (table(read_table(path)) for path in snakemake.input)
    tables = dict(zip(snakemake.params.headings, shown, strict=True))
    save_page(snakemake.output[0], tables, snakemake.params.title)
