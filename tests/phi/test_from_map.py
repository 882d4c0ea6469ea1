"""Phi from simulated maps with a known interaction, and from controls with none."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from nucmech.analysis.paper.systems import sequence_system
from nucmech.analysis.phi.from_map import ansatz_table, fit_table, parameter_table
from nucmech.phi.from_map.ansatz import correlation_sums, maxima_weights, phi_from_profile
from nucmech.phi.from_map.fit import fit_interaction
from nucmech.phi.from_map.stretches import Stretch
from nucmech.physics import damped_cosine, equilibrium, homogeneous_fluid
from nucmech.settings import Theory, typed
from nucmech.stats.correlation import pearson
from project import plan

THEORY = typed(Theory, plan().config["theory"])


def simulated(amplitude, length, depth=None, extra=0.0):
    system = sequence_system(THEORY._replace(length=length), 0, amplitude)
    extra = extra(system.codes) if callable(extra) else extra
    values = equilibrium(system.energy + extra, system.phi).density
    if depth:
        values = np.random.default_rng(0).poisson(depth * values / values.mean())
    return [Stretch(values.astype(np.float32), system.codes, slice(None))]


def ripple(codes):
    return np.cos(2 * np.pi * np.arange(len(codes) - 146) / 10)


def rotational(codes):
    turning = np.cos(2 * np.pi * np.arange(147) / 10) / 12
    return np.correlate(np.where(np.isin(codes, (0, 3)), 1.0, -1.0), turning, "valid")


def test_the_ansatz_is_exact_for_the_homogeneous_fluid():
    phi = damped_cosine(5, 10, 50)
    found = phi_from_profile(homogeneous_fluid(mu=-4, phi=phi).linker_distribution(146))
    assert np.abs(np.diff(found - phi, 2)).max() < 1e-10


def test_maxima_are_weighted_as_the_paper_says():
    density = np.zeros(400)
    density[[10, 160, 170, 207]] = 0.5, 0.2, 0.4, 0.9
    expected = np.zeros(50)
    expected[[3, 13]] = 0.5 * 0.2, 0.5 * 0.8 * 0.4
    np.testing.assert_allclose(maxima_weights(density, 147), expected)


def test_uncorrelated_reads_have_a_flat_correlation_of_one():
    counts = np.random.default_rng(0).poisson(5, 100_000).astype(float)
    counts[500:3000] = np.nan
    np.testing.assert_allclose(np.divide(*correlation_sums(counts, 147)), 1, atol=0.005)


@pytest.mark.parametrize("amplitude", [2, 5])
def test_the_fit_recovers_the_noise_free_model_system(amplitude):
    fit = fit_interaction(simulated(amplitude, 10_000), 147, 0.75, 20)
    assert fit.supported and "not converged" not in fit.note
    assert fit.parameters[:3] == pytest.approx([amplitude, 10, 50], rel=0.02)


@pytest.mark.slow
def test_the_fit_recovers_phi_from_poisson_reads_where_words_do_not_explain_u():
    stretches = simulated(2, 300_000, 1, rotational)
    phi = damped_cosine(2, 10, 50)
    fit = fit_interaction(stretches, 147, 0.75, 20)
    assert pearson([(fit_table(fit, 147)["phi"].to_numpy(), phi)]) > 0.95
    amplitude = parameter_table(fit).iloc[0]
    assert amplitude["low"] < amplitude["best_fit"] < amplitude["high"]
    # Linear response is only first order in the roughness of u.
    assert amplitude["best_fit"] == pytest.approx(2, rel=0.5)
    smooth = [part._replace(values=gaussian_filter1d(part.values, 2) / 1000) for part in stretches]
    for method, source in (("correlation", stretches), ("maxima", smooth)):
        table = ansatz_table(method, source, 147, 20)
        assert pearson([(table["phi"].to_numpy(), phi[: len(table)])]) > 0.6
        assert (table["low"] < table["high"]).all()


@pytest.mark.parametrize("periodic", [ripple, rotational])
@pytest.mark.parametrize(("length", "depth"), [(10_000, None), (300_000, 1)])
def test_periodic_one_body_energies_yield_no_interaction(periodic, length, depth):
    fit = fit_interaction(simulated(0, length, depth, periodic), 147, 0.75, 20)
    assert not fit.supported and not fit_table(fit, 147)["phi"].any()


def test_the_note_names_each_search_that_stopped_at_its_step_limit(monkeypatch):
    monkeypatch.setattr("nucmech.phi.from_map.likelihood._MOST_STEPS", 1)
    fit = fit_interaction(simulated(2, 10_000), 147, 0.75, 5)
    assert "not converged at the step limit: the exact likelihood" in fit.note
    monkeypatch.setattr("nucmech.phi.from_map.spectrum._MOST_EVALUATIONS", 2)
    note = fit_interaction(simulated(2, 300_000, 1, rotational), 147, 0.75, 5).note
    assert "step limit: linear response" in note and "of 5 resamples" in note


def test_too_little_data_is_a_finding_and_no_failure():
    fit = fit_interaction([], 147, 0.75, 20)
    assert not fit_table(fit, 147)["phi"].any() and "unmasked" in fit.note
    assert ansatz_table("maxima", [], 147, 20)["phi"].isna().all()
