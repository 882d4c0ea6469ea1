"""Every model by name, in the order that tables and figures give them."""

from typing import Literal, NamedTuple

Method = Literal["words", "barriers", "likelihood", "network", "rotation", "published"]
# "phi" is the config's Phi. A model fitted by likelihood learns its own.
Part = Literal["sequence", "gene_ends", "phi"]
_DASH_DOT_DOT = (0, (3, 1, 1, 1, 1, 1))


class Design(NamedTuple):
    """How a model is fitted, what it is made of, and how figures draw it.

    A model that ships with the package says what its `use` is.
    """

    method: Method
    parts: set[Part]
    line: tuple[str, object]
    use: str = ""


MODELS = {
    "sequence": Design(
        "words",
        {"sequence"},
        ("#D55E00", ":"),
        "The paper's word model, fitted to a yeast map in vivo. A baseline.",
    ),
    "sequence_phi": Design("words", {"sequence", "phi"}, ("#882255", ":")),
    "minimal": Design(
        "barriers",
        {"gene_ends"},
        ("#0072B2", "-"),
        "The paper's barriers at gene ends, with no sequence term.",
    ),
    "combined": Design(
        "barriers",
        {"sequence", "gene_ends"},
        ("#009E73", "-."),
        "The paper's barriers, added to `sequence`.",
    ),
    "minimal_phi": Design(
        "barriers",
        {"gene_ends", "phi"},
        ("#E69F00", "--"),
        "`minimal`, with the paper's interaction between neighbours.",
    ),
    "combined_phi": Design(
        "barriers",
        {"sequence", "gene_ends", "phi"},
        ("#56B4E9", _DASH_DOT_DOT),
        "`combined`, with the paper's interaction between neighbours.",
    ),
    "learned_sequence": Design(
        "likelihood",
        {"sequence"},
        ("#CC79A7", "--"),
        "Yeast chromosomes in vivo, from one MNase map. Fast, and easy to interpret.",
    ),
    "learned_combined": Design(
        "likelihood",
        {"sequence", "gene_ends"},
        ("#5B2A86", "-"),
        "`learned_sequence`, with profiles at gene ends.",
    ),
    "neural_sequence": Design(
        "network",
        {"sequence"},
        ("#AA4499", "-."),
        "Yeast chromosomes in vivo, from three labs' maps. The most accurate from sequence alone.",
    ),
    "neural_combined": Design(
        "network",
        {"sequence", "gene_ends"},
        ("#332288", "-"),
        "`neural_sequence`, which also reads where genes start and end.",
    ),
    "in_vitro": Design(
        "published",
        {"sequence"},
        ("#999933", "--"),
        "Broad occupancy in vitro, from the energies of Locke et al. 2010. No exact positions.",
    ),
    "intrinsic": Design(
        "rotation",
        {"sequence"},
        ("#44AA99", "-"),
        "Constructs, plasmids and any DNA of 20-80% G+C: histones and DNA alone, to the base.",
    ),
}
SHIPPED = [name for name, design in MODELS.items() if design.use]


def fitted_by(*methods: Method) -> list[str]:
    return [name for name, design in MODELS.items() if design.method in methods]


def has(model: str, part: Part) -> bool:
    return part in MODELS[model].parts
