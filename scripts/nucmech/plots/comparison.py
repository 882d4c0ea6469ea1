"""One comparison on a page: each nucleosome's change, and the changes around genes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nucmech.plots.heat_maps import diverging, draw_rows
from nucmech.plots.style import (
    BLACK,
    BLUE,
    GREY,
    RED,
    letter_panels,
    new_figure,
    say_empty,
    set_offset_axis,
)
from nucmech.plots.tracks import ANCHOR_AXIS
from nucmech.settings import Q


class _Effect(NamedTuple):
    """A change of each nucleosome. Its histogram gathers what lies beyond `limit` at the ends."""

    q_column: str
    label: str
    limit: float


_EFFECTS = {
    "shift": _Effect("shift_q", "Shift to the right (bp)", 60),
    "log2_ratio": _Effect("occupancy_q", "Occupancy, log₂ of treated / control", 3),
}
DRAWN_COLUMNS = [*_EFFECTS, *(effect.q_column for effect in _EFFECTS.values())]
_HISTOGRAM_BINS = 40
_AT_GENES = [
    ["tss", "tts", "heat map"],
    ["tss change", "tts change", "heat map"],
    ["positions", "height", "offset"],
]


def draw_comparison(tables: Mapping[str, pd.DataFrame], names: Sequence[str], title: str) -> Figure:
    """`names` are those of the control and the treated. Without genes only the last row shows."""
    has_genes = "metagene" in tables
    last_row = ["shift", "log2_ratio", "key"]
    layout = [*_AT_GENES, last_row] if has_genes else [last_row]
    figure = new_figure(1.95 * len(layout) + 0.4, 8.6, title)
    panels = figure.subplot_mosaic(layout)  # type: ignore[arg-type]
    key = panels.pop("key")
    for effect in _EFFECTS:
        _draw_effect(panels[effect], tables["nucleosomes"], effect)
    key.axis("off")
    note = "Bands and bars: 95% intervals" if has_genes else None
    key.legend(
        *panels["shift"].get_legend_handles_labels(),
        loc="center left",
        title=note,
        title_fontsize=7,
    )
    if has_genes:
        for anchor, rows in tables["metagene"].groupby("anchor"):
            _draw_profiles(panels[str(anchor)], panels[f"{anchor} change"], rows, names)
        if panels["tss"].lines:
            panels["tss"].legend(loc="lower right", handlelength=1.5)
        _draw_heat_map(figure, panels["heat map"], tables["heat_map"])
        _draw_positions(panels["positions"], tables["positions"])
        barriers = tables["barriers"]
        _draw_barriers(panels["height"], barriers.query("quantity == 'height'"), "height", "kT")
        _draw_barriers(panels["offset"], barriers.query("quantity == 'offset'"), "position", "bp")
    letter_panels(panels.values())
    return figure


def _draw_effect(axes: Axes, table: pd.DataFrame, effect: str) -> None:
    q_column, label, limit = _EFFECTS[effect]
    values = table[effect].clip(-limit, limit)
    reported = table[q_column] < Q
    bins = np.linspace(-limit, limit, _HISTOGRAM_BINS + 1)
    for rows, colour, name in ((values, "0.8", "tested"), (values[reported], RED, f"q < {Q}")):
        counts, _ = np.histogram(rows.dropna().to_numpy(float), bins)
        axes.stairs(counts, bins, fill=True, color=colour, label=f"Nucleosomes, {name}")
    axes.set(xlabel=label, ylabel="Nucleosomes", yscale="symlog")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set_title(f"{reported.sum():,} of {len(table):,} changed")
    if table.empty:
        axes.set(title="Single nucleosomes", yscale="linear")
        say_empty(axes, "Too few reads to test any")


def draw_difference(both: Axes, difference: Axes, rows: pd.DataFrame, names: Sequence[str]) -> None:
    """Two conditions' profiles in one panel, and their difference with its band in another."""
    offsets = rows["offset"]
    control, treated = names
    both.plot(offsets, rows["control"], color=BLACK, label=control)
    both.plot(offsets, rows["treated"], color=RED, linestyle="--", label=treated)
    both.set_ylim(0, None)
    difference.fill_between(offsets, rows["low"], rows["high"], color=BLUE, alpha=0.25, linewidth=0)
    difference.plot(offsets, rows["change"], color=BLUE)
    difference.axhline(0, color=GREY, linewidth=0.5, zorder=0)
    difference.set_ylabel("Treated − control")
    difference.set_title("Difference")


def _draw_profiles(upper: Axes, lower: Axes, rows: pd.DataFrame, names: Sequence[str]) -> None:
    anchor = rows["anchor"].iloc[0]
    if rows["change"].isna().all():
        upper.set_title(anchor.upper())
        lower.set_title("Difference")
        for axes in (upper, lower):
            say_empty(axes, "No gene has reads here")
        return
    draw_difference(upper, lower, rows, names)
    upper.set_ylabel("Relative occupancy")
    upper.set_title(f"{anchor.upper()}, {rows['genes'].max():,} genes")
    for axes in (upper, lower):
        set_offset_axis(axes, ANCHOR_AXIS[anchor])


def _draw_heat_map(figure: Figure, axes: Axes, table: pd.DataFrame) -> None:
    colours = diverging(-1, 1)
    draw_rows(axes, table, colours)
    axes.set(title="Each gene", xlabel=ANCHOR_AXIS["tss"], ylabel="Genes, by the promoter's change")
    label = "Change in relative occupancy"
    figure.colorbar(colours, ax=axes, label=label, extend="both", aspect=30)


def _draw_positions(axes: Axes, rows: pd.DataFrame) -> None:
    ticks = [f"{number:+d}".replace("-", "−") for number in rows["nucleosome"]]
    draw_intervals(axes, ticks, rows, "shift")
    axes.set(title="Positions", xlabel="Nucleosome", ylabel="Mean shift downstream (bp)")
    if rows["shift"].isna().all():
        say_empty(axes, "Too few reads")


def _draw_barriers(axes: Axes, rows: pd.DataFrame, quantity: str, unit: str) -> None:
    draw_intervals(axes, [anchor.upper() for anchor in rows["anchor"]], rows, "change")
    axes.set(xlabel="Barrier", ylabel=f"Change in {quantity} ({unit})")
    axes.set_title(f"Barrier {quantity}s")
    if rows.empty:
        say_empty(axes, "Not fitted")


def draw_intervals(axes: Axes, ticks: Sequence[str], rows: pd.DataFrame, column: str) -> None:
    places = range(len(rows))
    axes.vlines(places, rows["low"], rows["high"], color=BLUE)
    axes.plot(places, rows[column], "o", color=BLUE, markersize=4)
    if rows[column].notna().any():
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
    axes.set_xticks(places, ticks)
    axes.set_xlim(-0.6, max(len(rows), 1) - 0.4)
