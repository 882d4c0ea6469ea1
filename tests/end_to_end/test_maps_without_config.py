"""`nucmech compare`, and the Python functions, which must give its numbers."""

import gc
import pickle
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nucmech
from fragment_files import DYADS, LENGTHS, SHIFT_BP, SHIFTED, write_experiment
from nucmech.store.calls import read_calls
from nucmech.store.tables import read_table
from project import NUCMECH, bigwig_values, run

CONTROL = ["wt1.bed", "wt2.bed"]
TREATED = ["ko1.bed", "ko2.bed"]


@pytest.fixture(autouse=True)
def experiment(tmp_path, monkeypatch):
    write_experiment(tmp_path)
    monkeypatch.chdir(tmp_path)


def assert_same_numbers(found, written, rtol=1e-6):
    found = found.rename(columns={"chrom": "chromosome"})
    pd.testing.assert_frame_equal(found[written.columns], written, rtol=rtol, check_dtype=False)


@pytest.mark.slow
def test_python_gives_the_numbers_of_the_command(tmp_path, caplog):
    Path("ko2.bed").rename(odd_name := "ko {2} 'b'.bed")
    Path("masked.bed").write_text("chrI\t15000\t16000\n")
    treated = ["ko1.bed", odd_name]
    options = {
        "only": ["chrI", "2:1-9000"],
        "exclude": "masked.bed",
        "fragment_lengths": (135, 170),
        "enriched": True,
    }
    flags = "--only chrI 2:1-9000 --exclude masked.bed --fragment-lengths 135 170 --enriched -p 2"
    sides = ["--control", *CONTROL, "--treated", *treated]
    printed = run(
        [*NUCMECH, "compare", *sides, "-g", "genome.fa", "-o", "my out", *flags.split()], tmp_path
    )
    results = Path("my out/results/compare")
    changes_file = results / "tables/compare/treated_vs_control.nucleosomes.tsv"
    assert "control: read as fragments" in printed and str(changes_file) in printed
    assert printed.splitlines()[-1].startswith(str(results / "index.html"))
    assert (results / "index.html").exists() and not (results / "models").exists()

    control = nucmech.read_map(CONTROL, "genome.fa", **options)
    calls = read_calls(results / "tables/control.nucleosomes.bed", 147)
    assert_same_numbers(nucmech.call_nucleosomes(control), calls, rtol=5e-3)  # It has 3 digits.
    changes = nucmech.compare_maps(control, treated)
    assert_same_numbers(changes, read_table(changes_file))
    for chrom in LENGTHS:
        written = bigwig_values(results / "tracks/control.occupancy.bw", chrom)
        np.testing.assert_allclose(control.to_dataframe(chrom)["occupancy"], written, atol=1e-6)

    quality = read_table(results / "tables/quality/control.tsv")
    summary = read_table(changes_file.with_name("treated_vs_control.summary.tsv"))
    assert control.quality["item"].tolist() == quality["item"].tolist()
    assert changes.attrs["warnings"] == summary["warning"].dropna().tolist()
    assert all(warning in caplog.text for warning in quality["warning"].dropna())


def test_the_planted_nucleosomes_and_shifts_are_found():
    calls = nucmech.call_nucleosomes(map(Path, CONTROL), "genome.fa")
    assert list(calls)[:4] == ["chrom", "start", "end", "dyad"]
    assert calls["chrom"].unique().tolist() == list(LENGTHS)
    assert set(calls["end"] - calls["start"]) == {147} and calls["start"].dtype == np.int64
    np.testing.assert_allclose(calls["start"] + 73, np.concatenate([*DYADS.values()]), atol=8)

    changes = nucmech.compare_maps(CONTROL, TREATED, "genome.fa")
    shifted = changes[changes["shift_q"] < 0.001]
    np.testing.assert_allclose(shifted["dyad"], SHIFTED + SHIFT_BP / 2, atol=SHIFT_BP)
    np.testing.assert_allclose(shifted["shift"], SHIFT_BP, atol=5)


def test_a_map_has_each_fragments_centre_and_writes_its_occupancy():
    found = nucmech.read_map("wt1.bed", "genome.fa")
    assert repr(found) == "<NucleosomeMap wt1: fragments, 1 replicate, on 32,000 bp>"
    bed = pd.read_csv("wt1.bed", sep="\t", names=["chrom", "start", "end"], dtype={"chrom": str})
    centres = bed[bed["chrom"] == "2"].eval("(start + end) // 2")
    table = found.to_dataframe("2:1,001-2,000")
    assert table["start"].tolist() == list(range(1000, 2000))
    assert table["signal"].tolist() == np.bincount(centres)[1000:2000].tolist()
    assert len(found.to_dataframe()) == sum(LENGTHS.values())
    found.to_bigwig("map.bw")
    np.testing.assert_allclose(bigwig_values("map.bw", "2")[1000:2000], table["occupancy"], 1e-6)
    with pytest.raises(TypeError, match="temporary files"):
        pickle.dumps(found)


