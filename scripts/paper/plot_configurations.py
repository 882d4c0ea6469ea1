"""Draw Figure 1."""

from typing import TYPE_CHECKING

from nucmech.plots.configurations import draw_configurations
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    figure = draw_configurations(
        read_table(snakemake.input.configurations),
        read_table(snakemake.input.metagene),
        snakemake.params.label,
        snakemake.params.title,
    )
    save_figure(figure, snakemake.output)
