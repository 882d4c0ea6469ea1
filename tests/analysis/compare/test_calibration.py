"""A short form of benchmarks/calibration.py, on a simulated chromosome of 900 nucleosomes."""

import numpy as np
import pytest
from scoring_comparisons import simulated
from situations import SITUATIONS, Chromatin

from nucmech.genome.bases import is_gc, random_bases
from project import slow_but_for

QUICK_SITUATIONS = [
    "Counting noise alone, 1 v 1",
    "50% PCR copies, 1 v 1",
    "Cultures vary by 10%, 2 v 2",
    "Batches differ by 30%, named, 3 v 3",
    "A fifth doubled, 2 v 2",
]


@pytest.fixture(scope="module")
def chromosome():
    """As in a real map, nucleosomes differ in depth and width, and single bases stand out."""
    rng = np.random.default_rng(0)
    dyads = 200 + np.cumsum(rng.integers(150, 200, 900))
    rate = np.zeros(dyads[-1] + 200)
    offsets = np.arange(-150, 151)
    for dyad in dyads:
        shape = np.exp(-0.5 * (offsets / rng.uniform(12, 30)) ** 2) * rng.gamma(1, 1, len(offsets))
        rate[dyad + offsets] += 90 * rng.lognormal(0, 0.3) * shape / shape.sum()
    codes = random_bases(len(rate), 0.4, rng)
    return Chromatin.of(rate, is_gc(codes, 0.5), np.zeros(len(rate), bool)), codes


@pytest.mark.parametrize("name", slow_but_for(QUICK_SITUATIONS, SITUATIONS))
def test_no_change_is_not_reported_and_planted_ones_are_mostly_true(chromosome, name):
    situation = SITUATIONS[name]
    unchanged = simulated(situation, *chromosome, seed=1)
    planted = simulated(situation, *chromosome, seed=2, each=25)
    if not (situation.fragile and unchanged["warns of digestion"]):
        assert unchanged["reports"] <= 3
    if not (situation.fragile and planted["warns of digestion"]):
        # One run of 50 changes scatters widely about the benchmark's share.
        assert planted["false"] <= 2 + 0.15 * planted["reports"]
    if min(situation.depth) * situation.background > 0.1:
        assert planted["shifts found"] + planted["losses found"] >= 8
    else:
        assert np.isnan(unchanged["smallest loss"])
    if not situation.groups_lanes or min(situation.culture) >= 0.1:
        assert unchanged["warns of lanes"] == (not situation.groups_lanes)
    if not situation.timing:
        assert unchanged["segments"] == (situation.copies != 1)


@pytest.mark.parametrize("name", ["50% PCR copies, 1 v 1", "Cultures vary by 10%, 2 v 2"])
def test_the_nucleosomes_of_emptied_regions_are_lost(chromosome, name):
    found = simulated(SITUATIONS[name], *chromosome, seed=3, emptied=8)
    assert found["emptied and lost"] == found["emptied"] >= 8 * 4
    assert found["regions found"] == 8 and found["segments"] == 0


@pytest.mark.slow
def test_changes_of_the_size_called_detectable_are_mostly_found(chromosome):
    situation = SITUATIONS["Cultures vary by 10%, 2 v 2"]
    stated = simulated(situation, *chromosome, seed=4)
    sizes = {"shift_bp": round(stated["smallest shift"]), "loss": stated["smallest loss"]}

    def shares_found(**changes):
        runs = [
            simulated(situation, *chromosome, n, each=20, core_bp=73, **changes) for n in range(4)
        ]
        return np.mean([[run["shifts found"], run["losses found"]] for run in runs], axis=0) / 20

    assert (shares_found(**sizes) > 0.5).all()
    assert shares_found(loss=sizes["loss"] / 2)[1] < 0.25
