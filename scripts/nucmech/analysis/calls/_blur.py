"""A Gaussian blur whose cost follows the number of reads."""

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.compiled import kernel


@kernel()
def blur_points(positions: Ints, values: Floats, weights: Floats, size: int) -> Floats:
    """The points, which lie on [0, size), each spread by `weights` around its position."""
    radius = len(weights) // 2
    blurred = np.zeros(size + 2 * radius)
    for point in range(len(positions)):
        near = blurred[positions[point] : positions[point] + len(weights)]
        for offset in range(len(weights)):
            near[offset] += values[point] * weights[offset]
    return blurred[radius : radius + size]
