"""Single molecules beside the model's, the distances between neighbours, and Phi."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nucmech.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    letter_panels,
    new_figure,
    say_empty,
)

_DISTANCE_AXIS = "Distance between neighbouring dyads (bp)"
_BARS = {
    "molecule": (GREY, 0.1, ""),
    "nucleosome": (BLUE, 0.7, "nucleosome"),
    "merged": (ORANGE, 0.7, "merged footprint"),
}
_RIVALS = {
    "neither": ("neither term", GREY, ":"),
    "energy_alone": ("energy alone", GREEN, "--"),
    "both": ("energy and Φ", RED, "-"),
}


def draw_molecules(tables: Mapping[str, pd.DataFrame], title: str) -> Figure:
    figure = new_figure(5.4, 8.2, title)
    observed, model, distances, interaction = panels = figure.subplots(2, 2).ravel()
    titles = "Molecules", "Drawn from the model", "Held-out molecules", "Interaction"
    for axes, text in zip(panels, titles, strict=True):
        axes.set_title(text)
    letter_panels(panels)
    if (phi := tables["phi"]).empty:
        for axes in panels:
            say_empty(axes, "Too few molecules")
        return figure
    for axes, source in ((observed, "observed"), (model, "model")):
        _draw_rows(axes, tables["samples"], source)
    observed.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, handlelength=1)

    counts = tables["distances"]
    ends = counts["distance"].iloc[0], phi["distance"].iloc[-1]
    shares = counts.set_index("distance") * 100 / counts["observed"].sum()
    distances.fill_between(
        shares.index, shares["observed"], step="mid", color="0.82", label="observed"
    )
    for column, (label, colour, dashes) in _RIVALS.items():
        distances.plot(shares[column], color=colour, linestyle=dashes, label=label)
    distances.set(xlabel=_DISTANCE_AXIS, ylabel="Pairs (% per bp)", xlim=ends, ylim=(0, None))
    distances.legend()

    band = {"color": RED, "alpha": 0.25, "linewidth": 0, "label": "95% interval"}
    interaction.fill_between(phi["distance"], phi["low"], phi["high"], **band)
    interaction.plot(phi["distance"], phi["phi"], color=RED, label="Φ")
    interaction.axhline(0, color=BLACK, linewidth=0.5, zorder=0)
    lowest = phi["phi"].min()
    limits = min(lowest, -0.5) - 0.5, min(max(phi["phi"].max(), 0.5) + 0.3, 3 - lowest)
    interaction.set(xlabel=_DISTANCE_AXIS, ylabel="Φ (kT)", xlim=ends, ylim=limits)
    interaction.legend(loc="upper right")
    return figure


def _draw_rows(axes: Axes, samples: pd.DataFrame, source: str) -> None:
    first = samples["start"].min()
    for kind, (colour, height, label) in _BARS.items():
        rows = samples[(samples["source"] == source) & (samples["kind"] == kind)]
        if len(rows):
            ends = rows["start"] - first, rows["end"] - first
            width = height * 140 / max(samples["molecule"].max(), 20)
            axes.hlines(rows["molecule"], *ends, color=colour, linewidth=width, label=label)
    place = f"Distance from {samples['chromosome'].iloc[0]}:{first + 1:,} (bp)"
    axes.set(xlabel=place, ylabel="Molecules", yticks=[], xlim=(0, samples["end"].max() - first))
