"""The inverse problem: one-body energies from the density, for a known Phi."""

import logging

import numpy as np
from numpy.typing import ArrayLike

from nucmech.arrays import Floats
from nucmech.errors import ConvergenceError, InputError
from nucmech.physics._checks import as_vector, checked_phi, lowest
from nucmech.physics.forward import equilibrium, occupancy

log = logging.getLogger(__name__)

TOLERANCE = 1e-8
MAX_ITERATIONS = 3000
# The energy at a start depends on the density nearby alone, so a chromosome is solved in pieces
# that fit the processor's cache, each with flanks that are thrown away.
PIECE_BP = 1 << 16
_FLANK_FOOTPRINTS = 40
_DAMPING = 0.5
_MEMORY = 8
_LARGEST_STEP = 5.0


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
    flank = flank_bp(footprint)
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
    with np.errstate(divide="ignore"):
        return -np.log(density) - _crowding(density, footprint)


def _crowding(density: Floats, footprint: int) -> Floats:
    """The paper's closed form without its ln n: -(u - mu) = ln n + this."""
    free = np.maximum(1 - occupancy(density, footprint), np.finfo(float).eps)
    starts = len(density)
    arrivals = np.log1p(density / free[:starts])
    return occupancy(arrivals, footprint)[footprint - 1 :] - np.log(free[:starts] + density)


def _iterate(target: Floats, phi: Floats, footprint: int, guess: Floats | None = None) -> Floats:
    """Correct the energy by the hard-rod inverse of what is still wrong (Anderson mixing)."""
    allowed = target > 0
    if not allowed.any():
        return np.full(len(target), np.inf)
    wanted = np.where(allowed, target, 1.0)
    wanted_crowding = _crowding(target, footprint)
    energy = _hard_rod_energy(target, footprint) if guess is None else guess
    mixer = _Anderson(np.sqrt(target))
    for iteration in range(MAX_ITERATIONS):
        density = equilibrium(energy, phi, footprint).density
        excess = np.log(np.maximum(density, np.finfo(float).tiny) / wanted) * allowed
        error = np.abs(excess).max()
        if error < TOLERANCE:
            log.debug("%d starts converged in %d iterations", len(target), iteration)
            return energy
        residual = (excess + _crowding(density, footprint) - wanted_crowding) * allowed
        energy = energy + mixer.step(_DAMPING * residual)
    raise ConvergenceError(
        f"the inversion with Phi did not converge: after {MAX_ITERATIONS} iterations ln n is "
        f"still off by {error:.2g}. Lower the maximum occupancy, or use a weaker Phi."
    )


class _Anderson:
    """Speeds up x += residual(x) by combining the last few steps to cancel the residual."""

    def __init__(self, weights: Floats) -> None:
        self._weights = weights
        self._changes = np.zeros((_MEMORY, len(weights)), np.float32)
        self._moves = np.zeros_like(self._changes)
        self._overlaps = np.zeros((_MEMORY, _MEMORY))
        self._last: tuple[Floats, Floats] | None = None
        self._count = 0

    def step(self, residual: Floats) -> Floats:
        step = residual
        if self._last is not None:
            last_residual, last_step = self._last
            slot = self._count % _MEMORY
            self._count += 1
            change = residual - last_residual
            weighted = change * self._weights
            # Unit vectors keep float32 and the small solve well scaled as the residual shrinks.
            scale = 1 / (np.linalg.norm(weighted) or 1.0)
            self._changes[slot] = weighted * scale
            self._moves[slot] = (last_step + change) * scale
            self._overlaps[slot] = self._overlaps[:, slot] = self._changes @ self._changes[slot]
            projection = self._changes @ (residual * self._weights).astype(np.float32)
            mix = np.linalg.solve(self._overlaps + 1e-6 * np.eye(_MEMORY), projection)
            step = residual - mix.astype(np.float32) @ self._moves
        largest = np.abs(step).max()
        if largest > _LARGEST_STEP:
            step = step * (_LARGEST_STEP / largest)
        self._last = residual, step
        return step
