"""What a mammalian genome costs, measured on 2 cores.

    python benchmarks/scale.py simulate FOLDER [--share 0.02]
    python benchmarks/scale.py run FOLDER
    python benchmarks/scale.py mouse FOLDER DATA

`simulate` writes a human-sized experiment with a planted change of the repeat length: 5.5 GB at
full size. `run` analyses it. `mouse` analyses 1 Mb of real reads on the whole of mm10's chr10, and
needs mnase_mm10.bam and mm10_chr10_excerpt.fa.gz in the folder DATA.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from mammal_inputs import COMPARISON, REPEAT_BP, pad_mouse, simulate_human
from usage import by_rule, usage

from nucmech.store.tables import read_table

_SNAKEFILE = Path(__file__).resolve().parents[1] / "Snakefile"
_CORES = 2
_SECONDS_BETWEEN_LOOKS = 1
_BLOCK_BYTES = 512  # the unit of st_blocks
_REPEAT = "repeat length (bp)"


def run_workflow(folder: Path, targets: list[str]) -> None:
    """Run from nothing, and print the time, memory and disk that it took."""
    results = folder / "results"
    if results.exists():
        sys.exit(f"Remove {results} first, so that the whole run is measured.")
    command = [
        *(sys.executable, "-m", "snakemake", *targets),
        *("--snakefile", str(_SNAKEFILE), "--cores", str(_CORES), "--configfile", "config.yaml"),
    ]
    peak_mb = 0.0
    began = time.perf_counter()
    with (
        (folder / "terminal.txt").open("w") as terminal,
        subprocess.Popen(command, cwd=folder, stdout=terminal, stderr=terminal) as workflow,
    ):
        while workflow.poll() is None:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            peak_mb = max(peak_mb, disk_mb(results))
    minutes = (time.perf_counter() - began) / 60
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    rules = by_rule(usage(folder))
    print(rules.round(2).to_string())
    print(f"\nTime: {minutes:.1f} minutes, and {(used.ru_utime + used.ru_stime) / 60:.1f} of CPU")
    print(f"Memory: at most {rules['peak_mb'].max():,.0f} MB in a job")
    print(f"Disk: {disk_mb(results):,.0f} MB at the end, and at most {peak_mb:,.0f} MB")
    if workflow.returncode:
        sys.exit(f"The run failed. See {folder / 'terminal.txt'}.")


def disk_mb(folder: Path) -> float:
    """The space that its files take. Scratch files that have no name are not seen."""
    blocks = 0
    for parent, _folders, files in os.walk(folder):
        for name in files:
            with suppress(FileNotFoundError):  # Jobs rename and remove files meanwhile.
                blocks += Path(parent, name).lstat().st_blocks
    return blocks * _BLOCK_BYTES / 1e6


def repeat_length(tables: Path, dataset: str) -> float:
    quality = read_table(tables / f"quality/{dataset}.tsv")
    return float(quality.loc[quality["item"] == _REPEAT, "value"].item())


def run_human(folder: Path) -> None:
    run_workflow(folder, ["quality", "nucleosomes", "comparisons"])
    tables = folder / "results/simulated_human/tables"
    test = read_table(tables / f"compare/{COMPARISON}.groups.tsv").set_index("measure").loc[_REPEAT]
    print("\nRepeat lengths of the simulated maps, in bp")
    for dataset, truth in REPEAT_BP.items():
        found = f"{repeat_length(tables, dataset):.1f} in its quality table"
        print(f"{dataset}: planted {truth}; {found}, {test[dataset]:.1f} in the comparison")
    planted = REPEAT_BP["treated"] - REPEAT_BP["control"]
    interval = f"95% interval {test['low']:.1f} to {test['high']:.1f}, q = {test['q']:.2g}"
    print(f"change: planted {planted}; found {test['change']:.1f} ({interval})")


def run_mouse(folder: Path, data: Path) -> None:
    pad_mouse(data, folder)
    run_workflow(folder, ["quality", "nucleosomes"])
    print(f"Repeat length: {repeat_length(folder / 'results/mouse/tables', 'mnase'):.1f} bp")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    steps = parser.add_subparsers(dest="step", required=True)
    simulate = steps.add_parser("simulate")
    simulate.add_argument("folder", type=Path)
    simulate.add_argument("--share", type=float, default=1, help="of the genome, at the same depth")
    steps.add_parser("run").add_argument("folder", type=Path)
    mouse = steps.add_parser("mouse")
    mouse.add_argument("folder", type=Path)
    mouse.add_argument("data", type=Path)
    arguments = parser.parse_args()
    if arguments.step == "simulate":
        simulate_human(arguments.folder, arguments.share)
    elif arguments.step == "run":
        run_human(arguments.folder)
    else:
        run_mouse(arguments.folder, arguments.data)


if __name__ == "__main__":
    main()
