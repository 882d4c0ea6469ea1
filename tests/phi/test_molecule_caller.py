"""Phi through a caller that misses, merges and misplaces nucleosomes."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.stats import norm

from nucmech.analysis.phi.from_molecules import molecule_tables
from nucmech.genome.tracks import ArrayTrack
from nucmech.phi.from_molecules.caller import Caller, MissRates
from nucmech.phi.from_molecules.distances import Distances, merged_distances
from nucmech.phi.from_molecules.fit import estimate
from nucmech.phi.from_molecules.interaction import _mixture_interval
from nucmech.settings import MoleculeFit
from nucmech.simulation.molecules import draw_molecules, well, with_merging, with_misses

# A small particle keeps the fits quick.
A = 40
GENOME = ArrayTrack({"c": np.random.default_rng(0).integers(0, 4, 2000).astype(np.uint8)})
ROUGH = 2 + 3 * gaussian_filter1d(np.random.default_rng(1).normal(size=1200), 6)
JUDGED = np.arange(44, 80)


def drawn(depth, rng, blur=0):
    return draw_molecules(ROUGH, well(depth, 52, 4, A), A, 600, 1000, blur, rng)


def tables_of(molecules):
    fit = estimate(molecules, GENOME, A, MoleculeFit("smooth", None, 60))
    return molecule_tables(molecules, [], fit, GENOME.lengths, A)


def row(tables, start):
    summary = tables["summary"]
    return summary[summary["item"].str.startswith(start)].iloc[0]


def share_held(tables, depth):
    phi = tables["phi"].set_index("distance").loc[JUDGED]
    truth = np.pad(well(depth, 52, 4, A), (0, A))[JUDGED - A]
    return np.mean((phi["low"] <= truth) & (truth <= phi["high"]))


def caller_of(fugacity, blur=0):
    size = len(fugacity)
    return Caller(
        Distances(np.arange(10, 10 + size), np.ones(size), np.ones(size), fugacity, 1), blur
    )


@pytest.mark.parametrize("chance_after_miss", [0.2, 0.6])
def test_misses_and_blur_give_the_distances_of_a_thinned_and_jittered_chain(chance_after_miss):
    rng = np.random.default_rng(0)
    w = norm.pdf(np.arange(10, 110), 25, 3) + 1e-12
    dyads = rng.choice(np.arange(10, 110), 400_000, p=w / w.sum()).cumsum()
    runs = (rng.random(len(dyads)) < 0.2) * rng.geometric(1 - chance_after_miss, len(dyads))
    kept = (1 + runs).cumsum()
    called = dyads[kept[kept < len(dyads)]]
    distances = np.diff(called + rng.normal(0, 2, len(called))).round().astype(int)
    shares = np.bincount(distances)[10:110] / len(distances)
    # Where w is a distribution the fugacity is 1, and that of called nucleosomes 0.8.
    odds = 0.2 * (1 - chance_after_miss) / 0.8**2
    rates = MissRates(odds, clustering=np.log(chance_after_miss / 0.8 / odds))
    expected = caller_of(np.full((100, 100), 0.8), blur=2).call(np.log(w), rates).expected
    assert 0.8 * (expected - 1e-3) == pytest.approx(shares, abs=1.5e-3)
    assert rates.missed_share == pytest.approx(1 - len(called) / len(dyads), abs=0.005)


def test_the_jacobian_is_that_of_the_expected_counts():
    rng = np.random.default_rng(1)
    caller = caller_of(rng.random((50, 50)), blur=1.5)
    basis = rng.normal(size=(50, 3))

    def called(x):
        return caller.call(basis @ x[:3], MissRates(odds=x[4], clustering=x[3]))

    x = np.array([0.2, -0.1, 0.3, 0.5, 0.1])
    numeric = [(called(x + d).expected - called(x - d).expected) / 2e-6 for d in 1e-6 * np.eye(5)]
    assert caller.jacobian(called(x), basis) == pytest.approx(np.transpose(numeric), abs=1e-5)


def test_a_missed_nucleosome_cannot_hide_in_a_barrier():
    caller = caller_of(np.ones((50, 50)))
    called = caller.call(np.log(np.full(50, 0.05)), MissRates(0.2, 0.5))
    z = np.r_[np.ones(100), np.zeros(100)]
    in_the_open, across_barrier = caller.misses(called, z).factors(np.array([0, 100]))
    assert in_the_open == pytest.approx(1)
    assert across_barrier * called.with_misses == pytest.approx(called.w)


def test_a_mixtures_interval_leaves_out_a_fortieth_at_each_end():
    weights, means, errors = np.array([[0.9, 0.1], [0, -3], [0.2, 1]])
    ends = _mixture_interval(weights, means, errors)
    assert [weights @ norm.cdf(end, means, errors) for end in ends] == pytest.approx(
        [0.025, 0.975], abs=1e-5
    )


def test_merged_footprints_tell_the_distances_that_they_hide():
    rng = np.random.default_rng(2)
    molecules = draw_molecules(ROUGH, np.empty(0), A, 1, 1000, 0, rng)
    merged = with_merging(molecules, 0.01, rng)
    first = np.flatnonzero(molecules.left == merged.left[~merged.single])
    assert merged_distances(merged, A).tolist() == np.diff(molecules.dyad)[first].tolist()


def test_misses_alone_make_no_well_and_their_share_is_found():
    rng = np.random.default_rng(3)
    tables = tables_of(with_misses(drawn(0, rng), 0.2, rng))
    assert share_held(tables, 0) >= 0.9
    assert row(tables, "share of nucleosomes")["value"] == pytest.approx(0.2, abs=0.04)
    assert abs(row(tables, "from adding Phi")["value"]) < 0.01
    # Crowding gives the distances a peak, which is no preference.
    assert A <= row(tables, "commonest distance")["value"] < A + 5
    preferred = row(tables, "preferred spacing")
    assert np.isnan(preferred["value"]) and "No preferred spacing" in preferred["warning"]


def test_the_preferred_spacing_is_at_the_well_even_if_contact_is_commoner():
    rng = np.random.default_rng(8)
    tables = tables_of(draw_molecules(ROUGH - 2, well(1, 58, 3, A), A, 600, 1000, 0, rng))
    assert row(tables, "commonest distance")["value"] < 50
    preferred = row(tables, "preferred spacing")
    assert preferred["value"] == pytest.approx(58, abs=2)
    assert 50 < preferred["low"] <= 58 <= preferred["high"] < 66


def test_molecules_too_short_for_a_second_peak_leave_the_missed_share_unidentified():
    rng = np.random.default_rng(9)
    molecules = draw_molecules(ROUGH, np.empty(0), A, 1500, 140, 0, rng)
    missed = row(tables_of(with_misses(molecules, 0.1, rng)), "share of nucleosomes")
    assert "not identified" in missed["warning"]


def test_the_blurs_effect_on_a_tilted_normal_peak_is_that_of_adding_variances():
    caller = caller_of(np.ones((200, 200)), blur=4)
    distance = caller.distances.distance
    slope = -0.03
    w = np.exp(slope * distance) * (1 + 50 * norm.pdf(distance, 100, 6))
    variance = 2 * 4**2
    # The tilt shifts the blurred peak.
    blurred_peak = norm.pdf(distance, 100 - slope * variance, np.sqrt(6**2 + variance))
    expected = np.log((1 + 50 * blurred_peak) / (1 + 50 * norm.pdf(distance, 100, 6)))
    effect = caller.blur_effect(caller.call(np.log(w), MissRates(0, 0)), slope)
    assert effect[40:160] == pytest.approx(expected[40:160], abs=0.005)


def test_the_interval_covers_a_well_that_blur_and_a_fine_landscape_make_shallow():
    rng = np.random.default_rng(10)
    fine = gaussian_filter1d(rng.normal(size=1200), 2)
    molecules = draw_molecules(1 + fine / fine.std(), well(1.5, 52, 3, A), A, 2000, 1000, 3, rng)
    fit = estimate(molecules, GENOME, A, MoleculeFit("free", 3, 60))
    phi = molecule_tables(molecules, [], fit, GENOME.lengths, A)["phi"].set_index("distance")
    assert phi["low"][52] < -1.5 < phi["high"][52] < 0


def test_the_interval_allows_no_deep_well_inside_a_blurred_wall():
    rng = np.random.default_rng(11)
    molecules = draw_molecules(np.ones(1800), np.empty(0), 147, 400, 1500, 10, rng)
    found = estimate(molecules, GENOME, 147, MoleculeFit("flat", 10, 20)).interaction
    assert found.low[0] > -3 and found.low.min() > -6


def test_a_well_where_nucleosomes_touch_is_no_preferred_spacing():
    rng = np.random.default_rng(12)
    tables = tables_of(draw_molecules(ROUGH, well(2, A, 3, A), A, 600, 1000, 0, rng))
    assert row(tables, "lowest Phi")["high"] < 0
    preferred = row(tables, "preferred spacing")
    assert np.isnan(preferred["value"]) and "False footprints" in preferred["warning"]


def test_a_blur_alone_does_not_favour_phi_over_its_rival():
    tables = tables_of(drawn(0, np.random.default_rng(4), blur=3))
    assert abs(row(tables, "from adding Phi")["value"]) < 0.01
    assert row(tables, "error of a called dyad")["value"] == pytest.approx(3, abs=0.7)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [5, 6])
def test_a_well_behind_misses_merging_and_blur_lies_in_its_interval(seed):
    rng = np.random.default_rng(seed)
    tables = tables_of(with_merging(with_misses(drawn(1.5, rng, blur=2), 0.1, rng), 0.05, rng))
    assert share_held(tables, 1.5) >= 0.9
    lowest = row(tables, "lowest Phi")
    assert -4 < lowest["low"] < -1.5 < lowest["high"] < 1
    assert lowest["value"] < -0.5
    assert tables["summary"]["item"][0].startswith("commonest distance")
    assert row(tables, "commonest distance")["value"] == pytest.approx(52, abs=2)


def test_misses_on_a_few_poor_molecules_do_not_deepen_the_well():
    rng = np.random.default_rng(6)
    molecules = drawn(1.5, rng)
    tables = tables_of(with_misses(molecules, np.where(molecules.molecule % 4, 0, 0.5), rng))
    lowest = row(tables, "lowest Phi")
    assert lowest["low"] < -1.5 < lowest["high"] < 0
    missed = row(tables, "share of nucleosomes")
    assert missed["low"] < 0.125 < missed["high"]


def test_nucleosomes_too_crowded_to_show_a_zero_leave_the_depth_unidentified():
    rng = np.random.default_rng(7)
    tables = tables_of(draw_molecules(ROUGH - 10, well(1.5, 52, 4, A), A, 40, 1000, 0, rng))
    phi = tables["phi"].set_index("distance")
    assert phi["low"][52] < -1.5 < phi["high"][52]
    assert "not identified" in row(tables, "lowest Phi")["warning"]
