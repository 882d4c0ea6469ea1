"""The record of a run: versions, the resolved config, and the inputs' checksums."""

import json
import platform
import re
from collections.abc import Callable, Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from nucmech import __version__
from nucmech.atomic import PathLike, atomic
from nucmech.file_entries import checksum

# `tables` covers the columns of every TSV and BED file in the results.
FORMATS = {"run": 1, "tables": 1}
_CONDA_ENVS = ("fetch", "files", "align", "compute", "plot", "neural")
_PIP_NAMES = {"matplotlib-base": "matplotlib", "python-blosc": "blosc", "python-minibwa": "minibwa"}


def pip_name(conda_name: str) -> str:
    return _PIP_NAMES.get(conda_name, conda_name)


def env_pins(bundled: Callable[[str], str], env: str) -> dict[str, str]:
    """Each package's version in one conda env. `bundled` finds a file of the workflow."""
    text = Path(bundled(f"envs/{env}.yaml")).read_text(encoding="utf-8")
    return dict(re.findall(r"- (\S+?)=(\S+)", text))


def conda_pins(bundled: Callable[[str], str]) -> dict[str, str]:
    """Each package's version in all the conda envs."""
    pins: dict[str, str] = {}
    for env in _CONDA_ENVS:
        pins.update(env_pins(bundled, env))
    return pins


def software_versions(pins: Mapping[str, str], conda: bool) -> dict[str, str | None]:
    """Under conda, the envs' pins; otherwise what this Python has of the same packages."""
    if conda:
        return dict(pins)
    found: dict[str, str | None] = {"python": platform.python_version()}
    for name in sorted(pins.keys() - found.keys()):
        try:
            found[name] = metadata.version(pip_name(name))
        except metadata.PackageNotFoundError:
            found[name] = None
    return found


def write_record(
    path: PathLike, inputs: Iterable[str], own_paths: Mapping[str, str], **facts: Any
) -> None:
    """`own_paths` has the user's path for each input that is reached through a link."""
    content = {"formats": FORMATS, "nucmech": __version__, **facts}
    content["inputs"] = [
        {"path": own_paths.get(name, name), "sha256": checksum(name)} for name in inputs
    ]
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", "utf-8")
