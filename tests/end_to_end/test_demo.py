"""The default run, on simulated data."""

import hashlib
import json
import re
import shutil

import numpy as np
import pandas as pd
import pyBigWig
import pytest

from nucmech.physics import damped_cosine
from nucmech.store.tables import read_table
from nucmech.workflow.demo import FRAGMENT_FILES
from project import (
    NUCMECH,
    ROOT,
    bigwig_values,
    jobs_planned,
    plan,
    run,
    snakemake,
)

MODELS = plan().models
TRACKS = ["simulated_in_vitro", "simulated_in_vivo", *MODELS]


def test_it_draws_all_ten_figures(demo):
    for kind in ("png", "pdf"):
        names = sorted(file.name[:5] for file in demo.glob(f"results/*/figures/fig*.{kind}"))
        assert names == [f"fig{number:02}" for number in range(1, 11)]


def test_it_recovers_the_truth(demo):
    table = read_table(demo / "results/demo/tables/recovery.tsv").set_index(["model", "quantity"])
    found = table["recovered"]
    truth = table["simulated_truth"]
    assert found["sequence", "energy r"] > 0.98
    assert found["sequence", "occupancy r"] > 0.95
    assert found["combined_phi", "occupancy r"] > 0.95
    # An offset is known to about a third of its barrier's steeper side.
    for anchor, bp in (("tss", 10), ("tts", 27)):
        for quantity, tolerance in (("height (kT)", 0.4), ("offset (bp)", bp)):
            key = "combined_phi", f"{anchor} {quantity}"
            assert found[key] == pytest.approx(truth[key], abs=tolerance)
    for quantity, tolerance in (("height (kT)", 0.2), ("offset (bp)", 4)):
        for key in (("mutant", f"change in {anchor} {quantity}") for anchor in ("tss", "tts")):
            assert found[key] == pytest.approx(truth[key], abs=tolerance)
    phi = read_table(demo / "results/demo/tables/phi/simulated_molecules.molecules.tsv")
    assert phi.set_index("distance")["phi"][[180, 230]].tolist() == pytest.approx(
        [-1.5, 0], abs=0.2
    )


def test_it_prints_little_and_says_where_to_look(demo):
    lines = (demo / "printed.txt").read_text().splitlines()
    assert len(lines) < 40 and lines[-1].endswith("results/demo/index.html")
    assert not [line for line in lines if "WARNING" in line]


def test_its_replicates_of_fragments_add_up_to_its_maps_of_dyads(demo):
    folder = demo / "results/demo/simulated"
    for sample, files in FRAGMENT_FILES.items():
        names = ["chrom", "start", "end"]
        fragments = pd.concat(pd.read_csv(folder / file, sep="\t", names=names) for file in files)
        middles = (fragments["start"] + fragments["end"] - 1) // 2
        dyads = pd.read_csv(folder / f"{sample}.bedGraph", sep="\t", names=[*names, "count"])
        found = fragments.groupby(["chrom", middles]).size()
        assert found.index.get_level_values(1).tolist() == dyads["start"].tolist()
        assert found.tolist() == dyads["count"].tolist()


def test_a_cluster_gets_only_the_long_jobs(demo, tmp_path):
    ask = 'print("LOCAL", *workflow._localrules)'
    (tmp_path / "Snakefile").write_text(f'include: "{ROOT}/Snakefile"\n{ask}\n')
    printed = snakemake(demo, "all", "-n", "--forceall", root=tmp_path)
    local = {"all", *re.search(r"LOCAL (.*)", printed)[1].split()}
    submitted = [r for r in re.findall(r"^(?:local)?rule (\w+):", printed, re.M) if r not in local]
    assert "fit_learned" in submitted and len(submitted) <= 20


