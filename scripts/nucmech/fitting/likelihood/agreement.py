"""How closely a model, or G+C alone, follows the first map on training pieces."""

from collections.abc import Callable, Sequence

import numpy as np

from nucmech.arrays import Bools, Floats
from nucmech.fitting.likelihood.pieces import TrainingPiece
from nucmech.genome.bases import gc_shares
from nucmech.models.model import Model, Region
from nucmech.physics.forward import equilibrium, occupancy
from nucmech.stats.correlation import pearson


def model_r(model: Model, pieces: Sequence[TrainingPiece]) -> float:
    def density(region: Region) -> Floats:
        energy = model.binding_energy(region) - model.mu
        return equilibrium(energy, model.phi, model.footprint).density

    return _coverage_r(density, pieces, model.footprint)


def gc_r(pieces: Sequence[TrainingPiece], footprint: int) -> float:
    def gc(region: Region) -> Floats:
        return gc_shares(region.codes(footprint), footprint, unknown=0)

    return abs(_coverage_r(gc, pieces, footprint))


def _coverage_r(
    per_dyad: Callable[[Region], Floats], pieces: Sequence[TrainingPiece], footprint: int
) -> float:
    """Pearson's r within pieces, with both sides summed over each footprint; or NaN."""

    def excess_coverage(values: Floats, counted: Bools) -> Floats:
        return occupancy(np.where(counted, values - values[counted].mean(), 0), footprint)

    pairs = []
    for piece in pieces:
        if 0 in piece.observed:
            counted, signal = piece.observed[0]
            predicted = per_dyad(piece.region)
            pairs.append((excess_coverage(predicted, counted), excess_coverage(signal, counted)))
    return pearson(pairs)
