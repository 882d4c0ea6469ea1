"""The genome-wide yeast run meets the project's targets, and so do the shipped models."""

import json
import re
import sys

import numpy as np
import pyBigWig
import pytest
import yaml

import nucmech
from nucmech.catalogue import MODELS
from nucmech.store.tables import read_table
from project import ROOT, command, plan, run


@pytest.fixture(scope="module")
def yeast(real, tmp_path_factory):
    folder = tmp_path_factory.mktemp("yeast")
    configs = [ROOT / "config" / f"{name}.yaml" for name in ("yeast", "yeast_independent")]
    run(command(folder, "--configfile", *configs, "--config", f"downloads={real}"), folder)
    return folder / "results/yeast"


def test_the_scores(yeast):
    scores = read_table(yeast / "tables/scores.tsv").set_index(["map", "model"])
    measures = ["per_bp_r", "tss_r", "tts_r"]
    for model, least in {
        "minimal": [0, 0.90, 0.93],
        "learned_sequence": [0.50, 0, 0],
        "learned_combined": [0.60, 0.98, 0.975],
    }.items():
        assert (scores.loc[("AGH01", model), measures] >= least).all(), model
    assert len(scores) == 3 * len(plan().models) and scores[measures].notna().all(axis=None)


def test_the_minimal_model_has_the_papers_mean_occupancy(yeast):
    with pyBigWig.open(str(yeast / "tracks/minimal.occupancy.bw")) as file:
        totals = file.header()
    assert totals["sumData"] / totals["nBasesCovered"] == pytest.approx(0.7516, abs=0.015)


def test_the_claims_are_judged_on_each_map(yeast):
    claims = read_table(yeast / "tables/claims.tsv")
    name = "Share of the TTS barrier that sequence explains, without Phi"
    shares = claims[claims["claim"] == name].set_index("map")
    assert list(shares.index) == ["AGH01", "Kaplan2009_chrI", "Brogaard2012_chemical"]
    assert shares["note"].is_unique
    assert shares.loc["Kaplan2009_chrI", "verdict"] == "agrees"


def test_the_inversion_with_phi_covers_every_chromosome(yeast):
    with pyBigWig.open(str(yeast / "tracks/AGH01.energy_phi.bw")) as file:
        assert min(file.stats(chrom, type="coverage")[0] for chrom in file.chroms()) > 0.6


def test_no_job_used_more_than_it_declared_or_2_gb(yeast):
    printed = run([sys.executable, ROOT / "benchmarks/usage.py"], yeast.parents[1])
    assert max(float(line.split()[2]) for line in printed.splitlines()[2:]) < 2000


def test_the_calls_are_as_good_as_blurred_peaks(yeast, real):
    chemical = real / "maps/Brogaard2012_unique.sacCer3.tsv.gz"
    printed = run([sys.executable, ROOT / "benchmarks/calls.py", yeast, chemical, "chrII"], ROOT)
    ours, *baselines = map(float, re.findall(r"F1 (\S+)", printed))
    assert ours >= max(baselines)


def test_comparisons_of_random_halves_meet_their_targets(yeast):
    script = ROOT / "benchmarks/calibration.py"
    printed = run([sys.executable, script, yeast, "chrII", "halves", 10], ROOT)
    median = re.search(r"random halves\tmedian(.*)", printed)[1]
    unchanged, shifts, losses, false_percent = map(float, median.split())
    assert unchanged <= 5 and shifts >= 65 and losses >= 65 and false_percent < 10


def test_the_real_molecules_have_a_commonest_distance_and_gain_nothing_from_phi(real, tmp_path):
    options = ["--configfile", ROOT / "config/molecules.yaml", "--config", f"downloads={real}"]
    run(command(tmp_path, "results/molecules/tables/phi/NAPA.molecules.tsv", *options), tmp_path)
    path = tmp_path / "results/molecules/tables/molecules/NAPA.summary.tsv"
    summary = read_table(path).set_index("item")
    assert 170 < summary["value"].filter(like="commonest").iloc[0] < 180
    assert summary["low"]["from adding the energy"] > 0.1
    assert abs(summary["value"]["from adding Phi"]) < 0.01


@pytest.mark.parametrize("name", ["minimal", "minimal_phi", "learned_sequence", "learned_combined"])
def test_the_shipped_models_are_those_of_this_run(yeast, real, name):
    fasta, genes = real / "formats/sacCer2_chrI.fa.gz", yeast / "tables/genes.bed"
    fitted, shipped = (
        next(iter(nucmech.load_model(model).predict_fasta(fasta, genes).values())).occupancy
        for model in (yeast / f"models/{name}.json", name)
    )
    # Another processor rounds differently, and training then ends at a slightly different place.
    assert np.corrcoef(fitted, shipped)[0, 1] > (
        0.95 if MODELS[name].method == "likelihood" else 0.9999
    )
    facts = json.loads((yeast / f"models/{name}.json").read_text())["trained_on"]
    settings = facts.get("settings")
    if MODELS[name].method == "likelihood":
        settings |= yaml.safe_load((ROOT / "config/shipped/in_vivo.yaml").read_text())["learned"]
    assert settings == nucmech.load_model(name).trained_on.get("settings")
