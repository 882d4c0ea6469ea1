"""Draw Figures 2 to 7."""

from functools import partial
from typing import TYPE_CHECKING

from nucmech.plots.style import save_figure
from nucmech.plots.theory.inference import draw_ansatz, draw_model_system
from nucmech.plots.theory.phasing import draw_phasing
from nucmech.plots.theory.sketch import draw_sketch
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

DRAW = {"sketch": draw_sketch, "ansatz": draw_ansatz, "model_system": draw_model_system}

with job(snakemake):
    for name, table in snakemake.input.items():
        draw = DRAW.get(name, partial(draw_phasing, shape=name))
        save_figure(draw(read_table(table)), snakemake.output[name])
