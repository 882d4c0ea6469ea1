"""Figures 5 to 7: occupancy around one barrier or well."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nucmech.plots.style import BLUE, DASHES, KT, letter_panels, new_figure

_TITLES = {
    "barrier": "symmetric Gaussian barrier",
    "well": "symmetric Gaussian well",
    "asymmetric": "asymmetric Gaussian barrier",
}


def draw_phasing(table: pd.DataFrame, shape: str) -> Figure:
    figure = new_figure(8.4, title=f"Theory: occupancy around one {_TITLES[shape]}")
    grid = figure.subplot_mosaic("ab;ab;cd;cd;ef;ef;gh;gi")
    feature = "well" if shape == "well" else "barrier"
    varied = {
        "ab": f"⟨u − μ⟩ ({KT})",
        "cd": "σ left (bp)" if shape == "asymmetric" else "σ (bp)",
        "ef": f"{'Depth' if shape == 'well' else 'Height'} ({KT})",
        "g": f"A ({KT})",
    }
    for panels, quantity in varied.items():
        for panel in panels:
            _occupancies(grid[panel], table[table["panel"] == panel], quantity)
            grid[panel].set_title("Without Φ" if panel in "ace" else "With Φ")
            grid[panel].set_xlabel(f"Distance from the {feature} (bp)")
    for axes, panel, sign, xlabel in (
        (grid["h"], "h_mu", -1, f"μ − ⟨u⟩ ({KT}), without Φ"),
        (grid["i"], "h_amplitude", 1, f"A ({KT})"),
    ):
        rows = table[table["panel"] == panel]
        axes.plot(sign * rows["x"], rows["y"], "o-", color=BLUE, markersize=2.5)
        axes.set(xlabel=xlabel, ylabel="Spacing (bp)")
    grid["h"].set_title("Peak-to-peak distance")
    letter_panels(grid[panel] for panel in "abcdefgh")
    return figure


def _occupancies(axes: Axes, rows: pd.DataFrame, quantity: str) -> None:
    for index, (value, curve) in enumerate(rows.groupby("curve", sort=False)):
        number = abs(float(value)) if quantity.startswith("Depth") else float(value)
        label = f"{number:g}".replace("-", "−")
        axes.plot(
            curve["x"], curve["y"], linestyle=DASHES[index % len(DASHES)], label=label, lw=0.9
        )
    axes.legend(title=quantity, title_fontsize=7, loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set(ylabel="Occupancy", ylim=(0, 1.02), xticks=range(-800, 801, 400))
    axes.margins(x=0)
