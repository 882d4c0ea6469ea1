"""A quick way to the energies of a density, which works unless nucleosomes are tightly packed.

With z = exp(-energy), and F, R and w as in _sweep.py, neighbours stand at starts k and j with the
probability A(k) w(j - k - a) B(j), where A = F z and B = z R, up to a constant. Each nucleosome has
one neighbour to each side, be it a wall. So the sums over j and over k both give the density:

    n = A R,  with R from the B to the right,    and    n = F B,  with F from the A to the left.

Sinkhorn's iteration solves these for A and B in turn. It mends the detail quickly, but is slow to
mend the spacing of a whole stretch. An error in that shows in the probability f that a base is
free, and hard rods give the remedy: their F grows by the factor 1 + n(j - a) / f at each start j.
"""

import numpy as np

from nucmech.arrays import Floats
from nucmech.compiled import kernel
from nucmech.physics._sweep import weights_to_left
from nucmech.physics.fluid import Fluid

# The iteration is given up when so many rounds have not halved its error.
_PATIENCE = 5
# Polyak's heavy ball: a step is a multiple of the shortfall, plus a share of the step before.
_RELAXATION = 1.2
_MOMENTUM = 0.05


def matched_energy(density: Floats, free: Floats, fluid: Fluid, tolerance: float) -> Floats | None:
    """u - mu, once the two sums agree to a share of `tolerance`. None if they do not come to.

    `fluid` has the Phi, and is about as dense. The stiffer its spacing, the stronger the remedy.
    """
    footprint = fluid.footprint
    linker_weights = np.exp(-fluid.phi)
    # These are for the base before each start.
    free_before = np.concatenate([[1.0], free[:-1]])
    ending = _stiffness(fluid) * np.pad(density, (footprint, 0))[: len(density)]
    steps = np.zeros(len(density))
    errors: list[float] = []
    with np.errstate(all="ignore"):  # An overflow ends in an error that does not fall.
        left = np.cumprod(1 + ending / free_before)
        as_second = density / left  # B
        right_wall = free[-1] / left[-1]
        while len(errors) <= _PATIENCE or errors[-1] < errors[-1 - _PATIENCE] / 2:
            mirrored = as_second[::-1].copy()
            right = weights_to_left(mirrored, linker_weights, footprint, right_wall)[::-1]
            as_first = density / right  # A
            left_wall = 1 / (right_wall + as_second.sum())
            left = weights_to_left(as_first, linker_weights, footprint, left_wall)
            error, last_factor = _match(density, left, free_before, ending, as_second, steps)
            if error < tolerance:
                energy = np.log(left / as_first)
                return energy if np.array_equal(np.isfinite(energy), density > 0) else None
            right_wall = last_factor / (left_wall + as_first.sum())
            errors.append(error)
    return None


def _stiffness(fluid: Fluid) -> float:
    """The linkers' squared mean over their variance, which is about 1 for hard rods."""
    reach = len(fluid.phi)
    within_reach = fluid.linker_distribution(reach - 1)
    shares = np.append(within_reach, max(1 - within_reach.sum(), 0))
    # Longer linkers are geometric. If they exceed the reach by m, their variance is m (1 + m).
    excess = 1 / np.expm1(fluid.pressure)
    lengths = np.append(np.arange(reach), reach + excess)
    mean = shares @ lengths
    variance = shares @ (lengths - mean) ** 2 + shares[-1] * excess * (1 + excess)
    return float(mean**2 / variance)


@kernel(error_model="numpy")
def _match(
    density: Floats, left: Floats, free: Floats, ending: Floats, as_second: Floats, steps: Floats
) -> tuple[float, float]:
    """Move F B towards n by changing B, and apply the factor that mends the spacing.

    Returns the largest relative error of the old F B, and the factor at the last start.
    """
    error = 0.0
    factor = 1.0
    # Each nucleosome that F B lacks so far leaves the bases ahead free more often than they are.
    lacking = 0.0
    for j in range(len(density)):
        too_free = free[j] + lacking
        factor *= (too_free + ending[j]) * free[j] / ((free[j] + ending[j]) * too_free)
        matched = left[j] * as_second[j]
        shortfall = density[j] - matched
        if abs(shortfall) > error * density[j]:
            error = abs(shortfall) / density[j]
        steps[j] = _RELAXATION * shortfall + _MOMENTUM * steps[j]
        lacking += steps[j]
        # A long step must not take B below 0.
        as_second[j] = factor * (max(matched + steps[j], density[j] / 2) / left[j])
    return (error if np.isfinite(lacking) else np.inf), factor
