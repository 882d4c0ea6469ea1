"""Each track's look, the same in every figure."""

from collections.abc import Sequence
from typing import Any

from nucmech.plots.style import BLACK, GREY, PURPLE

_DASH_DOT_DOT = (0, (3, 1, 1, 1, 1, 1))
# Each line is a colour and its dashes.
MODEL_LINES: dict[str, tuple[str, object]] = {
    "sequence": ("#D55E00", ":"),
    "sequence_phi": ("#882255", ":"),
    "minimal": ("#0072B2", "-"),
    "combined": ("#009E73", "-."),
    "minimal_phi": ("#E69F00", "--"),
    "combined_phi": ("#56B4E9", _DASH_DOT_DOT),
    "learned_sequence": ("#CC79A7", "--"),
    "learned_combined": ("#5B2A86", "-"),
    "neural_sequence": ("#AA4499", "-."),
    "neural_combined": ("#332288", "-"),
    "yeast": ("#117733", "-"),
    "in_vitro": ("#999933", "--"),
    "intrinsic": ("#44AA99", "-"),
}
_DATA_LINES = ((BLACK, "-"), (GREY, "-"), (PURPLE, "-"), (BLACK, "--"), (GREY, "--"), (PURPLE, ":"))

ANCHOR_AXIS = {"tss": "Distance from the TSS (bp)", "tts": "Distance from the TTS (bp)"}


def line_style(track: str, datasets: Sequence[str] = ()) -> dict[str, Any]:
    """Data sets take their lines in turn. A saved model looks like the one fitted in the run."""
    if track in datasets:
        colour, dashes = _DATA_LINES[datasets.index(track) % len(_DATA_LINES)]
        return {"color": colour, "linestyle": dashes, "linewidth": 1.6}
    model_colour, model_dashes = MODEL_LINES.get(track.removeprefix("saved_"), (BLACK, "-"))
    return {"color": model_colour, "linestyle": model_dashes}
