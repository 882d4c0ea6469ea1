"""Changes around sites and genes, and in the repeat length."""

import numpy as np
import pandas as pd
import pytest

from experiments import experiment, side
from known_maps import BASES, DYADS, reads
from nucmech.analysis.compare.genes import barrier_changes, position_changes, profile_changes
from nucmech.analysis.compare.groups import SiteTable, group_tests
from nucmech.analysis.compare.nucleosomes import compare
from nucmech.fitting.barriers import fit_barrier_model
from nucmech.genome.coverage import Coverage
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.masks import Masked
from nucmech.genome.tracks import ArrayTrack
from nucmech.models.model import Model
from nucmech.models.terms.barriers import Barrier
from nucmech.plots.groups import draw_groups
from nucmech.settings import BarrierFit, GeneEnd
from nucmech.simulation.maps import draw_counts, simulate_genome

AT_SITES = np.arange(10, 1490, 8)
SITES = pd.DataFrame(
    {
        "chromosome": "c",
        "position": DYADS[AT_SITES],
        "strand": 1,
        "group": np.resize(["bound", "free"], len(AT_SITES)),
    }
)


def shallow(rng, at_bound_sites=1.0, at_free_sites=1.0):
    """Five fragments a nucleosome."""
    depth = np.full(1500, 5.0)
    depth[AT_SITES[::2]] *= at_bound_sites
    depth[AT_SITES[1::2]] *= at_free_sites
    return reads(rng, depth=depth)


def arrays(rng, repeat_bp):
    places = np.cumsum(rng.normal(repeat_bp, 15, 1800))
    places = (places + rng.normal(0, 15, (4, len(places)))).astype(int).ravel()
    return ArrayTrack({"c": np.bincount(places.clip(0), minlength=280_000)[:280_000] * 1.0})


def at_sites_of(control, treated):
    return group_tests(experiment(side(*control), side(*treated)), {"s": SiteTable(SITES, 300)})


def test_a_loss_at_one_group_of_sites_is_found_in_a_shallow_map():
    rng = np.random.default_rng(0)
    control = [shallow(rng) for _ in range(3)]
    tests, profiles = at_sites_of(control, [shallow(rng, 0.3) for _ in range(3)])
    rows = tests.set_index(["measure", "group"])
    bound = rows.loc["occupancy at the sites", "bound"]
    assert bound["treated"] / bound["control"] == pytest.approx(0.3, abs=0.05)
    assert bound["q"] < 0.01 and bound["high"] < 0 and bound["errors_from"] == "replicates"
    assert abs(rows.loc["occupancy anywhere near", "bound"]["offset"]) < 90
    assert (tests.query("group != 'bound'")["q"] > 0.05).all()
    assert len(draw_groups(tests, profiles, ["a", "b"], "").axes) == 6


def test_sites_on_unsequenced_dna_do_not_count():
    rng = np.random.default_rng(0)
    masks = [Masked(20_000, 270_220, "gap")]
    sides = [side(reads(rng), masks=masks) for _ in range(2)]
    tests = group_tests(experiment(*sides), {"s": SiteTable(SITES.assign(group="all"), 300)})[0]
    assert tests["q"].notna().all()


def test_a_doubled_segment_changes_nothing_at_sites():
    rng = np.random.default_rng(4)
    doubled = np.where(np.arange(1500) < 450, 100.0, 50.0)
    sides = (side(*(reads(rng, depth=depth) for _ in range(3))) for depth in (50.0, doubled))
    whole = experiment(*sides)
    rest = whole.without(compare(whole, BASES).segments)
    tests = group_tests(rest, {"s": SiteTable(SITES, 300)})[0]
    assert (tests["q"] > 0.05).all()


def test_size_factors_show_a_loss_at_all_sites():
    rng = np.random.default_rng(5)
    control = side(reads(rng, depth=20), reads(rng, depth=40), factors=[1, 2])
    treated = side(reads(rng, depth=30), reads(rng, depth=10), factors=[3, 1])
    tests = group_tests(experiment(control, treated), {"s": SiteTable(SITES, 300)})[0]
    at_sites = tests[tests["measure"] == "occupancy at the sites"]
    assert (at_sites["treated"] / at_sites["control"]).to_numpy() == pytest.approx(0.5, abs=0.03)


def test_intervals_hold_when_whole_samples_differ_at_the_sites(monkeypatch):
    """As when digestion varies. The spread between sites knows nothing of that."""
    # The repeat length has no part in these intervals, and would take most of the time.
    monkeypatch.setattr("nucmech.analysis.compare.groups._repeat_length", lambda experiment: {})
    rng = np.random.default_rng(1)
    held = {1: [], 2: []}
    for _ in range(25):
        tracks = [shallow(rng, *rng.lognormal(0, 0.3, 2)) for _ in range(4)]
        for count, rows in held.items():
            tests = at_sites_of(tracks[:count], tracks[2 : 2 + count])[0]
            at_sites = tests[tests["measure"] == "occupancy at the sites"]
            rows += list((at_sites["low"] < 0) & (at_sites["high"] > 0))
    assert np.mean(held[2]) >= 0.9 and np.mean(held[1]) < 0.6