def test_warnings_are_logged(caplog):
    lines = Path("ko1.bed").read_text().splitlines(keepends=True)
    Path("thin.bed").write_text("".join(lines[::25]))
    thin = nucmech.read_map("thin.bed", "genome.fa")
    of_quality = list(filter(None, thin.quality["warning"]))
    of_comparison = nucmech.compare_maps("wt1.bed", thin).attrs["warnings"]
    assert of_quality and of_comparison
    assert all(warning in caplog.text for warning in of_quality + of_comparison)


def test_no_file_outlasts_its_map_or_a_failure(tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    before = set(tmp_path.iterdir())
    maps = [nucmech.read_map(file, "genome.fa") for file in CONTROL]
    assert len(list(scratch.rglob("genome.fa"))) == 1
    assert nucmech.call_nucleosomes(maps).equals(nucmech.call_nucleosomes(CONTROL, "genome.fa"))
    with pytest.raises(nucmech.InputError, match="every record was dropped"):
        nucmech.read_map("wt1.bed", "genome.fa", fragment_lengths=(10, 20))
    del maps
    gc.collect()
    assert not list(scratch.iterdir()) and set(tmp_path.iterdir()) == before


def test_the_regions_of_either_map_are_honoured():
    whole = nucmech.read_map("wt1.bed", "genome.fa", only=None)
    part = nucmech.read_map("ko1.bed", "genome.fa", exclude="chrI")
    expected = nucmech.compare_maps("wt1.bed", part)
    assert set(expected["chrom"]) == {"2"}
    pd.testing.assert_frame_equal(nucmech.compare_maps(whole, part, "genome.fa"), expected)
    assert set(nucmech.compare_maps(part, whole)["chrom"]) == {"2"}
    with pytest.raises(nucmech.InputError, match="no region that both have"):
        nucmech.compare_maps(nucmech.read_map("wt1.bed", "genome.fa", only="chrI"), part)


def test_options_may_be_numpys():
    options = {"min_mapq": np.int64(10), "fragment_lengths": np.array([140, 150])}
    narrow = nucmech.read_map("wt1.bed", "genome.fa", enriched=np.False_, name="wt", **options)
    assert narrow.name == "wt"
    with pytest.raises(nucmech.InputError, match=r"lengths, \(140, 150\) and \(120, 180\)"):
        nucmech.compare_maps(narrow, nucmech.read_map("ko1.bed", "genome.fa"))


def test_mistakes_are_named():
    control = nucmech.read_map("wt1.bed", "genome.fa")
    Path("other.fa").write_text(Path("genome.fa").read_text() + "ACGT\n")
    Path("x.fastq").write_text("@r\nACGT\n+\nIIII\n")
    for message, mistake in {
        "given twice": lambda: nucmech.compare_maps(control, ["ko1.bed", "wt1.bed"]),
        "give genome=": lambda: nucmech.call_nucleosomes("wt1.bed"),
        "read already": lambda: nucmech.call_nucleosomes(control, enriched=True),
        "Give exclude to": lambda: nucmech.compare_maps(control, "ko1.bed", exclude="2"),
        "no such file": lambda: nucmech.call_nucleosomes(control, "nope.fa"),
        "Leave out genome=": lambda: nucmech.call_nucleosomes(control, "other.fa"),
        "no effect": lambda: nucmech.read_map("wt1.bed", "genome.fa", with_phi=True),
        "signal: 'x' is unknown": lambda: nucmech.read_map("wt1.bed", "genome.fa", signal="x"),
        "different genomes": lambda: nucmech.compare_maps(control, "ko1.bed", "other.fa"),
        "Did you mean 'min_mapq'": lambda: nucmech.read_map("wt1.bed", "genome.fa", mapq=3),
        "not DataFrame": lambda: nucmech.call_nucleosomes(pd.DataFrame(), "genome.fa"),
        "is empty": lambda: nucmech.read_map([], "genome.fa"),
        "is FASTQ": lambda: nucmech.read_map("x.fastq", "genome.fa"),
    }.items():
        with pytest.raises(nucmech.InputError, match=message) as raised:
            mistake()
        assert "config" not in str(raised.value)
