"""Quality findings on simulated maps with known faults."""

import numpy as np
import pytest

from nucmech.analysis.quality.checks import quality_table
from nucmech.analysis.quality.measures import Measures
from nucmech.analysis.spacing import (
    autocorrelation,
    choose_estimate,
    dyad_correlation,
    measure_spacing,
    repeat_length,
)
from nucmech.genome.depth import choose_recipe, measure_depth
from nucmech.genome.preprocessing import Map, prepare
from nucmech.genome.tracks import ArrayTrack, PooledTrack
from nucmech.physics import damped_cosine
from nucmech.simulation.maps import draw_counts, simulate_genome, true_models
from project import plan

RNG = np.random.default_rng(0)
GENOME, GENES = simulate_genome({"a": 100_000}, RNG)
TRUTH = true_models(GENOME, GENES, damped_cosine(5, 10, 50), 147, RNG)["in_vivo"]
NOTES = {"file": "f", "kept": 10, "dropped": {}, "fragment_lengths": [], "shift": None}


def counts(depth, seed=0):
    return draw_counts(TRUTH, GENOME, GENES, "a", depth, np.random.default_rng(seed)) * 1.0


def assess(*replicates, enriched=False, asked=None, **notes):
    tracks = [ArrayTrack({"a": values, "chrM": np.zeros(900)}) for values in replicates]
    data = Map(PooledTrack(tracks), 147, replicates=tracks, notes=[NOTES | notes] * len(tracks))
    depth = measure_depth(data, [], enriched)
    recipe = choose_recipe(
        plan(genome="genome.fa").config["preprocessing"] | (asked or {}), depth, 147
    )
    prepared = {chrom: prepare(data, chrom, [], recipe) for chrom in data.signal.lengths}
    density = ArrayTrack({chrom: result.density for chrom, result in prepared.items()})
    preparing = {chrom: result.found.notes() for chrom, result in prepared.items()}
    table = quality_table(Measures(data, density, preparing, GENES, depth, recipe), "in_vivo", {})
    return table.set_index("item")["value"], " ".join(table["warning"]).strip()


def test_a_good_map_is_measured_and_gets_no_warning():
    first, second = counts(2), counts(2, 1)
    first[50_000:52_000] = second[50_000:52_000] = 0
    value, warnings = assess(first, second)
    assert value["reads"] == first.sum() + second.sum() and value["1 and 2"] > 0.8
    assert value["gap (bp)"] == pytest.approx(2000, abs=50)
    assert value["left out, no reads left after masking and filtering: chrM"] == 1
    assert 147 < value["repeat length (bp)"] < 177 and not warnings


@pytest.mark.parametrize(
    ("replicates", "notes", "warning"),
    [
        ([counts(0.1)], {}, "Low depth"),
        ([np.roll(counts(2), 777)], {}, "No depletion"),
        ([counts(2), np.roll(counts(2), 777)], {}, "disagree"),
        ([counts(2) * (np.arange(100_000) < 60_000)], {}, "40% is masked"),
        ([counts(2)], {"dropped": {"unmapped": 30, "other mate of a pair": 10}}, "75% of f"),
        ([counts(2)], {"fragment_lengths": [0] * 50 + [9], "length_range": [120, 180]}, "50 bp"),
        ([counts(2)], {"flagged_duplicates": 6}, "60% of f is flagged as duplicates"),
        ([1.0 * (np.arange(100_000) == 5000)], {"asked": {"drop_single_counts": True}}, "No chrom"),
        ([counts(0.1)], {"asked": {"drop_single_counts": True}}, "drop_single_counts removes"),
        ([counts(0.1), np.roll(counts(0.1, 1), 777)], {}, "disagree"),
        ([counts(0.01)], {}, "Unmappable stretches under"),
        ([counts(2)], {"enriched": True}, "repeat length mixes"),
        ([counts(0.02)], {}, "Single calls"),
        ([counts(2)], {"alignment": {"reads": 9, "trimmed": 0, "aligned": 3}}, "Only 33%"),
    ],
)
def test_each_fault_gets_its_warning(replicates, notes, warning):
    assert warning in assess(*replicates, **notes)[1]


def test_the_repeat_length_of_a_wave_is_its_period_and_noise_has_none():
    noise = np.random.default_rng(0).normal(size=200_000)
    wave = noise + np.cos(2 * np.pi * np.arange(len(noise)) / 183)
    assert repeat_length(autocorrelation([wave], 147), 147) == 183
    assert np.isnan(repeat_length(autocorrelation([noise], 147), 147))


@pytest.mark.slow
@pytest.mark.parametrize(("width", "bin_bp"), [(147, 1), (130, 1), (147, 10), (147, 50)])
def test_coverage_in_bins_shows_the_repeat_length_of_its_dyads(width, bin_bp):
    rng = np.random.default_rng(0)
    places = np.cumsum(rng.normal(170, 22, 12_000))
    dyads = np.bincount((places + 99 + rng.normal(0, 15, (40, len(places)))).astype(int).ravel())[
        :2_000_000
    ]
    coverage = (
        np.convolve(dyads, np.ones(width), "same").reshape(-1, bin_bp).mean(axis=1).repeat(bin_bp)
    )
    expected = repeat_length(autocorrelation([dyads * 1.0], 147), 147)
    found = repeat_length(dyad_correlation(autocorrelation([coverage], 147), 147, bin_bp), 147)
    assert found == pytest.approx(expected, abs=max(bin_bp / 2, 3))


@pytest.mark.parametrize(("depth", "copies"), [(0.02, 1), (0.1, 1), (0.1, 3)])
def test_shallow_replicates_are_not_blamed_for_their_counting_noise(depth, copies):
    value, warnings = assess(counts(depth) * copies, counts(depth, 1))
    assert value["1 and 2"] == pytest.approx(value["between 1 and 2"], abs=0.1)
    assert "disagree" not in warnings and "masked" not in warnings


def test_peaks_lost_as_pile_ups_get_a_warning_that_names_enriched():
    values = counts(0.05)
    values[10_000::20_000] += 400
    assert "set enriched: true" in assess(values)[1]
    assert "masked" not in assess(values, enriched=True)[1]


def test_a_weak_repeat_shows_in_a_shallow_map_with_its_error_and_noise_has_none():
    rng = np.random.default_rng(0)
    rate = 0.002 * (1 + 0.9 * np.cos(2 * np.pi * np.arange(100_000) / 190))

    def spacing(rate):
        groups = [[rng.poisson(rate) * 1.0 for _ in range(8)] for _ in range(10)]
        return measure_spacing(groups, 147, noise_bp=1, is_shallow=True)

    found = spacing(rate)
    assert 0.1 < found.error < 3 and abs(found.repeat_length - 190) < 3 * found.error + 0.5
    assert np.isnan(spacing(np.full(100_000, 0.002)).repeat_length)


def test_a_first_peak_buried_in_a_slope_gives_way_to_the_later_peaks():
    lags = np.arange(7 * 147)
    slope = 0.3 * np.exp(-((lags / 130) ** 2)) + 0.05 * np.exp(-lags / 900)
    curve = slope + 0.02 * np.exp(-lags / 600) * np.cos(2 * np.pi * lags / 191)
    assert not abs(repeat_length(curve, 147) - 191) < 5
    assert choose_estimate(curve, np.full(len(lags), 1e6), 147)(curve) == pytest.approx(191, abs=1)
    assert choose_estimate(slope, np.full(len(lags), 1e12), 147) is None
    in_short_regions = 1e6 * np.maximum(1 - lags / 220, 0)
    assert choose_estimate(curve - slope, in_short_regions, 147) is None
