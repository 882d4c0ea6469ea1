import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nucmech.errors import InputError
from nucmech.physics import damped_cosine, equilibrium, invert_pairs, pair_density
from oracles import by_enumeration, by_matrices

PAPER_PHI = damped_cosine(5, 10, 50)


def by_the_papers_equations(density, neighbours):
    """(u - mu, Phi[start, next start]) from the full matrix of neighbour pairs."""
    identity = np.eye(len(density))
    ones = np.ones(len(density))
    inverse = np.diag(1 / density)
    left = ones @ (identity - neighbours @ inverse)
    right = (identity - inverse @ neighbours) @ ones
    empty = 1 - left @ density
    with np.errstate(divide="ignore"):
        phi = -np.log(inverse @ neighbours @ inverse * empty / np.outer(right, left))
    return -np.log(left * density * right / empty), phi


def banded(matrix, footprint, fill):
    """matrix[start, next start] as [start, linker]."""
    padded = np.pad(matrix, ((0, 0), (0, 2 * footprint)), constant_values=fill)
    return np.array([row[k + footprint : k + 2 * footprint] for k, row in enumerate(padded)])


def assert_recovers(energy, phi, density, pairs, tolerance):
    footprint = pairs.shape[1]
    found_energy, found_phi = invert_pairs(density, pairs, footprint)
    np.testing.assert_allclose(found_energy, energy, rtol=0, atol=tolerance)
    allowed = np.append(np.isfinite(energy), np.zeros(2 * footprint, bool))
    for linker, value in enumerate(np.pad(phi, (0, footprint - len(phi)))):
        both = allowed[: len(energy)] & allowed[footprint + linker :][: len(energy)]
        expected = np.where(both, value, np.nan)
        np.testing.assert_allclose(found_phi[:, linker], expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize(("starts", "footprint"), [(450, 147), (25, 4), (8, 1)])
def test_it_equals_the_papers_equations_on_short_segments(starts, footprint):
    energy = np.random.default_rng(starts).normal(np.log(footprint), 1, starts)
    density, neighbours, _ = by_matrices(energy, PAPER_PHI[:footprint] / 2, footprint)
    literal_energy, literal_phi = by_the_papers_equations(density, neighbours)
    found_energy, found_phi = invert_pairs(density, banded(neighbours, footprint, 0), footprint)
    np.testing.assert_allclose(found_energy, literal_energy, atol=1e-9)
    np.testing.assert_allclose(found_phi, banded(literal_phi, footprint, np.nan), atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("mean", "forbidden"), [(2.5, 0), (5, 0.15)])
def test_the_error_stays_below_1e_7_on_200_kb(mean, forbidden):
    rng = np.random.default_rng(0)
    energy = np.where(rng.random(200_000) < forbidden, np.inf, rng.normal(mean, 1, 200_000))
    energy[50_000 : 50_000 + int(forbidden * 10_000)] = np.inf
    density = equilibrium(energy, PAPER_PHI).density
    assert_recovers(energy, PAPER_PHI, density, pair_density(energy, PAPER_PHI), 1e-7)


@given(st.data(), st.integers(1, 5))
def test_it_undoes_enumeration_for_small_footprints(data, footprint):
    values = st.floats(-2, 2) | st.just(np.inf)
    energy = np.array(data.draw(st.lists(values, max_size=11)))
    phi = np.array(data.draw(st.lists(values, max_size=footprint)))
    density, pairs, _ = by_enumeration(energy, phi, footprint)
    assert_recovers(energy, phi, density, pairs, 1e-8)


@pytest.mark.parametrize(
    ("density", "pairs", "message"),
    [
        ([0.1, np.nan], [[0], [0]], "density is NaN"),
        ([0.1, 0.1], [[np.nan], [0]], "pairs is NaN at start 0"),
        ([0.1, -0.1], [[0], [0]], "start 1: its density"),
        ([np.inf, 0.1], [[0], [0]], "start 0: its density"),
        ([0.1, 0.1], [[-0.01], [0]], "negative"),
        ([0.1, 0.3], [[0.2], [0]], "to the right"),
        ([0.3, 0.0], [[0.2], [0]], "to the left"),
        ([0.1, 0.1], [[np.inf], [0]], "to the right"),
        ([0.1, 0.1], [[0], [0.01]], "past the last start"),
        ([0.6, 0.6], [[0.1], [0]], "never all empty"),
        ([0.1, 0.1], [[0, 0], [0, 0]], "shape"),
        ([0.1, 0.1], [[0], [0, 0]], "array"),
        ([0.1, 0.1], [["a"], ["b"]], "real numbers"),
    ],
)
def test_impossible_input_is_named(density, pairs, message):
    with pytest.raises(InputError, match=message):
        invert_pairs(density, pairs, footprint=1)
