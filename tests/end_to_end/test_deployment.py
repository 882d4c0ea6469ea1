"""The ways to bring the workflow to a machine. Each must give a local run's numbers."""

import os
import re
import shutil
import signal
import subprocess
import time

import pytest

from project import (
    BIN,
    QUICK,
    ROOT,
    SNAKEMAKE,
    TOOLS,
    command,
    jobs_planned,
    needs_root,
    new_environment,
    outputs,
    run,
    snakemake,
)

pytestmark = pytest.mark.slow
MODEL = "results/demo/models/sequence.json"
GITHUB = 'github("a/b", path="Snakefile", branch="main", host="a.invalid")'
ENERGY = "results/demo/work/tracks/simulated_in_vitro/energy/0.track"
FITTED = "results/demo/tracks/combined_phi.occupancy.bw"


def snapshot(folder):
    """A git repository of the project's files as they are now."""
    ignored = shutil.ignore_patterns(".*", "results", "downloads", "__pycache__")
    shutil.copytree(ROOT, folder, ignore=ignored, dirs_exist_ok=True)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for step in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Snapshot"]):
        run([*git, *step], folder)
    return folder


def assert_same_results(folder, demo):
    for name in ("demo", "theory"):
        found = outputs(folder / "results" / name)
        local = outputs(demo / "results" / name)
        assert found.keys() == local.keys()
        assert [path for path in local if found[path] != local[path]] == []


@pytest.mark.parametrize("source", [f'"{ROOT}/Snakefile"', GITHUB], ids=["path", "git"])
def test_as_a_module(demo, tmp_path, monkeypatch, source):
    repository = snapshot(tmp_path / "repository")
    # git reads the local folder in place of that address, and may use no network.
    for name, value in {
        "GIT_ALLOW_PROTOCOL": "file",
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{repository}.insteadOf",
        "GIT_CONFIG_VALUE_0": "https://a.invalid/a/b",
        "GITHUB_TOKEN": "",
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
    }.items():
        monkeypatch.setenv(name, value)
    (tmp_path / "Snakefile").write_text(
        f"module nucmech:\n    snakefile: {source}\n"
        '    config: {"max_threads": 1}\n    prefix: "chromatin"\n\n'
        "use rule * from nucmech as nucmech_*\n"
    )
    assert "nucmech_plot_heat_maps" in run([*SNAKEMAKE, "-n", "nucmech_all"], tmp_path)
    run([*SNAKEMAKE, f"chromatin/{MODEL}", "--cores", 2], tmp_path)
    assert (tmp_path / "chromatin" / MODEL).read_bytes() == (demo / MODEL).read_bytes()


def test_the_generic_profile_retries_a_killed_job_with_more(after_demo):
    energy = after_demo / ENERGY
    expected = energy.read_bytes()
    energy.unlink()
    profile = ["--profile", ROOT / "profiles/generic", "--seconds-between-status-checks", 1]
    run(
        command(after_demo, ENERGY, *profile, config={"local_seconds": 0}),
        after_demo,
        PATH=f"{TOOLS / 'pbs-stand-in'}:{os.environ['PATH']}",
        KILL_JOB="1",
    )
    assert energy.read_bytes() == expected
    first, second = re.findall(
        r"nucmech.infer_energy.*ncpus=1:mem=(\d+)mb.*=0:(\d+):0",
        (after_demo / "submitted").read_text(),
    )
    assert all(int(more) > int(less) for less, more in zip(first, second, strict=True))


def test_as_a_module_it_leaves_the_host_its_target_imports_and_inputs(tmp_path):
    (tmp_path / "ref.fa").write_text(">c\n" + "ACGT" * 100)
    (tmp_path / "models.py").write_text("MINE = 1\n")
    (tmp_path / "Snakefile").write_text(
        f'module nucmech:\n    snakefile: "{ROOT}/Snakefile"\n'
        '    config: {"genome": "ref.fa"}\n    prefix: "chromatin"\n\n'
        "use rule * from nucmech as nucmech_*\n\nfrom models import MINE\n\n"
        'rule mine:\n    input: "chromatin/results/ref/work/genome.fa"\n'
    )
    assert jobs_planned(run([*SNAKEMAKE, "--cores", 1], tmp_path)) == {
        "mine",
        "nucmech_read_genome",
    }
    (tmp_path / "chromatin/results/ref/work/genome.fa.fai").write_text("c\t250000000\t3\t9\t9\n")
    planned = run([*SNAKEMAKE, "-n", "nucmech_all"], tmp_path)
    assert max(map(int, re.findall(r"mem_mb=(\d+)", planned))) > 3000


