"""Comparisons of single nucleosomes, on maps drawn from known ones."""

import numpy as np
import pytest
from situations import draw_molecules

from experiments import QS, experiment, reported, side, summary_row, warnings_of
from known_maps import BASES, CLEAR, DYADS, LENGTH, reads
from nucmech.analysis.compare.nucleosomes import compare
from nucmech.genome.coverage import Coverage
from nucmech.genome.masks import Masked
from nucmech.genome.molecules import MoleculeTrack
from nucmech.genome.tracks import ArrayTrack

KIND = np.arange(1500) % 30


def compared(control, treated):
    return compare(experiment(control, treated), BASES)


def cultures(rng, count, depth=150.0, variation=0.1, **more):
    return [
        reads(rng, depth=depth * rng.lognormal(0, variation, 1500), **more) for _ in range(count)
    ]


def test_each_kind_of_change_is_found_with_its_size_whatever_the_depth():
    rng = np.random.default_rng(3)
    changed = DYADS + 15 * (KIND == 0), np.where(KIND == 5, 120, 300), np.where(KIND == 10, 28, 15)
    treated = reads(rng, *changed)
    found = compared(side(reads(rng)), side(treated))
    table = found.nucleosomes
    for q, which in zip(QS, (0, 5, 10), strict=True):
        is_reported = table[q] < 0.05
        assert is_reported[which == KIND].mean() > 0.9 and is_reported[which != KIND].sum() <= 7
    assert table["shift"][KIND == 0].mean() == pytest.approx(15, abs=1)
    assert table["log2_ratio"][KIND == 5].mean() == pytest.approx(np.log2(0.4), abs=0.1)
    assert table["fuzziness_change"][KIND == 10].mean() == pytest.approx(13, abs=1.5)
    assert table["treated_signal"].sum() == pytest.approx(treated.read("c").sum(), rel=1e-3)
    assert "With no replicates" in warnings_of(found)


def test_empty_maps_give_an_empty_table_and_say_so():
    found = compared(side(CLEAR), side(CLEAR))
    assert found.nucleosomes.empty and "No nucleosome" in warnings_of(found)


def test_a_map_does_not_differ_from_itself():
    track = reads(np.random.default_rng(0))
    table = compared(side(track), side(track)).nucleosomes
    assert len(table) == 1500 and not reported(table).any()


def test_clean_replicates_find_losses_and_get_no_warning():
    rng = np.random.default_rng(4)
    left = np.where(KIND == 0, 0.2, 1)
    found = compared(side(*cultures(rng, 2)), side(*cultures(rng, 2, 150 * left)))
    assert reported(found.nucleosomes)[KIND == 0].all()
    assert reported(found.nucleosomes)[KIND != 0].sum() <= 6
    assert summary_row(found, "CV").value == pytest.approx(0.1, abs=0.015)
    assert not warnings_of(found)


def test_a_loss_at_a_quarter_of_the_nucleosomes_is_no_gain_at_the_others():
    rng = np.random.default_rng(5)
    is_lost = rng.random(1500) < 0.25
    treated = cultures(rng, 2, np.where(is_lost, 200, 500))
    table = compared(side(*cultures(rng, 2, 500)), side(*treated)).nucleosomes
    assert reported(table)[is_lost].mean() > 0.95 and reported(table)[~is_lost].mean() < 0.03
    assert table["log2_ratio"][~is_lost].mean() == pytest.approx(0, abs=0.04)


def test_batches_pair_the_replicates():
    rng = np.random.default_rng(6)
    levels = 150 * rng.lognormal(0, 0.5, (3, 1500))
    control = [reads(rng, depth=level) for level in levels]
    treated = [reads(rng, depth=level * np.where(KIND == 0, 0.5, 1)) for level in levels]
    paired = compared(side(*control, batches="abc"), side(*treated[::-1], batches="cba"))
    assert reported(paired.nucleosomes)[KIND == 0].mean() > 0.9
    assert reported(compared(side(*control), side(*treated)).nucleosomes).sum() < 5


