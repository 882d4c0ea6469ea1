"""When a run of a few jobs goes wrong, the terminal gives the true cause."""

import os
import signal
import subprocess

import pytest
import yaml

from project import NUCMECH, QUICK, command, needs_root, run

pytestmark = pytest.mark.slow
RUN = [*NUCMECH, "run", "--cores", "1"]
GENOME = "results/ref/work/genome.fa"
TRACK = "results/ref/work/tracks/x.log/read/1.track"


@pytest.fixture
def project(tmp_path):
    (tmp_path / "ref.fa").write_text(">chrI\n" + "ACGT" * 50_000 + "\n")
    (tmp_path / "map.bedGraph").write_text("chrI\t500\t501\t2\nchrI\t900\t901\t3\n")
    dataset = {"name": "x.log", "condition": "in_vivo", "signal": "dyads", "files": "map.bedGraph"}
    config = QUICK | {"genome": "ref.fa", "datasets": [dataset]}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    return tmp_path


def with_module(folder, name, code):
    """A PYTHONPATH on which this module comes first."""
    (folder / "modules").mkdir()
    (folder / "modules" / f"{name}.py").write_text(code)
    return os.pathsep.join(filter(None, [str(folder / "modules"), os.getenv("PYTHONPATH")]))


def test_a_misspelt_key_gets_the_message_alone(tmp_path):
    expected = [
        "nucmech ERROR: the config cannot be used:",
        "  unknown key 'holdot'. Did you mean 'holdout'?",
    ]
    assert run([*RUN, "--config", "holdot=1"], tmp_path, ok=False).splitlines() == expected
    bare = run(command(tmp_path, config={"holdot": 1}), tmp_path, ok=False)
    assert bare.splitlines()[-2:] == expected and ".smk" not in bare


def test_jax_is_asked_for_before_the_first_job_and_only_if_it_is_needed(project):
    path = with_module(project, "jax", "raise ModuleNotFoundError(\"No module named 'jax'\")")
    neural = ["--config", "steps={neural: true}"]
    printed = run([*RUN, "--no-hooks", *neural], project, ok=False, PYTHONPATH=path)
    assert "needs JAX" in printed and "[neural]" in printed and not (project / GENOME).exists()
    run([*RUN, GENOME, *neural], project, PYTHONPATH=path)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("raise ImportError('libz is too old')", "ImportError: libz is too old"),
        ("import os; os.kill(os.getpid(), 9)", "SIGKILL"),
    ],
)
def test_a_job_that_ends_before_it_has_a_log(project, code, cause):
    printed = run(
        [*RUN, GENOME], project, ok=False, PYTHONPATH=with_module(project, "threadpoolctl", code)
    )
    assert "The step read_genome failed" in printed and cause in printed
    assert "memory" not in printed


def test_ctrl_c(project):
    press = "import os, signal, time; os.killpg(0, signal.SIGINT); time.sleep(60)"
    done = subprocess.run(
        [*RUN, GENOME],
        cwd=project,
        env=os.environ | {"PYTHONPATH": with_module(project, "threadpoolctl", press)},
        capture_output=True,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        timeout=300,
    )
    assert done.stderr.splitlines()[-1].startswith("The run was interrupted (Ctrl-C).")
    assert "failed" not in done.stderr
    assert done.returncode == 130


def test_a_full_disk(project):
    # Every write to /dev/full fails as on a full disk.
    fill = (
        "import os, sys\n"
        "if sys.orig_argv[-1].endswith('read_map.py'):\n"
        "    os.symlink('/dev/full', 'results/ref/work/tracks/x.log/read/.partial.1.track')\n"
    )
    path = with_module(project, "sitecustomize", fill)
    printed = run([*RUN, TRACK], project, ok=False, PYTHONPATH=path)
    assert "No space left on device" in printed and "logs/read_map/x.log.1.log" in printed


@needs_root
def test_a_real_full_disk_that_cannot_take_the_log_either(project):
    (project / "results").mkdir()
    small_disk = 'mount -t tmpfs -o size=100k none results && exec "$@"'
    printed = run(["unshare", "--mount", "sh", "-c", small_disk, "sh", *RUN], project, ok=False)
    assert "No space left on device" in printed and "Traceback" not in printed


def test_a_run_in_another_folder_and_its_report(project):
    elsewhere = project / "elsewhere"
    elsewhere.mkdir()
    printed = run([*RUN, GENOME, "-d", ".."], elsewhere)
    assert printed.splitlines()[-1] == "The results are in ../results/ref/."
    run([*NUCMECH, "run", GENOME, "--report", "report.html"], project)
    assert "read_genome" in (project / "report.html").read_text()

    # Snakemake takes the old result for an input, if what it was made from is missing.
    (project / "ref.fa").unlink()
    assert "WARNING: ref.fa: there is no such file" in run([*RUN, TRACK], project)


def test_quiet_runs_still_tell_how_they_went(project):
    printed = run([*RUN, GENOME, "-q"], project)
    assert "Done in" in printed and "up to date" not in printed
    (project / "map.bedGraph").write_text("")
    printed = run([*RUN, TRACK, "--quiet", "all"], project, ok=False)
    assert "The step read_map failed" in printed and "nucmech ERROR: " in printed


def test_a_job_that_never_starts_is_not_explained_by_an_old_log(project):
    log = project / "results/ref/logs/read_genome.log"
    log.parent.mkdir(parents=True)
    log.write_text("nucmech WARNING: stale\nnucmech ERROR: stale\n")
    refuse = "echo 'qsub: over quota' >&2; false"
    cluster = ["--profile", "profiles/generic", "--cluster-generic-submit-cmd", refuse]
    start = [*RUN, GENOME, *cluster, "--retries", 0, "--seconds-between-status-checks", 1]
    printed = run([*start, "--config", "local_seconds=0"], project, ok=False)
    assert "qsub: over quota" in printed and "stale" not in printed
