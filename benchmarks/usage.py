"""Compare what each rule asked for with what it used: python benchmarks/usage.py [FOLDER]

Reads the logs of the runs in FOLDER, and fails if any job used more than it declared.
"""

import math
import re
import sys
from pathlib import Path

import pandas as pd

_JOB = re.compile(
    r"rule (?P<rule>\w+):\n(?:    .*\n)*?    log: (?P<log>.*)\n(?:    .*\n)*?"
    r"    resources: (?P<resources>.*)"
)
_BENCHMARK = re.compile(r"    benchmark: (.*)")
_USED = re.compile(r"used ([\d.]+) CPU-seconds and (\d+) MB")


def usage(folder: Path) -> pd.DataFrame:
    """A row for each job's latest run."""
    jobs = {}
    for run in sorted(folder.glob(".snakemake/log/*.snakemake.log")):
        for job in _JOB.finditer(run.read_text()):
            log = folder / job["log"]
            asked = dict(re.findall(r"(mem_mb|runtime)=(\d+)", job["resources"]))
            if (
                asked.keys() == {"mem_mb", "runtime"}
                and log.exists()
                and (used := _USED.search(log.read_text()))
            ):
                seconds, megabytes = map(float, used.groups())
                jobs[log] = {
                    "rule": job["rule"],
                    "wall_seconds": _wall_seconds(folder, job[0]),
                    "cpu_seconds": seconds,
                    "peak_mb": megabytes,
                    "asked_seconds": 60 * int(asked["runtime"]),
                    "asked_mb": int(asked["mem_mb"]),
                }
    columns = ["rule", "wall_seconds", "cpu_seconds", "peak_mb", "asked_seconds", "asked_mb"]
    return pd.DataFrame(list(jobs.values()), columns=columns)


def _wall_seconds(folder: Path, job: str) -> float:
    """From Snakemake's benchmark file, which a job's entry in the log names."""
    named = _BENCHMARK.search(job)
    if not named or not (folder / named[1]).exists():
        return math.nan
    return float(pd.read_csv(folder / named[1], sep="\t")["s"].sum())


def by_rule(jobs: pd.DataFrame) -> pd.DataFrame:
    """Each rule's total time, its peak memory, and the largest share that a job used of each."""
    shares = jobs.assign(
        time_share=jobs["cpu_seconds"] / jobs["asked_seconds"],
        memory_share=jobs["peak_mb"] / jobs["asked_mb"],
    )
    how = {
        "cpu_seconds": "sum",
        "peak_mb": "max",
        "time_share": "max",
        "memory_share": "max",
        "wall_seconds": "sum",
    }
    return shares.groupby("rule", sort=False).agg(how)


if __name__ == "__main__":
    table = by_rule(usage(Path(sys.argv[1] if sys.argv[1:] else ".")))
    print(table.round(2).to_string())
    if table.empty or (table[["time_share", "memory_share"]] > 1).any(axis=None):
        sys.exit("No job was found, or one used more than it declared.")
