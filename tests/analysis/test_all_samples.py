"""The table of all samples, its outliers, and how the samples cluster."""

import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import linkage

from nucmech.analysis.overview.outliers import outliers
from nucmech.analysis.overview.samples import (
    COLUMNS,
    StoredReplicate,
    many_copy_chromosomes,
    sample_tables,
)
from nucmech.analysis.overview.similarity import clustered
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import ArrayTrack

LENGTH = 600_000
DYADS = np.arange(200, LENGTH - 200, 180)
NOTES = {"file": "f", "kept": 3, "dropped": {"short": 1}, "raw_counts": True}
NOTES["fragment_lengths"] = [0, 4, 1, 1, 3]


def density(weights):
    peaks = np.zeros(LENGTH)
    peaks[DYADS] = weights
    blurred = np.convolve(peaks, np.exp(-0.5 * (np.arange(-60, 61) / 15) ** 2), "same")
    return blurred / blurred.mean()


def coverage(dyads):
    return np.convolve(dyads, np.ones(147), "same")


def replicate(name, values, signal="dyads", notes=NOTES):
    track = ArrayTrack(values if isinstance(values, dict) else {"c": values.astype(float)})
    return StoredReplicate(name, name.split()[0], signal, track, notes, track, 1.0, [], None)


@pytest.fixture(scope="module")
def truths():
    rng = np.random.default_rng(1)
    weights = rng.lognormal(sigma=0.4, size=len(DYADS))
    return density(weights), density(weights * rng.lognormal(sigma=0.4, size=len(DYADS)))


def test_r_is_that_of_the_truths_whatever_the_depth_the_copies_and_the_signal(truths):
    rng = np.random.default_rng(2)
    wt, mutant = truths
    copied = rng.poisson(0.03 * mutant) * rng.geometric(0.4, LENGTH)
    samples = [
        replicate("wt 1", rng.poisson(3 * wt)),
        replicate("mutant 1", rng.poisson(3 * mutant)),
        replicate("wt 2", rng.poisson(0.02 * wt)),
        replicate("mutant 2", copied),
        replicate("track 1", 0.3 * coverage(wt), "occupancy"),
    ]
    table, r = sample_tables(samples, 147)
    is_wt = np.array([True, False, True, False, True])
    between = np.corrcoef(coverage(wt), coverage(mutant))[0, 1]
    expected = np.where(is_wt[:, None] == is_wt, 1, between)
    # The shallow samples have about 12,000 reads, and so an error of about 0.03.
    assert r.to_numpy() == pytest.approx(expected, abs=0.07)
    assert r.iloc[0, 1] == pytest.approx(between, abs=0.01)
    # A plain correlation is far lower for the shallow sample of the same truth.
    plain = np.corrcoef([coverage(sample.counts.read("c")) for sample in samples[:4]])
    assert plain[0, 2] < 0.8
    assert table["closest_sample"][[1, 3]].tolist() == ["mutant 2", "mutant 1"]
    assert table["repeat_length"].tolist() == pytest.approx([180] * 5, abs=3)
    assert table["reads"][3] == copied.sum() and np.isnan(table["reads"][4])
    assert (table["share_used"] == 0.75).all() and (table["median_fragment"] == 2).all()


def test_a_sample_that_is_all_noise_or_lies_elsewhere_gets_no_r(truths):
    rng = np.random.default_rng(3)
    left = np.arange(LENGTH) < LENGTH // 2
    alignment = {"alignment": {"reads": 200, "trimmed": 50, "aligned": 180}}
    samples = [replicate(f"wt {n}", np.where(left, rng.poisson(truths[0]), np.nan)) for n in (1, 2)]
    samples.append(replicate("wt 3", rng.poisson(0.0003 * truths[0]), notes=NOTES | alignment))
    samples.append(replicate("other 1", np.where(left, np.nan, rng.poisson(truths[0]))))
    table, r = sample_tables(samples, 147)
    assert table["closest_r"].notna().tolist() == [True, True, False, False]
    assert table["outlier_in"].tolist() == ["", "", "reads", ""]
    assert table.loc[2, ["share_trimmed", "share_aligned"]].tolist() == [0.25, 0.9]
    assert sorted(clustered(r)[0]) == ["wt 1", "wt 2"]


def test_a_deep_map_of_nearly_even_occupancy_keeps_its_r(truths):
    rng = np.random.default_rng(8)
    faint = [5 + 0.5 * truth for truth in truths]
    _, r = sample_tables([replicate(f"a {n}", rng.poisson(faint[n])) for n in (0, 1)], 147)
    expected = np.corrcoef([coverage(one)[200:-200] for one in faint])[0, 1]
    assert r.iloc[0, 1] == pytest.approx(expected, abs=0.04)


def test_an_organelle_does_not_decide_r(truths):
    rng = np.random.default_rng(4)
    organelle = 100.0 * rng.poisson(truths[0][:60_000])
    samples = [
        replicate(f"wt {n}", {"c": 1.0 * rng.poisson(truth), "M": organelle})
        for n, truth in enumerate((truths[0], np.roll(truths[0], 45)))
    ]
    table, _ = sample_tables(samples, 147)
    expected = np.corrcoef(coverage(truths[0]), coverage(np.roll(truths[0], 45)))[0, 1]
    assert table["replicate_r"][0] == pytest.approx(expected, abs=0.02)


def test_the_tree_has_the_forks_of_average_linkage_over_its_leaves():
    points = np.array([0.0, 0.5, 0.02, 0.56, 0.1])
    names = list("abcde")
    in_order, tree = clustered(pd.DataFrame(1 - abs(points[:, None] - points), names, names))
    assert sorted(tree["height"]) == pytest.approx(linkage(points[:, None], "average")[:, 2])
    first = tree.loc[tree["height"].idxmin(), ["left", "right"]].astype(int)
    assert set(in_order.index[first]) == {"a", "c"}


