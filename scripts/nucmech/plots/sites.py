"""Occupancy and fragment lengths around any sites."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from nucmech.plots.heat_maps import diverging, draw_rows
from nucmech.plots.style import COLOURS, DASHES, GREY, letter_panels, new_figure, say_empty


def draw_sites(
    metagenes: pd.DataFrame, heat_map: pd.DataFrame, labels: Mapping[str, str], title: str
) -> Figure:
    """A column for each track: the groups' averages, above a heat map of each group."""
    sizes = heat_map[heat_map["track"] == next(iter(labels))].groupby("group", sort=False).size()
    heights = np.maximum(4 * sizes / sizes.sum(), 0.7)
    figure = new_figure(2.2 + heights.sum(), 2.2 + 2.6 * len(labels), title)
    grid = figure.subplots(
        1 + len(sizes),
        len(labels),
        sharex=True,
        sharey="row",
        squeeze=False,
        height_ratios=[1.7, *heights],
    )
    colours = diverging(0, 2)
    for (track, label), (top, *panels) in zip(labels.items(), grid.T, strict=True):
        top.set_title(label)
        top.axvline(0, color=GREY, linewidth=0.5, zorder=0)
        for n, ((group, size), axes) in enumerate(zip(sizes.items(), panels, strict=True)):
            profile, rows = (
                table[(table["track"] == track) & (table["group"] == group)]
                for table in (metagenes, heat_map)
            )
            style = {"color": COLOURS[n % len(COLOURS)], "linestyle": DASHES[n % len(DASHES)]}
            top.plot(profile["offset"], profile["occupancy"], label=f"{group} ({size:,})", **style)
            draw_rows(axes, rows.iloc[:, 4:], colours)
            axes.set_yticks([])
        panels[-1].set_xlabel("Distance from the site (bp)")
    grid[0, 0].set_ylabel("Relative occupancy")
    grid[0, -1].legend(loc="center left", bbox_to_anchor=(1.02, 0.5), title="Sites")
    for group, axes in zip(sizes.index, grid[1:, 0], strict=True):
        axes.set_ylabel(str(group)[:20], rotation=0, ha="right", va="center")
    label = "Occupancy relative to the chromosome's mean (grey: masked)"
    figure.colorbar(colours, ax=grid[1:], label=label, extend="max", aspect=30)
    letter_panels(grid[0])
    return figure


def draw_fragments(table: pd.DataFrame, title: str) -> Figure:
    """A V-plot for each set of sites."""
    sets = dict(iter(table.groupby("sites", sort=False)))
    figure = new_figure(2.6 * len(sets) + 0.3, 5.6, title)
    panels = figure.subplots(len(sets), squeeze=False)[:, 0]
    for (name, rows), axes in zip(sets.items(), panels, strict=True):
        counts = rows.pivot(index="length", columns="offset", values="fragments")
        axes.set_title(str(name))
        by_length = counts.sum(axis=1).cumsum()
        if not by_length.iloc[-1]:
            say_empty(axes, "No fragment lies near these sites")
            continue
        shown = by_length.index[
            by_length.searchsorted(by_length.iloc[-1] * np.array([2e-3, 0.998]))
        ]
        scale = Normalize(0, max(np.quantile(counts.loc[shown[0] : shown[1]], 0.998), 1))
        image = axes.pcolormesh(
            counts.columns, counts.index + 0.5, counts, norm=scale, cmap="magma_r", rasterized=True
        )
        axes.set(xlabel="Distance of the fragment's middle from the site (bp)")
        axes.set(ylabel="Fragment length (bp)", ylim=(max(shown[0] - 10, 0), shown[1] + 10))
        figure.colorbar(image, label="Fragments per bin", extend="max")
    letter_panels(panels)
    return figure
