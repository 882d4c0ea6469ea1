"""Figure 2: one configuration of a toy system."""

from itertools import pairwise

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Ellipse

from nucmech.plots.style import BLACK, GREEN, KT, ORANGE, PURPLE, SKY, YELLOW, new_figure

_BASE_COLOURS = {"A": GREEN, "C": SKY, "G": YELLOW, "T": PURPLE}


def draw_sketch(table: pd.DataFrame) -> Figure:
    figure = new_figure(2.7, title="Simulated toy system: one exact sample of six nucleosomes")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    for position, base in zip(table["position"], table["base"], strict=True):
        top.bar(position, 0.55, 1, -0.55, color=_BASE_COLOURS[base], ec="white", lw=0.5)
        top.text(position, -0.3, base, ha="center", va="center", fontsize=6.5)
    rods = table[table["nucleosome"] > 0].groupby("nucleosome")["position"].agg(["min", "max"])
    centres = rods.mean(axis=1)
    for centre, (start, last) in zip(centres, rods.to_numpy(), strict=True):
        top.add_patch(Ellipse((centre, 0.55), last - start + 1, 1.0, fc=ORANGE, ec=BLACK, lw=0.6))
        energy = table["energy"][start]
        top.text(centre, 0.55, f"u({start}) = {energy:g}", ha="center", va="center", fontsize=6.5)
    for (left, i), (right, j) in pairwise(zip(centres, rods["min"], strict=True)):
        middle = (left + right) / 2
        top.add_patch(Arc((middle, 1.1), right - left - 0.5, 1.1, theta2=180, lw=0.8))
        top.text(middle, 1.75, f"Φ({i}, {j})", ha="center", fontsize=7)
    top.set(ylim=(-0.6, 2.1), xlim=(-0.6, len(table) - 0.4))
    top.set_axis_off()

    taken = table["position"].isin(rods["min"])
    for rows, colour, label in (
        (~taken, "#C8C8C8", "free start"),
        (taken, BLACK, "occupied start"),
    ):
        bottom.bar(table["position"][rows], table["energy"][rows], color=colour, label=label)
    bottom.legend(loc="upper right", ncols=2, borderpad=0)
    bottom.set(xlabel="Position (bp)", ylabel=f"u ({KT})", ylim=(0, 1.4 * table["energy"].max()))
    return figure