def experiment(rng, datasets, replicates):
    """Conditions that differ much in everything, and replicates that scatter as usual."""

    def values(centre, between, within):
        of_datasets = rng.normal(centre, between, datasets).repeat(replicates)
        return rng.normal(of_datasets, within)

    table = {
        "dataset": np.arange(datasets).repeat(replicates),
        "signal": "fragments",
        "reads": np.exp(values(16, 1 if replicates > 1 else 0, 0.35)),
        "share_aligned": values(0.9, 0, 0.03),
        "share_used": values(0.6, 0.15, 0.04),
        "median_fragment": values(150, 10, 2),
        "repeat_length": values(175, 12, 1.5),
        "replicate_r": values(0.92, 0.03, 0.01) if replicates > 1 else np.nan,
    }
    return pd.DataFrame(table).reindex(columns=COLUMNS)


@pytest.mark.parametrize(("datasets", "replicates"), [(1, 1), (2, 2), (16, 3), (24, 2), (48, 1)])
def test_scatter_and_conditions_mark_nothing(datasets, replicates):
    rng = np.random.default_rng(5)
    marks = [mark for _ in range(5) for mark in outliers(experiment(rng, datasets, replicates))]
    assert np.mean([bool(mark) for mark in marks]) <= 0.005


@pytest.mark.parametrize("datasets", [1, 16])
def test_a_failed_sample_is_marked_and_its_replicates_are_not(datasets):
    table = experiment(np.random.default_rng(6), datasets, 3)
    table.loc[0, "reads"] /= 50
    table.loc[1, ["share_aligned", "replicate_r"]] = 0.4
    table.loc[2, "median_fragment"] += 25
    marks = outliers(table)
    assert marks[:3] == ["reads", "share_aligned,replicate_r", "median_fragment"]
    assert not any(marks[3:])


def test_wide_scatter_raises_the_bar_and_lone_samples_are_judged_on_technique():
    rng = np.random.default_rng(7)
    table = experiment(rng, 16, 3)
    table["median_fragment"] = rng.normal(150, 8, 48)
    assert not any(outliers(table))
    table = experiment(rng, 6, 1)
    table.loc[0, ["share_aligned", "repeat_length"]] = 0.3, 260
    assert outliers(table) == ["share_aligned", *[""] * 5]


def test_reads_per_bp_leave_out_excluded_regions_and_organelles():
    stored = {"depth": 3.0, "by_chromosome": {"c": 3.0, "M": 500.0}}
    outside = [Tile("c", 1000, 4000), *many_copy_chromosomes(stored, {"c": 4000, "M": 200})]
    samples = []
    for name, inside, excluded, organelle in (("a 1", 1, 9, 500), ("a 2", 2, 0, 0)):
        values = {"c": np.repeat([inside, excluded], [1000, 3000]), "M": np.full(200, organelle)}
        whole = replicate(name, {chrom: 1.0 * counts for chrom, counts in values.items()})
        samples.append(whole._replace(depth=3.0, outside_depth=outside, values=None))
    table, _ = sample_tables(samples, 147)
    assert table["reads_per_bp"].tolist() == pytest.approx([1, 2])
    assert table["reads"].tolist() == [128_000, 2000]


@pytest.mark.parametrize(
    ("datasets", "column", "values", "marked"),
    [
        ("aaabbb", "reads", [1e7, 1e7, 1e4] * 2, [2, 5]),
        ("aaa", "reads", [1e7, 1e4, 1e4], [1, 2]),
        ("aabbccdd", "reads", [1e7, 1e5, 1e7, 2e7, 1e7, 3e7, 1e7, 3e7], [1]),
        ("aaa", "reads", [1e7, 1e7, 8e7], []),
        ("aaaa", "share_aligned", [0.95, 0.95, 0.1, 0.1], [2, 3]),
        ("aaa", "share_duplicates", [0.1, 0.8, 0.8], [1, 2]),
        ("aaabbb", "median_fragment", [147, 147, 80] * 2, [2, 5]),
        ("aabb", "replicate_r", [0.01] * 4, [0, 1, 2, 3]),
    ],
)
def test_failed_samples_do_not_hide_each_other(datasets, column, values, marked):
    table = pd.DataFrame({"dataset": list(datasets), "signal": "fragments", column: values})
    assert np.flatnonzero(outliers(table.reindex(columns=COLUMNS))).tolist() == marked


def misplaced(truths, depth, rng):
    """Half of the samples are labelled a, and half b."""
    labels = np.repeat(["a", "b"], len(truths) // 2)
    samples = [
        replicate(f"{label} {number}", rng.poisson(depth * truth))._replace(repeat_length=180)
        for number, (label, truth) in enumerate(zip(labels, truths, strict=True))
    ]
    table, _ = sample_tables(samples, 147)
    return np.flatnonzero(table["outlier_in"].str.contains("closest_sample")).tolist()


@pytest.mark.parametrize(
    ("kinds", "marked"),
    [([0, 0, 1, 1, 1, 0], [2, 5]), ([0, 1, 1, 0], [0, 1, 2, 3]), ([0, 1, 1, 1], [1])],
)
def test_swapped_labels_are_marked(truths, kinds, marked):
    assert misplaced([truths[kind] for kind in kinds], 0.4, np.random.default_rng(9)) == marked


def test_conditions_that_do_not_differ_are_no_swap(truths):
    rng = np.random.default_rng(10)
    assert misplaced([truths[0]] * 12, 0.01, rng) == []
    poor = 0.5 * truths[0] + 0.5 * truths[1]
    assert misplaced([truths[0], poor, truths[0], truths[0]], 1, rng) == []