@pytest.mark.parametrize("replicates", [1, 2])
def test_a_spike_in_shows_a_loss_at_all_nucleosomes(replicates):
    rng = np.random.default_rng(7)
    is_spared = KIND == 0
    control = side(*cultures(rng, replicates, variation=0.03), factors=[1.0] * replicates)
    treated = cultures(rng, replicates, np.where(is_spared, 450, 150), variation=0.03)
    found = compared(control, side(*treated, factors=[3.0] * replicates))
    table = found.nucleosomes
    assert summary_row(found, "size factors").value == pytest.approx(-np.log2(3), abs=0.05)
    assert table["log2_ratio"][is_spared].mean() == pytest.approx(0, abs=0.1)
    is_changed = table["occupancy_q"] < 0.05
    assert is_changed[~is_spared].mean() > 0.99 and is_changed[is_spared].mean() < 0.15


@pytest.mark.parametrize("copies", [2, 0.5, 0])
def test_a_gained_or_lost_segment_is_reported_once(copies):
    rng = np.random.default_rng(8)
    is_inside = np.arange(1500) >= 1050
    depth = 150 * np.where(is_inside, copies, 1) * np.where(KIND == 15, 0.25, 1)
    found = compared(side(reads(rng)), side(reads(rng, depth=depth)))
    (segment,) = found.segments.itertuples()
    assert (segment.start, segment.end) == pytest.approx((DYADS[1050], DYADS[-1]), abs=300)
    assert 2**segment.log2_ratio == pytest.approx(copies, abs=0.05)
    table = found.nucleosomes
    assert reported(table)[KIND != 15].sum() <= 6
    assert reported(table)[(KIND == 15) & (depth > 0)].mean() > 0.9
    assert (table["segment_log2_ratio"].notna() != is_inside).sum() <= 1


@pytest.mark.parametrize("nucleosomes", [500, 12])
def test_a_chromosome_or_plasmid_in_two_copies_is_a_segment(nucleosomes):
    rng = np.random.default_rng(9)
    cut = DYADS[-nucleosomes] - 90

    def genome(track):
        values = track.read("c")
        return ArrayTrack({"a": values[:cut], "b": values[cut:]})

    doubled = reads(rng, depth=np.where(cut < DYADS, 300, 150))
    found = compare(experiment(side(genome(reads(rng))), side(genome(doubled))), genome(BASES))
    assert found.segments["chromosome"].tolist() == ["b"] and reported(found.nucleosomes).sum() <= 3


def test_only_what_both_sides_mask_is_left_out():
    rng = np.random.default_rng(10)
    in_both = Masked(50_000, 52_000, "pile-up")
    gap = Masked(DYADS[100] - 90, DYADS[105] - 90, "gap")
    emptied = reads(rng, np.delete(DYADS, range(100, 105)), 1500.0)
    table = compared(side(reads(rng), masks=[in_both]), side(emptied, masks=[gap, in_both]))[0]
    assert not table["dyad"].between(in_both.start, in_both.end).any()
    lost = table[table["dyad"].between(gap.start, gap.end)]
    assert len(lost) == 5 and (lost["occupancy_q"] < 1e-6).all() and (lost["log2_ratio"] < -5).all()


@pytest.mark.slow
@pytest.mark.parametrize("is_log", [False, True])
def test_occupancy_tracks_keep_their_replicates_and_give_no_fuzziness(is_log):
    rng = np.random.default_rng(11)
    coverages = [Coverage(one, 147).read("c") / 7 for one in cultures(rng, 4)]
    for values in coverages[2:]:
        values[DYADS[100] - 90 : DYADS[105] - 90] = np.nan
    tracks = [ArrayTrack({"c": values}) for values in coverages]
    sides = (side(*pair, signal="occupancy", is_log=is_log) for pair in (tracks[:2], tracks[2:]))
    found = compared(*sides)
    table = found.nucleosomes
    assert table[["fuzziness_change", "fuzziness_q"]].isna().all(axis=None)
    assert "no replicates" not in warnings_of(found)
    # A stretch without rows is empty in a track of coverage, and unknown in one of log ratios.
    lost = table[table["dyad"].between(DYADS[100] - 90, DYADS[105] - 90)]
    assert (lost["occupancy_q"] < 0.05).sum() == (0 if is_log else 5)
    assert reported(table.drop(lost.index)).sum() <= 4


def test_single_reads_against_fragments_give_no_fuzziness():
    rng = np.random.default_rng(12)
    blurred = side(*cultures(rng, 2, spread=20.0), signal="reads")
    found = compared(side(*cultures(rng, 2), signal="fragments"), blurred)
    assert found.nucleosomes["fuzziness_q"].isna().all() and reported(found.nucleosomes).sum() <= 3
    assert "fragments and the treated reads" in warnings_of(found)