@pytest.mark.slow
@pytest.mark.parametrize("replicates", [1, 2])
def test_a_change_of_the_repeat_length_is_recovered(replicates):
    rng = np.random.default_rng(2)
    found = []
    for _ in range(6):
        sides = [side(*(arrays(rng, bp) for _ in range(replicates))) for bp in (180, 188)]
        found.append(group_tests(experiment(*sides), {})[0])
    rows = pd.concat(found)
    assert rows["control"].mean() == pytest.approx(180, abs=1)
    assert rows["change"].mean() == pytest.approx(8, abs=1) and (rows["q"] < 0.05).all()
    assert ((rows["low"] < 8) & (rows["high"] > 8)).sum() >= 5


def test_occupancy_tracks_give_no_change_of_the_repeat_length():
    rng = np.random.default_rng(2)
    tracks = [ArrayTrack({"c": Coverage(arrays(rng, bp), 147).read("c")}) for bp in (180, 188)]
    sides = [side(track, signal="occupancy") for track in tracks]
    assert group_tests(experiment(*sides), {})[0]["q"].isna().all()


def test_random_reads_have_no_repeat_length():
    rng = np.random.default_rng(3)
    sides = [side(ArrayTrack({"c": rng.poisson(0.05, 200_000) * 1.0})) for _ in range(2)]
    tests, profiles = group_tests(experiment(*sides), {})
    assert tests[["change", "q"]].isna().all(axis=None)
    assert draw_groups(tests, profiles, ["a", "b"], "").axes[0].texts


def test_shifts_are_averaged_in_the_direction_of_transcription():
    rng = np.random.default_rng(7)
    plus_ones = np.arange(10, 1490, 12)
    strands = rng.choice([1, -1], len(plus_ones))
    moved = DYADS.copy()
    moved[plus_ones] += 8 * strands
    starts = DYADS[plus_ones] - 60 * strands
    genes = Genes(Gene(str(t), "c", s, t, None) for s, t in zip(strands, starts, strict=True))
    table = compare(experiment(side(reads(rng)), side(reads(rng, moved))), BASES).nucleosomes
    rows = position_changes(table, genes, 147).set_index("nucleosome")
    assert rows["shift"][[-1, 1, 2]].tolist() == pytest.approx([0, 8, 0], abs=0.6)
    assert rows["genes"][1] == len(plus_ones) and 0 < rows["high"][1] - rows["low"][1] < 1


def test_a_change_of_barrier_is_recovered_and_its_interval_has_the_right_width():
    rng = np.random.default_rng(8)
    sequence, genes = simulate_genome({"c": 60_000}, rng)
    at_tts = GeneEnd(1.0, 20.0, 80, 80)
    settings = BarrierFit(0.6, 10**6, GeneEnd(None, None, 80, 30), at_tts)

    def fit(track, settings=settings):
        return fit_barrier_model(Model("", 147, (), 0.0), sequence, genes, track, ["c"], settings)

    def sample(height, offset=-60.0):
        truth = fit(None, settings._replace(tss=GeneEnd(height, offset, 80, 30))).model
        assert truth.terms[0].tts == Barrier(*at_tts)
        return ArrayTrack({"c": draw_counts(truth, sequence, genes, "c", 1, rng) * 1.0})

    tables = [
        barrier_changes(fit, experiment(side(sample(4.0)), side(sample(3.0, -45.0))))
        for _ in range(12)
    ]
    for row, truth in enumerate((-1, 15)):
        found = pd.DataFrame([table.iloc[row] for table in tables])
        error = ((found["high"] - found["low"]) / 3.92).mean()
        assert abs(found["change"].mean() - truth) < error
        assert 0.5 < found["change"].std() / error < 1.6
    cultures = experiment(side(sample(3.7), sample(4.3)), side(sample(2.7), sample(3.3)))
    row = barrier_changes(fit, cultures).iloc[0]
    assert row["high"] - row["change"] == pytest.approx(4.303 * 0.3 * 2**0.5, rel=0.3)

    promoter = "anchor == 'tss' and offset == -80"
    metagenes, heat_map = profile_changes(experiment(side(sample(4.0)), side(sample(2.0))), genes)
    assert metagenes.query(promoter)["low"].item() > 0
    assert len(heat_map) == len(genes) and heat_map[-80].mean() > 0.1
    scattered = experiment(side(sample(2.5), sample(5.5)), side(sample(1.0), sample(3.0)))
    assert profile_changes(scattered, genes)[0].query(promoter)["low"].item() < 0
