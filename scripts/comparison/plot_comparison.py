"""Draw one comparison."""

from typing import TYPE_CHECKING

import pandas as pd

from nucmech.plots.comparison import DRAWN_COLUMNS, draw_comparison
from nucmech.plots.groups import draw_groups
from nucmech.plots.style import save_figure
from nucmech.store.tables import read_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    paths = dict(snakemake.input.items())
    # A deep mammalian map has millions of rows.
    nucleosomes = pd.read_csv(
        paths.pop("nucleosomes"), sep="\t", usecols=DRAWN_COLUMNS, dtype=float
    )
    tables = {name: read_table(path) for name, path in paths.items()} | {"nucleosomes": nucleosomes}
    names = snakemake.params.names
    title = snakemake.params.title
    save_figure(draw_comparison(tables, names, title), snakemake.output.changes)
    groups = draw_groups(tables["groups"], tables["profiles"], names, title)
    save_figure(groups, snakemake.output.groups)
