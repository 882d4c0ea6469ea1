"""One edit before and after, and every single-base change of a region."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from nucmech.arrays import Floats
from nucmech.plots.style import (
    BLACK,
    BLUE,
    GREY,
    RED,
    SKY,
    letter_panels,
    new_figure,
    say_empty,
)

_BASES = "ACGT"
_MOST_LETTERS = 100
_MOST_DOTS = 250
_BINS = 40
_PALE_YELLOW = "#F7F0A0"


class Curves(NamedTuple):
    """Values on an allele's own bases, and on a flank to each side."""

    occupancy: Floats
    dyad_probability: Floats


def draw_edit(
    before: Curves,
    after: Curves,
    flank: int,
    change: float,
    random_changes: Floats,
    ranking: tuple[float | None, str],
    title: str,
) -> Figure:
    """`ranking` is the edit's percentile, and what the random edits are."""
    figure = new_figure(5.2, title=title)
    panels = figure.subplots(3, height_ratios=[3, 2, 1.5])
    top, middle, bottom = panels
    width = max(len(before.occupancy), len(after.occupancy))
    offsets = np.arange(width) - flank
    for curves, name, colour in ((before, "Original", BLUE), (after, "Edited", RED)):
        style = "-" if curves is before else "--"
        occupancy = _aligned(curves.occupancy, flank, width)
        dyads = _aligned(curves.dyad_probability, flank, width)
        top.plot(offsets, occupancy, style, color=colour, label=name)
        dyads[np.isnan(occupancy)] = np.nan
        middle.plot(offsets, dyads if curves is before else -dyads, color=colour, linewidth=0.7)
    has_gap = len(before.occupancy) != len(after.occupancy)
    label = "Distance from the edit's first base (bp)"
    if has_gap:
        label += "; the shorter sequence has a gap"
    for axes in (top, middle):
        axes.axvspan(
            -0.5, width - 2 * flank - 0.5, color=_PALE_YELLOW, lw=1.5, zorder=0, label="Edit"
        )
        axes.set(xlim=(offsets[0], offsets[-1]), xlabel=label)
    top.set(title="Probability that a base is wrapped", ylabel="Occupancy", ylim=(0, 1.02))
    top.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3)
    middle.set_title("Where nucleosomes are centred: the original above, the edited mirrored below")
    highest = 1.05 * max(before.dyad_probability.max(), after.dyad_probability.max()) or 1.0
    middle.set(ylabel="Dyad probability", ylim=(-highest, highest))
    middle.yaxis.set_major_formatter(lambda value, _: f"{abs(value):.3g}")
    _draw_ranking(bottom, change, random_changes, *ranking)
    letter_panels(panels)
    return figure


def _aligned(values: Floats, flank: int, width: int) -> Floats:
    """With a gap before the right flank, so that the same bases line up in both sequences."""
    return np.insert(values, len(values) - flank, np.full(width - len(values), np.nan))


def _draw_ranking(
    axes: Axes, change: float, random_changes: Floats, percentile: float | None, compared: str
) -> None:
    heading = f"Occupancy over 147 bp changes by {change:+.3g}".replace("-", "−")
    if not len(random_changes):
        axes.set_title(heading)
        say_empty(axes, "No random edits to compare with")
        return
    largest = max(float(random_changes.max()), abs(change)) or 1.0
    axes.hist(
        random_changes, _BINS, range=(0, 1.03 * largest), color=GREY, label=f"Random: {compared}"
    )
    axes.axvline(abs(change), ymax=0.72, color=RED, label="This edit")
    axes.margins(y=0.4)  # for the legend
    axes.legend(loc="upper right", ncols=2, borderaxespad=0)
    axes.set_title(f"{heading}: percentile {percentile:.1f}")
    axes.set(xlabel="Size of the change in occupancy, up or down", ylabel="Edits")


def draw_scan(letters: str, first: int, occupancy: Floats, changes: Floats, title: str) -> Figure:
    """changes[new base, place] is NaN for a base's own letter. `first` is the first's position."""
    figure = new_figure(4.8, title=title)
    panels = figure.subplots(3, sharex=True, height_ratios=[1.6, 2.4, 1.5])
    top, middle, bottom = panels
    edges = first - 0.5 + np.arange(len(letters) + 1)

    top.stairs(occupancy, edges, fill=True, color=SKY)
    top.set(title="The unchanged sequence", ylabel="Occupancy", ylim=(0, 1.02))

    mean = np.nansum(changes, axis=0) / (len(_BASES) - 1)
    holds = "The base holds a nucleosome in place"
    middle.stairs(np.minimum(mean, 0), edges, fill=True, color=BLUE, label=holds)
    middle.stairs(np.maximum(mean, 0), edges, fill=True, color=RED, label="It keeps one out")
    middle.axhline(0, color=BLACK, linewidth=0.6)
    middle.set(title="Mean of a base's three changes", ylabel="Occupancy change\nover 147 bp")
    middle.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2)

    limit = float(np.nanmax(np.abs(changes))) or 1.0
    image = bottom.imshow(
        changes,
        cmap=colormaps["RdBu_r"].with_extremes(bad="white"),
        vmin=-limit,
        vmax=limit,
        aspect="auto",
        interpolation="nearest",
        extent=(edges[0], edges[-1], len(_BASES) - 0.5, -0.5),
    )
    figure.colorbar(image, ax=bottom, label="Occupancy change", aspect=10, pad=0.01)
    heading = "Each change" + _mark_own_bases(bottom, letters, first)
    bottom.set(title=heading, xlabel="Position (bp, from 1)", ylabel="New base")
    bottom.set_yticks(range(len(_BASES)), list(_BASES))
    bottom.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    bottom.xaxis.set_major_formatter("{x:,.0f}")
    letter_panels(panels)
    return figure


def _mark_own_bases(axes: Axes, letters: str, first: int) -> str:
    """Where there is room. Returns what the panel's title should add."""
    known = {place: letter for place, letter in enumerate(letters, first) if letter in _BASES}
    if len(letters) <= _MOST_LETTERS:
        for place, letter in known.items():
            axes.text(place, _BASES.index(letter), letter, ha="center", va="center", fontsize=5.5)
        return "; letters spell the unchanged sequence"
    if len(letters) <= _MOST_DOTS:
        rows = [_BASES.index(letter) for letter in known.values()]
        axes.plot(list(known), rows, ".", color=BLACK, markersize=1.5)
        return "; dots mark the unchanged sequence"
    return ""
