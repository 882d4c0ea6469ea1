"""The published energies and the shipped in vitro models, on real data."""

import numpy as np
import pandas as pd
import pytest

import nucmech
from project import CASES, ROOT, command, run


def on_yeast(real, model):
    """All energies, and r with Kaplan's in vitro windows."""
    found = nucmech.load_model(model).predict_fasta(real / "yeast/sacCer3.fa.gz")
    kaplan = next(real.glob("in_vitro/Kaplan*"))
    windows = pd.read_csv(kaplan, sep="\t", names=["chrom", "start", "end", "value"])
    logs = [
        np.log(found[window.chrom].occupancy[window.start : window.end].mean())
        for window in windows.itertuples()
    ]
    energies = np.concatenate([record.energy[73:-73] for record in found.values()])
    return energies, np.corrcoef(logs, windows["value"])[0, 1]


def test_the_published_energies(real):
    energies, r = on_yeast(real, "in_vitro")
    assert energies.std() == pytest.approx(0.81, abs=0.01) and r >= 0.90
    for file in real.glob("in_vitro/*.epsilon"):
        found = nucmech.load_model(file).predict_fasta(real / "formats/sacCer2_chrI.fa.gz")
        (record,) = found.values()
        assert np.corrcoef(record.energy[73:3000], energies[: 3000 - 73])[0, 1] > 0.8


def test_intrinsic_follows_kaplan_and_prefers_601_to_yeast(real):
    energies, r = on_yeast(real, "intrinsic")
    (array,) = nucmech.load_model("intrinsic").predict_fasta(CASES / "widom601_array.fa").values()
    assert r >= 0.90 and np.mean(energies > array.energy[123]) > 0.99


def test_intrinsic_is_remade_from_the_originals(real, tmp_path):
    configs = ["--configfile", ROOT / "config/yeast.yaml", ROOT / "config/shipped/intrinsic.yaml"]
    model = "results/shipped_intrinsic/models/intrinsic.json"
    run(command(tmp_path, model, *configs, "--config", f"downloads={real}"), tmp_path)
    scores = pd.read_csv(
        tmp_path / "results/shipped_intrinsic/tables/intrinsic.scores.tsv", sep="\t"
    )
    assert scores["held_out"].all() and scores["mean_r"][0] >= 0.42
    # The manual's reason for shipping no rescaled model.
    assert 0.8 < scores["scale_low"][0] <= 1 <= scores["scale_high"][0] < 1.25
    remade, shipped = (
        nucmech.load_model(m).predict_fasta(CASES / "genome.fa")["chr1"].energy[73:-73]
        for m in (tmp_path / model, "intrinsic")
    )
    np.testing.assert_allclose(remade, shipped, atol=0.15)
