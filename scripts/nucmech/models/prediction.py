"""Applying a model to a genome."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.errors import InputError
from nucmech.genome.genes import Genes
from nucmech.genome.tiles import TILE_BP, Tile, spans, spread
from nucmech.genome.tracks import Track, dyad_offset, is_circular
from nucmech.models.model import Model, Region
from nucmech.models.stretches import sequenced_genome
from nucmech.models.terms.fields import LARGEST_ENERGY_KT
from nucmech.physics.configurations import most_probable_configuration
from nucmech.physics.fluid import homogeneous_fluid
from nucmech.physics.forward import equilibrium
from nucmech.physics.ring import ring_configuration, ring_density

# Genome-wide means are exact up to this size, and taken from an even sample beyond it.
_SAMPLE_BP = 16_000_000
_SAMPLE_TILE_BP = 1 << 21
# Searches for a mu stay this close to the model's own.
MU_REACH_KT = 40.0
# A probability comes from the difference of sums over all nucleosomes. A float64 holds a sum of
# this size to 1e-6 kT.
_LARGEST_SUM_KT = 1e10


def predict(
    model: Model, sequence: Track, genes: Genes | None, chrom: str
) -> tuple[Floats, Floats]:
    """u - mu per dyad (NaN where no nucleosome fits), and the density per start.

    A circle has a start at each base.
    """
    energy = model.landscape(sequence, genes, chrom)
    with np.errstate(over="ignore"):  # +inf forbids a start, and -inf is refused.
        energy -= model.mu
    return energy, start_density(model, energy, is_circular(sequence, chrom))


def at_dyads(density: Floats, length: int, footprint: int) -> Floats:
    """The density of `predict`, with a value for each base."""
    return np.roll(np.pad(density, (0, length - len(density))), dyad_offset(footprint))


def most_probable_starts(model: Model, energy: Floats, circular: bool) -> Ints:
    """The configuration of least energy, for u - mu per dyad."""
    check_energies(model, energy)
    if circular:
        return ring_configuration(*_ring_system(model, energy))
    return most_probable_configuration(*model.solver_arguments(energy))


def start_density(model: Model, energy: Floats, circular: bool) -> Floats:
    """The probability of a nucleosome at each start, for u - mu per dyad."""
    check_energies(model, energy)
    if circular:
        return ring_density(*_ring_system(model, energy))
    return equilibrium(*model.solver_arguments(energy)).density


def check_energies(model: Model, energy: Floats) -> None:
    """Refuse gains that the solvers cannot add up. A cost of any size only forbids a place."""
    lowest_energy = float(np.fmin.reduce(energy, initial=0))  # fmin passes over NaN
    lowest_phi = float(model.phi.min(initial=0))
    most_nucleosomes = max(len(energy) // model.footprint, 1)
    limit = min(LARGEST_ENERGY_KT, _LARGEST_SUM_KT / most_nucleosomes)
    if lowest_energy + lowest_phi >= -limit:
        return
    if lowest_phi < lowest_energy:
        cause = f"Phi falls to {lowest_phi:.3g} kT"
        advice = "Check Phi and its units."
    else:
        cause = f"u - mu falls to {lowest_energy:.3g} kT"
        advice = f"Check mu, which is {model.mu:.3g} kT, and the model's energies."
    raise InputError(
        f"{model.name}: {cause}, but on {len(energy):,} bp the solver can add up gains of at most "
        f"{limit:.3g} kT for each nucleosome. {advice}"
    )


def _ring_system(model: Model, energy: Floats) -> tuple[Floats, Floats, int]:
    """`Model.solver_arguments` for a circle, where a nucleosome can start at each base."""
    by_starts = np.roll(np.nan_to_num(energy, nan=np.inf), -dyad_offset(model.footprint))
    return by_starts, model.phi, model.footprint


def even_sample(sequence: Track, tile_bp: int = TILE_BP) -> list[Tile]:
    """The tiles on which a genome-wide mean is taken. They leave out long runs of N."""
    known = [
        Tile(part.chrom, part.start + start, part.start + end)
        for part in sequenced_genome(sequence)
        for start, end in spans(part.end - part.start, tile_bp)
    ]
    return spread(known, _SAMPLE_BP)


def energy_moments(model: Model, sequence: Track, genes: Genes | None) -> tuple[float, float]:
    """The genome-wide mean and standard deviation of u."""
    count = 0
    total = total_of_squares = 0.0
    for tile in even_sample(sequence):
        energy = model.binding_energy(Region(sequence, genes, *tile))
        count += len(energy)
        total += float(energy.sum())
        total_of_squares += float(energy @ energy)
    mean = total / count
    variance = max(total_of_squares / count - mean**2, 0)
    return mean, variance**0.5


def equivalent_mean_energy(
    mean_energy: float, given: Floats, used: Floats, footprint: int
) -> float:
    """The <u - mu> that packs a flat landscape as densely with Phi `used` as with Phi `given`."""
    if np.array_equal(given, used):
        return mean_energy
    density = homogeneous_fluid(mu=-mean_energy, phi=given, footprint=footprint).density
    return -homogeneous_fluid(density=density, phi=used, footprint=footprint).mu


def with_density(
    model: Model,
    sequence: Track,
    genes: Genes | None,
    mu: float | None = None,
    mean_occupancy: float | None = None,
) -> Model:
    """The model with another mu: the one given, or the one that gives this mean occupancy."""
    if mu is not None and not np.isfinite(mu):
        raise InputError(f"mu must be a finite number of kT, not {mu}.")
    if mean_occupancy is None:
        return model if mu is None else replace(model, mu=float(mu))
    if mu is not None:
        raise InputError("set mu or mean_occupancy, not both.")
    from scipy.optimize import brentq

    sample = even_sample(sequence, _SAMPLE_TILE_BP)
    occupancy_at = _mean_occupancy_by_mu(model, sequence, genes, sample)
    low = model.mu - MU_REACH_KT
    high = model.mu + MU_REACH_KT
    most = occupancy_at(high)
    if not occupancy_at(low) < mean_occupancy < most:
        raise InputError(
            f"mean_occupancy {mean_occupancy} is out of reach: on this sequence, whole nucleosomes "
            f"cover between 0 and {most:.3f} of the bases."
        )
    found = brentq(lambda mu: occupancy_at(mu) - mean_occupancy, low, high, xtol=1e-6)
    return replace(model, mu=float(found))


def _mean_occupancy_by_mu(
    model: Model, sequence: Track, genes: Genes | None, sample: list[Tile]
) -> Callable[[float], float]:
    regions = (Region(sequence, genes, *tile) for tile in sample)
    energies = [model.binding_energy(region).astype(np.float32) for region in regions]
    # A piece of a large circle is as good as linear.
    whole_circles = [
        is_circular(sequence, chrom) and end - start == sequence.lengths[chrom]
        for chrom, start, end in sample
    ]
    sample_bp = sum(map(len, energies))

    def mean_occupancy(mu: float) -> float:
        nucleosomes = sum(
            start_density(model, energy - mu, circular).sum()
            for energy, circular in zip(energies, whole_circles, strict=True)
        )
        return float(model.footprint * nucleosomes / sample_bp)

    return mean_occupancy
