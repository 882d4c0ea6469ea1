"""Trimming and alignment, against simulated truth and against Bowtie 2.

    python benchmarks/aligning.py GENOME.fa REAL_1.fastq.gz REAL_2.fastq.gz

The genome is plain FASTA. Bowtie 2 must be on the PATH.
"""

import argparse
import resource
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pysam
from Bio.Seq import reverse_complement

# What the first and the second mate run into.
ADAPTERS = {
    "TruSeq": ("AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC", "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT"),
    "Nextera": ("CTGTCTCTTATACACATCTCCGAGCCCACGAGAC", "CTGTCTCTTATACACATCTGACGCTGCCGACGA"),
    "small RNA": ("TGGAATTCTCGGGTGCCAAGGAACTCCAGTCAC", "GATCGTCGGACTGTAGAACTCTGAACGTGTAGAT"),
}
MIN_MAPQ = 10
PAIRS = 10_000
WORD_BP = 31
REPEATS = 5

INDEX = """
import sys
from nucmech.formats.fastq.aligner import build_index
build_index(sys.argv[1], "ours.mbw", "ours.l2b")
"""
ALIGN = """
import sys
from nucmech.formats.fastq.bam import align_lane
from nucmech.formats.fastq.reads import read_lane
lane = read_lane(sys.argv[1], sys.argv[2], False)
align_lane(lane, "", "ours.mbw", "ours.bam", "ours.bam.bai", mark_duplicates=False, threads=1)
"""


class Fragment(NamedTuple):
    chrom: str
    start: int
    end: int

    @property
    def dyad(self) -> tuple[str, int]:
        return self.chrom, (self.start + self.end - 1) // 2


def write_pairs(
    paths: Sequence[Path],
    genome: Mapping[str, str],
    fragments: Iterable[Fragment],
    rng: np.random.Generator,
    kit: str = "TruSeq",
    read_bp: int = 150,
    errors: tuple[float, float] = (0.002, 0.02),
) -> None:
    """Simulated mates, named by their fragment's number. `errors` are at the 5' and 3' ends."""
    error_rates = np.linspace(*errors, read_bp)
    texts = ["", ""]
    for number, (chrom, start, end) in enumerate(fragments):
        strands = [genome[chrom][start:end], reverse_complement(genome[chrom][start:end])]
        if rng.random() < 0.5:
            strands.reverse()
        for mate, strand in enumerate(strands):
            # Past the adapter, a two-colour sequencer reads G.
            bases = list((strand + ADAPTERS[kit][mate]).ljust(read_bp, "G")[:read_bp])
            for at in np.flatnonzero(rng.random(read_bp) < error_rates):
                bases[at] = rng.choice([base for base in "ACGT" if base != bases[at]])
            texts[mate] += f"@{number}/{mate + 1}\n{''.join(bases)}\n+\n{'F' * read_bp}\n"
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)


def placed_fragments(path: Path, min_mapq: int = MIN_MAPQ) -> dict[str, Fragment]:
    """By name, each proper pair from 5' end to 5' end, if both mates pass `min_mapq`."""
    starts = {}
    ends = {}
    with pysam.AlignmentFile(str(path)) as file:
        for read in file:
            if read.is_proper_pair and read.mapping_quality >= min_mapq:
                name = str(read.query_name).partition("/")[0]
                if read.is_reverse:
                    ends[name] = read.reference_end or 0
                else:
                    starts[name] = str(read.reference_name), read.reference_start
    return {name: Fragment(*starts[name], ends[name]) for name in starts.keys() & ends.keys()}


def words_of(bases: str) -> np.ndarray:
    """Each stretch of WORD_BP bases as a number."""
    codes = (np.frombuffer(bases.encode(), np.uint8) >> 1) & 3  # which differs for A, C, G and T
    words = np.zeros(len(codes) - WORD_BP + 1, np.uint64)
    for offset in range(WORD_BP):
        words <<= 2
        words |= codes[offset : offset + len(words)]
    return words


