"""Nucleosomes as hard rods with neighbour interactions (Chereji & Morozov 2011).

The names in `__all__`, here and in `nucmech.physics`, are public. All else is private.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "load_model": "_api",
    "SavedModel": "_api",
    "Prediction": "_api",
    "NucmechError": "errors",
    "InputError": "errors",
    "ConvergenceError": "errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # On first use: the Snakefile imports this package on hosts that have no numpy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
