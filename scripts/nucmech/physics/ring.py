"""Nucleosomes on a closed circle of L bp, which has L starts and no ends.

Either no nucleosome starts within the first footprint + len(phi) bases, and then nothing reaches
across them; or one is the first to start there, and stands as a wall at both ends of the rest. Each
case is a linear system, so a circle is exact, and costs a few hundred linear solves.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.errors import InputError
from nucmech.physics._checks import checked_phi
from nucmech.physics.configurations import most_probable_configuration
from nucmech.physics.forward import equilibrium


class _Case(NamedTuple):
    """The `fixed` nucleosome, if any, its `cost`, and the energies from start `first` on."""

    fixed: list[int]
    cost: float
    first: int
    energy: Floats


def ring_density(energy: Floats, phi: Floats, footprint: int) -> Floats:
    """The probability of a nucleosome at each start, for u - mu at each."""
    density = np.zeros(len(energy))
    log_z = -np.inf
    # A running mean of the cases' densities, each weighted by its partition function.
    for fixed, cost, first, rest in ring_cases(energy, phi, footprint):
        state = equilibrium(rest, phi, footprint)
        log_z = np.logaddexp(log_z, state.log_z - cost)
        share = np.exp(state.log_z - cost - log_z)
        density *= 1 - share
        density[fixed] += share
        density[first : first + len(rest)] += share * state.density
    return density


def ring_configuration(energy: Floats, phi: Floats, footprint: int) -> Ints:
    """The starts of the configuration of least energy."""

    def energy_and_starts(case: _Case) -> tuple[float, list[int]]:
        starts = most_probable_configuration(case.energy, phi, footprint)
        linkers = np.diff(starts) - footprint
        total = case.cost + case.energy[starts].sum() + phi[linkers[linkers < len(phi)]].sum()
        return total, [*case.fixed, *(case.first + starts).tolist()]

    _, best_starts = min(map(energy_and_starts, ring_cases(energy, phi, footprint)))
    return np.array(best_starts, np.int64)


def ring_cases(energy: Floats, phi: Floats, footprint: int) -> Iterator[_Case]:
    phi = checked_phi(phi, footprint)
    length = len(energy)
    if len(phi) > footprint:
        raise InputError("on a circle, Phi can reach one footprint at most.")
    window = min(footprint + len(phi), length)
    yield _Case([], 0.0, window, energy[window:].astype(np.float64))
    if length < footprint:
        return
    linker_energy = np.pad(phi, (0, length))
    for start in np.flatnonzero(np.isfinite(energy[:window])).tolist():
        starts = np.arange(start + footprint, min(length, start + length - footprint + 1))
        # Within Phi's reach of the fixed nucleosome, no third one fits between.
        rest = energy[starts] + linker_energy[starts - start - footprint]
        rest += linker_energy[start + length - footprint - starts]
        # A lone nucleosome on a minicircle is its own neighbour.
        cost = energy[start] + linker_energy[length - footprint]
        if np.isfinite(cost):
            yield _Case([start], float(cost), start + footprint, rest)
