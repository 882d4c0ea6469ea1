"""The commands that were typed for release 2 keep working."""

import shutil

import pandas as pd
import pytest

from nucmech.store.tables import read_table
from project import NUCMECH, ROOT, jobs_planned, run
from promises.releases import RELEASE_2, recorded

COMMANDS = recorded(RELEASE_2, "commands")


@pytest.mark.parametrize("call", COMMANDS["predict"], ids=lambda call: call["arguments"][:40])
def test_predict_writes_the_same_files_and_numbers(call, command, tmp_path):
    shutil.copytree(RELEASE_2, tmp_path, dirs_exist_ok=True)
    command("predict", *call["arguments"].split())
    written = tmp_path / call["folder"]
    assert set(call["files"]) <= {file.name for file in written.iterdir()}
    table = read_table(written / "per_base.tsv")
    assert list(table)[: len(call["columns"])] == call["columns"]
    sampled = table[call["columns"]][100::200].reset_index(drop=True)
    pd.testing.assert_frame_equal(sampled, pd.DataFrame(call["per_base"]), rtol=1e-4)


def test_predict_writes_each_nucleosome_as_its_bases(tmp_path):
    run([*NUCMECH, "predict", RELEASE_2 / "genome.fa"], tmp_path)
    bed = pd.read_csv(
        tmp_path / "prediction/nucleosomes.bed",
        sep="\t",
        names=["chromosome", "start", "end"],
        usecols=range(3),
    )
    assert set(bed["chromosome"]) == {"simulated"}
    assert set(bed["end"] - bed["start"]) == {147}


def test_models_lists_those_that_were_shipped(tmp_path):
    lines = run([*NUCMECH, "models"], tmp_path).splitlines()
    assert set(COMMANDS["models"]) <= {line.partition(" ")[0] for line in lines}


def test_the_version_is_printed(tmp_path):
    assert run([*NUCMECH, "--version"], tmp_path).startswith("nucmech ")


def test_init_writes_a_config_that_run_takes(tmp_path):
    run([*NUCMECH, "init"], tmp_path)
    run([*NUCMECH, "init", "mine.yaml"], tmp_path)
    assert (tmp_path / "mine.yaml").read_text() == (tmp_path / "config.yaml").read_text()
    printed = run([*NUCMECH, "run", "quality", "-n", "--configfile", "mine.yaml"], tmp_path)
    assert "plot_quality" in jobs_planned(printed)


@pytest.mark.slow
def test_run_takes_the_released_starter_from_its_folder(tmp_path):
    shutil.copy(RELEASE_2 / "configs/starter.yaml", tmp_path / "config.yaml")
    assert "results/my_chromatin/index.html" in run([*NUCMECH, "run", "-n"], tmp_path)


@pytest.mark.slow
def test_run_finds_the_bundled_configs_and_profiles(tmp_path):
    assert [path for path in COMMANDS["bundled"] if not (ROOT / path).exists()] == []
    printed = run([*NUCMECH, "run", "-n", "--configfile", "config/yeast.yaml"], tmp_path)
    assert "results/yeast/index.html" in printed
