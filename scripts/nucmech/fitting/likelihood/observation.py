"""How one protocol turns nucleosomes into a map, and how unlikely that makes what it saw.

With n the equilibrium density, a map's signal is expected at the rate

    blur(n exp(recovery * GC - cutting bias)) + background.

The loss is the Poisson deviance of the signal summed over each footprint, plus a share of that of
the single dyads. That also serves scores and ratios, whose variance grows with their mean.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats
from nucmech.compiled import kernel
from nucmech.fitting.likelihood.pieces import ObservedSignal
from nucmech.models.terms._kernels import correlate, running_sums
from nucmech.models.terms.positional import PositionalWords
from nucmech.physics.forward import occupancy
from nucmech.stats.smoothing import gaussian_weights

_DEFAULT_BACKGROUND = 0.02
_WIDEST_BLUR_BP = 60.0
# Keeps a divisor above 0.
TINY = 1e-30


class Traits(NamedTuple):
    """What a protocol does beside cutting. The defaults are those of a perfect map.

    `recovery` is ln of the gain in signal from 0 to 100% G+C, and `blur` a Gaussian's width in bp.
    `background` is the signal that comes from no nucleosome, as a multiple of the rest.
    """

    recovery: float = 0.0
    blur: float = 0.0
    background: float = _DEFAULT_BACKGROUND

    @classmethod
    def of(cls, fitted: Floats) -> "Traits":
        """From the recovery, and the logarithms of the other two."""
        recovery, *logarithms = fitted
        blur, background = np.exp(logarithms)
        return cls(float(recovery), min(float(blur), _WIDEST_BLUR_BP), float(background))


class Protocol(NamedTuple):
    """What was fitted to one map beside the energy."""

    bias: PositionalWords | None
    traits: Traits


class MapLoss(NamedTuple):
    """One map's loss summed over a piece, its part from coverage, and the loss's gradients.

    `grad_traits` is in the numbers that `Traits.of` takes.
    """

    value: float
    of_coverage: float
    grad_density: Floats
    grad_bias: Floats
    grad_traits: Floats


@dataclass(frozen=True)
class ObservationModel:
    """A piece's mean signal stands for `mean_occupancy`. `dyad_weight` is the dyads' share.

    `floor`, in mean coverages, is added to the observed and the expected coverage. It moves the
    deviance towards a squared error, so that a flexible model does not spend itself on the troughs.
    """

    footprint: int
    mean_occupancy: float
    dyad_weight: float
    floor: float = 0.0

    def loss(
        self, observed: ObservedSignal, density: Floats, bias: Floats, gc: Floats, traits: Traits
    ) -> MapLoss:
        """For the cutting bias and the share of G+C, less its mean, at each dyad."""
        counted = observed.counted.astype(np.float64)
        # The signal that a unit of density gives in a perfect map, whose mean is then 1.
        per_density = counted * (self.footprint / self.mean_occupancy)
        gain = np.exp(traits.recovery * gc - bias)
        recovered = density * gain
        weights, weights_slope = _blur_weights(traits.blur)
        blurred = _blurred(recovered, weights)
        # Bias and blur move signal about but add none, or they could stand in for mu.
        total = per_density @ density + TINY
        scale = per_density * (total / (per_density @ blurred + TINY))
        expected = blurred * scale
        # Nor does more background add any.
        dilution = (1 + _DEFAULT_BACKGROUND) / (1 + traits.background)
        rate = dilution * (expected + traits.background * counted)
        value, of_coverage, grad_rate = self._deviances(rate, observed.signal)

        # The chain rule, back through the lines above. A Gaussian blur is its own transpose.
        grad_total = dilution * (grad_rate @ expected) / total
        grad_blurred = (dilution * grad_rate - grad_total) * scale
        grad_recovered = _blurred(grad_blurred, weights)
        grad_log_gain = grad_recovered * recovered
        grad_recovery = grad_log_gain @ gc
        if 0 < traits.blur < _WIDEST_BLUR_BP:
            grad_log_blur = float(grad_blurred @ _blurred(recovered, weights_slope))
        else:
            grad_log_blur = 0.0
        grad_log_background = (
            grad_rate @ (counted - expected) * dilution / (1 + 1 / traits.background)
        )
        return MapLoss(
            value,
            of_coverage,
            grad_density=grad_recovered * gain + grad_total * per_density,
            grad_bias=-grad_log_gain,
            grad_traits=np.array([grad_recovery, grad_log_blur, grad_log_background]),
        )

    def _deviances(self, rate: Floats, signal: Floats) -> tuple[float, float, Floats]:
        """The loss, its part from coverage, and its gradient in `rate`."""
        footprint = self.footprint
        # The rate includes the background, so the signal gets the same mean; and 64 bits.
        signal = signal * np.float64(1 + _DEFAULT_BACKGROUND)
        expected = occupancy(rate, footprint)
        observed = occupancy(signal, footprint)
        if self.floor:
            expected += self.floor * footprint
            observed += self.floor * footprint
        deviance, grad_coverage = _deviance(expected, observed)
        # The floor shrinks the deviance by about 1 + floor, and a dyad covers `footprint` bases.
        scale = (1 + self.floor) / footprint
        of_coverage = deviance * scale
        # The transpose of `occupancy` is the same running sum, over whole footprints only.
        grad_rate = running_sums(grad_coverage, footprint, scale)
        if not self.dyad_weight:
            return of_coverage, of_coverage, grad_rate
        of_dyads, grad_dyads = _deviance(rate, signal)
        value = of_coverage + self.dyad_weight * of_dyads
        return value, of_coverage, grad_rate + self.dyad_weight * grad_dyads


def _blur_weights(sigma: float) -> tuple[Floats, Floats]:
    """A Gaussian w, and dw / d(ln sigma) = w (z ** 2 - the mean of z ** 2), for z = x / sigma."""
    if sigma == 0:
        return np.ones(1), np.zeros(1)
    radius = int(3 * sigma + 1)
    weights = gaussian_weights(sigma, radius)
    z_squared = (np.arange(-radius, radius + 1) / sigma) ** 2
    return weights, weights * (z_squared - weights @ z_squared)


def _blurred(values: Floats, weights: Floats) -> Floats:
    if len(weights) == 1:
        return values
    blurred = np.zeros(len(values))
    correlate(np.pad(values, len(weights) // 2), weights, blurred)
    return blurred


def _deviance(expected: Floats, observed: Floats) -> tuple[float, Floats]:
    """Half the Poisson deviance, and its gradient in `expected`. Where both are 0, it is 0."""
    ratio, gradient, surplus = _compare(expected, observed)
    return float(observed @ np.log(ratio, out=ratio) + surplus), gradient


@kernel(error_model="numpy", fastmath={"reassoc"})
def _compare(expected: Floats, observed: Floats) -> tuple[Floats, Floats, float]:
    """In one pass: observed / expected, 1 less that ratio, and the sum of expected - observed."""
    ratio = np.empty(len(expected))
    gradient = np.empty(len(expected))
    surplus = 0.0
    for i in range(len(expected)):
        ratio[i] = (observed[i] + TINY) / (expected[i] + TINY)
        gradient[i] = 1 - ratio[i]
        surplus += expected[i] - observed[i]
    return ratio, gradient, surplus
