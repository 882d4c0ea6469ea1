"""Draw Figure 8."""

from typing import TYPE_CHECKING

from nucmech.plots.metagenes import draw_metagenes
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    tables = [read_table(path) for path in snakemake.input.metagenes]
    figure = draw_metagenes(
        tables, snakemake.params.rows, snakemake.params.labels, snakemake.params.title
    )
    save_figure(figure, snakemake.output)
