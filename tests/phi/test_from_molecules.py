"""Phi from simulated molecules, and its likelihood against the exact solver."""

import logging

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from nucmech.analysis.phi.from_molecules import molecule_tables
from nucmech.genome.coverage import window_sums
from nucmech.genome.molecules import joined
from nucmech.genome.tracks import ArrayTrack
from nucmech.phi.from_molecules import newton
from nucmech.phi.from_molecules.energy_prior import flat_prior
from nucmech.phi.from_molecules.fit import estimate
from nucmech.phi.from_molecules.likelihood import Likelihood, Weights
from nucmech.phi.from_molecules.pairs import Pairs, neighbours, pcr_families
from nucmech.phi.from_molecules.spline import LinearSpline
from nucmech.physics.forward import equilibrium, log_weights
from nucmech.physics.pairs import pair_density
from nucmech.plots.molecules import draw_molecule_fit
from nucmech.settings import MoleculeFit
from nucmech.simulation.molecules import draw_molecules, well
from nucmech.workflow.job import warn

# A small particle keeps the fits quick.
A = 40
WELL = well(1.5, 52, 4, A)
CODES = np.random.default_rng(0).integers(0, 4, 400_000).astype(np.uint8)
GENOME = ArrayTrack({"c": CODES})
ROUGH = 2 + 5 * gaussian_filter1d(np.random.default_rng(1).normal(size=1500), 6)


def molecules_of(energy, phi=WELL, count=600, length=1000, seed=0):
    return draw_molecules(energy, phi, A, count, length, 0, np.random.default_rng(seed))


def fitted(molecules, energy=None):
    fit = estimate(molecules, GENOME, A, MoleculeFit(energy, None, 60))
    tables = molecule_tables(molecules, [], fit, GENOME.lengths, A)
    return fit, tables["phi"].set_index("distance"), tables["summary"].set_index("item"), tables


def error(table, phi):
    truth = np.pad(phi, (0, 100))[table.index.astype(int) - A]
    return np.abs(table["phi"] - truth).max()


def test_the_probability_of_the_next_dyad_is_the_solvers():
    energy = ROUGH[:600]
    phi = np.pad(WELL, (0, 100), constant_values=0.3)
    pairs = pair_density(energy, phi, A)[100] / equilibrium(energy, phi, A).density[100]
    weights = Weights(log_weights(energy, phi, A)[1] - energy, -phi, A)
    found = next(weights.probabilities(np.array([100]), np.array([A + 49])))[1][0]
    assert found[:50] == pytest.approx(pairs[:50] / pairs[:50].sum()) and not found[50:].any()


def test_the_derivatives_are_those_of_the_cost():
    rng = np.random.default_rng(2)
    origin = rng.integers(0, 60, 90)
    distance = rng.integers(5, 12, 90)
    likelihood = Likelihood(Pairs(origin, distance, distance.clip(10), origin % 7, origin), 5)
    h = LinearSpline(np.arange(0, 76, 3))
    w = LinearSpline(np.array([5, 6, 8, 11]))

    def at(x):
        weights = Weights(h.evaluate(x[:-4]), w.evaluate(x[-4:]), 5)
        return likelihood.costs(weights).sum(), *likelihood.derivatives(
            weights, h, w, np.ones((1, 7))
        )

    x = rng.normal(size=len(h) + 4)
    nudges = 1e-6 * np.eye(len(h) + 4)
    cost, gradient, information = at(x)
    assert [(cost - at(x + d)[0]) / 1e-6 for d in nudges] == pytest.approx(gradient[0], abs=1e-4)
    curvature = np.array([(gradient - at(x + d)[1])[0] / 1e-6 for d in nudges])
    assert curvature[:, -4:] == pytest.approx(np.r_[information.hw, information.ww], abs=1e-4)
    for gap, row in enumerate(information.hh_band[::-1]):
        assert curvature[:-4, :-4].diagonal(gap) == pytest.approx(row[gap:], abs=1e-4)


def test_a_well_and_the_energy_come_back_together():
    fit, phi, summary, tables = fitted(molecules_of(ROUGH))
    assert fit.kind == "free" and error(phi, WELL) < 0.3 and not any(summary["warning"])
    first = fit.axis.places[0] - 19
    found = fit.energy[300:1100]
    truth = ROUGH[first + 300 : first + 1100]
    assert np.corrcoef(found, truth)[0, 1] > 0.9 and abs(np.mean(found - truth)) < 0.3
    costs = summary["value"]
    assert costs["both"] < min(costs["energy alone"], costs["Phi alone"])
    assert max(costs["energy alone"], costs["Phi alone"]) < costs["neither"]
    assert costs[["1 apart", "2 apart", "5 apart"]].abs().max() < 0.03
    assert set(tables["samples"]["source"]) == {"observed", "model"}
    assert draw_molecule_fit(tables, "").axes[3].lines[0].get_ydata().min() == phi["phi"].min()


