"""A name stays text, whatever it holds. If a shell ran one of these, it would touch `marker`."""

import json
import os
import shutil

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from nucmech.workflow.plain_paths import is_plain, plain_name
from project import NUCMECH, QUICK, ROOT, SNAKEMAKE, TOOLS, needs_root, run

GENOME = "it's $(touch marker) g{1} <b>.fa"
MAP = '-`touch marker` "a";touch marker\\ é\n.bedGraph'
DOWNLOAD = "$(touch marker)'{x},<y>.bedGraph"
CONFIG = "it's $(touch marker).yaml"
TRACKS = [f"results/odd one/work/tracks/my map/read/{number}.track" for number in (1, 2)]
RECORD = "results/odd one/run.json"
STAND_IN = {"PATH": f"{TOOLS / 'pbs-stand-in'}:{os.environ['PATH']}"}
OFTEN = ["--seconds-between-status-checks", 1]


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "project"
    (folder / "downloads").mkdir(parents=True)
    (folder / GENOME).write_text(">empty\n>chrI\n" + "ACGT" * 500 + "\n")
    for name in (MAP, f"downloads/{DOWNLOAD}"):
        (folder / name).write_text("chrI\t500\t501\t2\nchrI\t900\t901\t3\n")
    dataset = {"name": "my map", "condition": "in_vivo", "signal": "dyads"}
    config = QUICK | {"name": "odd one", "local_seconds": 0}
    config["datasets"] = [dataset | {"files": [MAP, {"name": DOWNLOAD}]}]
    (folder / CONFIG).write_text(yaml.safe_dump(config))
    return folder


def settings(project):
    return ["--configfile", project / CONFIG, "--config", f"genome={GENOME}"]


def assert_names_stayed_text(project, printed):
    assert not list(project.parent.rglob("marker"))
    assert all((project / track).exists() for track in TRACKS)
    # This warning is a submitted job's.
    assert f"{GENOME}: left out for having no sequence" in printed


@given(st.text(min_size=1))
def test_any_name_has_a_plain_one_that_keeps_its_ending(name):
    plain = plain_name(f"{name}'.wig.gz")
    assert is_plain(plain) and plain_name(plain) == plain
    assert plain.endswith("wig.gz") and len(plain.encode()) < 230


def test_names_that_differ_in_odd_characters_alone_stay_apart():
    assert plain_name("a$.fa") != plain_name("a'.fa") != plain_name("a_.fa") == "a_.fa"


@pytest.mark.slow
def test_on_the_stand_in_scheduler_from_another_folder(project):
    shutil.copytree(ROOT / "profiles/generic", project.parent / "my profiles/generic")
    where = ["--profile", "my profiles/generic", "-d", "project"]
    start = [*NUCMECH, "run", *TRACKS, RECORD, *where, *OFTEN, *settings(project)]
    assert_names_stayed_text(project, run(start, project.parent, **STAND_IN))
    assert len((project / "submitted").read_text().splitlines()) == 4
    recorded = [entry["path"] for entry in json.loads((project / RECORD).read_text())["inputs"]]
    assert recorded[:2] == [GENOME, MAP]
    assert "up to date" in run(start, project.parent, **STAND_IN)


@needs_root
def test_on_a_real_slurm_with_snakemake_itself(project):
    slurm = [
        *("--profile", ROOT / "profiles/slurm", "--slurm-status-command", "squeue"),
        *("--slurm-init-seconds-before-status-checks", 2, *OFTEN),
    ]
    start = [*SNAKEMAKE, *TRACKS, "-s", ROOT / "Snakefile", *slurm, *settings(project)]
    printed = run([TOOLS / "with-slurm", *start], project)
    assert printed.count("has been submitted with SLURM jobid") == 3
    assert_names_stayed_text(project, printed)


@pytest.mark.slow
def test_a_missing_file_is_given_its_own_name(project):
    (project / GENOME).unlink()
    printed = run([*NUCMECH, "run", "--cores", 1, *settings(project)], project, ok=False)
    assert "Missing input" in printed and GENOME in printed and "nucmech/inputs" not in printed


@pytest.mark.slow
def test_an_input_that_has_gone_leaves_its_results_usable(project):
    start = [*NUCMECH, "run", "--cores", 1]
    run([*start, "results/odd one/work/genome.fa", *settings(project)], project)
    (project / GENOME).unlink()
    printed = run([*start, TRACKS[0], *settings(project)], project)
    assert f"WARNING: {GENOME}: there is no such file" in printed
    assert (project / TRACKS[0]).exists()


@pytest.mark.slow
def test_braces_in_a_chromosomes_name_are_no_wildcard(tmp_path):
    chrom = "c{dataset}{x}"
    (tmp_path / "ref.fa").write_text(f">{chrom}\n{'ACGT' * 500}\n>b\n{'ACGT' * 500}\n")
    (tmp_path / "map.bedGraph").write_text(f"{chrom}\t500\t501\t2\n")
    dataset = {"name": "m", "condition": "in_vivo", "signal": "dyads", "files": "map.bedGraph"}
    config = {"genome": "ref.fa", "datasets": [dataset], "holdout": chrom}
    config |= {"exclude": f"{chrom}:1-100", "regions": f"{chrom}:1-900"}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    assert "tabulate_region" in run([*NUCMECH, "run", "-kn"], tmp_path)


@pytest.mark.slow
def test_a_working_folder_that_a_shell_would_act_on_is_refused_on_a_cluster(project):
    folder = project.rename(project.with_name("$(touch marker)"))
    start = [*NUCMECH, "run", "--profile", "profiles/generic", *settings(folder)]
    assert "Rename the folder" in run(start, folder, ok=False, **STAND_IN)
    assert not (folder / "submitted").exists() and not list(folder.parent.rglob("marker"))


def as_a_module(folder):
    """The command that runs a host of this workflow on the stand-in scheduler."""
    (folder / "Snakefile").write_text(
        f'module nucmech:\n    snakefile: "{ROOT}/Snakefile"\n    config: config\n\n'
        "use rule * from nucmech as nucmech_*\n"
    )
    profile = ["--profile", ROOT / "profiles/generic", *OFTEN]
    return [*SNAKEMAKE, "results/odd one/work/genome.fa", *profile, *settings(folder)]


@pytest.mark.slow
def test_a_module_keeps_names_as_text_and_repeats_a_submitted_jobs_warning(project):
    printed = run(as_a_module(project), project, **STAND_IN)
    assert (project / "submitted").exists() and not list(project.parent.rglob("marker"))
    assert f"{GENOME}: left out for having no sequence" in printed


@pytest.mark.slow
@pytest.mark.parametrize("more", [[], ["--cores", 2, "--no-hooks"]])
def test_a_module_refuses_such_a_working_folder_too(project, more):
    folder = project.rename(project.with_name("$(touch marker)"))
    assert "Rename the folder" in run([*as_a_module(folder), *more], folder, ok=False, **STAND_IN)
    assert not (folder / "submitted").exists() and not list(folder.parent.rglob("marker"))
