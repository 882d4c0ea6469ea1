import numpy as np
import pytest

from nucmech.errors import ConvergenceError, InputError
from nucmech.physics import damped_cosine, equilibrium, inverse, invert_density
from nucmech.physics.fluid import homogeneous_fluid
from nucmech.physics.forward import occupancy

PAPER_PHI = damped_cosine(5, 10, 50)


def landscape(starts, mean):
    rng = np.random.default_rng(starts)
    return np.where(rng.random(starts) < 0.15, np.inf, rng.normal(mean, 1, starts))


@pytest.mark.parametrize(("starts", "footprint"), [(1, 147), (50, 1), (60, 4), (300_000, 147)])
def test_the_closed_form_undoes_the_forward_problem(starts, footprint):
    energy = landscape(starts, 0.5)
    density = equilibrium(energy, footprint=footprint).density
    np.testing.assert_allclose(invert_density(density, footprint=footprint), energy, atol=1e-9)


@pytest.mark.parametrize(
    ("starts", "phi", "footprint"),
    [(2_000_000, PAPER_PHI, 147), (100, PAPER_PHI, 147), (500, [np.inf, -2.0, 1.0], 4)],
)
def test_the_full_inversion_recovers_known_energies(starts, phi, footprint):
    energy = landscape(starts, 5.5)
    density = equilibrium(energy, phi, footprint).density
    np.testing.assert_allclose(invert_density(density, phi, footprint), energy, atol=1e-5)


def test_an_empty_density_forbids_every_start():
    assert np.isposinf(invert_density(np.zeros(300), PAPER_PHI)).all()


@pytest.mark.parametrize("mean", [9, 6.5, 4])
def test_matching_leaves_nothing_to_correct(monkeypatch, mean):
    monkeypatch.setattr(inverse, "MAX_ITERATIONS", 1)
    energy = landscape(10_000, mean)
    density = equilibrium(energy, PAPER_PHI).density
    np.testing.assert_allclose(invert_density(density, PAPER_PHI), energy, atol=1e-6)


@pytest.mark.filterwarnings("error")
def test_a_density_too_crowded_for_matching_is_still_inverted():
    energy = landscape(3000, -1)
    phi = np.array([1.0, -1.0, 0.5])
    density = equilibrium(energy, phi, 4).density
    free = 1 - occupancy(density, 4)[: len(density)]
    fluid = homogeneous_fluid(density=density.mean(), phi=phi, footprint=4)
    assert inverse.matched_energy(density, free, fluid, 1e-8) is None
    np.testing.assert_allclose(invert_density(density, phi, 4), energy, atol=1e-5)


def test_failure_to_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(inverse, "matched_energy", lambda *_: None)
    monkeypatch.setattr(inverse, "MAX_ITERATIONS", 3)
    with pytest.raises(ConvergenceError, match="did not converge"):
        invert_density(equilibrium(landscape(2000, 4), PAPER_PHI).density, PAPER_PHI)


def test_a_density_that_phi_forbids_is_an_error():
    with pytest.raises(ConvergenceError):
        invert_density([0.9, 0, 0.9], [np.inf], footprint=2)


@pytest.mark.parametrize(
    ("density", "message"),
    [
        ([0.1, np.nan], "NaN"),
        ([-0.1], "negative"),
        ([0.6, 0.6], "impossible"),
        ([np.inf], "imposs"),
    ],
)
def test_impossible_densities_are_named(density, message):
    with pytest.raises(InputError, match=message):
        invert_density(density)


@pytest.mark.parametrize("empty_bp", [290, 293, 294, 295, 5000])
def test_empty_runs_are_shortened_only_where_nothing_acts_across_them(empty_bp):
    phi = np.linspace(2, -1, 147)
    energy = np.random.default_rng(0).normal(2, 1, 2000 + empty_bp)
    energy[1000 : 1000 + empty_bp - 1] = np.inf
    found = invert_density(equilibrium(energy, phi).density, phi)
    np.testing.assert_allclose(found, energy, atol=1e-6)
