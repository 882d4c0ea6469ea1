"""The inverse problem: one-body energies from the density, for a known Phi."""

import logging

import numpy as np
from numpy.typing import ArrayLike

from nucmech.arrays import Floats
from nucmech.compiled import kernel
from nucmech.errors import ConvergenceError, InputError
from nucmech.physics._anderson import Anderson
from nucmech.physics._checks import as_vector, checked_phi, lowest
from nucmech.physics.forward import equilibrium, occupancy

log = logging.getLogger(__name__)

TOLERANCE = 1e-8
MAX_ITERATIONS = 3000
# The energy at a start depends on the density nearby alone, so a chromosome is solved in pieces
# that fit the processor's cache, each with flanks that are thrown away, and then polished whole.
PIECE_BP = 1 << 14
_PIECE_FLANK_FOOTPRINTS, _FLANK_FOOTPRINTS = 12, 40
_DAMPING = 0.7
_LARGEST_STEP = 5.0
_LEAST_FREE, _TINY = float(np.finfo(float).eps), float(np.finfo(float).tiny)


def invert_density(
    density: ArrayLike, phi: ArrayLike | None = None, footprint: int = 147
) -> Floats:
    """The energy u - mu, in kT per start, whose `equilibrium` has this density.

    It is +inf where the density is 0. Without `phi` this is the paper's closed form. With it, an
    iteration runs until ln n is right to 1e-8 at every start, or raises ConvergenceError.
    """
    density = as_vector(density, "density").astype(np.float64, copy=False)
    phi = checked_phi(phi, footprint)
    _check_possible(density, footprint)
    if len(phi) == 0:
        return _hard_rod_energy(density, footprint)
    flank = _PIECE_FLANK_FOOTPRINTS * footprint
    energy = np.empty(len(density))
    for start in range(0, len(density), PIECE_BP):
        first, end = max(start - flank, 0), start + PIECE_BP
        piece = _iterate(density[first : end + flank], phi, footprint)
        energy[start:end] = piece[start - first : end - first]
    if len(density) > PIECE_BP:
        return _iterate(density, phi, footprint, energy)
    return energy


def flank_bp(footprint: int) -> int:
    """How far a wall's effect on inverted energies is taken to reach."""
    return _FLANK_FOOTPRINTS * footprint


def _check_possible(density: Floats, footprint: int) -> None:
    if lowest(density, "density") < 0:
        raise InputError(f"density is negative at start {density.argmin()}.")
    covered = occupancy(density, footprint)
    if covered.max(initial=0) >= 1:
        raise InputError(
            f"impossible density: the occupancy of base {covered.argmax()} is {covered.max():.6g}, "
            "and finite energies keep it below 1. Scale the density down."
        )


def _hard_rod_energy(density: Floats, footprint: int) -> Floats:
    """The paper's closed form."""
    free = _free(density, footprint)
    crowding = occupancy(np.log1p(density / free), footprint)[footprint - 1 :]
    with np.errstate(divide="ignore"):
        return -np.log(density) - (crowding - np.log(free + density))


def _free(density: Floats, footprint: int) -> Floats:
    return np.maximum(1 - occupancy(density, footprint)[: len(density)], _LEAST_FREE)


def _iterate(target: Floats, phi: Floats, footprint: int, guess: Floats | None = None) -> Floats:
    """Correct the energy by the hard-rod inverse of what is still wrong."""
    allowed = target > 0
    if not allowed.any():
        return np.full(len(target), np.inf)
    free = _free(target, footprint)
    wanted = np.array([target, free / (free + target), free + target])
    energy = _hard_rod_energy(target, footprint) if guess is None else guess
    mixer, logs = Anderson(np.sqrt(target), _LARGEST_STEP), np.empty((2, len(target)))
    for iteration in range(MAX_ITERATIONS):
        state = equilibrium(energy, phi, footprint)
        if not _ratios(state.density, state.occupancy, wanted, logs):
            log.debug("%d starts converged in %d iterations", len(target), iteration)
            return energy
        np.log(logs, out=logs)
        residual = occupancy(logs[1], footprint)[footprint - 1 :]
        _add_own(residual, logs[0], target)
        energy += mixer.step(residual)
    error = np.abs(np.log(state.density[allowed].clip(_TINY) / target[allowed])).max()
    raise ConvergenceError(
        f"the inversion with Phi did not converge: after {MAX_ITERATIONS} iterations ln n is "
        f"still off by {error:.2g}. Lower the maximum occupancy, or use a weaker Phi."
    )


@kernel(error_model="numpy")
def _ratios(density: Floats, covered: Floats, wanted: Floats, out: Floats) -> int:
    """What the closed form takes logarithms of, over the target's. Counts the starts still off."""
    wrong = 0
    target, staying, room, own, arriving = wanted[0], wanted[1], wanted[2], out[0], out[1]
    for i in range(len(density)):
        free = max(1 - covered[i], _LEAST_FREE)
        ratio = max(density[i], _TINY) / target[i] if target[i] > 0 else 1.0
        wrong += not abs(ratio - 1) < 0.999 * TOLERANCE
        own[i] = ratio * room[i] / (free + density[i])
        arriving[i] = (free + density[i]) * staying[i] / free
    return wrong


@kernel()
def _add_own(residual: Floats, own: Floats, target: Floats) -> None:
    for i in range(len(residual)):
        residual[i] = _DAMPING * (residual[i] + own[i]) if target[i] > 0 else 0.0