def test_fuzziness_that_all_share_counts_only_with_replicates():
    rng = np.random.default_rng(13)
    control = cultures(rng, 2)
    treated = cultures(rng, 2, spread=20.0)
    table = compared(side(*control), side(*treated)).nucleosomes
    assert (table["fuzziness_q"] < 0.05).mean() > 0.9
    assert table["fuzziness_change"].mean() == pytest.approx(5, abs=0.3)
    alone = compared(side(control[0]), side(treated[0]))
    assert reported(alone.nucleosomes).sum() <= 3
    assert summary_row(alone, "fuzziness that all").value == pytest.approx(5, abs=0.3)


def test_an_offset_of_all_dyads_is_warned_of():
    rng = np.random.default_rng(14)
    found = compared(side(reads(rng)), side(reads(rng, DYADS + 7)))
    assert "+7 bp" in warnings_of(found) and reported(found.nucleosomes).sum() <= 3


def test_a_difference_in_digestion_is_taken_off_and_warned_of():
    rng = np.random.default_rng(5)
    gc = np.array([np.isin(BASES.read("c", d - 73, d + 74), (1, 2)).mean() for d in DYADS])
    control = side(reads(rng), lengths=[0] * 150 + [1])
    treated = side(reads(rng, depth=150 * np.exp(6 * (gc - 0.5))), lengths=[0] * 135 + [1])
    found = compared(control, treated)
    assert reported(found.nucleosomes).sum() <= 3 and "150 and 135 bp" in warnings_of(found)


@pytest.mark.parametrize("declared", [False, True])
def test_lanes_are_pooled_unless_a_sheet_calls_them_replicates(declared):
    rng = np.random.default_rng(15)
    levels = 75 * rng.lognormal(0, 0.25, (2, 1500))
    sides = [side(reads(rng, depth=n), reads(rng, depth=n), declared=declared) for n in levels]
    found = compared(*sides)
    assert "control 1 and control 2" in warnings_of(found)
    assert (reported(found.nucleosomes).sum() > 100) == declared


def test_one_file_under_two_names_is_one_replicate():
    first, second = cultures(np.random.default_rng(16), 2)
    found = compared(side(first, first, declared=True), side(second, second, declared=True))
    assert "hold the same reads" in warnings_of(found) and reported(found.nucleosomes).sum() <= 3


def test_true_replicates_of_a_shallow_map_are_not_pooled_for_a_large_effect():
    rng = np.random.default_rng(19)
    is_lost = rng.random(1500) < 0.3
    treated = cultures(rng, 3, np.where(is_lost, 9, 30), variation=0.08)
    found = compared(side(*cultures(rng, 3, 30, variation=0.08)), side(*treated))
    assert reported(found.nucleosomes).sum() > 0.9 * is_lost.sum()
    assert "They are pooled" not in warnings_of(found)


def test_digestion_that_follows_the_conditions_is_named():
    rng = np.random.default_rng(20)
    is_fragile = rng.random(1500) < 0.1

    def digested(*levels):
        return side(*(cultures(rng, 1, 150 * np.exp(-x * is_fragile))[0] for x in levels))

    found = compared(digested(0, 0.2), digested(1, 1.25))
    assert reported(found.nucleosomes).sum() > 50 and "fragile nucleosomes" in warnings_of(found)
    assert "fragile" not in warnings_of(compared(digested(0, 0), digested(1, 1)))


def test_a_failed_library_does_not_spoil_the_others():
    rng = np.random.default_rng(21)
    control = side(*cultures(rng, 2), reads(rng, depth=0.1))
    table = compared(control, side(*cultures(rng, 2, np.where(KIND == 0, 50, 150)))).nucleosomes
    assert reported(table)[KIND == 0].mean() > 0.95 and reported(table)[KIND != 0].sum() <= 6


def test_sizes_follow_the_batches_when_those_are_incomplete():
    rng = np.random.default_rng(22)
    levels = 150 * rng.lognormal(0, 0.5, (2, 1500))
    places = DYADS + rng.normal(0, 8, (2, 1500))
    control = [reads(rng, places[batch], levels[batch]) for batch in (0, 1, 1)]
    treated = reads(rng, places[0], levels[0] * np.where(KIND == 0, 0.4, 1))
    table = compared(side(*control, batches="abb"), side(treated, batches="a")).nucleosomes
    assert table["log2_ratio"][KIND == 0].to_numpy() == pytest.approx(np.log2(0.4), abs=0.9)
    assert table["shift"].std() < 3


