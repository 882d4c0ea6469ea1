"""Which data sets train which model."""

from collections.abc import Iterable

from nucmech.catalogue import MODELS, has
from nucmech.errors import InputError
from nucmech.workflow.config import Config, nearest

# The shipped composition term, which `intrinsic` builds on, was measured for this footprint.
_INTRINSIC_FOOTPRINT = 147
# The section of the config whose `train_on` names each method's data sets.
_SECTIONS = {
    "words": "sequence",
    "barriers": "barriers",
    "likelihood": "learned",
    "network": "neural",
    "rotation": "intrinsic",
}


def choose_training(config: Config) -> tuple[dict[str, list[str]], list[str]]:
    """The data sets of each model that can be fitted, and notes on what that leaves out."""
    entries = {
        entry["name"]: entry for entry in config["datasets"] if entry["signal"] != "molecules"
    }
    maps = [name for name, entry in entries.items() if not entry["templates"]]
    libraries = [name for name in entries if name not in maps]
    in_vitro = [name for name in maps if entries[name]["condition"] == "in_vitro"]
    in_vivo = [name for name in maps if entries[name]["condition"] == "in_vivo"]

    def plain(names: list[str]) -> list[str]:
        """Enriched maps are a last resort, for a model that is asked for by name."""
        return [name for name in names if not entries[name]["enriched"]] or names

    # What `train_on` names, or else the first data set that suits. The network takes all of a kind.
    in_vivo_first = plain(in_vivo + in_vitro)
    of_one_kind = [name for name in in_vivo_first if name in in_vivo] or in_vivo_first
    by_method = {
        "words": _chosen(config, "words", maps) or plain(in_vitro + in_vivo)[:1],
        "barriers": _chosen(config, "barriers", maps) or plain(in_vivo)[:1],
        "likelihood": _chosen(config, "likelihood", maps) or in_vivo_first[:1],
        "network": _chosen(config, "network", maps) or of_one_kind,
        "rotation": _chosen(config, "rotation", list(entries)) or libraries,
    }
    if not config["steps"]["neural"]:
        del by_method["network"]
    _check_intrinsic([entries[name] for name in by_method["rotation"]], config["footprint"])

    marked_with_phi = [name for name in plain(in_vivo) if entries[name]["with_phi"]]
    fits_barriers = bool(config["genes"] and by_method["barriers"])
    training = {}
    for model in possible_models(MODELS, config):
        datasets = by_method.get(MODELS[model].method, [])
        if has(model, "phi") and has(model, "gene_ends"):
            datasets = marked_with_phi[:1] or datasets
        elif has(model, "phi") and (not fits_barriers or model in entries):
            # It is there only to stand beside the barrier models in Figure 8, and it gives way
            # to a data set of the same name.
            continue
        if datasets:
            training[model] = datasets
    has_notes = config["steps"]["models"] and any(not entries[name]["enriched"] for name in maps)
    return training, _notes(config, by_method, in_vivo) if has_notes else []


def possible_models(models: Iterable[str], config: Config) -> list[str]:
    """Without genes, those that need none."""
    return [model for model in models if config["genes"] or not has(model, "gene_ends")]


def _check_intrinsic(entries: list[Config], footprint: int) -> None:
    for entry in entries:
        if entry["signal"] == "occupancy":
            name = entry["name"]
            raise InputError(f"intrinsic: {name} is an occupancy, and does not resolve bases.")
    if entries and footprint != _INTRINSIC_FOOTPRINT:
        raise InputError("intrinsic: its composition term is for a footprint of 147 bp alone.")


def _notes(config: Config, by_method: dict[str, list[str]], in_vivo: list[str]) -> list[str]:
    notes = []
    if by_method["words"][0] in in_vivo and not config["sequence"]["from"]:
        notes.append(
            "The sequence model is fitted in vivo. For energies measured in vitro, as in the "
            "paper, set sequence: {from: in_vitro}."
        )
    if not config["genes"]:
        notes.append("No genes: barriers, metagenes and Figures 1 and 8-10 are skipped.")
    elif not by_method["barriers"]:
        notes.append("No in vivo data set: barriers and Figures 1 and 9 are skipped.")
    return notes


def named_for(config: Config, method: str) -> list[str]:
    """What a method's `train_on` names."""
    given = config[_SECTIONS[method]]["train_on"] or []
    return [given] if isinstance(given, str) else list(given)


def settings_to_train(config: Config, models: Iterable[str], dataset: str) -> str:
    """What to set so that these models are fitted to a map, or "" if it suits none of them."""
    entry = next(entry for entry in config["datasets"] if entry["name"] == dataset)
    is_any_marked = any(other["with_phi"] for other in config["datasets"])
    sections = []
    needs_mark = False
    for model in models:
        method = MODELS[model].method
        if method == "barriers" and entry["condition"] != "in_vivo":
            continue
        if method == "rotation" and entry["signal"] == "occupancy":
            continue
        if is_any_marked and has(model, "phi") and has(model, "gene_ends"):
            needs_mark = True
        else:
            sections.append(f"`{_SECTIONS[method]}`")
    settings = []
    if sections:
        settings.append(f"`train_on: {dataset}` under {', '.join(dict.fromkeys(sections))}")
    if needs_mark:
        settings.append(f"`with_phi` on {dataset} alone")
    return ", and ".join(settings)


def _chosen(config: Config, method: str, datasets: list[str]) -> list[str]:
    """The same, each of which must be among `datasets`."""
    section = _SECTIONS[method]
    names = named_for(config, method)
    for name in names:
        if name not in datasets:
            hint = nearest(name, datasets)
            raise InputError(f"{section}.train_on: there is no data set '{name}' for it. {hint}")
    return names
