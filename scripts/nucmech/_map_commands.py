"""`nucmech call` and `nucmech compare`: write a config, run it, and name the results."""

import shlex
import sys
import zlib
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from nucmech._datasets import (
    STEPS_OFF,
    dataset_entry,
    dataset_name,
    located,
    located_region,
    options_of,
    plan_of,
    refuse_repeated_files,
    signal_of,
)
from nucmech._launch import DEFAULT_CONFIG, run_workflow
from nucmech.atomic import atomic
from nucmech.errors import InputError
from nucmech.workflow.config import Config
from nucmech.workflow.terminal import FULL_OUTPUT

_COMPARISON = "treated_vs_control"
_HEAD = """\
# Written by `nucmech {command}`. Edit it as you like, and then type `nucmech run` in this folder.
# `nucmech init --all FILE` writes every other setting, with its meaning.
"""
_COMMENTS = {
    "name": "The results go to results/<name>/, beside this file.",
    "datasets": (
        "Each file is a replicate, but for FASTQ's mates and lanes, whose grouping a run prints.\n"
        "# Reconstituted DNA is in_vitro."
    ),
    "dataset_defaults": "How the files are read.",
    "compare": "What is tested: the treated data set against the control.",
    "sites": "Places to align the maps on.",
    "only": "The regions to analyse.",
    "exclude": "The regions to mask.",
    "steps": "Switch these on for fitted models, the paper's theory, Phi and energies.",
}
_CHECKSUM = "# The command replaces this file only if it has not been edited: checksum {:08x}\n"
# The results to name, where a run has made them.
_OF_DATASET = {
    "tables/{}.nucleosomes.bed": "nucleosomes",
    "tracks/{}.occupancy.bw": "occupancy",
}
_OF_GENES = {"tables/{}.genes.tsv": "+1, -1 and the depleted region of each gene"}
_OF_COMPARISON = {
    f"tables/compare/{_COMPARISON}.nucleosomes.tsv": "each nucleosome's changes and q-values",
    f"tables/compare/{_COMPARISON}.summary.tsv": "how much changed, and what to distrust",
}


def answer(arguments: Namespace) -> int:
    """Returns the exit status."""
    folder = arguments.out
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out takes a folder, and {folder} is a file.")
    if str(folder).startswith("-"):  # Snakemake would take it for a flag.
        folder = folder.absolute()
    config = config_of(arguments)
    plan = plan_of(config)
    path = folder / DEFAULT_CONFIG
    write_config(path, config, arguments.command)

    # A whole run calls the nucleosomes of maps alone, so those of single molecules are asked for.
    calls = [f"{plan.results}/tables/{name}.nucleosomes.bed" for name in plan.molecules]
    options = ["all", *calls, "--directory", str(folder), "--configfile", str(path)]
    options += ["--cores", str(arguments.cores or "all")]
    if arguments.full_output:
        options.append(FULL_OUTPUT)
    status = run_workflow(options)
    if status == 0:
        _name_results(folder / plan.results, config, path)
    return status


def config_of(arguments: Namespace) -> Config:
    genome = located(arguments.genome)
    if arguments.command == "call":
        files = list(map(located, arguments.files))
        files_by_dataset = {dataset_name(files): files}
    else:
        files_by_dataset = {
            "control": list(map(located, arguments.control)),
            "treated": list(map(located, arguments.treated)),
        }
    refuse_repeated_files([file for files in files_by_dataset.values() for file in files])
    reading = {
        "fragment_lengths": arguments.fragment_lengths,
        "min_mapq": arguments.min_mapq,
        "scale": arguments.scale,
        "enriched": arguments.enriched,
    }
    reading = options_of({key: value for key, value in reading.items() if value is not None})
    comparison = {"name": _COMPARISON, "control": "control", "treated": "treated"}
    config = {
        "name": arguments.command,
        "genome": genome,
        "genes": located(arguments.genes) if arguments.genes else None,
        "datasets": [
            _dataset(name, files, arguments.signal, reading)
            for name, files in files_by_dataset.items()
        ],
        "dataset_defaults": reading,
        "compare": [comparison] if arguments.command == "compare" else [],
        "sites": _site_sets(list(map(located, arguments.sites))),
        "only": list(map(located_region, arguments.only)),
        "exclude": list(map(located_region, arguments.exclude)),
        "steps": STEPS_OFF,
    }
    return {key: value for key, value in config.items() if value}


def _dataset(
    name: str, files: Sequence[str], signal: str | None, reading: Mapping[str, Any]
) -> Config:
    if signal is None:
        signal, evidence = signal_of(files, reading)
        _say(f"{name}: read as {signal} ({evidence}). --signal overrides that.")
    return dataset_entry(name, files, signal)


def _site_sets(files: Sequence[str]) -> list[Config]:
    """Each is named after its file, and numbered if two files share a name."""
    names = [dataset_name([file]) for file in files]
    if len({name.lower() for name in names}) < len(names):
        names = [f"{name}_{number}" for number, name in enumerate(names, 1)]
    return [{"name": name, "file": file} for name, file in zip(names, files, strict=True)]


def write_config(path: Path, config: Config, command: str) -> None:
    """Replaces only what a command wrote itself."""
    text = _HEAD.format(command=command)
    for key, value in config.items():
        if key in _COMMENTS:
            text += f"\n# {_COMMENTS[key]}\n"
        text += yaml.safe_dump({key: value}, sort_keys=False, allow_unicode=True, width=sys.maxsize)
    content = _with_checksum(f"{text}\n".encode())
    if path.exists():
        old = path.read_bytes()
        if old == content:
            return
        *lines, _checksum = old.splitlines(keepends=True) or [b""]
        if old != _with_checksum(b"".join(lines)):
            raise InputError(
                f"{path} is your own, or you have edited it, so it is kept. To run it, type: "
                f"nucmech run -d {shlex.quote(str(path.parent))}\n"
                "To start afresh, remove it or give another --out."
            )
        _say(f"{path} came from other arguments, and is replaced.")
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def _with_checksum(text: bytes) -> bytes:
    return text + _CHECKSUM.format(zlib.crc32(text)).encode()


def _name_results(results: Path, config: Config, config_path: Path) -> None:
    meanings = dict(_OF_COMPARISON) if "compare" in config else {}
    of_each = _OF_DATASET | _OF_GENES if "genes" in config else _OF_DATASET
    for dataset in config["datasets"]:
        name = dataset["name"]
        meanings |= {file.format(name): f"{name}: {what}" for file, what in of_each.items()}
    for file, meaning in meanings.items():
        if (results / file).exists():
            print(f"{results / file}  ({meaning})")
    print(f"{config_path}  (the settings, to edit and run again)")
    print(f"{results / 'index.html'}  (start here)")


def _say(text: str) -> None:
    print(text, file=sys.stderr)
