"""A release's configs, rules and targets keep working, and its outputs keep their columns."""

import shutil

import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

from nucmech.store.tables import read_table
from project import NUCMECH, plan, run, snakemake
from promises.releases import RELEASE_1, RELEASE_2, RELEASES, folder_name, recorded

each_release = pytest.mark.parametrize("release", RELEASES, ids=folder_name)

INTERFACE_2 = recorded(RELEASE_2, "interface")
MODELS_1 = [file.stem for file in RELEASE_1.glob("models/*")]
# A release, the configs that are given together, and the models that they fit.
CONFIGS = [
    *((RELEASE_1, name, MODELS_1) for name in ("defaults", "yeast", "paper")),
    *((RELEASE_2, names, models) for names, models in INTERFACE_2["configs"].items()),
]
# A release, a table of its demo, and the columns that name a row.
DEMO_TABLES = [
    *((release, "scores", ["model", "map"]) for release in RELEASES),
    *((release, "recovery", ["model", "quantity"]) for release in RELEASES),
    *((release, "sequence_words", ["word"]) for release in RELEASES),
    (RELEASE_2, "simulated_in_vivo.genes", ["gene"]),
]


def rule_names(listing):
    return {line.partition(" ")[0] for line in listing.splitlines()}


def in_results(paths):
    return [f"results/{path}" for path in paths]


def assert_outputs_keep_their_columns(results, outputs):
    for path, columns in outputs.items():
        assert (results / path).is_file(), path
        if columns:
            assert list(read_table(results / path))[: len(columns)] == columns, path


@pytest.mark.parametrize(("release", "names", "models"), CONFIGS, ids=folder_name)
def test_its_configs_still_fit_its_models(release, names, models):
    config = {}
    for name in names.split():
        update_config(config, yaml.safe_load((release / f"configs/{name}.yaml").read_text()))
    assert set(models) <= plan(**config).trainers.keys()


@each_release
def test_its_rules_and_targets_exist(demo, release):
    workflow = recorded(release, "interface")["workflow"]
    assert set(workflow["rules"]) <= rule_names(snakemake(demo, "--list-rules"))
    snakemake(demo, "-n", *workflow["targets"], *in_results(workflow["on_request"]))


@each_release
def test_its_outputs_exist_and_keep_their_columns_in_place(demo, release):
    assert_outputs_keep_their_columns(demo / "results", recorded(release, "interface")["outputs"])


def test_its_bed_files_keep_their_fields(demo):
    for path, fields in INTERFACE_2["bed_fields"].items():
        bed = pd.read_csv(demo / "results" / path, sep="\t", header=None)
        assert len(bed.columns) >= fields, path


@pytest.mark.parametrize(("release", "name", "keys"), DEMO_TABLES, ids=folder_name)
def test_the_demo_gives_its_numbers(demo, release, name, keys):
    then = read_table(release / f"tables/{name}.tsv").set_index(keys)
    now = read_table(demo / f"results/demo/tables/{name}.tsv").set_index(keys)
    if name == "recovery":
        # A comparison is held to the simulated truth by the demo's own tests.
        then = then[then.index.get_level_values("model") != "mutant"]
    # Training amplifies the way in which each processor rounds.
    tolerance = 0.02 if name == "scores" else 1e-3
    pd.testing.assert_frame_equal(now.loc[then.index, list(then)], then, rtol=1e-3, atol=tolerance)


@pytest.fixture
def small_run(tmp_path):
    """Inputs and a config for what the demo does not make."""
    return shutil.copytree(RELEASE_2 / "small_run", tmp_path / "small_run")


@pytest.mark.slow
def test_the_rules_and_targets_beyond_the_demo_exist(small_run):
    promised = INTERFACE_2["small_run"]
    # This setting brings in the rule that takes a published model in place of the fit.
    published = ["--config", "sequence={from: in_vitro}"]
    listing = run([*NUCMECH, "run", "--list-rules", *published], small_run)
    assert set(promised["rules"]) <= rule_names(listing)
    run([*NUCMECH, "run", *in_results(promised["on_request"]), "-n"], small_run)


def test_sites_fragments_and_libraries_keep_their_outputs(small_run):
    outputs = INTERFACE_2["small_run"]["outputs"]
    run([*NUCMECH, "run", *in_results(outputs), "--cores", 2, "--full-output"], small_run)
    assert_outputs_keep_their_columns(small_run / "results", outputs)
