"""Comparisons of shallow, enriched and large maps, and of a few short regions."""

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import gaussian_filter1d

from experiments import QS, experiment, reported, side, summary_row, warnings_of
from known_maps import BASES, DYADS, LENGTH, reads
from nucmech.analysis.compare import survey
from nucmech.analysis.compare.genes import (
    barrier_changes,
    position_changes,
    profile_changes,
    reads_at_genes,
)
from nucmech.analysis.compare.groups import SiteTable, group_tests
from nucmech.analysis.compare.nucleosomes import compare
from nucmech.analysis.spacing import autocorrelation
from nucmech.genome.coverage import Coverage
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.masks import Masked
from nucmech.genome.tracks import ArrayTrack
from nucmech.stats.lags import lag_sums

MEGABASE = 1_000_000
PEAKS = np.arange(5000, MEGABASE, 10_000)
IN_PEAKS = np.array([-340, -160, 160, 340])


def counted(places, length):
    counts = np.bincount(places.round().astype(int).clip(0, length - 1), minlength=length)
    return ArrayTrack({"c": counts.astype(np.float32)})


def bases(length):
    return ArrayTrack({"c": np.random.default_rng(0).integers(0, 4, length, np.uint8)})


def arrays(rng, depth, repeat_bp=190, copies=1.0, pcr_copies=0.0, length=3 * MEGABASE):
    """`depth` is in reads per bp. The last third has so many `copies`."""
    dyads = np.cumsum(np.random.default_rng(0).normal(repeat_bp, 15, length // 150))
    dyads = dyads[dyads < length]
    rates = depth * repeat_bp * np.where(dyads > 2 * length / 3, copies, 1)
    places = rng.normal(dyads.repeat(rng.poisson(rates)), 15)
    return counted(places.repeat(rng.geometric(1 - pcr_copies, len(places))), length)


def atac(rng, heights=40.0, background=0.02, peaks=PEAKS, copies=1):
    """`heights` are the reads on each nucleosome of a peak. The last 30% has so many `copies`."""
    rates = np.repeat(heights * rng.lognormal(0, 0.1, len(peaks)), len(IN_PEAKS))
    in_peaks = np.add.outer(peaks, IN_PEAKS).ravel().repeat(rng.poisson(copies * rates))
    elsewhere = rng.uniform(0, MEGABASE, round(copies * background * MEGABASE))
    places = np.concatenate([rng.normal(in_peaks, 12), elsewhere])
    is_kept = (places > 0.7 * MEGABASE) | (rng.random(len(places)) < 1 / copies)
    return counted(places[is_kept], MEGABASE)


def enriched(control, treated, **more):
    sides = (side(*tracks, **more)._replace(is_enriched=True) for tracks in (control, treated))
    return experiment(*sides)


def outside_of(middles, reach, length):
    edges = np.concatenate([[0], np.add.outer(middles, [-reach, reach]).ravel(), [length]])
    return [Masked(start, end, "excluded") for start, end in edges.reshape(-1, 2).tolist()]


def test_lag_sums_agree_with_the_dense_autocorrelation():
    values = np.random.default_rng(0).poisson(0.3, 3000).astype(float)
    values[1000:1200] = np.nan
    values[1230:1500] = np.nan
    positions = np.flatnonzero(values > 0)
    runs = np.array([0, 1200, 1500]), np.array([1000, 1230, 3000])
    products, pairs = lag_sums(positions, values[positions], *runs, 70)
    covariance = products / pairs
    assert covariance / covariance[0] == pytest.approx(autocorrelation([values], 10))


def test_profiles_agree_with_the_dense_coverage_beside_masks():
    rng = np.random.default_rng(1)
    tracks = [reads(rng, depth=2) for _ in range(2)]
    masks = [Masked(1000, 5030, "gap"), Masked(262_100, 262_200, "gap")]
    sites = pd.DataFrame(
        {"chromosome": "c", "position": [5000, 262_150], "strand": [1, -1], "group": "all"}
    )
    both = experiment(*(side(track, masks=masks) for track in tracks))
    profile = group_tests(both, {"s": SiteTable(sites, 100)})[1]
    coverage = Coverage(tracks[0], 147).read("c")
    for start, end, _ in masks:
        coverage[start:end] = np.nan
    rows = pd.DataFrame([coverage[4900:5101], coverage[262_050:262_251][::-1]])
    expected = rows.mean() / np.nanmean(coverage)
    assert profile["control"].to_numpy() == pytest.approx(expected.to_numpy(), nan_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize("treated_depth", [0.008, 0.024])
@pytest.mark.parametrize("change", [0, 10])
def test_the_repeat_length_holds_in_a_shallow_map(change, treated_depth):
    rng = np.random.default_rng(2)
    control = side(*(arrays(rng, 0.008) for _ in range(2)))
    treated = side(*(arrays(rng, treated_depth, 190 + change) for _ in range(2)))
    row = group_tests(experiment(control, treated), {})[0].iloc[0]
    assert row["low"] < change < row["high"] and row["change"] == pytest.approx(change, abs=3)


def test_a_shallow_map_says_so_and_still_shows_its_copies_and_a_gained_segment():
    rng = np.random.default_rng(3)
    control = side(arrays(rng, 0.008), arrays(rng, 0.004, pcr_copies=0.5))
    treated = side(*(arrays(rng, 0.008, copies=2) for _ in range(2)))
    found = compare(experiment(control, treated), bases(3 * MEGABASE))
    assert not reported(found.nucleosomes).any()
    assert "maps are shallow" in warnings_of(found) and "lanes" not in warnings_of(found)
    assert np.isnan(summary_row(found, "smallest shift").value)
    assert summary_row(found, "molecule in control 1").value == pytest.approx(1, abs=0.1)
    # A geometric number of copies k has the mean k^2 over the mean k of 3.
    assert summary_row(found, "molecule in control 2").value == pytest.approx(3, rel=0.1)
    (segment,) = found.segments.itertuples()
    assert segment.start == pytest.approx(2 * MEGABASE, abs=20_000)
    assert segment.log2_ratio == pytest.approx(1, abs=0.1)


def test_a_large_gain_is_found_even_in_a_shallow_map():
    rng = np.random.default_rng(4)
    depth = np.where(np.arange(1500) % 100 == 50, 40, 1.5)
    treated = side(*(reads(rng, depth=depth) for _ in range(2)))
    table = compare(experiment(side(*(reads(rng, depth=1.5) for _ in range(2))), treated), BASES)[0]
    assert len(table) == 15 and (table["occupancy_q"] < 0.05).all()
    assert table["log2_ratio"].median() == pytest.approx(np.log2(40 / 1.5), abs=0.7)


def test_unequal_depth_is_no_change_at_genes_and_what_needs_more_reads_is_left_empty(caplog):
    rng = np.random.default_rng(5)
    starts = 2000 + 2000 * np.arange(1500)
    genes = Genes(Gene(str(start), "c", 1, start, None) for start in starts.tolist())
    offsets = np.array([-760, -570, -380, -190, 120, 310, 500, 690, 880])

    def sample(depth, offsets=offsets):
        dyads = np.add.outer(starts, offsets).ravel()
        places = rng.normal(dyads.repeat(rng.poisson(depth, len(dyads))), 20)
        return side(counted(places, starts[-1] + 2000))

    unchanged = experiment(sample(0.5), sample(8))
    few = reads_at_genes(unchanged, genes, np.ones(2))
    assert 0.2 < few < 0.5
    rows = profile_changes(unchanged, genes, few)[0].query("anchor == 'tss'")
    assert (rows["change"].abs() < rows["high"] - rows["low"]).all()
    filled = experiment(sample(0.5), sample(8, np.append(offsets, -35)))
    assert profile_changes(filled, genes, few)[0].query("offset == -35")["low"].iloc[0] > 0.5

    calls = {"chromosome": "c", "dyad": starts + 120, "shift": 1.0}
    table = pd.DataFrame(calls).assign(control_signal=1, treated_signal=30)
    assert position_changes(table, genes, 147, few)["shift"].isna().all()
    assert barrier_changes(pytest.fail, unchanged, few).empty
    assert caplog.text.count(f"not compared: one condition has only {few:.1f} reads") == 2


@pytest.mark.parametrize("replicates", [1, 2])
@pytest.mark.parametrize("masks", [[], outside_of(PEAKS, 500, MEGABASE)], ids=["whole", "only"])
def test_peaks_that_open_or_close_are_found_whatever_the_enrichment(replicates, masks):
    rng = np.random.default_rng(6)
    heights = np.full(len(PEAKS), 80.0)
    heights[5::20] = 0
    heights[15::20] = 400
    control = [atac(rng) for _ in range(replicates)]
    treated = [atac(rng, heights, background=0.01) for _ in range(replicates)]
    found = compare(enriched(control, treated, masks=masks), bases(MEGABASE))
    table = found.nucleosomes
    height = heights[table["dyad"] // 10_000]
    is_changed = table["occupancy_q"] < 0.05
    assert len(table) == pytest.approx(400, abs=5) and found.segments.empty
    assert is_changed[height != 80].sum() >= 36 and reported(table)[height == 80].sum() <= 5
    assert table[["shift", "shift_q"]][height == 0].isna().all(axis=None)
    assert table["log2_ratio"][height == 400].mean() == pytest.approx(np.log2(5), abs=0.3)


def test_a_broad_peak_is_no_segment_but_a_gain_of_the_background_is():
    rng = np.random.default_rng(7)
    broad = 200_700 + 860 * np.arange(15)
    control = [atac(rng) for _ in range(2)]
    treated = [atac(rng, peaks=np.concatenate([PEAKS, broad]), copies=2) for _ in range(2)]
    found = compare(enriched(control, treated), bases(MEGABASE))
    (segment,) = found.segments.itertuples()
    assert segment.start == pytest.approx(700_000, abs=5000)
    assert segment.nucleosomes == pytest.approx(120, abs=3)
    table = found.nucleosomes
    is_broad = table["dyad"].between(200_000, 213_500)
    assert (table["occupancy_q"][is_broad] < 0.05).sum() >= 50
    assert reported(table)[~is_broad].sum() <= 6
    assert summary_row(found, "against the background").value == pytest.approx(0, abs=0.15)
    assert "typical peak" not in warnings_of(found)


@pytest.mark.slow
@pytest.mark.parametrize("masks", [[], outside_of(PEAKS, 500, MEGABASE)], ids=["whole", "only"])
@pytest.mark.parametrize(("height", "stay"), [(20, PEAKS[::5]), (10, []), (0, []), (160, [])])
def test_a_change_that_most_peaks_share_is_measured_and_warned_of(height, stay, masks):
    rng = np.random.default_rng(11)
    control = [atac(rng, 80) for _ in range(2)]
    treated = [atac(rng, np.where(np.isin(PEAKS, stay), 80, height)) for _ in range(2)]
    found = compare(enriched(control, treated, masks=masks), bases(MEGABASE))
    background = 0.02 * 147
    assert summary_row(found, "background in control 1").value == pytest.approx(
        (80 + background) / background, rel=0.1
    )
    row = summary_row(found, "against the background")
    assert row.value == pytest.approx(np.log2((height + background) / (80 + background)), abs=0.2)
    assert ("times lower" if height < 80 else "times higher") in row.warning
    assert "size_factor" in row.warning


def test_peaks_with_no_background_say_that_their_height_is_unknown():
    rng = np.random.default_rng(12)
    found = compare(enriched([atac(rng, 80, 0)], [atac(rng, 20, 0)]), bases(MEGABASE))
    row = summary_row(found, "against the background")
    assert np.isnan(row.value) and "Too few reads lie outside the peaks" in row.warning


@pytest.mark.slow
@pytest.mark.parametrize("is_lost", [True, False], ids=["a loss", "a poorer enrichment"])
def test_a_spike_in_tells_a_loss_at_most_peaks_from_a_poorer_enrichment(is_lost):
    rng = np.random.default_rng(13)
    stays = np.isin(PEAKS, PEAKS[::5]) & is_lost
    control = [atac(rng, 160) for _ in range(2)]
    treated = [atac(rng, np.where(stays, 160, 40)) for _ in range(2)]
    sites = pd.DataFrame({"chromosome": "c", "position": PEAKS + 160, "strand": 1, "group": "all"})
    site_sets = {"peaks": SiteTable(sites, 100)}
    without = group_tests(enriched(control, treated), site_sets)[0]
    assert without["warning"].str.contains("enrichment alone").tolist() == [False, True, True]

    # A poorer enrichment yields less of the spike-in too.
    factor = 1 if is_lost else 0.25
    spiked = experiment(
        side(*control, factors=[1, 1])._replace(is_enriched=True),
        side(*treated, factors=[factor, factor]),
    )
    found = compare(spiked, bases(MEGABASE))
    table = found.nucleosomes
    fell = ~stays[table["dyad"] // 10_000] & is_lost
    is_reported = table["occupancy_q"] < 0.05
    assert table["log2_ratio"].to_numpy() == pytest.approx(-2 * fell, abs=1.2)
    assert is_reported[fell].sum() >= 0.95 * fell.sum() and is_reported[~fell].sum() <= 5
    assert "typical peak" not in warnings_of(found)
    at_sites = group_tests(spiked, site_sets)[0].iloc[1]
    expected = np.where(stays, 1, 0.25).mean() / factor
    assert at_sites["treated"] / at_sites["control"] == pytest.approx(expected, abs=0.1)
    assert not at_sites["warning"]


@pytest.mark.slow
def test_batches_find_what_one_pass_finds(monkeypatch):
    rng = np.random.default_rng(8)
    dyads = np.concatenate([DYADS, DYADS + LENGTH, DYADS + 2 * LENGTH])
    depth = np.where(np.arange(len(dyads)) % 30 == 0, 20, 80) * np.where(dyads > 600_000, 2, 1)

    def sample(depth):
        return counted(rng.normal(dyads.repeat(rng.poisson(depth, len(dyads))), 15), 3 * LENGTH)

    both = experiment(side(sample(80), sample(80)), side(sample(depth), sample(depth)))
    whole = compare(both, bases(3 * LENGTH))
    monkeypatch.setattr(survey, "_BATCH_CALLS", 2500)
    monkeypatch.setattr(survey, "_RUN_TILES", 1)
    batched = compare(both, bases(3 * LENGTH))
    assert batched.nucleosomes["dyad"].equals(whole.nucleosomes["dyad"])
    assert ((batched.nucleosomes[QS] < 0.05) != (whole.nucleosomes[QS] < 0.05)).sum().sum() <= 6
    assert reported(batched.nucleosomes)[::30].mean() > 0.95
    assert batched.segments["log2_ratio"].item() == pytest.approx(1, abs=0.05)
    assert batched.segments["start"].item() == pytest.approx(600_000, abs=500)


def test_fuzzy_arrays_give_their_repeat_length_from_the_later_peaks():
    rng = np.random.default_rng(10)

    def sample(repeat_bp):
        dyads = np.cumsum(rng.normal(repeat_bp, 10, 5000))
        # Depth that varies from one kilobase to the next puts a slope under the first peak.
        depth = 5 * gaussian_filter1d(rng.gamma(0.3, 1 / 0.3, len(dyads)), 1)
        return side(counted(rng.normal(dyads.repeat(rng.poisson(depth)), 45), MEGABASE))

    row = group_tests(experiment(sample(185), sample(195)), {})[0].iloc[0]
    assert row["control"] == pytest.approx(185, abs=3) and row["low"] < 10 < row["high"]


def test_regions_too_short_for_a_repeat_length_give_none():
    rng = np.random.default_rng(9)
    tracks = [reads(rng, depth=30) for _ in range(2)]
    changes = {}
    for reach in (120, 400):
        masks = outside_of(DYADS[10:-10:10], reach, LENGTH)
        both = experiment(*(side(track, masks=masks) for track in tracks))
        changes[reach] = group_tests(both, {})[0]["change"].item()
    assert np.isnan(changes[120]) and changes[400] == pytest.approx(0, abs=1)
