"""Every model by name, in the order that tables and figures give them."""

from typing import Literal, NamedTuple

Method = Literal["words", "barriers", "likelihood"]
# "phi" is the config's Phi. A model fitted by likelihood learns its own.
Part = Literal["sequence", "gene_ends", "phi"]
_DASH_DOT_DOT = (0, (3, 1, 1, 1, 1, 1))


class Design(NamedTuple):
    """How a model is fitted, what it is made of, and how figures draw it."""

    method: Method
    parts: set[Part]
    colour: str
    dashes: object


MODELS = {
    "sequence": Design("words", {"sequence"}, "#D55E00", ":"),
    "minimal": Design("barriers", {"gene_ends"}, "#0072B2", "-"),
    "combined": Design("barriers", {"sequence", "gene_ends"}, "#009E73", "-."),
    "minimal_phi": Design("barriers", {"gene_ends", "phi"}, "#E69F00", "--"),
    "combined_phi": Design("barriers", {"sequence", "gene_ends", "phi"}, "#56B4E9", _DASH_DOT_DOT),
    "learned_sequence": Design("likelihood", {"sequence"}, "#CC79A7", "--"),
    "learned_combined": Design("likelihood", {"sequence", "gene_ends"}, "#5B2A86", "-"),
}


def fitted_by(*methods: Method) -> list[str]:
    return [name for name, design in MODELS.items() if design.method in methods]


def has(model: str, part: Part) -> bool:
    return part in MODELS[model].parts
