"""Draw all models' scores."""

from typing import TYPE_CHECKING

from nucmech.plots.scores import draw_scoreboard, draw_scores
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, outputs, texts = (
        snakemake.input,
        snakemake.output,
        (snakemake.params.labels, snakemake.params.title),
    )
    save_figure(draw_scores(read_table(inputs.table), *texts), outputs.scores)
    save_figure(draw_scoreboard(read_table(inputs.scoreboard), *texts), outputs.scoreboard)
