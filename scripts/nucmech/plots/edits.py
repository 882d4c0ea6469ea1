"""One edit before and after, and every single-base change of a region."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from nucmech.arrays import Floats, Ints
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
_EDIT_YELLOW = "#F0DC28"
_AVERAGED_GREY = "#C8C8C8"


class Curves(NamedTuple):
    """Values on an allele and its flanks. The same base has the same column in both sequences."""

    columns: Ints
    occupancy: Floats
    dyad_probability: Floats
    is_changed: NDArray[np.bool_]
    is_averaged: NDArray[np.bool_]

    def on(self, columns: Ints, values: Floats) -> Floats:
        """With NaN where this sequence has no base."""
        spread = np.full(len(columns), np.nan)
        spread[self.columns - columns[0]] = np.where(np.isnan(self.occupancy), np.nan, values)
        return spread


class Ranking(NamedTuple):
    """`rank` says in words where the change stands among those of the random edits."""

    change: float
    random_changes: Floats
    compared_with: str
    rank: str


def draw_edit(
    before: Curves, after: Curves, dyad: int | None, shift: int | None, ranking: Ranking, title: str
) -> Figure:
    """`dyad` is the column of the nearest nucleosome, which moves by `shift` bp."""
    figure = new_figure(6.4, title=title)
    panels = figure.subplots(4, height_ratios=[2.6, 1.4, 2, 1.5])
    wrapped, difference, centred, ranked = panels
    columns = np.arange(before.columns[0], before.columns[-1] + 1)

    original = before.on(columns, before.occupancy)
    edited = after.on(columns, after.occupancy)
    wrapped.plot(columns, original, color=BLUE, label="Original")
    wrapped.plot(columns, edited, "--", color=RED, label="Edited")
    wrapped.set(title="Probability that a base is wrapped", ylabel="Occupancy", ylim=(0, 1.02))

    difference.plot(columns, edited - original, color=BLACK)
    difference.axhline(0, color=GREY, linewidth=0.6)
    difference.set(title="The edited less the original", ylabel="Occupancy\nchange")

    _draw_dyads(centred, columns, before, after)
    if dyad is not None:
        name = "Nearest nucleosome"
        if shift is not None:
            name += f": shift {shift:+} bp".replace("-", "−") if shift else ": no shift"
        centred.axvline(dyad, color=BLACK, linestyle=":", linewidth=0.9, label=name)
        centred.legend(loc="lower right", bbox_to_anchor=(1, 0.95))

    for axes in (wrapped, difference, centred):
        _mark_bases(axes, columns, before, after)
    wrapped.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=4, columnspacing=1.2)
    label = "Distance from the edit's first base (bp)"
    if len(columns) > min(len(before.columns), len(after.columns)):
        label += "; a gap stands for bases that only the other sequence has"
    centred.set_xlabel(label)
    _draw_ranking(ranked, ranking)
    letter_panels(panels)
    return figure


def _draw_dyads(axes: Axes, columns: Ints, before: Curves, after: Curves) -> None:
    axes.plot(columns, before.on(columns, before.dyad_probability), color=BLUE, linewidth=0.7)
    axes.plot(columns, -after.on(columns, after.dyad_probability), color=RED, linewidth=0.7)
    highest = 1.05 * max(before.dyad_probability.max(), after.dyad_probability.max()) or 1.0
    axes.set_title("Nucleosome centres: the original above, the edited below")
    axes.set(ylabel="Dyad probability", ylim=(-highest, highest))
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):.3g}")


def _mark_bases(axes: Axes, columns: Ints, before: Curves, after: Curves) -> None:
    """Shade those that are averaged, and those that are changed, in either sequence."""
    averaged = [*before.columns[before.is_averaged], *after.columns[after.is_averaged]]
    changed = [*before.columns[before.is_changed], *after.columns[after.is_changed]]
    shades = (("Averaged 147 bp", averaged, _AVERAGED_GREY), ("Edit", changed, _EDIT_YELLOW))
    for label, marked, colour in shades:
        axes.fill_between(
            columns,
            0,
            1,
            where=np.isin(columns, marked).tolist(),
            transform=axes.get_xaxis_transform(),
            color=colour,
            alpha=0.5,  # a long edit lies over the averaged bases
            linewidth=1.5,  # so that a single base shows
            zorder=0,
            label=label,
        )
    axes.set_xlim(columns[0], columns[-1])


def _draw_ranking(axes: Axes, ranking: Ranking) -> None:
    change, random_changes, compared_with, rank = ranking
    heading = f"Occupancy over 147 bp changes by {change:+.3g}".replace("-", "−")
    if not len(random_changes):
        axes.set_title(heading)
        say_empty(axes, "Not ranked among random edits; see the table's note")
        return
    largest = max(float(random_changes.max()), abs(change)) or 1.0
    label = f"Random: {compared_with}"
    axes.hist(random_changes, _BINS, range=(0, 1.03 * largest), color=GREY, label=label)
    axes.axvline(abs(change), ymax=0.72, color=RED, label="This edit")
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.margins(y=0.4)  # for the legend
    axes.legend(loc="upper right", ncols=2, borderaxespad=0)
    axes.set_title(f"{heading}: {rank} {len(random_changes)} random edits")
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
