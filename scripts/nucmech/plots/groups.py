"""A comparison's tests of groups: the repeat length, and the profile around sites."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nucmech.plots.comparison import draw_difference, draw_intervals
from nucmech.plots.style import letter_panels, new_figure, say_empty

_MOST_PROFILES = 8


def draw_groups(
    tests: pd.DataFrame, profiles: pd.DataFrame, names: Sequence[str], title: str
) -> Figure:
    """`names` are those of the control and the treated. The table has any further profiles."""
    groups = list(profiles.fillna({"group": ""}).groupby(["sites", "group"], sort=False))
    shown = groups[:_MOST_PROFILES]
    if len(shown) < len(groups):
        title += f"; the first {len(shown)} of {len(groups)} groups"
    figure = new_figure(1.8 * (len(shown) + 1) + 0.4, title=title)
    grid = figure.subplots(len(shown) + 1, 2, squeeze=False)
    (spacing, key), *rows = grid
    _draw_repeat_length(spacing, tests.head(1))
    key.axis("off")
    note = f"Bands and bars: 95% intervals, from {tests['errors_from'].iloc[0]}"
    if "warning" in tests and tests["warning"].fillna("").any():
        note += ".\nUnequal enrichment alone can move the profiles."
    key.text(0, 1, note, fontsize=7, va="top", transform=key.transAxes)

    for ((sites, group), profile), (left, right) in zip(shown, rows, strict=True):
        draw_difference(left, right, profile, names)
        left.set_ylabel("Mean occupancy")
        left.set_title(sites if group in ("", "all") else f"{sites}: {group}")
        for axes in (left, right):
            axes.set_xlabel("Distance from the site (bp)")
            axes.margins(x=0)
    if shown:
        key.legend(*rows[0][0].get_legend_handles_labels(), loc="center left")
    letter_panels(axes for axes in grid.flat if axes is not key)
    return figure


def _draw_repeat_length(axes: Axes, row: pd.DataFrame) -> None:
    axes.set_title("Repeat length")
    if row["change"].isna().all():
        say_empty(axes, "Not measured: no regular spacing of dyads")
        return
    lengths = f"{row['control'].item():.1f} to {row['treated'].item():.1f} bp"
    draw_intervals(axes, [lengths], row, "change")
    axes.set_ylabel("Treated − control (bp)")
