"""Nucleosomes as hard rods with neighbour interactions (Chereji & Morozov 2011).

The names in `__all__`, here and in `nucmech.physics`, are public. All else is private.
"""

import gc
import sys
from functools import partial
from importlib import import_module
from typing import Any

__version__ = "0.2.0"

# In a Snakemake job, searching the libraries for cycles as they load is a fifth of the start.
if hasattr(sys.modules.get("__main__"), "snakemake"):
    gc.set_threshold(200_000)


def _on_first_use(package: str, homes: dict[str, str], name: str) -> Any:
    """A public name. The Snakefile's host may have no numpy, and numba is slow to import."""
    if name not in homes:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return getattr(import_module(f"{package}.{homes[name]}"), name)


_HOMES = dict.fromkeys(("load_model", "SavedModel", "Prediction"), "_api")
_HOMES |= dict.fromkeys(("NucmechError", "InputError", "ConvergenceError"), "errors")
__all__ = list(_HOMES)
__getattr__ = partial(_on_first_use, __name__, _HOMES)
