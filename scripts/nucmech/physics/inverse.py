"""The inverse problem: one-body energies from the density, for a known Phi.

For plain hard rods of footprint a, with n the density and f(i) the probability that base i is free,
the paper's closed form is

    u(i) - mu = ln[(f(i) + n(i)) / n(i)] - sum over i <= j < i + a of ln[1 + n(j) / f(j)].

With Phi there is none. We solve the forward problem for a guess, and correct the guess by the
closed form of the target less that of the density that came out, until the two agree. The
first guess comes from _matching.py where that succeeds, and then seldom needs any correction.
"""

import logging

import numpy as np
from numpy.typing import ArrayLike

from nucmech.arrays import Floats
from nucmech.compiled import kernel
from nucmech.errors import ConvergenceError, InputError
from nucmech.physics._anderson import Anderson
from nucmech.physics._checks import as_vector, checked_minimum, checked_phi
from nucmech.physics._matching import matched_energy
from nucmech.physics.fluid import Fluid, homogeneous_fluid
from nucmech.physics.forward import equilibrium, occupancy, sums_ahead

log = logging.getLogger(__name__)

TOLERANCE = 1e-8
MAX_ITERATIONS = 3000
# The energy at a start depends on the density nearby alone, so a chromosome is solved in pieces
# that fit the processor's cache, each with flanks that are thrown away, and then polished whole.
PIECE_BP = 1 << 14
_PIECE_FLANK_FOOTPRINTS = 12
_FLANK_FOOTPRINTS = 40
# Matching measures its error otherwise, and must come within this share of the tolerance.
_MATCHING_MARGIN = 0.15
_DAMPING = 0.7
_LARGEST_STEP = 5.0
_DENSEST_FLUID = 0.9
_LEAST_FREE = float(np.finfo(float).eps)
_TINY = float(np.finfo(float).tiny)


def invert_density(
    density: ArrayLike, phi: ArrayLike | None = None, footprint: int = 147
) -> Floats:
    """The energy u - mu, in kT per start, whose `equilibrium` has this density.

    It is +inf where the density is 0. Without `phi` this is the paper's closed form. With it, an
    iteration runs until ln n is right to 1e-8 at every start, or raises ConvergenceError.
    """
    return invert_within(TOLERANCE, density, phi, footprint)


def invert_within(
    tolerance: float, density: ArrayLike, phi: ArrayLike | None, footprint: int
) -> Floats:
    """`invert_density`, until ln n is right to `tolerance`."""
    density = as_vector(density, "density").astype(np.float64, copy=False)
    phi = checked_phi(phi, footprint)
    _check_possible(density, footprint)
    if len(phi) == 0:
        return _hard_rod_energy(density, footprint)
    # Nothing acts across an empty run as long as a nucleosome and Phi, so longer ones are cut.
    is_kept = occupancy(density, footprint + len(phi))[: len(density)] > 0
    energy = np.full(len(density), np.inf)
    if is_kept.any():
        energy[is_kept] = _invert_in_pieces(density[is_kept], phi, footprint, tolerance)
    return energy


def _invert_in_pieces(density: Floats, phi: Floats, footprint: int, tolerance: float) -> Floats:
    flank = _PIECE_FLANK_FOOTPRINTS * footprint
    fluid = _fluid_as_dense(density, phi, footprint)
    energy = np.empty(len(density))
    for start in range(0, len(density), PIECE_BP):
        first = max(start - flank, 0)
        end = start + PIECE_BP
        piece = _invert_piece(density[first : end + flank], phi, footprint, tolerance, fluid)
        energy[start:end] = piece[start - first : end - first]
    return _iterate(density, phi, footprint, tolerance, energy)


def _invert_piece(
    density: Floats, phi: Floats, footprint: int, tolerance: float, fluid: Fluid | None
) -> Floats:
    if fluid is None:
        return _iterate(density, phi, footprint, tolerance, _hard_rod_energy(density, footprint))
    free = _free(density, footprint)
    matched = matched_energy(density, free, fluid, _MATCHING_MARGIN * tolerance)
    if matched is not None:
        return matched
    without_phi = homogeneous_fluid(density=fluid.density, footprint=footprint)
    guess = _hard_rod_energy(density, footprint) - (fluid.mu - without_phi.mu)
    return _iterate(density, phi, footprint, tolerance, guess)


