"""What the schema cannot see: names that clash, and settings that contradict each other."""

from collections.abc import Collection
from pathlib import Path

from nucmech.catalogue import SHIPPED
from nucmech.errors import InputError
from nucmech.file_entries import FileEntry, as_download
from nucmech.workflow.config import Config, nearest, refuse_repeats


def check_names(config: Config, models: Collection[str]) -> None:
    entries = config["datasets"] + config["independent_maps"] + config["peers"]
    names = [entry["name"] for entry in entries]
    refuse_repeats(names, "data sets")
    for name in names:
        if name.lower() in models:
            raise InputError(f"data set '{name}' has a model's name. Try '{name}_data'.")
    if config["name"].lower() == "theory":
        raise InputError("name: results/theory holds Figures 2 to 7. Choose another name.")


def check_settings(config: Config, has_maps: bool, has_saved_models: bool) -> None:
    for entry in config["datasets"] + config["independent_maps"]:
        if entry["signal"] == "molecules" and (entry["chain"] or entry["templates"]):
            raise InputError(f"{entry['name']}: molecules must be aligned to the genome itself.")
    if source := config["sequence"]["from"]:
        check_model(source, "sequence.from")
        if not has_maps:
            raise InputError("sequence.from needs data sets. To predict, use predict.models.")
    if config["peers"] and not has_maps:
        raise InputError("peers: they are scored against data sets, and there is none.")
    phi = config["phi"]
    if "table" in (phi["inference"], phi["models"]) and phi["table"] is None:
        raise InputError("phi: a table is chosen, but phi.table names no file.")
    sets_mu = config["predict"]["mu"] is not None
    sets_occupancy = config["predict"]["mean_occupancy"] is not None
    if sets_mu and sets_occupancy:
        raise InputError("predict: set mu or mean_occupancy, not both.")
    if (sets_mu or sets_occupancy) and not has_saved_models:
        raise InputError("predict: mu and mean_occupancy act on saved models; name some.")


def check_model(entry: FileEntry, key: str) -> None:
    if entry in SHIPPED or as_download(entry) or Path(str(entry)).expanduser().is_file():
        return
    hint = nearest(str(entry), SHIPPED)
    raise InputError(f"{key}: '{entry}' is no file or shipped model. {hint}")
