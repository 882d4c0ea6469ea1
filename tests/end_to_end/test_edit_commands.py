"""`nucmech variants` and `nucmech predict --scan`, on simulated DNA."""

import sys
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

import nucmech
from nucmech import _edit_commands, cli
from nucmech.analysis.edits import percentiles
from nucmech.genome.bases import random_bases
from nucmech.genome.edits import letters_of
from project import ROOT

DNA = letters_of(random_bases(3000, 0.4, np.random.default_rng(0)))
OTHER = {"A": "G", "C": "T", "G": "A", "T": "C"}
SINGLE = f"scan 1501 single {DNA[1500]} {OTHER[DNA[1500]]}"
DELETION = f"scan 800 gap {DNA[799:830]} {DNA[799]}"


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "gc", Mock())
    monkeypatch.setattr(percentiles, "_PLACES", 20)
    # The record's picture must not take the name of the scan's.
    Path("dna.fa").write_text(f">scan\n{DNA}\n")

    def run(*arguments, records=()):
        Path("edits.vcf").write_text("\n".join(["#CHROM POS ID REF ALT", *records]))
        monkeypatch.setattr(sys, "argv", ["nucmech", *map(str, arguments)])
        cli.main()
        return capsys.readouterr().out

    return run


def table(path):
    return pd.read_csv(path, sep="\t", index_col="id")


def test_variants_agrees_with_two_predictions_and_with_a_scan(command, caplog, monkeypatch):
    records = [DELETION, f"scan 9 odd {DNA[8]} <DEL>", SINGLE, f"scan 9 same {DNA[8]} {DNA[8]}"]
    printed = command(
        "variants", "dna.fa", "edits.vcf", "--mu", 3, "--draw", "single", records=records
    )
    assert "3 of 4 alleles with the model intrinsic" in printed and "a ranking" in printed
    assert "symbolic allele gives no bases (1)" in caplog.text
    written = {file.name for file in Path("variants").iterdir()}
    assert written == {"variants.tsv", "edit.png", "edit_single.png"}
    found = table("variants/variants.tsv")
    assert list(found.index) == ["gap", "odd", "single", "same"]
    assert found.loc["same", "occupancy_change"] == 0 and "not scored" in found.loc["odd", "note"]

    model = nucmech.load_model("intrinsic")
    before = model.predict(DNA, mu=3)
    after = model.predict(DNA[:1500] + OTHER[DNA[1500]] + DNA[1501:], mu=3)
    change = (after.occupancy - before.occupancy)[1427:1574].mean()
    single = found.loc["single"]
    assert single["occupancy_change"] == pytest.approx(change, abs=1e-6)
    dyad = int(single["nucleosome_dyad"]) - 1
    near = before.dyad_probability[dyad - 10 : dyad + 11].sum()
    assert single["nucleosome_probability_before"] == pytest.approx(near, abs=1e-5)

    # With other edits beside it, and from a genome that stays on disk.
    monkeypatch.setattr(_edit_commands, "_LARGEST_IN_MEMORY_BP", 0)
    command("predict", "dna.fa", "--scan", "1,499-1,502", "--mu", 3, "--out", "out")
    scan = table("out/scan.tsv")
    assert scan["position"].tolist() == np.repeat(range(1499, 1503), 3).tolist()
    same_change = scan.loc[f"scan:1501:{DNA[1500]}>{OTHER[DNA[1500]]}"]
    assert same_change.dropna().to_dict() == single.dropna().to_dict()
    written = {file.name for file in Path("out").iterdir()}
    assert written == {"scan.tsv", "scan.png", "scan.1.png", "nucleosomes.bed", "per_base.tsv"}


def test_the_manuals_vcf_fits_its_sequence(command):
    page = (ROOT / "docs/edits.md").read_text()
    records = page.partition("<<END\n")[2].partition("\nEND")[0].splitlines()
    printed = command("variants", ROOT / "examples/array.fa", "edits.vcf", records=records)
    assert "Scored 3 of 3" in printed


def test_a_rerun_removes_its_own_old_pictures_and_no_others(command, caplog):
    command("variants", "dna.fa", "edits.vcf", "--out", ".", "--draw", "single", records=[SINGLE])
    Path("edit_kept.png").write_bytes(Path("edit_single.png").read_bytes())
    Path("edit_gel.png").touch()
    command("variants", "dna.fa", "edits.vcf", "--out", ".")
    assert table("variants.tsv").empty and "no variants" in caplog.text
    assert {path.name for path in Path().glob("*.png")} == {"edit_kept.png", "edit_gel.png"}


def test_notes_say_what_makes_a_row_doubtful(command, caplog, monkeypatch):
    monkeypatch.setattr(_edit_commands, "_chosen_pictures", lambda *_: {})
    dna = DNA[:2000] + "G" + "CA" * 100 + "G" + DNA[2000:]
    Path("dna.fa").write_text(f">scan\n{dna}\n")
    apart = OTHER[DNA[499]] + DNA[500:799] + OTHER[DNA[799]]
    records = [
        SINGLE,
        f"scan 800 telomere {DNA[799]} {DNA[799]}{'TTAGGG' * 50}",
        f"scan 800 rich {DNA[799]} {DNA[799]}{'CG' * 100}",
        "scan 2101 unit ACA A",
        f"scan 500 apart {DNA[499:800]} {apart}",
    ]
    printed = command("variants", "dna.fa", "edits.vcf", records=records)
    assert f"The strongest, rich ({DNA[799]}>" in printed
    found = table("variants/variants.tsv")
    notes = found["note"].fillna("")
    assert "trust" not in notes["single"]
    assert "a tandem repeat after the edit" in notes["telomere"]
    assert "G+C beyond the training range after the edit" in notes["rich"]
    assert "moved 100 bp left in a repeat" in notes["unit"] and "tandem" in notes["unit"]
    assert found.loc["unit", "edit_start"] == 2002
    assert "miss some" in notes["apart"] and np.isnan(found.loc["apart", "percentile"])
    (warning,) = caplog.messages
    assert "3 of 5 rows" in warning


@pytest.mark.parametrize("text", ["scan:1,501", "1501"])
def test_one_base_can_be_scanned(text):
    assert _edit_commands._scanned_region(text, {"scan": 3000}) == ("scan", 1500, 1501)


@pytest.mark.parametrize(
    ("arguments", "records", "message"),
    [
        (["variants", "dna.fa", "edits.vcf"], [SINGLE, "scan 5 bad AAAAAAA A"], "bad at scan:5"),
        (["variants", "dna.fa", "edits.vcf", "--draw", "x"], [SINGLE], "--draw: .* id x"),
        (["variants", "dna.fa", "edits.vcf", "--model", "minimal"], [SINGLE], "needs genes"),
        (["predict", "dna.fa", "--scan", "4000-4010"], [], "past the 3,000 bp"),
        (["predict", "dna.fa", "--scan", "20-10"], [], "is empty"),
        (["predict", "dna.fa", "--circular", "--scan", "2990-10"], [], "cannot cross"),
        (["predict", "dna.fa", "--scan", "chr9:1-10"], [], "not on the genome"),
        (["predict", "N" * 30 + DNA, "--scan", "1-10"], [], "unknown"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(command, arguments, records, message):
    with pytest.raises(SystemExit, match=message):
        command(*arguments, "--out", "out", records=records)
    assert not Path("out").exists()
