"""Draw one data set's V-plots."""

from typing import TYPE_CHECKING

from nucmech.plots.sites import draw_fragments
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    figure = draw_fragments(read_table(snakemake.input.table), snakemake.params.title)
    save_figure(figure, snakemake.output)
