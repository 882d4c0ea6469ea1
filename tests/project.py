"""Where the project's files are, and how tests run its workflow."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyBigWig
import pytest
import yaml

from nucmech.workflow.config import load_config
from nucmech.workflow.plan import Plan

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "tests/cases"
TOOLS = ROOT / "tests/end_to_end/tools"
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
BIN = Path(sys.executable).parent
NUCMECH = [BIN / "nucmech"]
AS_ROOT = bool(os.getenv("NUCMECH_DEPLOYMENT_TESTS"))
THOROUGH = AS_ROOT or bool(os.getenv("NUCMECH_SLOW_TESTS"))
needs_root = pytest.mark.skipif(not AS_ROOT, reason="as root, set NUCMECH_DEPLOYMENT_TESTS=1")
# Where a run keeps its outlines of the package's files, each under a checksum of the text.
OUTLINES = ".snakemake/nucmech/outlines"
QUICK = {"steps": dict.fromkeys(["theory", "interactions", "energies", "learned"], False)}


def plan(**given):
    return Plan(load_config(given, ROOT / "config.yaml", ROOT / "config" / "schema.yaml"))


def slow_but_for(quick, cases):
    """A test's parameters, with all but the `quick` ones marked as slow."""
    assert set(quick) <= set(cases)
    return [case if case in quick else pytest.param(case, marks=pytest.mark.slow) for case in cases]


def share_outlines(folder):
    """Give a run the checkout's outlines. Making its own would double the time of a dry run."""
    link = Path(folder, OUTLINES)
    with suppress(OSError):  # It has some already, or the checkout is read-only.
        (ROOT / OUTLINES).mkdir(parents=True, exist_ok=True)
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(ROOT / OUTLINES)


def run(command, folder, ok=True, **environment):
    """Run a command, check that it ended as expected, and return all that it printed."""
    if "run" in command or "snakemake" in command:
        share_outlines(folder)
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1500,
    )
    assert (done.returncode == 0) == ok, done.stdout[-6000:]
    return done.stdout


def command(folder, *arguments, config=None, cores=2, root=ROOT):
    options = ["-s", root / "Snakefile", "-d", folder, "--cores", cores]
    if config is not None:
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, "test.yaml").write_text(yaml.safe_dump(config))
        options += ["--configfile", Path(folder, "test.yaml")]
    return list(map(str, [*SNAKEMAKE, *arguments, *options]))


def snakemake(folder, *arguments, ok=True, **options):
    return run(command(folder, *arguments, **options), folder, ok)


def new_environment(folder, *packages):
    run([BIN / "uv", "venv", "--python", sys.executable, "host"], folder)
    pins = ["--constraint", ROOT / "requirements.txt"]
    run([BIN / "uv", "pip", "install", "--python", "host", *pins, *packages], folder)
    return folder / "host/bin"


def jobs_planned(output):
    """The rules in the job table that Snakemake prints."""
    table = output.partition("Job stats:")[2].partition("total")[0]
    return {line.split()[0] for line in table.splitlines()[3:]}


def outputs(folder):
    """The bytes of a run's tables, tracks and models."""
    kinds = ("tables", "tracks", "models")
    files = (file for kind in kinds for file in Path(folder, kind).rglob("*") if file.is_file())
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}


def bigwig_values(path, chrom):
    with pyBigWig.open(str(path)) as file:
        return np.array(file.values(chrom, 0, file.chroms(chrom)))