def flank_bp(footprint: int) -> int:
    """How far a wall's effect on inverted energies is taken to reach."""
    return _FLANK_FOOTPRINTS * footprint


def _check_possible(density: Floats, footprint: int) -> None:
    if checked_minimum(density, "density") < 0:
        raise InputError(f"density is negative at start {density.argmin()}.")
    covered = occupancy(density, footprint)
    if covered.max(initial=0) >= 1:
        raise InputError(
            f"impossible density: the occupancy of base {covered.argmax()} is {covered.max():.6g}, "
            "and finite energies keep it below 1. Scale the density down."
        )


def _hard_rod_energy(density: Floats, footprint: int) -> Floats:
    free = _free(density, footprint)
    crowding = sums_ahead(np.log1p(density / free), footprint)
    with np.errstate(divide="ignore"):
        return -np.log(density) - (crowding - np.log(free + density))


def _fluid_as_dense(density: Floats, phi: Floats, footprint: int) -> Fluid | None:
    """The homogeneous fluid of the same mean density, or None if Phi allows none so dense."""
    mean = float(np.clip(density.mean(), _LEAST_FREE, _DENSEST_FLUID / footprint))
    try:
        return homogeneous_fluid(density=mean, phi=phi, footprint=footprint)
    except InputError:
        return None


def _free(density: Floats, footprint: int) -> Floats:
    return np.maximum(1 - occupancy(density, footprint)[: len(density)], _LEAST_FREE)


def _iterate(
    target: Floats, phi: Floats, footprint: int, tolerance: float, energy: Floats
) -> Floats:
    """Correct `energy`, in place, by the hard-rod inverse of what is still wrong."""
    allowed = target > 0
    free = _free(target, footprint)
    target_room = free + target
    target_inverse_crowding = free / target_room
    mixer = Anderson(np.sqrt(target), _LARGEST_STEP)
    own = np.empty(len(target))
    crowding = np.empty(len(target))
    for iteration in range(MAX_ITERATIONS):
        state = equilibrium(energy, phi, footprint)
        starts_off = _compare(
            state.density,
            state.occupancy,
            target,
            target_room,
            target_inverse_crowding,
            own,
            crowding,
            tolerance,
        )
        if starts_off == 0:
            log.debug("%d starts converged in %d iterations", len(target), iteration)
            return energy
        np.log(own, out=own)
        np.log(crowding, out=crowding)
        residual = sums_ahead(crowding, footprint)
        _add_and_damp(residual, own, target)
        energy += mixer.step(residual)
    error = np.abs(np.log(state.density[allowed].clip(_TINY) / target[allowed])).max()
    raise ConvergenceError(
        f"the inversion with Phi did not converge: after {MAX_ITERATIONS} iterations ln n is "
        f"still off by {error:.2g}. Lower the maximum occupancy, or use a weaker Phi."
    )


@kernel(error_model="numpy")
def _compare(
    density: Floats,
    covered: Floats,
    target: Floats,
    target_room: Floats,
    target_inverse_crowding: Floats,
    own: Floats,
    crowding: Floats,
    tolerance: float,
) -> int:
    """Count the starts whose density is still off, and fill in the closed form's two ratios.

    With room = f + n, `own` gets n / room and `crowding` gets room / f, each over the target's.
    """
    # A ratio this close to 1 has a logarithm within the tolerance, on either side.
    ratio_tolerance = 0.999 * tolerance
    starts_off = 0
    for i in range(len(density)):
        free = max(1 - covered[i], _LEAST_FREE)
        room = free + density[i]
        ratio = max(density[i], _TINY) / target[i] if target[i] > 0 else 1.0
        if not abs(ratio - 1) < ratio_tolerance:  # NaN is off too
            starts_off += 1
        own[i] = ratio * target_room[i] / room
        crowding[i] = room * target_inverse_crowding[i] / free
    return starts_off


@kernel()
def _add_and_damp(residual: Floats, own: Floats, target: Floats) -> None:
    """In place. A forbidden start keeps its infinite energy, so its residual is 0."""
    for i in range(len(residual)):
        residual[i] = _DAMPING * (residual[i] + own[i]) if target[i] > 0 else 0.0
