"""What a learned model learned."""

import pandas as pd
from matplotlib.figure import Figure

from nucmech.plots.style import DASHES, GREY, KT, LINKER_AXIS, letter_panels, new_figure
from nucmech.plots.tracks import ANCHOR_AXIS

_FROM_DYAD, _PER_WORD = "Distance from the dyad (bp)", f"Energy per word ({KT})"
_PANELS = {
    "words": ("Four of the words, on either strand", _FROM_DYAD, _PER_WORD),
    "motifs": ("The motifs that act most", "Dyad's distance from the site (bp)", f"Energy ({KT})"),
    "tracts": ("A tract, in nucleosomes that hold it", "Its length (bp)", f"Added energy ({KT})"),
    "excluding": (
        "The most excluding words",
        "Dyad's distance from the word (bp)",
        f"Added energy ({KT})",
    ),
    "rotation": ("Rotational preference", _FROM_DYAD, _PER_WORD),
    "bias": ("Cutting bias, kept out of the energies", _FROM_DYAD, "−ln of the gain in reads"),
    "recovery": (
        "Recovery by each protocol",
        "G+C in the nucleosome (%)",
        "−ln of the gain in signal",
    ),
    "tss": ("5′ profile, and the paper's Gaussian", ANCHOR_AXIS["tss"], f"Energy ({KT})"),
    "tts": ("3′ profile, and the paper's Gaussian", ANCHOR_AXIS["tts"], f"Energy ({KT})"),
    "phi": ("Neighbour interaction", LINKER_AXIS, f"Φ ({KT})"),
}


def draw_learned(table: pd.DataFrame, title: str) -> Figure:
    """A panel named "kind: map" is of that kind, and about that map."""
    kinds = {panel: panel.partition(": ")[0] for panel in table["panel"].unique()}
    present = sorted(kinds, key=lambda panel: list(_PANELS).index(kinds[panel]))
    height = -(-len(present) // 2)
    figure = new_figure(2.05 * height + 0.2, title=title)
    panels = [figure.add_subplot(height, 2, place) for place in range(1, len(present) + 1)]
    for axes, panel in zip(panels, present, strict=True):
        curves = table[table["panel"] == panel].groupby("curve", sort=False)
        for index, (name, rows) in enumerate(curves):
            axes.plot(rows["x"], rows["y"], linestyle=DASHES[index % len(DASHES)], label=name)
        heading, xlabel, ylabel = _PANELS[kinds[panel]]
        if panel != kinds[panel]:
            heading = heading.partition(",")[0] + panel.removeprefix(kinds[panel])
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
        axes.set(title=heading, xlabel=xlabel, ylabel=ylabel)
        axes.margins(x=0)
        if len(curves) > 1:
            # Room above the curves, a line for each row of the legend.
            low, high = axes.get_ylim()
            columns = 1 if panel == "recovery" else 2
            axes.set_ylim(low, high + 0.13 * -(-len(curves) // columns) * (high - low))
            axes.legend(
                loc="upper center", ncols=columns, fontsize=6.5, borderpad=0, borderaxespad=0.2
            )
        elif panel in ANCHOR_AXIS:
            axes.set_title(heading.partition(",")[0])
    letter_panels(panels)
    return figure
