"""The paper's form of the neighbour interaction."""

import numpy as np

from nucmech.arrays import Floats


def damped_cosine(
    amplitude: float, period: float, decay: float, phase: float = 0.0, footprint: int = 147
) -> Floats:
    """Phi(d) = amplitude cos(2 pi d / period + phase) exp(-d / decay), for linkers d < footprint.

    The amplitude is in kT, the period and decay in bp, and the phase in radians.
    """
    linker = np.arange(footprint)
    return amplitude * np.cos(2 * np.pi * linker / period + phase) * np.exp(-linker / decay)
