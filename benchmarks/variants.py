"""How fast and how exact `nucmech variants` is: python benchmarks/variants.py GENOME [MODEL ...]

For each model it times the whole command on random variants, checks some against two whole
chromosomes, and measures what an indel does by pushing a network's cells along.
"""

import argparse
import csv
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from nucmech.analysis.edits.effects import EditSolver
from nucmech.analysis.edits.percentiles import EditClass, RandomEdits
from nucmech.analysis.edits.window import Chromosome
from nucmech.formats.given_sequences import from_file
from nucmech.formats.saved_models import open_model
from nucmech.genome.bases import UNKNOWN_BASE
from nucmech.genome.edits import Edit, EditedChromosome, letters_of
from nucmech.genome.tracks import Track
from nucmech.models.model import Model
from nucmech.models.prediction import predict
from nucmech.physics.forward import occupancy

END_BP = 5000
CHECKED = 20
SHIFTED_PLACES = 100


def write_vcf(path: Path, genome: Track, count: int, longest: int) -> None:
    """Half are single bases, and the rest are indels of up to `longest` bp, unless that is 0."""
    rng = np.random.default_rng(1)
    chroms = [chrom for chrom, length in genome.lengths.items() if length > 4 * END_BP]
    lines = ["##fileformat=VCFv4.2", "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"]
    for number in range(count):
        chrom = chroms[rng.integers(len(chroms))]
        start = int(rng.integers(END_BP, genome.lengths[chrom] - END_BP))
        ref = genome.read(chrom, start, start + 1)
        if not longest or number % 2 == 0:
            alt = ((ref + rng.integers(1, 4)) % 4).astype(np.uint8)
        elif number % 4 == 1:
            alt = np.append(ref, rng.integers(4, size=rng.integers(1, longest + 1)))
        else:
            alt = ref
            ref = genome.read(chrom, start, start + 1 + int(rng.integers(1, longest + 1)))
        lines.append(f"{chrom}\t{start + 1}\t.\t{letters_of(ref)}\t{letters_of(alt)}\t.\t.\t.")
    path.write_text("\n".join(lines) + "\n")


def cpu_seconds(*arguments: object) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    command = [Path(sys.executable).with_name("nucmech"), *arguments]
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return used() - before


def whole_mean(model: Model, sequence: Track, chrom: str, start: int, length: int) -> float:
    _, density = predict(model, sequence, None, chrom)
    middle = start + (length - 1) // 2
    return float(occupancy(density, model.footprint)[middle - 73 : middle + 74].mean())


def window_error(model: Model, genome: Track, table: Path) -> float:
    """The largest among the first rows of the chromosome that is quickest to solve."""
    rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    rows = [row for row in rows if row["occupancy_change"]]
    rows.sort(key=lambda row: genome.lengths[row["chromosome"]])
    errors = []
    for row in rows[:CHECKED]:
        chrom = row["chromosome"]
        alt = bytes("ACGT".index(letter) for letter in row["alt"])
        edited = EditedChromosome(
            genome, Edit(chrom, int(row["position"]) - 1, len(row["ref"]), alt)
        )
        start = int(row["edit_start"]) - 1
        before = whole_mean(model, genome, chrom, start, int(row["removed_bp"]))
        after = whole_mean(model, edited, chrom, start, int(row["added_bp"]))
        errors.append(abs(after - before - float(row["occupancy_change"])))
    return max(errors)


def far_from_an_indel(model: Model, genome: Track) -> tuple[list[float], list[int]]:
    """The change in occupancy over 147 bp, and the move of the likeliest dyad there.

    From 1 to 7 bases are inserted at the far end of the longest chromosome.
    """
    rng = np.random.default_rng(2)
    chrom = max(genome.lengths, key=genome.lengths.__getitem__)
    length = genome.lengths[chrom]
    changes = []
    moves = []
    for place in rng.integers(4 * END_BP, length - END_BP, SHIFTED_PLACES).tolist():
        size = int(rng.integers(1, 8))
        edited = EditedChromosome(genome, Edit(chrom, 0, 0, bytes([UNKNOWN_BASE] * size)))
        before = Chromosome(model, genome, None, chrom).solve(range(place, place + 147))
        after = Chromosome(model, edited, None, chrom).solve(
            range(place + size, place + size + 147)
        )
        changes.append(abs(after.occupancy.mean() - before.occupancy.mean()))
        moves.append(int(after.dyad_probability.argmax() - before.dyad_probability.argmax()))
    return changes, moves


def spread_of(changes: object) -> str:
    median, high = np.percentile(np.asarray(changes), [50, 95])
    return f"median {median:.2g}, 95th percentile {high:.2g}"


def measure(path: str, name: str, count: int, folder: Path) -> None:
    genome = from_file(path, None)
    model = open_model(name)
    vcf = folder / "random.vcf"
    cases = {
        "1 single base": (1, 0),
        f"{count:,} single bases": (count, 0),
        f"{count:,}, half of them indels of 1 to 50 bp": (count, 50),
    }
    for case, (variants, longest) in cases.items():
        write_vcf(vcf, genome, variants, longest)
        seconds = cpu_seconds("variants", path, vcf, "--model", name, "--out", folder)
        print(f"{name}: {case}: {seconds:.1f} CPU-seconds", flush=True)
    error = window_error(model, genome, folder / "variants.tsv")
    print(f"{name}: largest error of {CHECKED} against whole chromosomes: {error:.1g}")
    changes, moves = far_from_an_indel(model, genome)
    print(f"{name}: far from an indel: {spread_of(changes)}")
    print(f"{name}: likeliest dyads that move over 10 bp there: {np.mean(np.abs(moves) > 10):.0%}")
    random = RandomEdits(EditSolver(model, genome, None))
    for edit_class in (EditClass("substitution", 1, 1), EditClass("deletion", 1, 1)):
        print(f"{name}: random {edit_class}: {spread_of(random.changes(edit_class))}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genome")
    parser.add_argument("models", nargs="*", default=["intrinsic"])
    parser.add_argument("--count", type=int, default=1000, help="variants; default: 1000")
    given = parser.parse_args()
    with TemporaryDirectory() as scratch:
        for model_name in given.models:
            measure(given.genome, model_name, given.count, Path(scratch))