def has_unique_ends(bases: str, sorted_words: np.ndarray) -> bool:
    ends = words_of(bases)[[0, -1]]
    copies = np.searchsorted(sorted_words, ends, "right") - np.searchsorted(sorted_words, ends)
    return bool((copies == 1).all())


def cpu_seconds(folder: Path, *command: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(list(map(str, command)), cwd=folder, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def against_bowtie(folder: Path, fasta: Path, first: Path, second: Path) -> None:
    seconds = cpu_seconds(folder, "bowtie2-build", fasta, "theirs")
    print(f"Bowtie 2's index: {seconds:.1f} CPU-s")
    bowtie = ["bowtie2", "-X", 1000, "-x", "theirs", "-1", first, "-2", second, "-S", "theirs.sam"]
    commands = {"nucmech": [sys.executable, "-c", ALIGN, first, second], "Bowtie 2": bowtie}
    for name, command in commands.items():
        times = [cpu_seconds(folder, *command) for _ in range(REPEATS)]
        print(f"{name}: {np.median(times):.2f} CPU-s ({min(times):.2f} to {max(times):.2f})")
    ours = placed_fragments(folder / "ours.bam")
    theirs = placed_fragments(folder / "theirs.sam")
    same = sum(ours.get(name) == fragment for name, fragment in theirs.items())
    print(f"Of Bowtie 2's {len(theirs)} fragments, {same / len(theirs):.2%} are ours to the base")
    print(f"Of our {len(ours)} fragments, {same / len(ours):.2%} are among those")
    unfiltered = placed_fragments(folder / "theirs.sam", min_mapq=0)
    same = sum(unfiltered.get(name) == fragment for name, fragment in ours.items())
    print(f"and {same / len(ours):.2%} are among Bowtie 2's of any MAPQ")


def against_truth(folder: Path, fasta: Path) -> None:
    with pysam.FastxFile(str(fasta)) as file:
        genome = {str(record.name): str(record.sequence).upper() for record in file}
    whole = "".join(genome.values())
    words = np.sort(words_of(whole + reverse_complement(whole)))
    rng = np.random.default_rng(0)
    shares = [len(bases) / len(whole) for bases in genome.values()]
    fragments = []
    for chrom in rng.choice(list(genome), PAIRS, p=shares):
        length = int(rng.integers(100, 150))
        start = int(rng.integers(len(genome[chrom]) - length))
        fragments.append(Fragment(chrom, start, start + length))
    is_unique = np.array([has_unique_ends(genome[c][s:e], words) for c, s, e in fragments])
    print(f"Simulated: {is_unique.sum()} of {PAIRS} fragments of 100 to 149 bp are outside repeats")
    print("kit\tread bp\texact dyad outside repeats\tkept at another locus, of all\tCPU-s")
    paths = [folder / "1.fq", folder / "2.fq"]
    for kit, read_bp in [*((kit, 150) for kit in ADAPTERS), ("TruSeq", 50), ("TruSeq", 36)]:
        write_pairs(paths, genome, fragments, rng, kit, read_bp)
        seconds = cpu_seconds(folder, sys.executable, "-c", ALIGN, *paths)
        is_exact = np.zeros(PAIRS, bool)
        misplaced = 0
        for name, found in placed_fragments(folder / "ours.bam").items():
            true = fragments[int(name)]
            is_exact[int(name)] = found.dyad == true.dyad
            if found.chrom != true.chrom or abs(found.start - true.start) > 150:
                misplaced += 1
        print(f"{kit}\t{read_bp}\t{is_exact[is_unique].mean():.2%}\t{misplaced}\t{seconds:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("genome", "first", "second"):
        parser.add_argument(name, type=lambda text: Path(text).absolute())
    given = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        seconds = cpu_seconds(folder, sys.executable, "-c", INDEX, given.genome)
        peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3
        print(f"nucmech's index: {seconds:.1f} CPU-s and {peak_mb:.0f} MB")
        against_bowtie(folder, given.genome, given.first, given.second)
        against_truth(folder, given.genome)


if __name__ == "__main__":
    main()
