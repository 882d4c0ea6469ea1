"""A comparison of simulated ATAC-seq, with genes, limited to its peaks."""

import numpy as np
import pytest

from nucmech.store.tables import read_table
from project import QUICK, snakemake

LENGTH = 300_000
PEAKS = np.arange(3000, LENGTH, 6000)
OPENED = PEAKS[::10]


@pytest.mark.slow
def test_peaks_that_open_are_found(tmp_path):
    rng = np.random.default_rng(0)
    (tmp_path / "genome.fa").write_text(">chr1\n" + "".join(rng.choice(list("ACGT"), LENGTH)))
    np.savetxt(tmp_path / "peaks.bed", np.c_[PEAKS - 500, PEAKS + 500], "chr1\t%d\t%d")
    genes = np.c_[PEAKS, PEAKS + 2000, PEAKS]
    np.savetxt(tmp_path / "genes.bed", genes, "chr1\t%d\t%d\tg%d\t0\t+")
    datasets = []
    for name, peaks in (("resting", np.setdiff1d(PEAKS, OPENED)), ("induced", PEAKS)):
        dyads = np.add.outer(peaks, [-340, -160, 160, 340]).ravel()
        in_peaks = rng.normal(dyads.repeat(rng.poisson(80, len(dyads))), 12)
        starts = np.r_[in_peaks, rng.uniform(200, LENGTH - 200, 6000)].astype(int) - 73
        np.savetxt(tmp_path / f"{name}.bed", np.c_[starts, starts + 147], "chr1\t%d\t%d")
        options = {"condition": "in_vivo", "signal": "fragments", "enriched": True}
        datasets.append({"name": name, "files": [f"{name}.bed"], **options})
    config = QUICK | {
        "genome": "genome.fa",
        "genes": "genes.bed",
        "only": ["peaks.bed"],
        "datasets": datasets,
        "compare": [{"name": "c", "control": "resting", "treated": "induced"}],
    }
    printed = snakemake(tmp_path, "results/genome/figures/compare/c.png", config=config)

    tables = tmp_path / "results/genome/tables/compare"
    changes = read_table(tables / "c.nucleosomes.tsv")
    is_opened = np.isin(PEAKS[changes["dyad"] // 6000], OPENED)
    is_reported = changes["occupancy_q"] < 0.05
    assert is_reported[is_opened].sum() == 4 * len(OPENED) and is_reported[~is_opened].sum() <= 3
    assert read_table(tables / "c.segments.tsv").empty
    assert "barriers are not compared: an enriched map" in printed
