"""Whether this Python has what a run's jobs need, asked before the first of them starts."""

import shutil
import subprocess
import sys
from collections.abc import Mapping
from functools import cache
from importlib import metadata

from nucmech.errors import InputError

# The packages that a plain install leaves out. Each is also the name of its module.
_NEURAL_PACKAGES = ("jax", "jaxlib", "optax")
_NEURAL_REMEDY = (
    'In a clone of nucmech, `pip install ".[neural]"` adds what training needs; '
    "after `make run`, use .venv/bin/pip."
)
_FASTQ_PACKAGES = {"cutadapt", "dnaio", "minibwa"}


def check_packages(packages_of_rule: Mapping[str, list[str]]) -> None:
    for rule, packages in packages_of_rule.items():
        neural = [name for name in packages if name in _NEURAL_PACKAGES]
        if neural and (problem := _import_problem(neural)):
            raise InputError(
                f"the step {rule} needs JAX, which cannot be loaded ({problem}). {_NEURAL_REMEDY}"
            )
        missing = [name for name in packages if not _is_installed(name)]
        if missing and set(missing) <= _FASTQ_PACKAGES:
            raise InputError(
                f"FASTQ files need {', '.join(missing)}, which nucmech installs only where they "
                f"come ready-built. `{sys.executable} -m pip install {' '.join(missing)}` builds "
                "them with a compiler. Or add --sdm conda, or align the reads and give the BAM."
            )
        if missing:
            raise InputError(
                f"the step {rule} needs {', '.join(missing)}, which this Python lacks. "
                "Install nucmech with pip, or add --sdm conda."
            )


@cache
def _is_installed(name: str) -> bool:
    try:
        metadata.version(name)
    except metadata.PackageNotFoundError:
        return shutil.which(name) is not None  # An env may also list a program.
    return True


def _import_problem(modules: list[str]) -> str | None:
    """Tried in a process of its own, since JAX starts threads, and may abort on import."""
    command = [sys.executable, "-P", "-c", f"import {', '.join(modules)}"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode == 0:
        return None
    printed = done.stderr.strip().splitlines()
    return printed[-1] if printed else f"exit status {done.returncode}"
