"""Which data sets train which model."""

from collections.abc import Iterable

from nucmech.catalogue import MODELS, has
from nucmech.errors import InputError
from nucmech.workflow.config import Config, nearest


def choose_training(config: Config) -> tuple[dict[str, list[str]], list[str]]:
    """The data sets of each model that can be fitted, and notes on what that leaves out."""
    entries = {
        entry["name"]: entry for entry in config["datasets"] if entry["signal"] != "molecules"
    }
    maps = [name for name, entry in entries.items() if not entry["templates"]]
    libraries = [name for name in entries if name not in maps]
    in_vitro, in_vivo = (
        [name for name in maps if entries[name]["condition"] == condition]
        for condition in ("in_vitro", "in_vivo")
    )
    sources = {
        "words": _chosen(config, "sequence", maps) or (in_vitro + in_vivo)[:1],
        "barriers": _chosen(config, "barriers", maps) or in_vivo[:1],
        "likelihood": _chosen(config, "learned", maps) or (in_vivo + in_vitro)[:1],
        "network": _chosen(config, "neural", maps) or (in_vivo or in_vitro),
        "rotation": _chosen(config, "intrinsic", list(entries)) or libraries,
    }
    if not config["steps"]["neural"]:
        del sources["network"]
    if coarse := [name for name in sources["rotation"] if entries[name]["signal"] == "occupancy"]:
        raise InputError(f"intrinsic: {coarse[0]} is an occupancy, and does not resolve bases.")
    if sources["rotation"] and config["footprint"] != 147:
        raise InputError("intrinsic: its composition term is for a footprint of 147 bp alone.")
    notes = []
    if maps and sources["words"][0] in in_vivo and not config["sequence"]["from"]:
        notes.append(
            "The sequence model is fitted in vivo. For energies measured in vitro, as in the "
            "paper, set sequence: {from: in_vitro}."
        )
    if maps and not config["genes"]:
        notes.append("No genes: barriers, metagenes and Figures 1 and 8-10 are skipped.")
    elif maps and not sources["barriers"]:
        notes.append("No in vivo data set: barriers and Figures 1 and 9 are skipped.")
    training = {name: sources.get(MODELS[name].method, []) for name in possible(MODELS, config)}
    marked = [name for name in in_vivo if entries[name]["with_phi"]][:1]
    for name in [name for name in training if has(name, "phi")]:
        if has(name, "gene_ends"):
            training[name] = marked or training[name]
        elif not (config["genes"] and sources["barriers"]) or name in entries:
            # It is there only to stand beside the barrier models in Figure 8.
            training[name] = []
    return {name: datasets for name, datasets in training.items() if datasets}, notes


def possible(models: Iterable[str], config: Config) -> list[str]:
    return [model for model in models if config["genes"] or not has(model, "gene_ends")]


def _chosen(config: Config, section: str, datasets: list[str]) -> list[str]:
    given = config[section]["train_on"] or []
    names = [given] if isinstance(given, str) else list(given)
    for name in names:
        if name not in datasets:
            hint = nearest(name, datasets)
            raise InputError(f"{section}.train_on: there is no data set '{name}' for it. {hint}")
    return names
