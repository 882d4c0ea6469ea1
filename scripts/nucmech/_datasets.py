"""From bare files to the entries of a config, for the commands and functions that take none."""

import filecmp
from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

from nucmech._launch import BUNDLE
from nucmech.atomic import PathLike
from nucmech.catalogue import MODELS
from nucmech.errors import InputError
from nucmech.file_entries import as_download, stem
from nucmech.formats.maps.signals import ToldSignal, tell_signal
from nucmech.workflow.config import Config, checked_options, load_config
from nucmech.workflow.fastq_files import is_fastq, is_interleaved, pair_mates
from nucmech.workflow.plan import Plan

# Finding and comparing nucleosomes needs none of these.
STEPS_OFF = dict.fromkeys(["models", "theory", "interactions", "energies", "learned"], False)
_LONGEST_NAME = 60
_SCHEMA = f"{BUNDLE}/config/schema.yaml"


def plan_of(config: Mapping[str, Any]) -> Plan:
    """Checks a config as a run would."""
    return Plan(load_config(config, f"{BUNDLE}/config.yaml", _SCHEMA))


def options_of(given: Mapping[str, Any]) -> Config:
    """A data set's options, checked, with numpy's numbers and arrays as Python's."""
    return checked_options({key: _plain(value) for key, value in given.items()}, _SCHEMA)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return value.tolist() if hasattr(value, "tolist") else value


def located(file: PathLike) -> str:
    """An address, or the path by which the file is found from any folder."""
    if as_download(str(file)):
        return str(file)
    path = _as_path(file)
    if not path.exists():
        raise InputError(f"{file}: there is no such file.")
    if not path.is_file():
        raise InputError(f"{file} is a folder or a pipe. Give a file.")
    return str(path.absolute())


def _as_path(file: PathLike) -> Path:
    """A leading ~ is a home folder, unless there is no such user, or a file is really called so."""
    path = Path(file)
    if path.exists():
        return path
    try:
        return path.expanduser()
    except RuntimeError:
        return path


def located_region(region: PathLike) -> str:
    """An entry of `only` or `exclude`, which is a file if there is one, or else typed."""
    is_file = isinstance(region, Path) or _as_path(region).exists()
    return located(region) if is_file else str(region)


def refuse_repeated_files(files: Sequence[str]) -> None:
    """A file that is given twice agrees with itself, which would pass for certainty."""
    for first, second in combinations(files, 2):
        if first == second:
            raise InputError(f"{first} is given twice. Each sample needs a file of its own.")
        if as_download(first) or as_download(second):
            continue
        if Path(first).samefile(second) or filecmp.cmp(first, second, shallow=False):
            raise InputError(
                f"{first} and {second} are the same file, or copies. "
                "Each sample needs a file of its own."
            )


def dataset_name(files: Sequence[str]) -> str:
    """After the file, if there is one."""
    name = stem(files[0])[:_LONGEST_NAME].strip("-._")
    if len(files) > 1 or not name:
        return "sample"
    # No run fits a model called `yeast`, so that name is free.
    is_taken = name.lower() in MODELS and MODELS[name.lower()].method != "renamed"
    return f"{name}_data" if is_taken else name


def dataset_entry(name: str, files: Sequence[str], signal: str) -> Config:
    return {"name": name, "condition": "in_vivo", "signal": signal, "files": list(files)}


def signal_of(files: Sequence[str], options: Mapping[str, Any]) -> ToldSignal:
    """The one signal of a data set's files. `options` are more keys of its entry."""
    fastq_files = [file for file in files if is_fastq(file)]
    told = {}
    for first, mate in pair_mates(fastq_files):
        if mate or is_interleaved(first):
            told[first] = ToldSignal("fragments", "paired FASTQ")
        else:
            told[first] = ToldSignal("reads", "single-end FASTQ")
    for file in files:
        if file not in fastq_files:
            if as_download(file):
                raise InputError(f"{file} is not fetched yet, so give its signal with --signal.")
            entry = dataset_entry(dataset_name([file]), [file], "occupancy") | dict(options)
            plan = plan_of({"genome": file, "datasets": [entry]})
            told[file] = tell_signal(file, plan.reading(entry["name"]))
    if len({one.signal for one in told.values()}) > 1:
        listed = "; ".join(f"{file} holds {one.signal}" for file, one in told.items())
        raise InputError(
            f"replicates must have one signal, but {listed}. If that is wrong, give --signal "
            "(in Python, signal=)."
        )
    return next(iter(told.values()))
