"""A data set's quality page."""

from collections.abc import Callable
from functools import partial
from math import ceil
from textwrap import fill

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nucmech.plots.style import BLACK, BLUE, GREY, RED, letter_panels, new_figure
from nucmech.plots.tracks import ANCHOR_AXIS

_MOST_CHROMOSOMES = 24
_MOST_PAIRS = 10
# Below this lag the correlation is mostly that of the smoothing.
_FIRST_LAG = 30
_ROW_INCHES = 2.2


def draw_quality(
    findings: pd.DataFrame, chromosomes: pd.DataFrame, curves: pd.DataFrame, title: str
) -> Figure:
    """Only the panels that have something to show are drawn, two to a row."""
    panels = _panels(findings, chromosomes, curves)
    rows = ceil(len(panels) / 2)
    warnings = [fill(f"Warning: {text}", 120) for text in findings["warning"].dropna()]
    footer = "\n".join(warnings) or "No warnings."
    height = _ROW_INCHES * rows + 0.4 + 0.14 * len(footer.splitlines())
    figure = new_figure(height, title=f"Quality of {title}")
    figure.supxlabel(footer, size=8, color=RED if warnings else BLACK)
    drawn = []
    for number, row in enumerate(figure.subfigures(rows, squeeze=False).ravel()):
        in_row = panels[2 * number : 2 * number + 2]
        all_axes = row.subplots(1, len(in_row), squeeze=False).ravel()
        for draw, axes in zip(in_row, all_axes, strict=True):
            draw(axes)
            drawn.append(axes)
    letter_panels(drawn)
    return figure


def _panels(
    findings: pd.DataFrame, chromosomes: pd.DataFrame, curves: pd.DataFrame
) -> list[Callable[[Axes], None]]:
    topics = findings["topic"]
    of_whole_map = topics.isin(["depth", "fragments", "chromatin"])
    measured = findings[of_whole_map].set_index("item")["value"]
    records = findings[topics.str.startswith("records") & ~findings["item"].str.startswith("share")]
    agreement = findings[topics.str.startswith("replicate agreement")]
    lengths, spacing, promoter = (
        curves[curves["curve"] == name] for name in ("fragment_lengths", "autocorrelation", "tss")
    )
    with_reads = chromosomes[chromosomes["depth"] > 0]

    panels: list[Callable[[Axes], None]] = [partial(_draw_records, records, measured)]
    if len(agreement):
        expected = findings[topics.str.startswith("least r expected")].set_index("item")["value"]
        panels.append(partial(_draw_agreement, agreement, expected))
    if len(with_reads) > 1:
        panels.append(partial(_draw_depth, with_reads, "reads" in measured))
    if len(with_reads) > 1 and with_reads["masked_bp"].any():
        panels.append(partial(_draw_masks, with_reads))
    if len(lengths):
        panels.append(partial(_draw_fragments, lengths, measured))
    if len(spacing):
        panels.append(partial(_draw_spacing, spacing, measured))
    if len(promoter):
        panels.append(partial(_draw_promoter, promoter))
    return panels


def _draw_fragments(rows: pd.DataFrame, measured: pd.Series, axes: Axes) -> None:
    axes.set(title="Fragments", xlabel="Length (bp)", ylabel="Fragments")
    axes.plot(rows["bp"], rows["value"], color=BLUE)
    if "longest kept (bp)" in measured:
        shortest = measured["shortest kept (bp)"]
        longest = measured["longest kept (bp)"]
        axes.axvspan(shortest, longest, color=GREY, alpha=0.25, linewidth=0)
        axes.set(xlim=(0, 2 * longest), title="Fragments; kept in grey")


def _draw_spacing(rows: pd.DataFrame, measured: pd.Series, axes: Axes) -> None:
    axes.set(title="Spacing", xlabel="Lag (bp)", ylabel="Autocorrelation")
    rows = rows[rows["bp"] >= _FIRST_LAG]
    axes.plot(rows["bp"], rows["value"], color=BLUE)
    repeat = measured["repeat length (bp)"]
    if pd.notna(repeat):
        axes.axvline(repeat, color=BLACK, linewidth=0.6, linestyle="--")
        axes.set_title(f"Repeat length: {repeat:.0f} bp")


def _draw_promoter(rows: pd.DataFrame, axes: Axes) -> None:
    axes.set(title="Promoters", xlabel=ANCHOR_AXIS["tss"], ylabel="Relative occupancy")
    axes.plot(rows["bp"], rows["value"], color=BLUE)


def _bar_limits(bars: int) -> tuple[float, float]:
    """The y limits of horizontal bars, from the top down. Room for three keeps a lone bar thin."""
    return max(bars, 3) - 0.4, -0.6


def _draw_records(rows: pd.DataFrame, measured: pd.Series, axes: Axes) -> None:
    totals = rows.groupby("item", sort=False)["value"].sum()
    names = [fill(name, 34) for name in totals.index]
    bars = axes.barh(names, totals, 0.6, color=[BLUE if name == "kept" else GREY for name in names])
    axes.bar_label(bars, fmt="{:,.0f}", padding=2, fontsize=7)
    axes.set(title="Records", xlabel="Alignments, or rows of a track")
    if "reads" in measured:
        axes.set_title(f"Records; those kept hold {measured['reads']:,.0f} reads")
    axes.locator_params("x", nbins=3)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlim=(0, 1.35 * totals.max()), ylim=_bar_limits(len(names)))


def _draw_agreement(rows: pd.DataFrame, expected: pd.Series, axes: Axes) -> None:
    axes.set_title("Replicate agreement")
    worst = rows.fillna({"value": 0}).nsmallest(_MOST_PAIRS, "value").sort_index()
    bars = axes.barh(worst["item"], worst["value"], 0.6, color=BLUE)
    axes.bar_label(bars, fmt="{:.2f}", padding=4, fontsize=7)
    if len(expected):
        marks = expected["between " + worst["item"]]
        label = "Expected from counting noise"
        axes.plot(marks, worst["item"], "|", color=BLACK, markersize=12, label=label)
        axes.legend(loc="lower right", frameon=True, markerscale=0.6)
    axes.set(xlabel="Pearson's r of coverage", xlim=(min(0, worst["value"].min() - 0.2), 1.15))
    axes.set_ylim(_bar_limits(len(worst) + 1))


def _draw_depth(table: pd.DataFrame, is_counts: bool, axes: Axes) -> None:
    _draw_by_chromosome(axes, table, table["depth"], "Depth", BLUE)
    axes.set_ylabel("Reads per bp" if is_counts else "Mean signal")


def _draw_masks(table: pd.DataFrame, axes: Axes) -> None:
    _draw_by_chromosome(axes, table, 100 * table["masked_bp"] / table["length"], "Masks", GREY)
    axes.set_ylabel("Masked bases (%)")


def _draw_by_chromosome(
    axes: Axes, table: pd.DataFrame, heights: pd.Series, title: str, colour: str
) -> None:
    shown = table.nlargest(_MOST_CHROMOSOMES, "length").sort_index()
    which = "" if len(shown) == len(table) else f", the {len(shown)} longest"
    axes.bar(shown["chromosome"], heights[shown.index], color=colour)
    axes.set_title(f"{title} by chromosome{which}")
    axes.tick_params(axis="x", labelrotation=90)
