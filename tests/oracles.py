"""Plain, slow versions of the physics, to test the fast ones against."""

import numpy as np
from scipy.linalg import solve_triangular


def configurations(energy, phi, footprint):
    """Every configuration as (starts, total energy)."""
    phi = np.pad(np.asarray([] if phi is None else phi, float), (0, len(energy)))

    def grow(starts, total):
        yield starts, total
        first = starts[-1] + footprint if starts else 0
        for start in range(first, len(energy)):
            interaction = phi[start - first] if starts else 0
            yield from grow((*starts, start), total + energy[start] + interaction)

    return list(grow((), 0.0))


def by_enumeration(energy, phi, footprint):
    """(n, n2[start, linker], ln Z) from a sum over all configurations."""
    found = configurations(energy, phi, footprint)
    phi = np.asarray([] if phi is None else phi, float)
    log_z = np.logaddexp.reduce([-total for _, total in found])
    density, pairs = (
        np.zeros(len(energy)),
        np.zeros((len(energy), max(footprint, len(np.trim_zeros(phi, "b"))))),
    )
    for starts, total in found:
        probability = np.exp(-total - log_z)
        density[list(starts)] += probability
        for start, linker in zip(starts, np.diff(starts) - footprint, strict=False):
            if linker < pairs.shape[1]:
                pairs[start, linker] += probability
    return density, pairs, log_z


def by_matrices(energy, phi, footprint):
    """(n, n2[start, next start], ln Z) from the paper's matrix formulas."""
    size = len(energy)
    z = np.exp(-np.asarray(energy, float))
    phi = np.pad(np.asarray([] if phi is None else phi, float), (0, size))
    linker = np.arange(size) - np.arange(size)[:, None] - footprint
    w = np.where(linker >= 0, np.exp(-phi[np.maximum(linker, 0)]), 0)
    left = solve_triangular(np.eye(size) - z[:, None] * w, np.ones(size), trans="T")
    right = solve_triangular(np.eye(size) - w * z, np.ones(size))
    total = 1 + left @ z
    return left * z * right / total, np.outer(left * z, z * right) * w / total, np.log(total)


def ring_configurations(energy, phi, footprint):
    """Every configuration on a circle, as (starts, total energy)."""
    padded, found = np.pad(np.asarray(phi, float), (0, len(energy))), [((), 0.0)]
    for starts, total in configurations(energy, phi, footprint)[1:]:
        if (closing := starts[0] + len(energy) - starts[-1] - footprint) >= 0:
            found.append((starts, total + padded[closing]))
    return found
