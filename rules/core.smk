# Find the package that belongs to this Snakefile, wherever the Snakefile came from.

import os
import runpy
import sys
from pathlib import Path

from snakemake.sourcecache import LocalSourceFile

IS_LOCAL = isinstance(workflow.current_basedir, LocalSourceFile)
IS_MODULE = not workflow.modifier.is_main_snakefile()
PATH_MODIFIER = workflow.modifier.path_modifier
HOST_TARGET = workflow.default_target
RULES_FOLDER = workflow.current_basedir.get_path_or_uri(secret_free=True)


class Fallback(str):
    """A default target that counts as none, so that a host's later first rule takes its place."""

    def __bool__(self):
        return False


def bundled(name):
    """The local path of one of the workflow's files. From git, a file arrives only when named."""
    if IS_LOCAL:
        return str(Path(RULES_FOLDER).parent / name)
    return workflow.source_path(f"../{name}")


def prefixed(path):
    """Where Snakemake puts one of our paths, when a host gives this module a prefix."""
    return PATH_MODIFIER.replace_prefix(path) if IS_MODULE else path


def read_source(name):
    try:
        return Path(bundled(f"scripts/{name}")).read_text(encoding="utf-8")
    except (OSError, WorkflowError):
        return None


SOURCES = runpy.run_path(bundled("scripts/nucmech/workflow/sources.py"))["Sources"](read_source)
for part in ("plan", "resources", "lock", "terminal"):
    SOURCES.reach(f"nucmech/workflow/{part}.py")

# Jobs under conda inherit sys.path; in the others, PYTHONPATH outranks an installed nucmech.
SCRIPTS_FOLDER = str(Path(bundled("scripts/nucmech/__init__.py")).parents[1])
sys.path.insert(0, SCRIPTS_FOLDER)
os.environ.update(
    PYTHONPATH=os.pathsep.join(filter(None, [SCRIPTS_FOLDER, os.getenv("PYTHONPATH")]))
)


def code(script):
    """A digest of all that a script can run. As a parameter, it makes edits re-run the rule."""
    return SOURCES.digest(f"{script}.py")
