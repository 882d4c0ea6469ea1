import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nucmech.errors import InputError
from nucmech.physics import (
    damped_cosine,
    equilibrium,
    most_probable_configuration,
    pair_density,
    sample_configurations,
)
from nucmech.physics.pairs import linker_counts
from oracles import by_enumeration, by_matrices, configurations

PAPER_PHI = damped_cosine(5, 10, 50)
LONG_PHI = damped_cosine(2, 10, 200, footprint=500)


@st.composite
def small_systems(draw, depth=4):
    footprint = draw(st.integers(1, 5))
    value = st.one_of(st.floats(-depth, depth), st.just(np.inf))
    energy = draw(st.lists(value, max_size=min(5 * footprint, 16)))
    return np.array(energy), np.array(draw(st.lists(value, max_size=3 * footprint))), footprint


@given(st.one_of(small_systems(), small_systems(depth=40), small_systems(depth=900)))
def test_agrees_with_enumeration(system):
    density, pairs, log_z = by_enumeration(*system)
    found = equilibrium(*system)
    np.testing.assert_allclose(found.density, density, rtol=1e-10, atol=1e-250)
    np.testing.assert_allclose(pair_density(*system), pairs, rtol=1e-10, atol=1e-250)
    assert found.log_z == pytest.approx(log_z, abs=1e-10)
    footprint = system[2]
    covering = [density[max(i - footprint + 1, 0) : i + 1].sum() for i in range(len(density))]
    np.testing.assert_allclose(found.occupancy[: len(density)], covering, rtol=1e-10, atol=1e-250)
    assert len(found.occupancy) == len(density) + footprint - 1


@pytest.mark.parametrize("phi", [None, PAPER_PHI, PAPER_PHI[:11], PAPER_PHI[:100], LONG_PHI])
@pytest.mark.parametrize(
    ("starts", "footprint"), [(2000, 147), (1470, 147), (100, 147), (999, 208)]
)
def test_agrees_with_the_matrix_formula(phi, starts, footprint):
    energy = np.random.default_rng(starts).normal(1, 2, starts)
    density, _, log_z = by_matrices(energy, phi, footprint)
    found = equilibrium(energy, phi, footprint)
    np.testing.assert_allclose(found.density, density, rtol=1e-10)
    np.testing.assert_allclose(
        found.occupancy, np.convolve(density, np.ones(footprint)), rtol=1e-10
    )
    assert found.log_z == pytest.approx(log_z, abs=1e-10)


@given(small_systems(), st.integers(0, 3))
def test_a_soft_core_agrees_with_enumeration(system, overlap):
    energy, phi, core = system
    found = equilibrium(energy, phi, core + overlap, overlap=overlap)
    np.testing.assert_allclose(found.density, by_enumeration(*system)[0], rtol=1e-10)
    assert len(found.occupancy) == len(energy) + core + overlap - 1
    best = most_probable_configuration(energy, phi, core + overlap, overlap=overlap)
    assert best.tolist() == most_probable_configuration(*system).tolist()
    with pytest.raises(InputError, match="overlap"):
        equilibrium(energy, phi, core, overlap=core)


@pytest.mark.slow
def test_a_genome_with_a_forbidden_stretch_is_two_independent_halves():
    energy = np.random.default_rng(0).normal(4, 1, 12_000_000)
    energy[6_000_000:6_200_000] = np.inf
    whole = equilibrium(energy, PAPER_PHI)
    halves = [equilibrium(half, PAPER_PHI) for half in np.split(energy, [6_100_000])]
    np.testing.assert_allclose(whole.density, np.concatenate([h.density for h in halves]), 1e-10)
    assert whole.log_z == pytest.approx(halves[0].log_z + halves[1].log_z, rel=1e-13)
    assert 0 <= whole.occupancy.min() <= whole.occupancy.max() < 1
    assert not whole.occupancy[6_000_146:6_200_000].any()


@pytest.mark.parametrize("depth", [74, 76, 2000])
def test_deep_wells_on_either_side_of_the_switch_to_logarithms(depth):
    energy = np.random.default_rng(depth).choice([-depth, 0.0, depth], 3000)
    found = equilibrium(energy, PAPER_PHI)
    mirrored = equilibrium(energy[::-1], PAPER_PHI)
    np.testing.assert_allclose(found.density, mirrored.density[::-1], rtol=1e-8, atol=1e-100)
    assert found.occupancy.max() == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, np.nan],), "energy is NaN at index 1"),
        (([-np.inf],), "-inf"),
        (([[0.0]],), "one dimension"),
        ((["a"],), "real numbers"),
        (([0], [np.nan]), "phi is NaN"),
        (([0], None, 0), "footprint"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        equilibrium(*arguments)


def test_linker_counts_sum_the_pair_density():
    energy = np.random.default_rng(1).normal(3, 1, 9000)
    expected = pair_density(energy, PAPER_PHI).sum(axis=0)
    np.testing.assert_allclose(linker_counts(energy, PAPER_PHI), expected, rtol=1e-10)


@given(small_systems())
def test_the_most_probable_configuration_has_the_least_energy(system):
    totals = dict(configurations(*system))
    best = tuple(most_probable_configuration(*system))
    assert totals[best] == pytest.approx(min(totals.values()), abs=1e-12)


def test_samples_follow_the_boltzmann_distribution():
    rng = np.random.default_rng(2)
    system = rng.normal(0, 1, 9), np.array([1.0, -1.5]), 3
    totals = dict(configurations(*system))
    expected = np.exp(-np.array(list(totals.values())))
    expected *= 20_000 / expected.sum()
    seen = dict.fromkeys(totals, 0)
    for starts in sample_configurations(*system, count=20_000, seed=rng):
        seen[tuple(starts)] += 1
    chi_square = ((np.array(list(seen.values())) - expected) ** 2 / expected).sum()
    assert chi_square < len(totals) + 5 * np.sqrt(2 * len(totals))
