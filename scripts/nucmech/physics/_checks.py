"""What the physics accepts, checked in one place."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from nucmech.arrays import Floats
from nucmech.errors import InputError


def as_vector(values: ArrayLike, name: str) -> Floats:
    """A contiguous float array. float32 is kept: chromosomes are long."""
    try:
        array = np.asarray(np.ma.filled(values, np.nan) if np.ma.is_masked(values) else values)
        if array.dtype != np.float32:
            array = array.astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from error
    if array.ndim != 1:
        raise InputError(f"{name} must have one dimension, but has shape {array.shape}.")
    return np.ascontiguousarray(array)


def checked_minimum(values: Floats, name: str) -> float:
    """The least value. NaN and -inf are refused."""
    least = float(values.min(initial=np.inf))
    if np.isnan(least):
        raise InputError(f"{name} is NaN at index {np.isnan(values).argmax()}.")
    if least == -np.inf:
        raise InputError(f"{name} is -inf at index {values.argmin()}; only +inf is allowed.")
    return least


def check_footprint(footprint: int) -> None:
    if not isinstance(footprint, Integral) or footprint < 1:
        raise InputError(f"footprint must be a positive whole number, not {footprint!r}.")


def checked_phi(phi: ArrayLike | None, footprint: int) -> Floats:
    """Phi as float64 without trailing zeros, so that it is empty for plain hard rods."""
    check_footprint(footprint)
    values = as_vector([] if phi is None else phi, "phi").astype(np.float64)
    checked_minimum(values, "phi")
    reach = np.flatnonzero(values).max(initial=-1) + 1
    return values[:reach]


def hard_core(footprint: int, overlap: int) -> int:
    """Rods that may overlap are shorter hard rods, whose Phi begins where the cores touch."""
    check_footprint(footprint)
    if not isinstance(overlap, Integral) or not 0 <= overlap < footprint:
        raise InputError(f"overlap must be a whole number below the footprint, not {overlap!r}.")
    return int(footprint - overlap)
