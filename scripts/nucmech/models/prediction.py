"""Applying a model to a genome."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nucmech.arrays import Floats
from nucmech.errors import InputError
from nucmech.genome.genes import Genes
from nucmech.genome.tiles import Tile, spread, tiles
from nucmech.genome.tracks import Track
from nucmech.models.model import Model, Region
from nucmech.physics.forward import equilibrium

# Genome-wide means are exact up to this size, and taken from an even sample beyond it.
_SAMPLE_BP = 16_000_000
_SAMPLE_TILE_BP = 1 << 21
_MU_REACH = 40.0


def predict(
    model: Model, sequence: Track, genes: Genes | None, chrom: str
) -> tuple[Floats, Floats]:
    """u - mu per dyad (NaN where no nucleosome fits), and the density per start."""
    energy = model.landscape(sequence, genes, chrom)
    energy -= model.mu
    return energy, equilibrium(*model.system(energy)).density


def energy_moments(model: Model, sequence: Track, genes: Genes | None) -> tuple[float, float]:
    """The genome-wide mean and standard deviation of u."""
    sums = np.zeros(3)
    for tile in spread(tiles(sequence.lengths), _SAMPLE_BP):
        energy = model.binding_energy(Region(sequence, genes, *tile))
        sums += np.array([len(energy), energy.sum(), energy @ energy])
    _, mean, square = (sums / sums[0]).tolist()
    return mean, max(square - mean**2, 0) ** 0.5


def with_density(
    model: Model,
    sequence: Track,
    genes: Genes | None,
    mu: float | None = None,
    mean_occupancy: float | None = None,
) -> Model:
    """The model with another mu: the one given, or the one that gives this mean occupancy."""
    if mean_occupancy is None:
        return model if mu is None else replace(model, mu=float(mu))
    if mu is not None:
        raise InputError("set mu or mean_occupancy, not both.")
    from scipy.optimize import brentq

    sample = spread(tiles(sequence.lengths, _SAMPLE_TILE_BP), _SAMPLE_BP)
    occupancy_at = _mean_occupancy(model, sequence, genes, sample)
    low, high = model.mu - _MU_REACH, model.mu + _MU_REACH
    least, most = occupancy_at(low), occupancy_at(high)
    if not least < mean_occupancy < most:
        raise InputError(
            f"mean_occupancy {mean_occupancy} is out of reach: on this sequence, whole nucleosomes "
            f"cover between 0 and {most:.3f} of the bases."
        )
    found = brentq(lambda mu: occupancy_at(mu) - mean_occupancy, low, high, xtol=1e-6)
    return replace(model, mu=float(found))


def _mean_occupancy(
    model: Model, sequence: Track, genes: Genes | None, sample: list[Tile]
) -> Callable[[float], float]:
    regions = (Region(sequence, genes, *tile) for tile in sample)
    energies = [model.binding_energy(region).astype(np.float32) for region in regions]

    def at(mu: float) -> float:
        solved = (equilibrium(*model.system(u - mu)) for u in energies)
        return float(
            model.footprint * sum(s.density.sum() for s in solved) / sum(map(len, energies))
        )

    return at