def test_a_split_and_killed_run_resumes_to_the_same_bytes(demo, tmp_path):
    config = QUICK | {"chromosome_groups": 2}
    for finished in (3, 9):
        with subprocess.Popen(
            command(tmp_path, config=config),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as process:
            for line in process.stderr:
                if line.startswith(f"{finished} of "):
                    break
            time.sleep(0.7)
            os.killpg(process.pid, signal.SIGKILL)
    snakemake(tmp_path, config=config)
    resumed = outputs(tmp_path / "results/demo")
    whole = outputs(demo / "results/demo")
    # These also list the learned models, which the quick config leaves out.
    comparable = [n for n in resumed if not any(w in n for w in ("score", "metagene", "regions"))]
    assert len(comparable) > 20
    assert [name for name in comparable if resumed[name] != whole[name]] == []


@needs_root
def test_on_a_real_slurm(demo, tmp_path):
    options = [
        *("--profile", ROOT / "profiles/slurm", "--slurm-status-command", "squeue"),
        *("--slurm-init-seconds-before-status-checks", 4, "--seconds-between-status-checks", 1),
    ]
    printed = run([TOOLS / "with-slurm", *command(tmp_path, *options)], tmp_path)
    assert 5 < printed.count("has been submitted with SLURM jobid") <= 20
    assert_same_results(tmp_path, demo)


def test_with_conda_envs_from_a_host_that_has_only_snakemake(demo, tmp_path):
    host = new_environment(tmp_path, "snakemake")
    assert "No module named 'numpy'" in run(
        [host / "python", "-c", "import numpy"], tmp_path, False
    )
    path = os.pathsep.join(map(str, [TOOLS / "conda-stand-in/bin", host, BIN, os.environ["PATH"]]))
    start = [host / "snakemake", "-s", ROOT / "Snakefile", "--cores", 2, "--sdm", "conda"]
    run(start, tmp_path, PATH=path)
    assert_same_results(tmp_path, demo)

    # The rules that the demo does not reach: a download, a saved model, and dyads as bigWig.
    (tmp_path / "saved.yaml").write_text(
        "name: saved\ndownloads: results/demo/simulated\npredict: {mean_occupancy: 0.7}\n"
        "genome: {name: genome.fa}\n"
    )
    run([*start, "--configfile", "saved.yaml"], tmp_path, PATH=path)
    run([*start, "--", "results/demo/tracks/simulated_in_vivo.dyads.bw"], tmp_path, PATH=path)
    assert (tmp_path / "results/saved/tables/learned_sequence.nucleosomes.bed").stat().st_size


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_outside_the_checkout(demo, tmp_path, route):
    repository = snapshot(tmp_path / "repository")
    if route == "wheel":
        run([BIN / "uv", "build", "--out-dir", tmp_path / "dist", repository], tmp_path)
    package = next(tmp_path.glob("dist/*.whl"), f"git+file://{repository}")
    host = new_environment(tmp_path, package)
    run([host / "nucmech", "init"], tmp_path)
    assert "exists already" in run([host / "nucmech", "init"], tmp_path, ok=False)
    starter = tmp_path / "config.yaml"
    starter.write_text(starter.read_text().replace("my_chromatin", "demo"), encoding="utf-16")
    assert "plot_heat_maps" in run([host / "nucmech", "run", "-n"], tmp_path)
    run([host / "nucmech", "run", FITTED, "--cores", 2], tmp_path)
    assert (tmp_path / FITTED).read_bytes() == (demo / FITTED).read_bytes()
    run([host / "nucmech", "run", FITTED, "--report", "report.html"], tmp_path)
    assert "fit_barriers" in (tmp_path / "report.html").read_text()
    example = "import nucmech; print(len(nucmech.load_model().predict('ACGT' * 50).occupancy))"
    assert run([host / "python", "-c", example], tmp_path).splitlines()[-1] == "200"
