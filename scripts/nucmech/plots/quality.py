"""A data set's quality page."""

from textwrap import fill

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nucmech.plots.style import BLACK, BLUE, GREY, RED, letter_panels, new_figure, say_empty
from nucmech.plots.tracks import ANCHOR_AXIS

_MOST_CHROMOSOMES, _MOST_PAIRS = 24, 10
# Below this lag the correlation is mostly that of the smoothing.
_FIRST_LAG = 30


def draw_quality(
    findings: pd.DataFrame, chromosomes: pd.DataFrame, curves: pd.DataFrame, title: str
) -> Figure:
    warnings = [fill(f"Warning: {text}", 120) for text in findings["warning"].dropna()]
    figure = new_figure(7.2 + 0.15 * len(warnings), title=f"Quality of {title}")
    figure.supxlabel(
        "\n".join(warnings) or "No warnings.", size=8, color=RED if warnings else BLACK
    )
    upper, middle, lower = figure.subfigures(3)
    records, agreement = upper.subplots(1, 2, width_ratios=[3, 2])
    depth, masks = middle.subplots(1, 2)
    fragments, spacing, promoter = lower.subplots(1, 3)
    value = findings.set_index("item")["value"]
    curve = {name: curves[curves["curve"] == name] for name in _CURVE_AXES}

    _records(records, findings[findings["topic"].str.startswith("records")])
    if "reads" in value:
        records.set_title(f"Records; those kept hold {value['reads']:,.0f} reads")
    _agreement(agreement, findings[findings["topic"].str.startswith("replicate agreement")])
    _chromosomes(depth, masks, chromosomes, "reads per bp" in value)
    curve["autocorrelation"] = curve["autocorrelation"].query(f"bp >= {_FIRST_LAG}")
    for axes, (name, rows) in zip((fragments, spacing, promoter), curve.items(), strict=True):
        heading, xlabel, ylabel, absent = _CURVE_AXES[name]
        axes.set(title=heading, xlabel=xlabel, ylabel=ylabel)
        if rows.empty:
            say_empty(axes, absent)
        else:
            axes.plot(rows["bp"], rows["value"], color=BLUE)
    if "longest kept (bp)" in value:
        shortest, longest = value["shortest kept (bp)"], value["longest kept (bp)"]
        fragments.axvspan(shortest, longest, color=GREY, alpha=0.25, linewidth=0)
        fragments.set(xlim=(0, 2 * longest), title="Fragments; kept in grey")
    if pd.notna(repeat := value["repeat length (bp)"]):
        spacing.axvline(repeat, color=BLACK, linewidth=0.6, linestyle="--")
        spacing.set_title(f"Repeat length: {repeat:.0f} bp")
    letter_panels([records, agreement, depth, masks, fragments, spacing, promoter])
    return figure


_CURVE_AXES = {
    "fragment_lengths": ("Fragments", "Length (bp)", "Fragments", "The files hold no lengths"),
    "autocorrelation": ("Spacing", "Lag (bp)", "Autocorrelation", "No usable reads"),
    "tss": ("Promoters", ANCHOR_AXIS["tss"], "Relative occupancy", "No genes with reads"),
}


def _records(axes: Axes, rows: pd.DataFrame) -> None:
    totals = rows.groupby("item", sort=False)["value"].sum()
    names = [fill(name, 34) for name in totals.index]
    bars = axes.barh(names, totals, 0.6, color=[BLUE if name == "kept" else GREY for name in names])
    axes.bar_label(bars, fmt="{:,.0f}", padding=2, fontsize=7)
    axes.set(title="Records", xlabel="Alignments, or rows of a track")
    axes.locator_params("x", nbins=4)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlim=(0, 1.35 * totals.max()), ylim=(max(len(names), 3) - 0.4, -0.6))


def _agreement(axes: Axes, rows: pd.DataFrame) -> None:
    axes.set_title("Replicate agreement")
    if rows.empty:
        say_empty(axes, "One replicate")
        return
    worst = rows.fillna({"value": 0}).nsmallest(_MOST_PAIRS, "value").sort_index()
    bars = axes.barh(worst["item"], worst["value"], 0.6, color=BLUE)
    axes.bar_label(bars, fmt="{:.2f}", padding=2, fontsize=7)
    axes.set(xlabel="Pearson's r of coverage", xlim=(min(0, worst["value"].min() - 0.2), 1.15))
    axes.set_ylim(max(len(worst), 3) - 0.4, -0.6)


def _chromosomes(depth: Axes, masks: Axes, table: pd.DataFrame, is_counts: bool) -> None:
    shown = table.nlargest(_MOST_CHROMOSOMES, "length").sort_index()
    which = "" if len(shown) == len(table) else f", the {len(shown)} longest"
    depth.bar(shown["chromosome"], shown["depth"].fillna(0), color=BLUE)
    depth.set(title=f"Depth by chromosome{which}")
    depth.set_ylabel("Reads per bp" if is_counts else "Mean signal")
    masks.bar(shown["chromosome"], 100 * shown["masked_bp"] / shown["length"], color=GREY)
    masks.set(title="Masked regions", ylabel="Masked bases (%)", ylim=(0, None))
    for axes in (depth, masks):
        axes.tick_params(axis="x", labelrotation=90)
    if not shown["masked_bp"].any():
        say_empty(masks, "Nothing is masked")
