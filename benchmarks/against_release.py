"""Time the yeast run beside that of release 2, one after the other on 2 cores.

python benchmarks/against_release.py RELEASE_2 FOLDER DOWNLOADS

RELEASE_2 is a checkout of commit 42d82da, and DOWNLOADS a folder for the run's inputs, which are
fetched if they are missing. Each checkout first runs in FOLDER untimed, to compile its kernels and
fetch; `--warm` skips that. Use a machine that is otherwise idle.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
from usage import by_rule, usage

ROOT = Path(__file__).resolve().parents[1]
# A rule that takes fewer CPU-seconds in both runs is not listed.
LEAST_SECONDS = 3


def children_cpu_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def run_yeast(checkout: Path, folder: Path, downloads: Path) -> pd.Series:
    """The whole run's seconds, and each rule's CPU-seconds."""
    folder.mkdir(parents=True)
    command = [sys.executable, "-m", "snakemake", "-s", str(checkout / "Snakefile"), "--cores", "2"]
    command += ["--configfile", str(checkout / "config/yeast.yaml")]
    command += ["--config", f"downloads={downloads}"]
    environment = os.environ | {"PYTHONPATH": str(checkout / "scripts")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    cpu_before = children_cpu_seconds()
    began = time.monotonic()
    with (folder / "run.log").open("w") as log:
        subprocess.run(command, cwd=folder, env=environment, stdout=log, stderr=log, check=True)
    whole = {
        "whole run, wall (s)": time.monotonic() - began,
        "whole run (CPU-s)": children_cpu_seconds() - cpu_before,
    }
    rules = by_rule(usage(folder))["cpu_seconds"].sort_values(ascending=False)
    return pd.concat([pd.Series(whole), rules.add_suffix(" (CPU-s)")])


def main(release: Path, folder: Path, downloads: Path, is_warm: bool) -> None:
    checkouts = {"release_2": release, "now": ROOT}
    if not is_warm:
        for name, checkout in checkouts.items():
            run_yeast(checkout, folder / f"{name}_untimed", downloads)
    times = {name: run_yeast(path, folder / name, downloads) for name, path in checkouts.items()}
    table = pd.concat(times, axis=1)
    table = table[table.max(axis=1) >= LEAST_SECONDS]
    print(table.assign(ratio=table["now"] / table["release_2"]).round(2).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("release", "folder", "downloads"):
        parser.add_argument(argument, type=lambda text: Path(text).resolve())
    parser.add_argument("--warm", action="store_true")
    asked = parser.parse_args()
    main(asked.release, asked.folder, asked.downloads, asked.warm)
