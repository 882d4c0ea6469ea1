"""One comparison on a page: each nucleosome's change, and the changes around genes."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nucmech.plots.heat_maps import diverging, draw_rows
from nucmech.plots.style import BLACK, BLUE, GREY, RED, letter_panels, new_figure, say_empty
from nucmech.plots.tracks import ANCHOR_AXIS
from nucmech.settings import Q

_EFFECTS = {
    "shift": ("shift_q", "Shift to the right (bp)", 60),
    "log2_ratio": ("occupancy_q", "Occupancy, log₂ of treated / control", 3),
}
_AT_GENES = [
    ["tss", "tts", "heat map"],
    ["tss change", "tts change", "heat map"],
    ["positions", "height", "offset"],
]


def draw_comparison(tables: Mapping[str, pd.DataFrame], names: Sequence[str], title: str) -> Figure:
    """`names` are those of the control and the treated. Without genes only the last row shows."""
    layout = [*(_AT_GENES if "metagene" in tables else []), ["shift", "log2_ratio", "key"]]
    figure = new_figure(1.95 * len(layout) + 0.4, 8.6, title)
    panels = figure.subplot_mosaic(layout)  # type: ignore[arg-type]
    key = panels.pop("key")
    for effect in _EFFECTS:
        _draw_effect(panels[effect], tables["nucleosomes"], effect)
    key.axis("off")
    note = "Bands and bars: 95% intervals" if "metagene" in tables else None
    key.legend(
        *panels["shift"].get_legend_handles_labels(),
        loc="center left",
        title=note,
        title_fontsize=7,
    )
    if "metagene" in tables:
        for anchor, rows in tables["metagene"].groupby("anchor"):
            _draw_profiles(panels[str(anchor)], panels[f"{anchor} change"], rows, names)
        panels["tss"].legend(loc="lower right", handlelength=1.5)
        colours = diverging(-1, 1)
        draw_rows(panels["heat map"], tables["heat_map"].iloc[:, 1:], colours)
        panels["heat map"].set(xlabel=ANCHOR_AXIS["tss"], ylabel="Genes, by the promoter's change")
        panels["heat map"].set_title("Each gene")
        label = "Change in relative occupancy"
        figure.colorbar(colours, ax=panels["heat map"], label=label, extend="both", aspect=30)
        rows = tables["positions"]
        ticks = [f"{number:+d}".replace("-", "−") for number in rows["nucleosome"]]
        _draw_intervals(panels["positions"], ticks, rows, "shift")
        panels["positions"].set(xlabel="Nucleosome", ylabel="Mean shift downstream (bp)")
        panels["positions"].set_title("Positions")
        for quantity, label in (("height", "height (kT)"), ("offset", "position (bp)")):
            rows = tables["barriers"][tables["barriers"]["quantity"] == quantity]
            axes = panels[quantity]
            _draw_intervals(axes, [anchor.upper() for anchor in rows["anchor"]], rows, "change")
            axes.set(xlabel="Barrier", ylabel=f"Change in {label}")
            axes.set_title(f"Barrier {label.split()[0]}s")
            if rows.empty:
                say_empty(axes, "Not fitted")
    letter_panels(panels.values())
    return figure


def _draw_effect(axes: Axes, table: pd.DataFrame, effect: str) -> None:
    q, label, limit = _EFFECTS[effect]
    values, reported = table[effect].clip(-limit, limit), table[q] < Q
    bins = np.linspace(-limit, limit, 41)
    for rows, colour, name in ((values, "0.8", "tested"), (values[reported], RED, f"q < {Q}")):
        counts = np.histogram(rows.dropna().to_numpy(float), bins)[0]
        axes.stairs(counts, bins, fill=True, color=colour, label=f"Nucleosomes, {name}")
    axes.set(xlabel=label, ylabel="Nucleosomes", yscale="symlog")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set_title(f"{reported.sum():,} of {len(table):,} changed")


def _draw_profiles(upper: Axes, lower: Axes, rows: pd.DataFrame, names: Sequence[str]) -> None:
    anchor, offsets = rows["anchor"].iloc[0], rows["offset"]
    upper.plot(offsets, rows["control"], color=BLACK, label=names[0])
    upper.plot(offsets, rows["treated"], color=RED, linestyle="--", label=names[1])
    upper.set(ylabel="Relative occupancy", ylim=(0, None))
    upper.set_title(f"{anchor.upper()}, {rows['genes'].max():,} genes")
    lower.fill_between(offsets, rows["low"], rows["high"], color=BLUE, alpha=0.25, linewidth=0)
    lower.plot(offsets, rows["change"], color=BLUE)
    lower.axhline(0, color=GREY, linewidth=0.5, zorder=0)
    lower.set_ylabel("Treated − control")
    lower.set_title("Difference")
    for axes in (upper, lower):
        axes.set(xlabel=ANCHOR_AXIS[anchor], xlim=(-500, 500), xticks=range(-500, 501, 250))


def _draw_intervals(axes: Axes, ticks: Sequence[str], rows: pd.DataFrame, column: str) -> None:
    places = range(len(rows))
    axes.vlines(places, rows["low"], rows["high"], color=BLUE)
    axes.plot(places, rows[column], "o", color=BLUE, markersize=4)
    axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
    axes.set_xticks(places, ticks)
    axes.set_xlim(-0.6, max(len(rows), 1) - 0.4)
