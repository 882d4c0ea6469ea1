"""How comparisons fare on simulated maps that are shallow or enriched.

python benchmarks/shallow_comparisons.py shallow|enriched [SEEDS]
"""

import logging
import sys
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from scoring_comparisons import CHROM, Q_COLUMNS
from situations import FOOTPRINT

from nucmech.analysis.compare.genes import profile_changes, reads_at_genes
from nucmech.analysis.compare.groups import SiteTable, group_tests
from nucmech.analysis.compare.nucleosomes import compare
from nucmech.analysis.compare.samples import Experiment, Side, experiment_of
from nucmech.analysis.sites import gene_starts
from nucmech.arrays import Floats
from nucmech.genome.bases import random_bases
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.tracks import ArrayTrack
from nucmech.settings import Dataset, Q, Replicate
from nucmech.store.tracks import pool_replicates, write_track

Rows = Iterator[dict[str, Any]]

LENGTH = 10_000_000
STARTS = np.arange(5000, LENGTH, 10_000)  # of genes, or the middles of peaks
GENES = Genes(Gene(str(start), CHROM, 1, start, None) for start in STARTS.tolist())
SEQUENCE = ArrayTrack({CHROM: random_bases(LENGTH, 0.4, np.random.default_rng(0))})
REPEAT_BP = 190
LONGER_BP = 5
# Of the genes, those whose promoter gains a nucleosome, and where.
FILLED_SHARE = 0.5
FILLED_AT = -35


def stored(folder: Path, sides: Sequence[Sequence[Floats]], is_enriched: bool) -> Experiment:
    """From the places of each replicate's dyads, the control's first."""
    both = []
    for name, samples in zip(("control", "treated"), sides, strict=True):
        paths = [folder / f"{name}{number}.track" for number in range(len(samples))]
        for path, places in zip(paths, samples, strict=True):
            on_genome = places[(places >= 0) & (places < LENGTH)].astype(int)
            positions, counts = np.unique(on_genome, return_counts=True)
            with write_track(path, SEQUENCE.lengths) as track:
                track.add_points(CHROM, positions, counts.astype(np.float32))
                track.notes |= {"raw_counts": True, "fragment_lengths": []}
        replicates = tuple(Replicate(path.stem, None, None, False) for path in paths)
        data = pool_replicates(paths, "dyads", FOOTPRINT)
        dataset = Dataset(name, "dyads", replicates, False)
        both.append(Side(dataset, data, {CHROM: []}, is_enriched=is_enriched))
    return experiment_of(*both)


def arrays(depth: float, is_changed: bool, seed: int, rng: np.random.Generator) -> Floats:
    """Arrays run both ways from each gene's start. `seed` gives their irregularities."""
    repeat_bp = REPEAT_BP + LONGER_BP if is_changed else REPEAT_BP
    spacings = np.random.default_rng(seed).normal(repeat_bp, 15, (2, len(STARTS), 30))
    spacings[:, :, 0] = [[190], [120]]
    before, after = spacings.cumsum(axis=2)
    offsets = np.hstack([-before, after])
    dyads = (STARTS[:, None] + offsets)[np.abs(offsets) < 4920]
    if is_changed:
        dyads = np.append(dyads, STARTS[: round(FILLED_SHARE * len(STARTS))] + FILLED_AT)
    reads = round(depth * LENGTH)
    in_arrays = rng.normal(rng.choice(dyads, round(0.9 * reads)), 20)
    return np.append(in_arrays, rng.uniform(0, LENGTH, round(0.1 * reads)))


def shallow(folder: Path, seeds: int) -> Rows:
    sites = {"genes": SiteTable(gene_starts(GENES).assign(group="all"), 500)}
    for replicates, depth, is_changed in product((1, 2), (0.008, 0.04), (False, True)):
        runs = []
        for seed in range(seeds):
            rng = np.random.default_rng([seed, replicates])
            control = [arrays(0.008, False, seed, rng) for _ in range(replicates)]
            treated = [arrays(depth, is_changed, seed, rng) for _ in range(replicates)]
            experiment = stored(folder, (control, treated), is_enriched=False)
            found = compare(experiment, SEQUENCE)
            tests = group_tests(experiment, sites)[0].set_index("measure")
            spacing = tests.loc["repeat length (bp)"]
            reads = reads_at_genes(experiment, GENES, np.ones(2 * replicates))
            profile = profile_changes(experiment, GENES, reads)[0].query("anchor == 'tss'")
            truth = LONGER_BP if is_changed else 0
            runs.append(
                {
                    "change of repeat length": spacing["change"],
                    "its interval holds (%)": 100 * (spacing["low"] < truth < spacing["high"]),
                    "it is reported (%)": 100 * (spacing["q"] < Q),
                    "TSS reported (%)": 100 * (tests.loc["occupancy at the sites", "q"] < Q),
                    "band excludes 0 (% of offsets)": 100 * (profile.eval("low * high") > 0).mean(),
                    "nucleosomes reported": (found.nucleosomes[Q_COLUMNS] < Q).any(axis=1).sum(),
                    "segments": len(found.segments),
                }
            )
        design = {"replicates": replicates, "treated's depth": str(depth), "changed": is_changed}
        yield design | pd.DataFrame(runs).mean().to_dict()


def peaks(heights: Floats, rng: np.random.Generator) -> Floats:
    """Four nucleosomes in each peak. Peaks vary by 15%, and a sample's enrichment by 40%."""
    dyads = np.add.outer(STARTS, [-340, -160, 160, 340])
    rates = heights * rng.lognormal(0, 0.15, len(heights)) * rng.lognormal(0, 0.4)
    in_peaks = rng.normal(dyads.ravel().repeat(rng.poisson(rates.repeat(4))), 15)
    return np.append(in_peaks, rng.uniform(0, LENGTH, round(0.008 * LENGTH)))


def enriched(folder: Path, seeds: int) -> Rows:
    for replicates, changed in product((1, 2), (0, 100)):
        runs = []
        for seed in range(seeds):
            rng = np.random.default_rng([seed, replicates])
            heights = np.tile(rng.lognormal(np.log(30), 0.7, len(STARTS)), (2, 1))
            chosen = rng.choice(len(STARTS), changed, replace=False)
            # Half of them open, and half close.
            heights[np.arange(changed) % 2, chosen] = 0
            sides = [[peaks(own, rng) for _ in range(replicates)] for own in heights]
            found = compare(stored(folder, sides, is_enriched=True), SEQUENCE)
            table = found.nucleosomes
            reported = table["dyad"][(table[Q_COLUMNS] < Q).any(axis=1)].to_numpy()
            is_true = np.isin(reported // 10_000, chosen) & (np.abs(reported % 10_000 - 5000) < 420)
            runs.append(
                {
                    "peaks found": len(np.unique(reported[is_true] // 10_000)),
                    "true reports": is_true.sum(),
                    "false reports": (~is_true).sum(),
                    "segments": len(found.segments),
                }
            )
        yield {"replicates": replicates, "changed": changed} | pd.DataFrame(runs).mean().to_dict()


if __name__ == "__main__":
    part, *more = sys.argv[1:]
    logging.disable(logging.WARNING)
    with TemporaryDirectory() as scratch:
        run = {"shallow": shallow, "enriched": enriched}[part]
        rows = pd.DataFrame(run(Path(scratch), int(more[0]) if more else 20))
    print(rows.round(1).to_csv(sep="\t", index=False), end="")
