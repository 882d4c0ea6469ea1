"""What was written against release 1 keeps working, and what it stored gives the same numbers."""

import inspect
import json
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pandas as pd
import pytest
import yaml

import nucmech
from nucmech.store.tables import read_table
from nucmech.store.tracks import TrackFile
from project import plan, snakemake

STORED = Path(__file__).parent / "release_1"
NUMBERS = json.loads((STORED / "numbers.json").read_text())
INTERFACE = json.loads((STORED / "interface.json").read_text())
on_the_demo = pytest.mark.xdist_group("demo")


@pytest.mark.parametrize("model", [name for name in NUMBERS if name != "examples"])
def test_stored_and_shipped_models_predict_the_same(model):
    opened = nucmech.load_model(STORED / model if "/" in model else model)
    found = opened.predict_fasta(STORED / "genome.fa", STORED / "genes.bed")["simulated"]
    assert found.nucleosomes.tolist() == NUMBERS[model]["nucleosomes"]
    for quantity in ("energy", "occupancy", "dyad_probability"):
        assert getattr(found, quantity)[100::200] == pytest.approx(NUMBERS[model][quantity], 1e-5)


def test_a_stored_track_opens_whole():
    track = TrackFile(STORED / "ramp.track")
    assert list(track.lengths.items()) == [("b", 300), ("a", 200)]
    assert track.notes == {"raw_counts": False}
    np.testing.assert_array_equal(track.read("b"), np.arange(300) / 4)
    np.testing.assert_array_equal(track.read("a"), np.pad(np.full(100, np.nan), 50))


def test_the_python_examples_give_the_same_numbers():
    names = {}
    exec((STORED / "examples.txt").read_text(), names)
    for expression, expected in NUMBERS["examples"].items():
        assert eval(expression, names) == pytest.approx(expected, 1e-5), expression


def test_public_names_keep_their_arguments():
    for module, names in INTERFACE["names"].items():
        assert all(hasattr(import_module(module), name) for name in names)
    for name, released in INTERFACE["arguments"].items():
        now = inspect.signature(resolve_name(name)).parameters.values()
        spelt = [p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in now]
        assert spelt[: len(released)] == released
        assert all("=" in added for added in spelt[len(released) :])


@pytest.mark.parametrize("name", ["defaults", "yeast", "paper"])
def test_its_configs_still_fit_its_models(name):
    models = plan(**yaml.safe_load((STORED / f"configs/{name}.yaml").read_text())).trainers
    assert {file.stem for file in STORED.glob("models/*")} <= models.keys()


@on_the_demo
def test_its_rules_and_targets_exist(demo):
    workflow = INTERFACE["workflow"]
    listed = snakemake(demo, "--list-rules").splitlines()
    assert set(workflow["rules"]) <= {line.partition(" ")[0] for line in listed}
    snakemake(demo, "-n", *workflow["targets"], *(f"results/{p}" for p in workflow["on_request"]))


@on_the_demo
def test_its_outputs_exist_and_keep_their_columns_in_place(demo):
    for path, columns in INTERFACE["outputs"].items():
        assert (demo / "results" / path).is_file(), path
        if columns:
            assert list(read_table(demo / "results" / path))[: len(columns)] == columns, path


@on_the_demo
@pytest.mark.parametrize(("name", "keys"), [("scores", 2), ("recovery", 2), ("sequence_words", 1)])
def test_the_demo_gives_its_numbers(demo, name, keys):
    then, now = (read_table(f / f"tables/{name}.tsv") for f in (STORED, demo / "results/demo"))
    then, now = (table.set_index(list(then)[:keys]) for table in (then, now))
    # Training amplifies the way in which each processor rounds.
    tolerance = 0.02 if name == "scores" else 1e-3
    pd.testing.assert_frame_equal(now.loc[then.index, list(then)], then, rtol=1e-3, atol=tolerance)
