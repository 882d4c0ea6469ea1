"""How replicates and conditions cluster."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from nucmech.plots.style import BLACK, RED, new_figure, say_empty

_MOST_WITH_NUMBERS = 12
_LONGEST_LABEL = 32
# In inches: a row with and without numbers, the tree, and a letter of a label.
_ROOMY_ROW = 0.3
_NARROW_ROW = 0.125
_TREE = 0.9
_LETTER = 0.055
# The colours span at least this much of r, so that they do not blow up trifles.
_LEAST_SPAN = 0.1
# Most colours go to the highest r, so that one far sample does not hide how the rest differ.
_STRETCH = 3


def draw_clustering(
    correlations: pd.DataFrame, tree: pd.DataFrame, datasets: Mapping[str, str], title: str
) -> Figure:
    """The tree, beside the correlations in its order. `datasets` has each sample's."""
    names = correlations["sample"].tolist()
    if tree.empty:
        figure = new_figure(1.2, 4, title)
        say_empty(figure.subplots(), "No two samples have enough reads on the same DNA")
        return figure
    has_numbers = len(names) <= _MOST_WITH_NUMBERS
    side = len(names) * (_ROOMY_ROW if has_numbers else _NARROW_ROW)
    labels = [_shortened(name) for name in names]
    label_size = _LETTER * max(map(len, labels))
    figure = new_figure(side + label_size + 0.6, side + _TREE + label_size + 1.2, title)
    branches, grid = figure.subplots(1, 2, width_ratios=[_TREE, side])

    r = correlations[names].to_numpy()
    scale = PowerNorm(_STRETCH, vmin=min(r.min(), 1 - _LEAST_SPAN), vmax=1)
    image = grid.imshow(r, cmap="Blues", norm=scale, aspect="auto")
    if has_numbers:
        for (row, column), value in np.ndenumerate(r):
            colour = "white" if image.norm(value) > 0.6 else BLACK
            grid.text(column, row, f"{value:.2f}", ha="center", va="center", size=7, color=colour)
    _frame_replicates(grid, [datasets[name] for name in names])
    grid.set_xticks(range(len(names)), labels, rotation=90)
    grid.set_yticks(range(len(names)), labels)
    grid.yaxis.tick_right()
    grid.tick_params(length=0)
    grid.spines[:].set_visible(False)
    ticks = scale.inverse(np.linspace(0, 1, 5))
    label = "Correlation of\noccupancy, r"  # on two lines, to fit the short bar of two samples
    figure.colorbar(image, label=label, aspect=max(8 * side, 12), ticks=ticks, format="%.2f")
    _draw_tree(branches, tree)
    branches.set_ylim(grid.get_ylim())
    return figure


def _shortened(name: str) -> str:
    """Names tend to differ at their ends."""
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"


def _frame_replicates(axes: Axes, datasets: Sequence[str]) -> None:
    corner = -0.5
    for _, neighbours in groupby(datasets):
        size = len(list(neighbours))
        if size > 1:
            frame = Rectangle((corner, corner), size, size, fill=False, color=RED, linewidth=1.4)
            axes.add_patch(frame).set_clip_on(False)
        corner += size


def _draw_tree(axes: Axes, tree: pd.DataFrame) -> None:
    heights = tree[["left_height", "height", "height", "right_height"]].to_numpy()
    places = tree[["left", "left", "right", "right"]].to_numpy()
    axes.plot(heights.T, places.T, color=BLACK, linewidth=0.8)
    axes.set(xlim=(1.05 * max(heights.max(), _LEAST_SPAN), 0), xlabel="1 - r", yticks=[])
    axes.spines["left"].set_visible(False)
