"""Hard rods with neighbour interactions: arrays in, arrays out. Energies are in kT.

The names in `__all__` are public; the modules that hold them are not.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "Equilibrium": "forward",
    "equilibrium": "forward",
    "pair_density": "pairs",
    "invert_density": "inverse",
    "invert_pairs": "pair_inverse",
    "damped_cosine": "interaction",
    "sample_configurations": "configurations",
    "most_probable_configuration": "configurations",
    "Fluid": "fluid",
    "homogeneous_fluid": "fluid",
    "lattice_gas": "fluid",
    "continuum_gas": "fluid",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # On first use, so that a job that needs no compiled code does not wait for numba.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
