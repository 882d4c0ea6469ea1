"""The free energy of clearing a site of nucleosomes.

    G = -ln P(no nucleosome covers any base of the site) = ln Z - ln Z',

where Z' is the partition function without the starts that would cover it. The two nucleosomes
beside the site still feel each other through Phi, so Z' does not split into a left and a right.
"""

import numpy as np

from nucmech.arrays import Floats
from nucmech.physics.forward import equilibrium
from nucmech.physics.ring import ring_cases


def clearing_energy(
    energy: Floats,
    phi: Floats,
    footprint: int,
    site: range,
    circular: bool,
    log_z: float | None = None,
) -> float:
    """In kT, for u - mu at each start. The site's bases may run past an end, or the origin.

    `log_z` is ln Z, if that is at hand.
    """
    covering = np.arange(site.start - footprint + 1, site.stop)
    if circular:
        covering %= len(energy)
    cleared = energy.copy()
    cleared[covering[(covering >= 0) & (covering < len(energy))]] = np.inf
    if log_z is None:
        log_z = _log_z(energy, phi, footprint, circular)
    return log_z - _log_z(cleared, phi, footprint, circular)


def _log_z(energy: Floats, phi: Floats, footprint: int, circular: bool) -> float:
    if not circular:
        return equilibrium(energy, phi, footprint).log_z
    by_case = [
        equilibrium(case.energy, phi, footprint).log_z - case.cost
        for case in ring_cases(energy, phi, footprint)
    ]
    return float(np.logaddexp.reduce(by_case))
