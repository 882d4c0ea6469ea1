"""Draw what a learned model learned."""

from typing import TYPE_CHECKING

from nucmech.plots.learned import draw_learned
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    figure = draw_learned(read_table(snakemake.input.table), snakemake.params.title)
    save_figure(figure, snakemake.output)
