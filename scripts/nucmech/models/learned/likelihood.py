"""How unlikely a piece of a map is under given energies, and the gradient of that.

Reads are expected at the rate m = n exp(-bias) + background, with n the equilibrium density. The
loss is the Poisson deviance of the reads summed over each footprint, plus a share of that of the
single dyads. With v the loss's gradient in n, its gradient in u is the change in n along u + e v,
because dn/du is symmetric: one more solve. That in Phi is the same change in the linker counts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats
from nucmech.models.learned.pieces import Piece
from nucmech.physics.forward import equilibrium, occupancy
from nucmech.physics.pairs import linker_counts

_BACKGROUND = 0.02
_NUDGE_KT = 1e-4
_TINY = 1e-30


class Loss(NamedTuple):
    """A piece's loss, summed over its bases, and the gradients of that."""

    value: float
    by_energy: Floats
    by_bias: Floats
    by_phi: Floats | None


@dataclass(frozen=True)
class Likelihood:
    """A piece's mean signal stands for `mean_occupancy`. `dyad_weight` is the dyads' share."""

    footprint: int
    mean_occupancy: float
    dyad_weight: float

    def loss(
        self, piece: Piece, energy: Floats, phi: Floats, bias: Floats | None, with_phi: bool
    ) -> Loss:
        """For u - mu and the bias per dyad. `with_phi` asks for the costly gradient in Phi."""
        footprint = self.footprint
        density = equilibrium(energy, phi, footprint).density
        plain = piece.counted * (footprint / self.mean_occupancy)
        gain = plain if bias is None else plain * np.exp(-bias)
        # The bias moves reads about but adds none, or it could stand in for mu.
        total = plain @ density + _TINY
        gain = gain * (total / (gain @ density + _TINY))
        seen = density * gain
        value, by_seen = self._mismatch(seen + _BACKGROUND * piece.counted, piece.signal)
        shared = by_seen @ seen / total
        by_seen -= shared
        by_density = by_seen * gain + shared * plain

        step = _NUDGE_KT / max(np.abs(by_density).max(), _TINY)
        nudged = energy + step * by_density
        by_energy = (equilibrium(nudged, phi, footprint).density - density) / step
        by_phi = None
        if with_phi:
            change = linker_counts(nudged, phi, footprint) - linker_counts(energy, phi, footprint)
            by_phi = change[: len(phi)] / step
        return Loss(value, by_energy, -by_seen * seen, by_phi)

    def _mismatch(self, rate: Floats, signal: Floats) -> tuple[float, Floats]:
        """The loss and its gradient in `rate`."""
        footprint, signal = self.footprint, signal * np.float64(1 + _BACKGROUND)
        at_dyads, by_dyad = _deviance(rate, signal)
        covered, by_cover = _deviance(occupancy(rate, footprint), occupancy(signal, footprint))
        by_rate = occupancy(by_cover, footprint)[footprint - 1 : len(by_cover)] / footprint
        return (
            covered / footprint + self.dyad_weight * at_dyads,
            by_rate + self.dyad_weight * by_dyad,
        )


def _deviance(expected: Floats, observed: Floats) -> tuple[float, Floats]:
    """Half the Poisson deviance, and its gradient in `expected`. Where both are 0, it is 0."""
    ratio = (observed + _TINY) / (expected + _TINY)
    return float(observed @ np.log(ratio) + expected.sum() - observed.sum()), 1 - ratio
