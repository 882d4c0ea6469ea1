"""Draw how the samples cluster."""

from typing import TYPE_CHECKING

from nucmech.plots.clustering import draw_clustering
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    datasets = read_table(inputs.table).set_index("sample")["dataset"].to_dict()
    correlations = read_table(inputs.correlations)
    figure = draw_clustering(
        correlations, read_table(inputs.tree), datasets, snakemake.params.title
    )
    save_figure(figure, snakemake.output)
