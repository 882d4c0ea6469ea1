"""Figures 3 and 4: Phi and u, recovered from the distributions of simulated systems."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from nucmech.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    KT,
    LINKER_AXIS,
    RED,
    SKY,
    letter_panels,
    new_figure,
)

_DASH_DOT_DOT = (0, (5, 1.5, 1, 1.5, 1, 1.5))
_MAROON = "#661100"
_INSET_BP = 25
# The line of each landscape, its name among the energies, and among the occupancies.
_LANDSCAPES = {
    "sequence": (BLUE, "-", "Exact, sequence alone", "Exact sequence energy, exact Φ"),
    "total": (GREEN, _DASH_DOT_DOT, "Exact, with wells", "Exact total energy, exact Φ"),
    "without_phi": (RED, "--", "Inferred without Φ", "Inferred without Φ, predicted Φ"),
    "word_fit": (SKY, "-.", "21-parameter fit to that", "21-parameter fit, predicted Φ"),
    "full": (_MAROON, ":", "Full solution", "Full solution, predicted Φ"),
}


def draw_ansatz(table: pd.DataFrame) -> Figure:
    figure = new_figure(5.4, 5.6, "Simulated system: Φ from the pair distribution")
    pairs, profile, phi = panels = figure.subplots(3, sharex=True)
    rows = table[table["panel"] == "a"]
    starts = rows["curve"].str.removeprefix("i = ").astype(int)
    shades = ScalarMappable(Normalize(0, starts.max()), colormaps["viridis"])
    for start, curve in rows.groupby(starts):
        pairs.plot(curve["x"], curve["y"], color=shades.to_rgba(start), linewidth=0.6)
    figure.colorbar(shades, ax=pairs, label="First position i (bp)", pad=0.02)
    pairs.set(title=f"Pair distribution at {starts.nunique()} positions", ylabel="g(i, j)")
    _curves(profile, table, "b", {"p_linker": (BLUE, "-", "")})
    profile.set(title="Its mean over all positions", ylabel="P linker")
    for axes in (pairs, profile):
        _log_scale(axes)
    lines = {
        "exact": (BLUE, "-", "Exact Φ"),
        "minus_ln_p_linker": (GREEN, "--", "−ln P linker"),
        "predicted": (BLACK, ":", "Predicted Φ"),
    }
    _curves(phi, table, "c", lines)
    phi.legend(loc="lower right", ncols=3)
    phi.set(title="Interaction", xlabel=LINKER_AXIS, ylabel=f"Energy ({KT})")
    phi.margins(x=0)
    letter_panels(panels)
    return figure


def draw_model_system(table: pd.DataFrame) -> Figure:
    figure = new_figure(6.8, title="Simulated system: telling u from Φ")
    energies, phi, occupancies = panels = figure.subplots(3, height_ratios=[3, 1.5, 2])
    lines = {name: line[:3] for name, line in _LANDSCAPES.items()}
    _curves(energies, table, "a", lines)
    rows = table[table["panel"] == "a"]
    low, high, well = rows["y"].min(), rows["y"].max(), rows["x"].median()
    energies.set(title="One-body energies", xlabel="Start position (bp)", ylabel=f"u − μ ({KT})")
    energies.set_ylim(low - 0.1 * (high - low), high + 0.05 * (high - low))
    inset = energies.inset_axes((0.62, 0.1, 0.37, 0.42))
    _curves(inset, rows[(rows["x"] - well).abs() <= _INSET_BP], "a", lines)
    inset.tick_params(labelsize=6)
    inset.spines[:].set_visible(True)
    inset.text(0.02, 0.05, "At the well", fontsize=6, transform=inset.transAxes)

    _curves(
        phi, table, "b", {"exact": (BLUE, "-", "Exact"), "predicted": (GREEN, "--", "Predicted")}
    )
    phi.set(title="Two-body interaction", xlabel=LINKER_AXIS, ylabel=f"Φ ({KT})")
    _curves(occupancies, table, "c", {k: (*v[:2], v[3]) for k, v in _LANDSCAPES.items()})
    occupancies.set(title="Occupancies", xlabel="Position (bp)", ylabel="Occupancy")
    for axes in panels:
        axes.legend(loc="center left", bbox_to_anchor=(1.01, 0.5), handlelength=3.2)
        axes.margins(x=0)
    letter_panels(panels)
    return figure


def _curves(
    axes: Axes, table: pd.DataFrame, panel: str, lines: Mapping[str, tuple[Any, ...]]
) -> None:
    for name, (colour, dashes, label) in lines.items():
        rows = table[(table["panel"] == panel) & (table["curve"] == name)]
        # The truth is broad and pale, so that curves which coincide with it still show.
        width, alpha = (2.4, 0.5) if name in ("exact", "sequence") else (None, None)
        axes.plot(rows["x"], rows["y"], color=colour, ls=dashes, lw=width, alpha=alpha, label=label)


def _log_scale(axes: Axes) -> None:
    axes.set_yscale("log")
    # The default labels are TeX, which the style switches off.
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