def test_a_deletion_of_most_of_the_genome_is_the_segment():
    rng = np.random.default_rng(23)
    treated = cultures(rng, 2, np.where(np.arange(1500) < 900, 0, 150))
    found = compared(side(*cultures(rng, 2), factors=[1, 1]), side(*treated, factors=[1, 1]))
    assert found.segments[["nucleosomes", "log2_ratio"]].to_numpy().tolist() == [[900, -10]]
    assert reported(found.nucleosomes).sum() <= 3
    assert summary_row(found, "size factors").value == pytest.approx(0, abs=0.05)


def test_emptied_regions_that_lie_close_together_are_no_segment():
    rng = np.random.default_rng(24)
    is_emptied = (np.arange(1500) // 80 == 6) & (np.arange(1500) % 8 < 6)
    found = compared(side(reads(rng)), side(reads(rng, depth=np.where(is_emptied, 0, 150))))
    assert found.segments.empty and (reported(found.nucleosomes) != is_emptied).sum() <= 6


def test_changes_at_many_nucleosomes_are_warned_of():
    rng = np.random.default_rng(25)
    treated = cultures(rng, 2, np.where(rng.random(1500) < 0.6, 45, 150))
    assert "against the majority" in warnings_of(compared(side(*cultures(rng, 2)), side(*treated)))


def test_a_shallow_map_says_that_it_has_no_power():
    rng = np.random.default_rng(17)
    for depth in (5.0, 0.3):
        found = compared(side(reads(rng, depth=depth)), side(reads(rng, depth=depth)))
        assert "next to no power" in warnings_of(found)


def molecules_side(rng, depths, shares, replicates):
    """Two targets of 27 nucleosomes, each with its number of molecules and its share wrapped."""
    samples = []
    for _ in range(replicates):
        by_site = np.broadcast_to(np.reshape(shares, (2, -1)), (2, 27))
        samples.append(draw_molecules(DYADS[:100].reshape(2, 50)[:, :27], depths, by_site, rng))
    tracks = [MoleculeTrack(one, {"c": LENGTH}, occupancy=False).read("c") for one in samples]
    tracks = [ArrayTrack({"c": np.nan_to_num(values)}) for values in tracks]
    return side(*tracks, signal="molecules", molecules=samples, masks=[Masked(0, 9000, "pile-up")])


@pytest.mark.parametrize("replicates", [1, 2])
@pytest.mark.parametrize("shares", [(0.9, 0.9), (0.9, 0.5), (0.5, 0.5)])
def test_single_molecules_are_compared_by_the_share_wrapped(shares, replicates):
    rng = np.random.default_rng(18)
    control = molecules_side(rng, (200, 200), (0.9, 0.9), replicates)
    table = compared(control, molecules_side(rng, (100, 600), shares, replicates)).nucleosomes
    truth = np.repeat(shares, 27)
    assert ((table["occupancy_q"] < 0.05) != (truth < 0.9)).sum() <= 2
    assert table["treated_wrapped"].to_numpy() == pytest.approx(truth, abs=0.17)
    assert table["log2_ratio"].mean() == pytest.approx(np.log2(truth / 0.9).mean(), abs=0.05)


def test_a_few_molecules_losses_are_found_though_replicates_are_labelled_unequally():
    rng = np.random.default_rng(26)
    shares = np.where(np.arange(54) < 6, 0.4, 0.85)
    first, second = (molecules_side(rng, (200, 200), (share, share), 1) for share in (0.83, 0.87))
    tracks = [*first.data.replicates, *second.data.replicates]
    control = side(*tracks, signal="molecules", molecules=[*first.molecules, *second.molecules])
    table = compared(control, molecules_side(rng, (200, 200), shares, 1)).nucleosomes
    assert ((table["occupancy_q"] < 0.05) != (shares < 0.5)).sum() <= 1


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.001, 0.002, 0.005, 0.015, 0.03])
@pytest.mark.parametrize("replicates", [1, 2])
def test_a_nearly_empty_library_against_a_deep_one_shows_no_change(share, replicates):
    rng = np.random.default_rng(0)
    failed = [reads(rng, DYADS, 100 * share) for _ in range(replicates)]
    deep = [reads(rng, DYADS, 100) for _ in range(replicates)]
    assert reported(compared(side(*failed), side(*deep)).nucleosomes).sum() <= 5
