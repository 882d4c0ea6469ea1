"""The depth of maps whose true depth is known, and what follows from it."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from nucmech.analysis.calls import peaks
from nucmech.analysis.calls.peaks import call_table
from nucmech.genome.coverage import Coverage
from nucmech.genome.depth import choose_recipe, describe_choice, measure_depth
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.masks import MaskTrack, empty_runs, excluded_by_chromosome, outside, runs
from nucmech.genome.metagene import profile_around
from nucmech.genome.preprocessing import Map, prepare
from nucmech.genome.tiles import TILE_BP, Tile
from nucmech.genome.tracks import ArrayTrack
from project import plan

DEFAULTS = plan(genome="genome.fa").config["preprocessing"]


def poisson(rate, size=None):
    return np.random.default_rng(0).poisson(rate, size).astype(np.float32)


def with_defaults(counts, enriched=False, excluded=(), **kind):
    data = Map(ArrayTrack({"c": counts}), 147, **kind)
    depth = measure_depth(data, excluded, enriched)
    recipe = choose_recipe(DEFAULTS, depth, 147)
    return data, depth, recipe, prepare(data, "c", excluded, recipe)


@pytest.mark.parametrize("rate", [0.003, 0.02, 0.2, 2])
def test_depth_and_masks_ignore_what_has_no_reads_at_any_depth(rate):
    counts = np.zeros(3_000_000, np.float32)
    counts[1_000_000:2_000_000] = poisson(rate, 1_000_000)
    counts[1_400_000:1_450_000] = 0
    _, depth, _, prepared = with_defaults(counts)
    assert depth.depth == pytest.approx(rate, rel=0.05)
    assert depth.covered_bp == pytest.approx(950_000, rel=0.005)
    assert [mask.reason for mask in prepared.found.masked] == ["gap"] * 3


def test_a_deep_map_gets_the_usual_settings_and_what_the_user_sets_is_kept():
    _, depth, recipe, _ = with_defaults(poisson(1, 100_000))
    assert recipe[:3] == (5, 500, False)
    asked = DEFAULTS | {"gap": None, "drop_single_counts": True}
    line = describe_choice(asked, depth, choose_recipe(asked, depth, 147))
    assert "pile_up: 5 (chosen), gap: null (set), drop_single_counts: true (set)" in line
    assert with_defaults(poisson(8, 100_000))[2].drop_single_counts


@pytest.mark.parametrize("form", ["scaled", "copied", "coverage"])
def test_units_and_pcr_copies_do_not_make_a_shallow_map_look_deep(form):
    counts = poisson(0.005, 1_000_000)
    values, kind = {
        "scaled": (counts * 77.7, {"raw_counts": False}),
        "copied": (counts * 20, {}),
        "coverage": (np.convolve(counts, np.ones(147), "same"), {"is_occupancy": True}),
    }[form]
    depth = measure_depth(Map(ArrayTrack({"c": values}), 147, **kind), [], False)
    assert choose_recipe(DEFAULTS, depth, 147).gap == pytest.approx(20 / 0.005, rel=0.1)
    if form != "copied":
        assert depth.depth == pytest.approx(0.005, rel=0.05) and not depth.resolves_nucleosomes(147)


def test_a_deep_track_in_other_units_has_no_depth():
    values = np.random.default_rng(0).gamma(1, size=50_000) * (poisson(0.03, 50_000) > 0)
    depth = measure_depth(Map(ArrayTrack({"c": values}), 147, raw_counts=False), [], False)
    assert depth.depth is None and depth.least_call == 0


def test_an_organelle_and_excluded_regions_do_not_count():
    counts = poisson(0.1, 500_000)
    counts[:1000] = 50
    counts[100_000:150_000] = 0
    data = Map(ArrayTrack({"c": counts, "chrM": poisson(9, 16_000), "Y": np.zeros(300)}), 147)
    depth = measure_depth(data, [Tile("c", 0, 1000), Tile("c", 140_000, 200_000)], False)
    assert depth.depth == pytest.approx(0.1, rel=0.02)
    assert depth.covered_bp == pytest.approx(399_000 + 16_000, abs=100)


def test_peaks_are_pile_ups_unless_the_map_is_enriched():
    truth = np.arange(15_000, 600_000, 30_000)
    rate = np.zeros(600_000)
    rate[truth] = 80
    counts = poisson(gaussian_filter1d(rate, 12) + 0.02)
    assert with_defaults(counts)[3].found.piled_up > 80 * len(truth)
    data, depth, _, prepared = with_defaults(counts, enriched=True)
    density = ArrayTrack({"c": prepared.density})
    calls = call_table(data, density, depth.least_call)
    np.testing.assert_allclose(calls["dyad"], truth, atol=6)
    rest = outside([Tile("c", at - 100, at + 100) for at in truth], data.signal.lengths)
    assert measure_depth(data, rest, True).least_call == depth.least_call


def test_reads_blurred_one_by_one_give_the_calls_of_the_dense_blur(monkeypatch):
    counts = poisson(0.04, 300_000) * np.random.default_rng(1).random(300_000)  # with no ties
    data, _, _, prepared = with_defaults(counts, excluded=[Tile("c", 500, 900)], raw_counts=False)
    density = ArrayTrack({"c": prepared.density})
    sparse = call_table(data, density)
    monkeypatch.setattr(peaks, "_SPARSE", 0)
    assert len(sparse) > 1000 and sparse.equals(call_table(data, density))


def test_runs_of_zeros_and_the_rest_of_a_genome_match_plain_arrays():
    counts = poisson(0.002, 3 * TILE_BP)
    counts[TILE_BP - 5 : 2 * TILE_BP + 5] = counts[-700:] = 0
    expected = runs(len(counts), lambda start, end: counts[start:end] == 0, 600)
    assert np.column_stack(empty_runs(ArrayTrack({"c": counts}), "c", 600)).tolist() == expected

    lengths = {"a": 50, "b": 9}
    rest = outside([Tile("a", 30, 50), Tile("a", 5, 12), Tile("a", 10, 20)], lengths)
    assert rest == [("a", 0, 5), ("a", 20, 30), ("b", 0, 9)]
    mask = MaskTrack(excluded_by_chromosome(rest, lengths), lengths)
    is_masked = np.isnan(mask.read("a"))
    np.testing.assert_array_equal(mask.holds("a", np.arange(50)), is_masked)
    np.testing.assert_array_equal(mask.masked_before("a", np.arange(1, 51)), np.cumsum(is_masked))


@pytest.mark.slow
def test_a_flat_map_has_a_flat_metagene_with_few_reads_to_a_gene():
    counts = poisson(0.005, 12_000_000)
    genes = Genes(Gene(str(tss), "c", 1, tss, None) for tss in range(1000, 11_999_000, 600))
    profile = profile_around(Coverage(ArrayTrack({"c": counts}), 147), genes, "tss").profile
    np.testing.assert_allclose(profile, 1, atol=0.05)
