"""The Phi that the config chooses."""

from collections.abc import Mapping

import numpy as np

from nucmech.arrays import Floats
from nucmech.io.phi import read_phi
from nucmech.physics.interaction import damped_cosine


def chosen_phi(table: str | None, formula: Mapping[str, float] | None, footprint: int) -> Floats:
    """From the table if there is one, else from the formula; with neither, there is no Phi."""
    if table:
        return read_phi(table, footprint)
    if formula is None:
        return np.empty(0)
    return damped_cosine(formula["amplitude"], formula["period"], formula["decay"], 0, footprint)
