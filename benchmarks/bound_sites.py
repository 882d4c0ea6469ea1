"""Does breaking a site that is bound in vivo raise the predicted occupancy?

python benchmarks/bound_sites.py GENOME FOLDER CHROMOSOMES MODEL...

FOLDER has Rossi et al.'s ChIP-exo peaks as <factor>_CX.bed, and one *.jaspar of count matrices.
A peak's site is the best match near it. Breaking it complements its three most telling bases, which
leaves its G+C as it was.
"""

import sys
from pathlib import Path

import numpy as np
from Bio import motifs

from nucmech.analysis.edits.effects import EditSolver
from nucmech.formats.given_sequences import from_file
from nucmech.formats.regions import read_regions
from nucmech.formats.saved_models import open_model
from nucmech.genome.bases import BASES, reverse_complement
from nucmech.genome.edits import Edit
from nucmech.genome.tracks import Track
from nucmech.workflow.job import tune_process

NEAR_PEAK_BP = 40
END_BP = 3000
YEAST_BASES = np.array([0.31, 0.19, 0.19, 0.31])
PSEUDO_SHARE = 0.01
BROKEN_BASES = 3
# A peak has no site if its best match falls further short of the ideal, in log odds.
SHORTFALL_OF_SHORT_SITE = 4
SHORTFALL_OF_LONG_SITE = 6
LONGEST_SHORT_SITE_BP = 10


def shortfalls(matrix: motifs.Motif) -> np.ndarray:
    """[place, base]: the log odds of the place's best base, less those of this one."""
    counts = np.array([matrix.counts[base] for base in BASES]).T
    odds = np.log((counts / counts.sum(axis=1, keepdims=True) + PSEUDO_SHARE) / YEAST_BASES)
    return odds.max(axis=1, keepdims=True) - odds


def broken_site(genome: Track, chrom: str, peak: int, costs: np.ndarray) -> Edit | None:
    width = len(costs)
    first = peak - NEAR_PEAK_BP
    around = genome.read(chrom, first, peak + NEAR_PEAK_BP)
    windows = np.lib.stride_tricks.sliding_window_view(around, width)
    strands = np.stack([costs, costs[::-1, ::-1]])
    totals = strands[:, np.arange(width), windows].sum(axis=2)
    strand, offset = np.unravel_index(totals.argmin(), totals.shape)
    is_short = width <= LONGEST_SHORT_SITE_BP
    if totals.min() >= (SHORTFALL_OF_SHORT_SITE if is_short else SHORTFALL_OF_LONG_SITE):
        return None
    site = windows[offset].copy()
    telling = np.argsort(-strands[strand].mean(axis=1))[:BROKEN_BASES]
    site[telling] = reverse_complement(site[telling])[::-1]
    return Edit(chrom, first + int(offset), width, site.tobytes())


def broken_sites(genome: Track, peaks: Path, chroms: list[str], costs: np.ndarray) -> list[Edit]:
    rows = (line.split() for line in peaks.read_text().splitlines())
    typed = [f"{chrom}:{end}" for chrom, _, end, *_ in rows]
    edits = {
        broken_site(genome, chrom, start, costs)
        for chrom, start, _ in read_regions(typed, genome.lengths, "peaks")
        if chrom in chroms and END_BP < start < genome.lengths[chrom] - END_BP
    }
    return sorted(edit for edit in edits if edit)


def main(genome: Track, folder: Path, chroms: list[str], models: list[str]) -> None:
    (jaspar,) = folder.glob("*.jaspar")
    with jaspar.open() as file:
        matrices = {matrix.name: matrix for matrix in motifs.parse(file, "jaspar")}
    solvers = {name: EditSolver(open_model(name), genome, None) for name in models}
    for peaks in sorted(folder.glob("*_CX.bed")):
        factor = peaks.name.removesuffix("_CX.bed")
        edits = broken_sites(genome, peaks, chroms, shortfalls(matrices[factor.upper()]))
        for name, solver in solvers.items():
            rises = np.array([solver.rough_occupancy_change(edit) for edit in edits])
            print(
                f"{factor}, {len(edits)} sites, {name}: mean rise {rises.mean():.3f}; "
                f"{np.mean(rises > 0):.0%} rise"
            )


if __name__ == "__main__":
    tune_process()
    path, factors, chromosomes, *names = sys.argv[1:]
    main(from_file(path, None), Path(factors), chromosomes.split(","), names)
