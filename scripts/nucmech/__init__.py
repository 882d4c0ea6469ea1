"""Nucleosomes as hard rods with neighbour interactions (Chereji & Morozov 2011).

The names in `__all__`, here and in `nucmech.physics`, are public. All else is private.
"""

import gc
import sys
from importlib import import_module
from typing import Any

__version__ = "0.3.0"

# In a Snakemake job, garbage collection while the libraries load is a fifth of the start-up time.
if hasattr(sys.modules.get("__main__"), "snakemake"):
    gc.set_threshold(200_000)


def _import_on_first_use(package: str, module_of: dict[str, str], name: str) -> Any:
    """A package's `__getattr__`. Snakemake's host may have no numpy, and numba is slow to load."""
    if name not in module_of:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return getattr(import_module(f"{package}.{module_of[name]}"), name)


# Type checkers read the same names from __init__.pyi.
_MODULE_OF = {
    "read_map": "_maps",
    "call_nucleosomes": "_maps",
    "compare_maps": "_maps",
    "NucleosomeMap": "_stored_map",
    "load_model": "_api",
    "SavedModel": "_api",
    "Prediction": "_api",
    "NucmechError": "errors",
    "InputError": "errors",
    "ConvergenceError": "errors",
}
__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name == "physics":
        return import_module(f"{__name__}.{name}")
    return _import_on_first_use(__name__, _MODULE_OF, name)


def __dir__() -> list[str]:
    return [*__all__, "physics", "__version__"]
