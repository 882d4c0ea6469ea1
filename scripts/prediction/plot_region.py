"""Draw one browser view."""

from typing import TYPE_CHECKING

from nucmech.plots.region import draw_region
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    figure = draw_region(
        read_table(snakemake.input.table),
        read_table(snakemake.input.genes),
        snakemake.params.labels,
        snakemake.params.title,
    )
    save_figure(figure, snakemake.output)
