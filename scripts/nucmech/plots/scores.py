"""All models' scores, side by side."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from nucmech.plots.style import BLACK, BLUE, GREY, RED, letter_panels, new_figure
from nucmech.plots.tracks import line_style

_MOST_COLUMNS = 5
_MARKS = {
    "none of this": "o",
    "other chromosomes of this map": "s",
    "these chromosomes in another map": "^",
    "these data": "X",
}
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


def draw_scoreboard(table: pd.DataFrame, labels: Mapping[str, str], title: str) -> Figure:
    """A panel per map, and a row per predictor; peers come last."""
    maps, models = table.groupby("map", sort=False), table["model"].unique()
    columns = min(len(maps), _MOST_COLUMNS)
    rows = -(-len(maps) // columns)
    figure = new_figure(
        rows * (0.2 * len(models) + 0.6) + 1.1, max(1.6 * columns + 1.9, 5.6), title
    )
    panels = figure.subplots(rows, columns, sharey=True, sharex=True, squeeze=False).ravel()
    for axes, (name, board) in zip(panels, maps, strict=False):
        for place, row in enumerate(board.itertuples()):
            colour = RED if row.is_peer else BLUE
            axes.plot(
                [row.plain_low, row.plain_high], [place + 0.25] * 2, color=GREY, linewidth=0.6
            )
            axes.plot(row.plain_r, place + 0.25, "|", color=GREY, markersize=4)
            axes.plot([row.adjusted_low, row.adjusted_high], [place] * 2, color=colour)
            axes.plot(row.adjusted_r, place, _MARKS[row.seen], color=colour, markersize=3.5)
            text = f"{row.adjusted_r:.2f}" if pd.notna(row.adjusted_r) else "–"
            axes.text(1.02, place, text, va="center", fontsize=6.5, color=colour)
        axes.axvline(board["ceiling"].iloc[0], color=BLACK, linewidth=0.6, linestyle="--")
        axes.set(title=labels[name], xlabel="Pearson's r, per bp", xticks=[0, 0.5, 1])
    for axes in panels[len(maps) :]:
        axes.set_visible(False)
    panels[0].set_yticks(range(len(models)), [labels[model] for model in models])
    panels[0].set(
        ylim=(len(models) - 0.4, -0.6), xlim=(min(0, table["plain_r"].fillna(0).min()), 1.22)
    )
    keys = [Line2D([], [], color=BLUE, label="nucmech: adjusted for G+C, 95% interval")]
    keys += [Line2D([], [], color=RED, label="Another tool")] * bool(table["is_peer"].any())
    keys += [Line2D([], [], color=GREY, marker="|", linewidth=0.6, label="Plain")]
    keys += [
        Line2D(
            [], [], color=BLACK, linewidth=0.6, linestyle="--", label="Ceiling set by replicates"
        )
    ] * bool(table["ceiling"].notna().any())
    keys += [
        Line2D(
            [],
            [],
            color=BLACK,
            marker=mark,
            markersize=3.5,
            linestyle="",
            label=f"Trained on: {seen}",
        )
        for seen, mark in _MARKS.items()
        if seen in set(table["seen"])
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    letter_panels(panels[: len(maps)])
    return figure
