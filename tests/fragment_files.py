"""A small simulated experiment as files: a genome, and BEDs of fragments for two conditions."""

import numpy as np

LENGTHS = {"chrI": 20_000, "2": 12_000}
DYADS = {chrom: np.arange(200, length - 200, 180) for chrom, length in LENGTHS.items()}
SHIFTED = DYADS["chrI"][30:60:6]
SHIFT_BP = 25


def write_experiment(folder):
    """genome.fa, wt1.bed, wt2.bed, and ko1.bed and ko2.bed, in which `SHIFTED` have moved."""
    rng = np.random.default_rng(0)
    records = [f">{c}\n{''.join(rng.choice(list('ACGT'), n))}\n" for c, n in LENGTHS.items()]
    (folder / "genome.fa").write_text("".join(records))
    for name in ("wt1", "wt2", "ko1", "ko2"):
        lines = []
        for chrom, dyads in DYADS.items():
            if name.startswith("ko") and chrom == "chrI":
                dyads = np.where(np.isin(dyads, SHIFTED), dyads + SHIFT_BP, dyads)
            centres = rng.normal(rng.choice(dyads, 60 * len(dyads)), 12).round().astype(int)
            halves = rng.integers(65, 82, len(centres))
            for centre, half in zip(centres, halves, strict=True):
                lines.append(f"{chrom}\t{centre - half}\t{centre + half + 1}\n")
        (folder / f"{name}.bed").write_text("".join(lines))
