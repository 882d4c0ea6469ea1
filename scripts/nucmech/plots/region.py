"""Data, models and genes along one region, as in a genome browser."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from nucmech.plots.style import GREY, new_figure
from nucmech.plots.tracks import line_style

_NO_VALUES = "No values: masked, or outside the regions analysed"
_MOST_NAMED_GENES = 20
# As shares of the region's width.
_ARROW_HEAD = 1 / 80
_SHORTEST_NAMED_GENE = 1 / 16


def draw_region(
    table: pd.DataFrame, genes: pd.DataFrame, labels: Mapping[str, str], title: str
) -> Figure:
    tracks = table.groupby("track", sort=False)
    rows = len(tracks) if genes.empty else len(tracks) + 1
    figure = new_figure(0.58 * rows + 0.7, title=title)
    panels = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    start = table["position"].min()
    end = table["position"].max() + 1
    for axes, (track, values) in zip(panels, tracks, strict=False):
        colour = line_style(track)["color"]
        axes.fill_between(values["position"], values["occupancy"], color=colour, linewidth=0)
        axes.set(ylim=(0, max(1.0, values["occupancy"].fillna(0).max())), yticks=[0, 1])
        if values["occupancy"].isna().all():
            axes.text(0.5, 0.5, _NO_VALUES, transform=axes.transAxes, ha="center", va="center")
        _name_row(axes, labels[track])
    if not genes.empty:
        _draw_genes(panels[-1], genes, start, end)
    panels[-1].set(xlim=(start, end), xlabel=f"Position on {table['chromosome'].iloc[0]} (bp)")
    panels[-1].xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    figure.supylabel("Occupancy", fontsize=8)
    return figure


def _name_row(axes: Axes, name: str) -> None:
    axes.text(1.01, 0.5, name, transform=axes.transAxes, va="center")


def _draw_genes(axes: Axes, genes: pd.DataFrame, start: int, end: int) -> None:
    """Arrows in the direction of transcription: plus strand above, minus below."""
    width = end - start
    for gene in genes.itertuples():
        left = max(gene.start, start)
        right = min(gene.end, end)
        length = right - left
        head = min(length, _ARROW_HEAD * width)
        shape = {"width": 0.35, "head_width": 0.7, "head_length": head, "linewidth": 0}
        if gene.strand == "+":
            axes.arrow(left, 0.4, length, 0, length_includes_head=True, fc=GREY, **shape)
            name_y = 1.15
        else:
            axes.arrow(right, -0.4, -length, 0, length_includes_head=True, fc=GREY, **shape)
            name_y = -1.15
        if len(genes) <= _MOST_NAMED_GENES and length > _SHORTEST_NAMED_GENE * width:
            axes.text((left + right) / 2, name_y, gene.gene, ha="center", va="center", fontsize=6)
    axes.set(ylim=(-1.7, 1.7), yticks=[])
    axes.spines["left"].set_visible(False)
    _name_row(axes, "transcripts")
