"""A comparison from a sample sheet, with lanes, batches, a spike-in, PCR copies and sites."""

import numpy as np
import pytest

from nucmech.store.tables import read_table
from project import QUICK, snakemake

DYADS = np.arange(300, 59_700, 170)
EMPTIED = (DYADS > 20_000) & (DYADS < 21_000)


@pytest.mark.slow
def test_an_experiment_as_a_lab_describes_it(tmp_path):
    rng = np.random.default_rng(0)
    (tmp_path / "genome.fa").write_text(">chr1\n" + "".join(rng.choice(list("ACGT"), 60_000)))
    (tmp_path / "sites.bed").write_text("".join(f"chr1\t{d}\t{d + 1}\n" for d in DYADS[EMPTIED]))
    rows = ["dataset,replicate,file,batch,size_factor"]
    for batch in ("May", "June"):
        levels = 40 * rng.lognormal(0, 0.4, len(DYADS))
        for name, left in (("wt", 1), ("mutant", np.where(EMPTIED, 0, 0.5))):
            middles = DYADS.repeat(rng.poisson(2 * levels * left))
            starts = rng.normal(middles - 73, 15).round().repeat(rng.geometric(0.5, len(middles)))
            for lane, own in enumerate(np.array_split(rng.permutation(starts), 2)):
                file = f"{name}_{batch}_L00{lane + 1}.bed"
                np.savetxt(tmp_path / file, np.c_[own, own + 147], "chr1\t%d\t%d")
                rows.append(f"{name},{batch},{file},{batch},1")
    (tmp_path / "samples.csv").write_text("\r\n".join(rows), encoding="utf-8-sig")
    config = QUICK | {
        "genome": "genome.fa",
        "samples": "samples.csv",
        "compare": [{"name": "c", "control": "wt", "treated": "mutant"}],
        "sites": [{"name": "emptied", "file": "sites.bed"}],
    }
    wanted = ["figures/compare/c.png", "tables/quality/wt.tsv"]
    printed = snakemake(tmp_path, *(f"results/genome/{path}" for path in wanted), config=config)
    assert "lanes" not in printed.replace("lanes=", "")

    tables = tmp_path / "results/genome/tables"
    changes = read_table(tables / "compare/c.nucleosomes.tsv")
    is_emptied = changes["dyad"].between(20_000, 21_000)
    assert is_emptied.sum() == EMPTIED.sum() and (changes["occupancy_q"][is_emptied] < 1e-3).all()
    assert changes["log2_ratio"][~is_emptied].median() == pytest.approx(-1, abs=0.1)
    assert (changes[["shift_q", "fuzziness_q"]] < 0.05).sum(axis=None) <= 3
    groups = read_table(tables / "compare/c.groups.tsv").set_index("measure")
    assert groups.loc["occupancy at the sites", "treated"] < 0.01
    quality = read_table(tables / "quality/wt.tsv").query(
        "item == 'share of duplicates by position'"
    )
    assert len(quality) == 2 and (quality["value"] > 0.5).all()
