"""Data, models and genes along one region, as in a genome browser."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from nucmech.plots.style import GREY, new_figure
from nucmech.plots.tracks import line_style

_MOST_NAMED_GENES = 20


def draw_region(
    table: pd.DataFrame, genes: pd.DataFrame, labels: Mapping[str, str], title: str
) -> Figure:
    tracks = table.groupby("track", sort=False)
    rows = len(tracks) + (len(genes) > 0)
    figure = new_figure(0.58 * rows + 0.7, title=title)
    panels = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    first, last = table["position"].min(), table["position"].max() + 1
    for axes, (track, values) in zip(panels, tracks, strict=False):
        colour = line_style(track)["color"]
        axes.fill_between(values["position"], values["occupancy"], color=colour, linewidth=0)
        axes.set(ylim=(0, max(1.0, values["occupancy"].fillna(0).max())), yticks=[0, 1])
        _name_row(axes, labels[track])
    if len(genes):
        _draw_genes(panels[-1], genes, first, last)
    panels[-1].set(xlim=(first, last), xlabel=f"Position on {table['chromosome'].iloc[0]} (bp)")
    panels[-1].xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    figure.supylabel("Occupancy", fontsize=8)
    return figure


def _name_row(axes: Axes, name: str) -> None:
    axes.text(1.01, 0.5, name, transform=axes.transAxes, va="center")


def _draw_genes(axes: Axes, genes: pd.DataFrame, first: int, last: int) -> None:
    """Arrows in the direction of transcription: plus strand above, minus below."""
    for name, start, end, strand in genes.itertuples(index=False):
        left, right = max(start, first), min(end, last)
        side = 1 if strand == "+" else -1
        tail, head = (left, right)[::side]
        tip = min(right - left, (last - first) / 80)
        shape = {"width": 0.35, "head_width": 0.7, "head_length": tip, "linewidth": 0}
        axes.arrow(tail, 0.4 * side, head - tail, 0, length_includes_head=True, fc=GREY, **shape)
        if len(genes) <= _MOST_NAMED_GENES and right - left > (last - first) / 16:
            axes.text((left + right) / 2, 1.15 * side, name, ha="center", va="center", fontsize=6)
    axes.set(ylim=(-1.7, 1.7), yticks=[])
    axes.spines["left"].set_visible(False)
    _name_row(axes, "transcripts")
