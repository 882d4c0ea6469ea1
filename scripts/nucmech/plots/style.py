"""The look that all figures share, and how they are saved."""

from collections.abc import Iterable
from pathlib import Path

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from nucmech.atomic import atomic

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
GREEN = "#009E73"
RED = "#D55E00"
SKY = "#56B4E9"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
BLACK = "#000000"
GREY = "#8C8C8C"
YELLOW = "#F0E442"
COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, BLACK)
DASHES = ("-", "--", "-.", ":")

KT = "kT"
LINKER_AXIS = "Linker length (bp)"
_DPI = 200
PAGE_WIDTH = 7.2  # inches: a journal's two columns

mpl.rcParams.update(
    {
        "font.size": 8,
        "axes.titlesize": 8.5,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.6,
        "axes.prop_cycle": cycler(color=COLOURS),
        "figure.titlesize": 9.5,
        "legend.fontsize": 7,
        "legend.frameon": False,
        "lines.linewidth": 1.1,
        "pdf.fonttype": 42,
        # Users' names may hold "$"; labels use Unicode in place of TeX.
        "text.parse_math": False,
        "xtick.labelsize": 7,
        "ytick.labelsize": 7,
    }
)


def new_figure(height: float, width: float = PAGE_WIDTH, title: str = "") -> Figure:
    """An empty figure; sizes are in inches."""
    figure = Figure(figsize=(width, height), layout="constrained")
    if title:
        figure.suptitle(title)
    return figure


def letter_panels(panels: Iterable[Axes]) -> None:
    """Start each panel's title with (a), (b) and so on."""
    for index, axes in enumerate(panels):
        axes.set_title(f"({chr(ord('a') + index)}) {axes.get_title('left')}".rstrip())


def set_offset_axis(axes: Axes, label: str) -> None:
    """Make the x axis the 500 bp to each side of a gene's end."""
    axes.set(xlabel=label, xlim=(-500, 500), xticks=range(-500, 501, 250))


def say_empty(axes: Axes, reason: str) -> None:
    """Keep a panel's place and title, and say why it shows nothing."""
    axes.text(0.5, 0.5, reason, ha="center", va="center", color=GREY, transform=axes.transAxes)
    axes.set(xticks=[], yticks=[], xlabel="", ylabel="")


def save_figure(figure: Figure, paths: Iterable[str]) -> None:
    """Save as PNG or PDF, by each path's ending. The same figure always gives the same bytes."""
    # With a layout engine set, each save would draw the figure twice.
    figure.set_dpi(_DPI)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    for path in paths:
        kind = Path(path).suffix.removeprefix(".")
        undated = {"CreationDate": None} if kind == "pdf" else None
        with atomic(path) as scratch:
            figure.savefig(scratch, format=kind, dpi=_DPI, metadata=undated)
