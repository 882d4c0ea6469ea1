"""The config's comparisons and sets of sites, completed and checked."""

import filecmp
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path

from nucmech.catalogue import has
from nucmech.errors import InputError
from nucmech.file_entries import FileEntry, as_download, file_name
from nucmech.settings import Dataset, Reading
from nucmech.workflow.config import Config, nearest, refuse_repeats
from nucmech.workflow.samples import described

# The options of a data set that change what is taken from its files.
_READING_KEYS = (*Reading._fields, "footprint_lengths", "chain")


def comparisons(config: Config, maps: Mapping[str, Config]) -> dict[str, Config]:
    entries = _by_name(config, "compare", "compare_defaults")
    # These still name their FASTQ files, where `maps` name the alignments.
    given = {entry["name"]: entry for entry in config["datasets"] + config["independent_maps"]}
    for name, entry in entries.items():
        for side in ("control", "treated"):
            if entry[side] not in maps:
                problem = f"compare: the {side} of '{name}' is '{entry[side]}', which is no map."
                raise InputError(f"{problem} {nearest(entry[side], maps)}")
        if entry["control"] == entry["treated"]:
            raise InputError(f"compare: '{name}' compares {entry['control']} with itself.")
        if has(entry["model"], "sequence") and not config["datasets"]:
            raise InputError(f"compare: the model {entry['model']} needs an entry of `datasets`.")
        control = described(maps[entry["control"]])
        treated = described(maps[entry["treated"]])
        reason = (
            _signal_problem(control, treated)
            or _design_problem(control, treated)
            or _file_problem(given[control.name], given[treated.name])
        )
        if reason:
            raise InputError(f"compare: '{name}' cannot be tested. {reason}")
    return entries


def _signal_problem(control: Dataset, treated: Dataset) -> str | None:
    """Fragments, reads, starts and dyads all count dyads. The other two signals are unlike them."""
    signals = {control.signal, treated.signal}
    if len(signals) > 1 and signals & {"occupancy", "molecules"}:
        return (
            f"{control.name} has the signal {control.signal} and {treated.name} has "
            f"{treated.signal}, which differ even where the nucleosomes do not. Give both sides "
            "the same signal."
        )
    if control.is_log != treated.is_log:
        return "One side holds log ratios and the other does not. Give both the same scale."
    return None


def _design_problem(control: Dataset, treated: Dataset) -> str | None:
    for column in ("batch", "size_factor"):
        lacking = [
            f"{dataset.name} {replicate.name}"
            for dataset in (control, treated)
            for replicate in dataset.replicates
            if getattr(replicate, column) is None
        ]
        if 0 < len(lacking) < len(control.replicates) + len(treated.replicates):
            return f"Give a {column} for all replicates or none; it lacks for {', '.join(lacking)}."
    if control.signal == "molecules" and control.replicates[0].size_factor:
        return "Single molecules are compared by the share wrapped, so they take no size_factor."
    batches = [{replicate.batch for replicate in side.replicates} for side in (control, treated)]
    if not batches[0] & batches[1]:
        return (
            f"No batch has both {control.name} and {treated.name}, so a change cannot be told "
            "from the batches' own difference. To test it all the same, leave `batch` empty."
        )
    return None


def _file_problem(control: Config, treated: Config) -> str | None:
    """A file agrees with itself, unless it is read in two ways, as for short and long fragments."""
    if any(control.get(key) != treated.get(key) for key in _READING_KEYS):
        return None
    for first, second in product(control["files"], treated["files"]):
        if _are_one_file(first, second):
            return (
                f"{file_name(first)} of {control['name']} and {file_name(second)} of "
                f"{treated['name']} are the same file, or copies, and are read alike. Each side "
                "needs files of its own."
            )
    return None


def _are_one_file(first: FileEntry, second: FileEntry) -> bool:
    downloads = as_download(first), as_download(second)
    if any(downloads):
        sources = [one and (one.get("url") or one["name"]) for one in downloads]
        return sources[0] == sources[1]
    one, other = (Path(str(file)).expanduser().resolve() for file in (first, second))
    if one == other:
        return True
    try:
        return one.stat().st_size > 0 and filecmp.cmp(one, other, shallow=False)
    except OSError:
        return False  # A missing or empty file gets its own message later.


def site_sets(
    config: Config, tracks: Sequence[str], default_tracks: Sequence[str]
) -> dict[str, Config]:
    """`tracks` are all that can be shown, and `default_tracks` those shown if none is named."""
    entries = _by_name(config, "sites", "site_defaults")
    for name, entry in entries.items():
        entry["tracks"] = entry["tracks"] or list(default_tracks)
        for track in entry["tracks"]:
            if track not in tracks:
                problem = f"sites: '{name}' asks for '{track}', which is no map or model."
                raise InputError(f"{problem} {nearest(track, tracks)}")
    return entries


def _by_name(config: Config, key: str, defaults: str) -> dict[str, Config]:
    refuse_repeats((entry["name"] for entry in config[key]), f"entries of `{key}`")
    return {entry["name"]: config[defaults] | entry for entry in config[key]}
