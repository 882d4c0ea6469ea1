"""One sequence's predicted energy, occupancy and nucleosomes."""

import numpy as np
from matplotlib.figure import Figure

from nucmech.arrays import Floats, Ints
from nucmech.plots.style import BLACK, BLUE, GREY, KT, ORANGE, SKY, letter_panels, new_figure

_MOST_POINTS, _MOST_LABELS = 6000, 16


def draw_construct(
    energy: Floats, occupancy: Floats, starts: Ints, footprint: int, title: str
) -> Figure:
    figure = new_figure(4.2, title=title)
    # Fixed margins: working out a layout would take longer than the prediction.
    figure.set_layout_engine("none")
    margins = {"left": 0.09, "right": 0.97, "top": 0.87, "bottom": 0.11, "hspace": 0.45}
    panels = figure.subplots(3, sharex=True, height_ratios=[3, 2.4, 1], gridspec_kw=margins)
    top, middle, bottom = panels
    length = len(energy)
    bins = np.arange(0, length, step := -(-length // _MOST_POINTS))
    top.plot(bins, np.fmin.reduceat(energy, bins), color=BLUE, linewidth=0.5)
    top.axhline(0, color=GREY, linewidth=0.6, linestyle="--")
    lowest = f"; lowest in each {step:,} bp" * (step > 1)
    top.set(title=f"Energy of a nucleosome centred here: lower binds better{lowest}")
    top.set_ylabel(f"u − μ ({KT})")
    mean = np.add.reduceat(occupancy, bins) / np.diff(bins, append=length)
    middle.fill_between(bins, mean, color=SKY, linewidth=0)
    middle.set(title="Probability that a base is wrapped", ylabel="Occupancy", ylim=(0, 1.02))

    # On a circle, one nucleosome may run on from the last base to the first.
    shown = [*starts.tolist(), *(starts[starts + footprint > length] - length).tolist()]
    edge = 0.5 if length < 200 * footprint else 0
    bottom.axhline(0, color=BLACK, linewidth=0.6, zorder=0)
    bottom.broken_barh([(s, footprint) for s in shown], (-0.6, 1.2), fc=ORANGE, ec=BLACK, lw=edge)
    dyads = (starts + (footprint - 1) // 2) % length
    labelled = dyads[: len(dyads) * (length < 1.4 * _MOST_LABELS * footprint)]
    for dyad in labelled:
        bottom.text(dyad, 0, str(dyad), ha="center", va="center", fontsize=6)
    with_dyads = ", with their dyads" * bool(len(labelled))
    bottom.set_title(f"The most probable arrangement: {len(starts):,} placed{with_dyads}")
    bottom.set(xlabel="Position (bp, from 0)", xlim=(0, length), ylim=(-1, 1), yticks=[])
    bottom.xaxis.set_major_formatter("{x:,.0f}")
    bottom.spines["left"].set_visible(False)
    letter_panels(panels)
    return figure
