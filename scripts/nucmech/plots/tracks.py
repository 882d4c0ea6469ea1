"""Each track's look, the same in every figure."""

from collections.abc import Sequence
from typing import Any

from nucmech.catalogue import MODELS
from nucmech.plots.style import BLACK, GREY, PURPLE

_LINES = {p + name: d.line for name, d in MODELS.items() for p in ("", "saved_")}
_DATA_LINES = ((BLACK, "-"), (GREY, "-"), (PURPLE, "-"), (BLACK, "--"), (GREY, "--"), (PURPLE, ":"))

ANCHOR_AXIS = {"tss": "Distance from the TSS (bp)", "tts": "Distance from the TTS (bp)"}


def line_style(track: str, datasets: Sequence[str] = ()) -> dict[str, Any]:
    if track in datasets:
        colour, dashes = _DATA_LINES[datasets.index(track) % len(_DATA_LINES)]
        return {"color": colour, "linestyle": dashes, "linewidth": 1.6}
    model_colour, model_dashes = _LINES.get(track, (BLACK, "-"))
    return {"color": model_colour, "linestyle": model_dashes}
