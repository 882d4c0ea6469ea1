"""Test models on Widom 601 and on Kaplan's in vitro map, neither of which any model was fitted to.

python benchmarks/in_vitro.py YEAST_FASTA KAPLAN_WINDOWS MODEL...

KAPLAN_WINDOWS is a bedGraph of mean log occupancy in windows of chrI.
"""

import logging
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from nucmech import load_model

ARRAY = (
    (Path(__file__).resolve().parents[1] / "tests/cases/widom601_array.fa").read_text().split()[1]
)
FLANKINGS = 200


def measure(model_name: str, fasta: Path, windows: Path) -> dict[str, float]:
    model, rng = load_model(model_name), np.random.default_rng(0)
    yeast = model.predict_fasta(fasta)
    energies = np.concatenate([record.energy[73:-73] for record in yeast.values()])
    kaplan = pd.read_csv(windows, sep="\t", names=["chrom", "start", "end", "value"])
    logs = [np.log(yeast[c].occupancy[a:b].mean()) for c, a, b, _ in kaplan.itertuples(index=False)]
    flanks = ("".join(rng.choice(list("ACGT"), 60)) for _ in range(2 * FLANKINGS))
    flanked = np.array(
        [model.predict(left + ARRAY[50:197] + next(flanks)).energy for left in flanks]
    )
    ranks = (flanked[:, 73:194] <= flanked[:, [133]]).sum(axis=1)
    starts = model.predict(ARRAY).nucleosomes
    misses = np.abs((starts - 50 + 98) % 197 - 98)
    return {
        "yeast: standard deviation (kT)": energies.std(),
        "yeast: mean occupancy": np.concatenate([r.occupancy for r in yeast.values()]).mean(),
        "Kaplan: r of log occupancy": np.corrcoef(logs, kaplan["value"])[0, 1],
        "601: median rank of 121": np.median(ranks),
        "601: share of flanks with rank 1 to 3": np.mean(ranks <= 3),
        "601: share of yeast that it beats": np.mean(energies > np.median(flanked[:, 133])),
        "array: nucleosomes placed": len(starts),
        "array: largest miss (bp)": misses.max() if len(starts) else np.nan,
    }


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    found = {
        Path(name).stem[:24]: measure(name, *map(Path, sys.argv[1:3])) for name in sys.argv[3:]
    }
    print(pd.DataFrame(found).round(5).to_string())