@pytest.mark.slow
def test_positioning_is_not_taken_for_an_interaction():
    molecules = molecules_of(ROUGH + 1.5 * np.cos(np.arange(1500) * 2 * np.pi / 55), np.empty(0))
    assert error(fitted(molecules)[1], np.empty(0)) < 0.25
    _, phi, summary, _ = fitted(molecules, "flat")
    assert error(phi, np.empty(0)) > 0.5 and "cannot be fully separated" in "".join(
        summary["warning"]
    )


@pytest.mark.slow
def test_the_interval_is_as_wide_as_the_scatter_between_experiments():
    rows = [
        fitted(molecules_of(0 * ROUGH + 2, count=150, seed=s), "flat")[1].loc[52] for s in range(8)
    ]
    values, half_widths = np.array([(row["phi"], (row["high"] - row["low"]) / 2) for row in rows]).T
    # It also covers the choice of reach, and so may be wider than the scatter.
    assert 0.3 < 1.96 * values.std() / half_widths.mean() < 1.3


@pytest.mark.slow
def test_a_well_beyond_one_footprint_is_found_at_low_coverage_by_the_sequence():
    energy = 2 - 0.3 * (window_sums(np.isin(CODES, (1, 2)), A) - A / 2)
    far = well(1.2, 95, 5, A)
    whole = molecules_of(energy, far, 1, 399_000)
    starts = np.arange(0, 400_000, 5000)
    piece = whole.dyad // 5000
    follows = np.diff(piece, prepend=-1) == 0
    fit, phi, summary, tables = fitted(
        whole._replace(start=starts, end=starts + 5000, molecule=piece, follows=follows)
    )
    assert fit.kind == "sequence" and fit.interaction.reach > 100
    assert phi["phi"][95] == pytest.approx(-1.2, abs=0.25)
    # So far out, misses could have made it, and the interval says so.
    assert phi["high"][95] >= 0 and "zero is not identified" in "".join(summary["warning"])
    notes = draw_molecule_fit(tables, "").axes[3].texts[0].get_text()
    assert notes == "no preferred spacing shown\ndepth not identified"


def test_molecules_in_two_states_fail_the_test_of_independence():
    mixture = joined([molecules_of(ROUGH + mu - 2, count=200, seed=mu + 1) for mu in (-1, 3)])
    summary = fitted(mixture, "smooth")[2]
    assert summary["low"]["5 apart"] > 0.05
    assert "".join(summary["warning"]).count("differ in their packing") == 1


def straight_line_problem():
    """A fit of ln w as one straight line, and a start that is far too steep."""
    pairs, axis = neighbours(molecules_of(0 * ROUGH + 2, count=40), A)
    line = LinearSpline(np.array([axis.shortest, axis.longest]))
    likelihood = Likelihood(pairs, axis.shortest)
    problem = newton.Problem(likelihood, flat_prior(axis, A), line, 1e-6 * np.eye(2))
    return problem, Weights(np.zeros(axis.size), line.evaluate(np.array([0, -60.0])), axis.shortest)


def test_newtons_method_out_of_steps_says_so_and_keeps_its_best_point(monkeypatch):
    problem, start = straight_line_problem()
    best = problem.solve(start)
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    stopped = problem.solve(start)
    assert best.converged and not stopped.converged
    costs = [problem.likelihood.costs(w).sum() for w in (best.weights, stopped.weights, start)]
    assert costs[0] < costs[1] < costs[2]


def test_newtons_method_takes_no_step_that_its_line_search_refused(monkeypatch):
    problem, start = straight_line_problem()
    monkeypatch.setattr(newton, "_MOST_HALVINGS", 0)
    stuck = problem.solve(start)
    assert not stuck.converged
    assert stuck.weights.log_w == pytest.approx(start.log_w)


def test_a_fit_that_has_not_converged_warns_in_the_summary_and_the_log(monkeypatch, caplog):
    molecules = molecules_of(0 * ROUGH + 2, count=60)
    fit, _, summary, _ = fitted(molecules, "flat")
    assert "converge" not in "".join(summary["warning"])

    only_a_trial = fit._replace(unconverged_fits=1)
    summary = molecule_tables(molecules, [], only_a_trial, GENOME.lengths, A)["summary"]
    assert "a trial fit before it did not" in "".join(summary["warning"])

    monkeypatch.setattr(newton, "_MOST_STEPS", 0)
    _, _, summary, _ = fitted(molecules, "flat")
    row = summary.loc["fits in which Newton's method did not converge"]
    assert row["value"] >= 5  # the prior's choice, those with Phi among the rivals, and the last
    monkeypatch.setattr(logging.getLogger("nucmech"), "propagate", True)
    warn("fibers", summary["warning"])
    assert "fibers: The fit of Phi did not converge" in caplog.text


def test_pcr_copies_count_once():
    molecules = molecules_of(0 * ROUGH + 2, count=100)
    families = pcr_families(neighbours(joined([molecules, molecules]), A)[0])
    assert len(set(families)) == pytest.approx(100, abs=5)


def test_too_few_molecules_give_a_warning_and_no_phi():
    fit, phi, summary, tables = fitted(molecules_of(ROUGH, count=3))
    assert fit is None and phi.empty and "not estimated" in "".join(summary["warning"])
    assert draw_molecule_fit(tables, "").axes[0].texts
