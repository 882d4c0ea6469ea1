"""Each track's look, the same in every figure."""

from collections.abc import Sequence
from typing import Any

from nucmech.plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY

_MODEL_LINES = {
    "sequence": (RED, ":"),
    "minimal": (BLUE, "-"),
    "combined": (GREEN, "-."),
    "minimal_phi": (ORANGE, "--"),
    "combined_phi": (SKY, (0, (3, 1, 1, 1, 1, 1))),
    "learned_sequence": (PURPLE, "--"),
    "learned_combined": ("#5B2A86", "-"),
}
_DATA_LINES = ((BLACK, "-"), (GREY, "-"), (PURPLE, "-"), (BLACK, "--"), (GREY, "--"), (PURPLE, ":"))

ANCHOR_AXIS = {"tss": "Distance from the TSS (bp)", "tts": "Distance from the TTS (bp)"}


def line_style(track: str, datasets: Sequence[str] = ()) -> dict[str, Any]:
    if track in datasets:
        colour, dashes = _DATA_LINES[datasets.index(track) % len(_DATA_LINES)]
        return {"color": colour, "linestyle": dashes, "linewidth": 1.6}
    model_colour, model_dashes = _MODEL_LINES.get(track.removeprefix("saved_"), (BLACK, "-"))
    return {"color": model_colour, "linestyle": model_dashes}
