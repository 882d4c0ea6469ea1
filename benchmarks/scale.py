"""Run the whole workflow on simulated genomes: python benchmarks/scale.py FOLDER 12x1 12x10

Each size is chromosomes x Mbp. Prints each rule's CPU time and peak memory, and the total per Mbp.
The largest example needs about 30 GB in FOLDER.
"""

import subprocess
import sys
from pathlib import Path

from usage import by_rule, usage

SNAKEFILE = Path(__file__).resolve().parents[1] / "Snakefile"


def run(folder: Path, size: str) -> None:
    count, mbp = map(int, size.split("x"))
    # The last, small chromosome is the held-out one.
    lengths = [mbp * 1_000_000] * count + [100_000]
    folder.mkdir(parents=True)
    command = [
        *(sys.executable, "-m", "snakemake"),
        *("--snakefile", str(SNAKEFILE), "--cores", "all", "--config"),
        f"simulation={{chromosomes: {lengths}, depth: 0.3}}",
        "preprocessing={drop_single_counts: false}",
    ]
    with (folder / "terminal.txt").open("w") as terminal:
        subprocess.run(command, cwd=folder, stdout=terminal, stderr=terminal, check=True)
    table = by_rule(usage(folder)).drop("simulate")
    print(f"\n{count} x {mbp} Mbp, simulated\n{table.round(2).to_string()}")
    print(f"{table['cpu_seconds'].sum() / (count * mbp):.2f} CPU-seconds per Mbp", flush=True)


if __name__ == "__main__":
    for genome_size in sys.argv[2:]:
        run(Path(sys.argv[1], genome_size), genome_size)
