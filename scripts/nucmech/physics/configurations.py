"""Single configurations: drawn at random, or the most probable one."""

import numpy as np
from numpy.typing import ArrayLike

from nucmech.arrays import Floats, Ints
from nucmech.compiled import kernel
from nucmech.physics._checks import as_vector, checked_phi, hard_core, lowest
from nucmech.physics.forward import log_weights


def sample_configurations(
    energy: ArrayLike,
    phi: ArrayLike | None = None,
    footprint: int = 147,
    *,
    count: int = 1,
    seed: int | np.random.Generator | None = None,
    overlap: int = 0,
) -> list[Ints]:
    """Independent, exact draws from `equilibrium`, each an array of starts."""
    energy, phi = as_vector(energy, "energy"), checked_phi(phi, footprint)
    footprint = hard_core(footprint, overlap)
    _, right, log_z = log_weights(energy, phi, footprint)
    onward = right - energy
    rng = np.random.default_rng(seed)
    most = len(energy) // footprint + 2
    return [_draw(onward, right, log_z, phi, footprint, rng.random(most)) for _ in range(count)]


def most_probable_configuration(
    energy: ArrayLike, phi: ArrayLike | None = None, footprint: int = 147, *, overlap: int = 0
) -> Ints:
    """The starts of the configuration of least total energy, which may be empty."""
    energy, phi = as_vector(energy, "energy"), checked_phi(phi, footprint)
    lowest(energy, "energy")
    return _least_energy(energy, phi, hard_core(footprint, overlap))


@kernel()
def _draw(
    onward: Floats, right: Floats, log_z: float, phi: Floats, footprint: int, uniforms: Floats
) -> Ints:
    """Place nucleosomes from the left: after one at k, the next is at l with w z(l) R(l) / R(k)."""
    starts = np.empty(len(uniforms), np.int64)
    placed, free_from, log_total = 0, 0, log_z
    remaining = uniforms[0]
    for start in range(len(onward)):
        linker = start - free_from
        if linker >= 0:
            interaction = phi[linker] if placed and linker < len(phi) else 0.0
            remaining -= np.exp(onward[start] - interaction - log_total)
            if remaining < 0:
                starts[placed] = start
                placed += 1
                free_from, log_total, remaining = start + footprint, right[start], uniforms[placed]
    return starts[:placed]


@kernel()
def _least_energy(energy: Floats, phi: Floats, footprint: int) -> Ints:
    """The forward sweep with minima for sums, remembering each start's best left neighbour."""
    reach, span = len(phi), footprint + len(phi)
    neighbour = np.empty(len(energy), np.int32)
    # Each total is stored twice, so that the last `span` of them are always one slice.
    totals = np.full(2 * span, np.inf)
    far, far_start, best, last = 0.0, -1, 0.0, -1
    for start in range(len(energy)):
        slot = start % span
        recent = totals[slot : slot + span]
        if recent[0] < far:
            far, far_start = recent[0], start - span
        total, before = far, far_start
        for linker in range(reach):
            linked = recent[np.uint64(reach - linker)] + phi[linker]
            if linked < total:
                total, before = linked, start - footprint - linker
        total += energy[start]
        totals[slot] = totals[slot + span] = total
        neighbour[start] = before
        if total < best:
            best, last = total, start
    starts = np.empty(len(energy) // footprint + 1, np.int64)
    first = len(starts)
    while last >= 0:
        first -= 1
        starts[first], last = last, neighbour[last]
    return starts[first:]
