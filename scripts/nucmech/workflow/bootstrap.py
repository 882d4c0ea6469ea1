"""Bring the package to a Snakefile, which may have come from git with none of its other files.

This module can import only what rules/bootstrap.smk has fetched by name.
"""

import importlib
import os
from collections.abc import Callable
from pathlib import Path

from snakemake.exceptions import WorkflowError

from nucmech.workflow.sources import Sources

# Gives the local path of one of the workflow's files, and fetches it first if need be.
Bundled = Callable[[str], str]

# With all that they import, these are the modules that the files in rules/ use.
SNAKEFILE_MODULES = (
    "checkpoint",
    "host",
    "input_files",
    "pages",
    "params",
    "record",
    "resources",
    "start",
)
_OUTLINE_CACHE = Path(".snakemake/nucmech/outlines")


def bring_package(bundled: Bundled, scripts_folder: str) -> Sources:
    def read(name: str) -> str | None:
        try:
            return Path(bundled(f"scripts/{name}")).read_text(encoding="utf-8")
        except (OSError, WorkflowError):
            return None

    sources = Sources(read, _OUTLINE_CACHE.absolute())
    for module in SNAKEFILE_MODULES:
        sources.files(f"nucmech/workflow/{module}.py")
    importlib.invalidate_caches()  # Python may have listed the folders before the files arrived.

    # Jobs under conda inherit sys.path. In the others, PYTHONPATH outranks an installed nucmech.
    inherited = os.getenv("PYTHONPATH")
    os.environ["PYTHONPATH"] = (
        os.pathsep.join([scripts_folder, inherited]) if inherited else scripts_folder
    )
    return sources
