import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nucmech.analysis.scores.per_base import per_base_r
from nucmech.genome.bases import encode
from nucmech.genome.coverage import Coverage, typical_coverage, window_sums
from nucmech.genome.tiles import chromosome_group, spread, tiles, with_data
from nucmech.genome.tracks import ArrayTrack, PooledTrack, by_start, read_padded
from nucmech.physics.forward import occupancy
from nucmech.stats.correlation import pearson


def test_bases_are_encoded_whatever_their_case():
    assert encode(b"ACGTacgtNRu").tolist() == [0, 1, 2, 3, 0, 1, 2, 3, 4, 4, 3]


@given(st.integers(-20, 20), st.integers(0, 30))
def test_padding_fills_what_lies_off_the_chromosome(start, size):
    found = read_padded(ArrayTrack({"c": np.arange(10)}), "c", start, start + size, -1)
    assert found.tolist() == [i if 0 <= i < 10 else -1 for i in range(start, start + size)]


@given(st.lists(st.one_of(st.integers(0, 9), st.just(np.nan)), max_size=20), st.integers(1, 25))
def test_window_sums(values, width):
    expected = [sum(values[i : i + width]) for i in range(len(values) - width + 1)]
    np.testing.assert_array_equal(window_sums(np.array(values, float), width), expected)


@pytest.mark.parametrize("footprint", [146, 147])
def test_coverage_of_dyads_is_the_occupancy_of_their_starts(footprint):
    dyads = np.zeros(1000)
    starts = by_start(dyads, footprint)
    starts[:] = np.random.default_rng(0).random(len(starts))
    coverage = Coverage(ArrayTrack({"c": dyads}), footprint)
    np.testing.assert_allclose(coverage.read("c"), occupancy(starts, footprint))
    np.testing.assert_allclose(coverage.read("c", 300, 400), coverage.read("c")[300:400])


def test_counts_add_and_occupancies_average_where_present():
    pair = [ArrayTrack({"c": np.array(v)}) for v in ([1, 2, np.nan], [3, np.nan, np.nan])]
    assert PooledTrack(pair).read("c", 0, 1) == 4
    np.testing.assert_array_equal(PooledTrack(pair, average=True).read("c"), [2, 2, np.nan])


@given(st.lists(st.integers(1, 1000), min_size=1, max_size=30), st.integers(1, 6))
def test_groups_hold_each_chromosome_once_and_are_balanced(sizes, count):
    lengths = {f"c{i}": size for i, size in enumerate(sizes)}
    groups = [chromosome_group(lengths, group, count) for group in range(count)]
    assert sorted(chrom for group in groups for chrom in group) == sorted(lengths)
    loads = [sum(lengths[chrom] for chrom in group) for group in groups]
    assert max(loads) - min(loads) <= max(sizes)


def test_a_sample_is_spread_over_the_genome():
    sample = spread(tiles({"a": 1000, "b": 1000}, 100), 400)
    assert [(t.chrom, t.start) for t in sample] == [("a", 200), ("a", 700), ("b", 200), ("b", 700)]


def test_a_sample_can_keep_to_the_part_that_a_map_covers():
    values = np.full(1000, np.nan)
    values[[350, 999]] = 0
    assert [t.start for t in with_data(tiles({"a": 1000}, 100), ArrayTrack({"a": values}))] == [
        300,
        900,
    ]


def test_the_score_leaves_out_ends_gaps_and_pile_ups():
    rng = np.random.default_rng(0)
    observed = rng.uniform(1, 2, 600_000)
    predicted = observed + rng.normal(0, 0.3, len(observed))
    counted = np.ones(len(observed), bool)
    for part, value in [(np.s_[:1000], 9), (np.s_[-1000:], 9), (np.s_[5000:9000], 0), (20_000, 99)]:
        observed[part], counted[part] = value, False
    coverage = ArrayTrack({"c": observed})
    found = per_base_r(ArrayTrack({"c": predicted}), coverage, "c", typical_coverage(coverage, "c"))
    assert found == pytest.approx(np.corrcoef(predicted[counted], observed[counted])[0, 1])


def test_a_constant_has_no_correlation():
    assert np.isnan(pearson([(np.full(9, 0.1), np.arange(9.0))]))
    assert np.isnan(pearson([]))


@pytest.mark.parametrize("start", [300_000, 1_100_000, 2_400_000])
def test_the_typical_coverage_of_a_long_chromosome_sees_one_locus_among_stray_reads(
    monkeypatch, start
):
    monkeypatch.setattr("nucmech.genome.coverage._MEDIAN_SAMPLE_BP", 300_000)
    counts = np.zeros(3_000_000, np.float32)
    counts[::50_000] = 1
    counts[start : start + 50_000] = 1
    assert typical_coverage(Coverage(ArrayTrack({"c": counts}), 147), "c") == 147
