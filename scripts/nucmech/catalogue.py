"""Every model by name, in the order that tables and figures give them."""

from typing import Literal, NamedTuple

# No run fits a model under the last two: "published" ones take others' energies, and a "renamed"
# one is another model's fit, with the settings in config/shipped/.
Method = Literal["words", "barriers", "likelihood", "network", "rotation", "published", "renamed"]
# "phi" is the config's Phi. A model fitted by likelihood learns its own.
Part = Literal["sequence", "gene_ends", "phi"]


class Recipe(NamedTuple):
    """How a model is fitted, what it is made of, and whether the package ships a fitted one."""

    method: Method
    parts: set[Part]
    is_shipped: bool = False


MODELS = {
    "sequence": Recipe("words", {"sequence"}, is_shipped=True),
    "sequence_phi": Recipe("words", {"sequence", "phi"}),
    "minimal": Recipe("barriers", {"gene_ends"}, is_shipped=True),
    "combined": Recipe("barriers", {"sequence", "gene_ends"}, is_shipped=True),
    "minimal_phi": Recipe("barriers", {"gene_ends", "phi"}, is_shipped=True),
    "combined_phi": Recipe("barriers", {"sequence", "gene_ends", "phi"}, is_shipped=True),
    "learned_sequence": Recipe("likelihood", {"sequence"}, is_shipped=True),
    "learned_combined": Recipe("likelihood", {"sequence", "gene_ends"}, is_shipped=True),
    "neural_sequence": Recipe("network", {"sequence"}, is_shipped=True),
    "neural_combined": Recipe("network", {"sequence", "gene_ends"}, is_shipped=True),
    "yeast": Recipe("renamed", {"sequence"}, is_shipped=True),
    "in_vitro": Recipe("published", {"sequence"}, is_shipped=True),
    "intrinsic": Recipe("rotation", {"sequence"}, is_shipped=True),
}
SHIPPED = [name for name, recipe in MODELS.items() if recipe.is_shipped]
# The shipped models that most users should choose between.
RECOMMENDED = ["yeast", "intrinsic"]

# When to use each shipped model. These stand apart, so that rewording one re-runs no fit.
DESCRIPTIONS = {
    "sequence": "The paper's word model, fitted to a yeast map in vivo. A baseline.",
    "minimal": "The paper's barriers at gene ends, with no sequence term.",
    "combined": "The paper's barriers, added to `sequence`.",
    "minimal_phi": "`minimal`, with the paper's interaction between neighbours.",
    "combined_phi": "`combined`, with the paper's interaction between neighbours.",
    "learned_sequence": (
        "Yeast in vivo, from one map. Worse than `yeast` on maps, but better on measured edits."
    ),
    "learned_combined": "`learned_sequence`, with profiles at gene ends.",
    "neural_sequence": "A network like that of `yeast`, without motifs. It misses rarer factors.",
    "neural_combined": "`neural_sequence`, which also reads where genes start and end.",
    "yeast": (
        "Budding yeast in vivo, from sequence alone: a network and the motifs of twelve factors, "
        "trained on three labs' maps."
    ),
    "in_vitro": (
        "Broad occupancy in vitro, from the energies of Locke et al. 2010. No exact positions. "
        "Its energies are a ranking, not free energies."
    ),
    "intrinsic": (
        "Constructs, plasmids and any DNA of 20-80% G+C: histones and DNA alone, to the base. "
        "Its energies are a ranking, not free energies."
    ),
}


def fitted_by(*methods: Method) -> list[str]:
    return [name for name, recipe in MODELS.items() if recipe.method in methods]


def has(model: str, part: Part) -> bool:
    return part in MODELS[model].parts
