"""All models' scores, side by side."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from nucmech.plots.style import BLACK, letter_panels, new_figure
from nucmech.plots.tracks import line_style

_MEASURES = {"per_bp_r": "Per-bp r", "tss_r": "TSS metagene r", "tts_r": "TTS metagene r"}


def draw_scores(table: pd.DataFrame, labels: Mapping[str, str], title: str) -> Figure:
    """A row of panels per map, and a column per measure."""
    measures = [name for name in _MEASURES if name == "per_bp_r" or table[name].notna().any()]
    maps = table.groupby("map", sort=False)
    height = (0.19 * table["model"].nunique() + 0.75) * len(maps) + 0.2
    figure = new_figure(height, 2.4 + 1.7 * len(measures), title)
    grid = figure.subplots(len(maps), len(measures), sharey=True, sharex="col", squeeze=False)
    for panels, (name, rows) in zip(grid, maps, strict=True):
        colours = [line_style(model)["color"] for model in rows["model"]]
        for axes, measure in zip(panels, measures, strict=True):
            names = [labels[model] for model in rows["model"]]
            axes.barh(names, rows[measure].fillna(0), color=colours, height=0.7)
            for place, r in enumerate(rows[measure]):
                text = f" {r:.3f}" if pd.notna(r) else " undefined"
                axes.text(r if r > 0 else 0, place, text, va="center", fontsize=7)
            axes.axvline(0, color=BLACK, linewidth=0.6)
            axes.set_xlim(min(0, table[measure].fillna(0).min() - 0.03), 1.25)
        split = "held-out" if rows["held_out"].iloc[0] else "training"
        panels[0].set_title(f"{labels[name]}, {split} chromosomes")
    grid[0, 0].invert_yaxis()
    for axes, measure in zip(grid[-1], measures, strict=True):
        axes.set_xlabel(_MEASURES[measure])
    letter_panels(grid[:, 0])
    return figure