def test_outputs_have_their_documented_shape(demo):
    results = demo / "results/demo"
    metagene = read_table(results / "tables/metagene.tsv")
    assert list(metagene) == ["track", "anchor", "offset", "occupancy", "genes"]
    means = metagene.groupby(["track", "anchor"], sort=False)["occupancy"].agg(["mean", "size"])
    assert list(means.index) == [(track, end) for track in TRACKS for end in ("tss", "tts")]
    assert means.to_numpy().ravel() == pytest.approx([1, 1001] * len(means))
    claims = read_table(results / "tables/claims.tsv")
    assert list(claims) == ["claim", "paper", "ours", "verdict", "note", "map", "interval"]
    assert claims["note"].str.startswith("Simulated").all()
    for track in TRACKS:
        with pyBigWig.open(str(results / f"tracks/{track}.occupancy.bw")) as file:
            assert list(file.chroms()) == ["sim1", "sim2", "sim3", "sim4"]
            assert 0.4 < file.stats("sim4")[0] < 0.95


def test_no_model_saw_the_held_out_chromosome(demo):
    for model in MODELS:
        facts = json.loads((demo / f"results/demo/models/{model}.json").read_text())["trained_on"]
        assert facts["simulated"] and facts["held_out"] == ["sim4"]
        assert facts["chromosomes"] and "sim4" not in facts["chromosomes"]


def test_the_run_is_recorded(demo):
    record = json.loads((demo / "results/demo/run.json").read_text())
    assert len(record["inputs"]) == 8
    for entry in record["inputs"]:
        assert entry["sha256"] == hashlib.sha256((demo / entry["path"]).read_bytes()).hexdigest()
    assert record["config"]["holdout"] == ["sim4"] and record["software"]["numba"]


def test_a_second_run_does_nothing(demo):
    assert "up to date" in run([*NUCMECH, "run", "--cores", 1], demo)


def test_snakemakes_report_holds_the_figures(demo, tmp_path):
    run([*NUCMECH, "run", "--report", tmp_path / "report.html"], demo)
    assert "fig08" in (tmp_path / "report.html").read_text()


def test_one_setting_reruns_what_depends_on_it(demo):
    planned = jobs_planned(snakemake(demo, "-n", config={"sequence": {"order": 3}}))
    assert {"fit_sequence", "fit_barriers", "plot_metagenes", "record_run"} <= planned
    assert not {"read_map", "preprocess", "infer_energy", "fit_learned"} & planned


def test_an_edit_reruns_the_rules_that_use_that_code(demo, tmp_path):
    for name in ("rules", "scripts", "config", "envs", "report", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy2(ROOT / name, tmp_path)

    def planned_after_adding(line, *modules):
        for module in modules:
            with (tmp_path / "scripts/nucmech" / module).open("a") as file:
                file.write(f"{line}\n")
        return jobs_planned(snakemake(demo, "-n", root=tmp_path))

    assert planned_after_adding("# A comment.", "settings.py", "fitting/barriers.py") == set()
    planned = planned_after_adding("print()", "plots/metagenes.py")
    assert planned == {"plot_metagenes", "render_index", "all"}
    planned = planned_after_adding("print()", "fitting/barriers.py")
    assert "fit_barriers" in planned and not {"fit_sequence", "preprocess"} & planned


def test_the_estimate_of_phi_can_drive_the_models_and_the_inversion(after_demo):
    config = {"phi": {"inference": "estimate", "models": "estimate"}}
    targets = ["models/minimal_phi.json", "tracks/simulated_in_vitro.energy_phi.bw"]
    targets += ["tracks/simulated_in_vitro.energy.bw"]
    snakemake(after_demo, *(f"results/demo/{target}" for target in targets), config=config)
    model, with_phi, without = (after_demo / "results/demo" / target for target in targets)
    phi = np.array(json.loads(model.read_text())["phi"])
    truth = damped_cosine(5, 10, 50)
    assert 0 < np.abs(phi - truth).max() < 1
    # The in vitro map was simulated with no Phi, and none is found.
    np.testing.assert_array_equal(bigwig_values(with_phi, "sim1"), bigwig_values(without, "sim1"))
