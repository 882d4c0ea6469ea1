"""Draw a data set's three estimates of Phi."""

from typing import TYPE_CHECKING

from nucmech.plots.interaction import draw_ansatz, draw_fit
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    tables = {name: read_table(path) for name, path in snakemake.input.items()}
    label = snakemake.params.label
    for method in ("correlation", "maxima"):
        save_figure(draw_ansatz(tables[method], method, label), snakemake.output[method])
    save_figure(draw_fit(tables["fit"], tables["parameters"], label), snakemake.output.fit)
