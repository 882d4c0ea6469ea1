"""`nucmech predict`, and circles."""

import sys

import numpy as np
import pandas as pd
import pytest
from Bio import SeqIO
from Bio.Seq import MutableSeq, Seq

import nucmech
from nucmech.catalogue import RECOMMENDED, SHIPPED
from project import CASES, bigwig_values

PLASMID = "".join(filter(str.isalpha, (CASES / "plasmid.gb").read_text().partition("ORIGIN")[2]))


def test_a_fasta_file_gives_a_bed_a_table_and_a_picture(command, tmp_path):
    printed = command("predict", CASES / "widom601_array.fa", "--out", "out")
    assert "Placed 12 " in printed and "a ranking" in printed
    (expected,) = (
        nucmech.load_model("intrinsic").predict_fasta(CASES / "widom601_array.fa").values()
    )
    bed = pd.read_csv("out/nucleosomes.bed", sep="\t", header=None)
    assert bed[1].tolist() == expected.nucleosomes.tolist() and set(bed[2] - bed[1]) == {147}
    np.testing.assert_allclose(bed[3], expected.nucleosome_probability, rtol=1e-3)
    table = pd.read_csv("out/per_base.tsv", sep="\t")
    assert "".join(table["base"]) == (CASES / "widom601_array.fa").read_text().split()[1]
    for quantity in ("energy", "occupancy", "dyad_probability"):
        np.testing.assert_allclose(table[quantity], getattr(expected, quantity), rtol=1e-5)
    assert (tmp_path / "out/array12x197.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_and_python_write_the_same_bigwig(command, tmp_path):
    (tmp_path / "two.fa").write_text(f">b\n{PLASMID}\n>a\n{PLASMID[:500]}\n")
    assert "energy.bw" in command("predict", "two.fa", "--bigwig")
    found = nucmech.load_model("intrinsic").predict_fasta("two.fa")
    for quantity in ("energy", "occupancy", "dyad_probability"):
        found.to_bigwig("all.bw", quantity)
        found["a"].to_bigwig("a.bw", quantity)
        for file in ("all.bw", "a.bw", f"prediction/{quantity}.bw"):
            expected = getattr(found["a"], quantity).astype(np.float32)
            np.testing.assert_array_equal(bigwig_values(file, "a"), expected)
    with pytest.raises(nucmech.InputError, match="one of energy"):
        found.to_bigwig("all.bw", "nucleosomes")


def test_a_predictions_tables_are_the_commands(command, tmp_path):
    (tmp_path / "two.fa").write_text(f">b\n{PLASMID}\n>short\nACGT\n")
    command("predict", "two.fa", "--circular")
    model = nucmech.load_model("intrinsic")
    found = model.predict_fasta("two.fa", circular=True)
    written = pd.read_csv("prediction/per_base.tsv", sep="\t").drop(columns="base")
    written.insert(2, "end", written["position"] + 1)
    written = written.rename(columns={"chromosome": "chrom", "position": "start"})
    pd.testing.assert_frame_equal(found.to_dataframe(), written, rtol=1e-5, check_dtype=False)
    names = ["chrom", "start", "end", "probability"]
    bed = pd.read_csv("prediction/nucleosomes.bed", sep="\t", names=names)
    placed = found.to_dataframe("nucleosomes")
    pd.testing.assert_frame_equal(placed[names], bed, rtol=1e-3, check_dtype=False)
    assert ((placed["dyad"] - placed["start"]) % len(PLASMID) == 73).all()
    assert [repr(model), repr(found), repr(found["b"])] == [
        "<SavedModel intrinsic>",
        "<Predictions on b, short>",
        "<Prediction of intrinsic on b (1,200 bp, circular)>",
    ]


def test_genbank_is_circular_when_it_says_so_and_a_typed_sequence_when_asked(command):
    found = {}
    for name, arguments in {
        "file": [CASES / "plasmid.gb"],
        "typed": [PLASMID, "--circular"],
        "cut": [CASES / "plasmid.gb", "--linear"],
    }.items():
        command("predict", *arguments, "--out", name)
        found[name] = pd.read_csv(f"{name}/per_base.tsv", sep="\t")["energy"]
    assert found["file"].equals(found["typed"]) and found["file"].notna().all()
    assert found["cut"].isna().sum() == 146


@pytest.mark.parametrize("name", ["intrinsic", "learned_sequence"])
def test_a_circle_does_not_depend_on_where_it_is_opened(name):
    model = nucmech.load_model(name)
    options = {"circular": True, "mean_occupancy": 0.7}
    first, second = (model.predict(PLASMID[at:] + PLASMID[:at], **options) for at in (0, 500))
    assert first.occupancy.mean() == pytest.approx(0.7, abs=1e-5)
    for quantity in ("energy", "occupancy", "dyad_probability"):
        np.testing.assert_allclose(
            np.roll(getattr(second, quantity), 500), getattr(first, quantity), atol=1e-4
        )
    assert sorted((second.nucleosomes + 500) % 1200) == first.nucleosomes.tolist()


def test_pasted_text_and_biopythons_objects_are_the_same_sequence(command):
    model = nucmech.load_model("intrinsic")
    expected = model.predict(PLASMID).energy
    numbered = (CASES / "plasmid.gb").read_text().partition("ORIGIN")[2].partition("//")[0]
    for given in (numbered, f">p\n{PLASMID}", PLASMID.encode(), Seq(PLASMID), MutableSeq(PLASMID)):
        np.testing.assert_array_equal(model.predict(given).energy, expected)
    assert model.predict(SeqIO.read(CASES / "plasmid.gb", "genbank")).circular
    for typed in (numbered, " ".join(numbered.split())):
        command("predict", typed)
        table = pd.read_csv("prediction/per_base.tsv", sep="\t")
        np.testing.assert_allclose(table["energy"], expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (" ", "empty"),
        ("genome.fa", "use predict_fasta"),
        (CASES / "plasmid.gb", "not PosixPath.*predict_fasta"),
        (None, "must be text"),
        (Seq(None, 300), "not all of its bases"),
        (">a\nACGT\n>b\nACGT", "2 records"),
    ],
)
def test_what_is_not_one_sequence_is_refused_with_the_cause(given, message):
    with pytest.raises(nucmech.InputError, match=message):
        nucmech.load_model("intrinsic").predict(given)


def test_a_typed_sequence_takes_genes(command, tmp_path):
    (tmp_path / "genes.bed").write_text("sequence\t400\t900\tg\t0\t+\n")
    (tmp_path / "same.fa").write_text(f">sequence\n{PLASMID}\n")
    options = ["--model", "minimal", "--genes", "genes.bed"]
    command("predict", PLASMID, *options, "--out", "typed")
    command("predict", "same.fa", *options, "--out", "file")
    assert (tmp_path / "typed/per_base.tsv").read_text() == (
        tmp_path / "file/per_base.tsv"
    ).read_text()
    assert (
        300
        < nucmech.load_model("minimal")
        .predict(Seq(PLASMID), genes="genes.bed")
        .energy[73:-73]
        .argmax()
        + 73
        < 400
    )

    (tmp_path / "genes.bed").write_text("chrV\t400\t900\tg\t0\t+\n")
    with pytest.raises(SystemExit, match="has chrV; the genome has sequence"):
        command("predict", PLASMID, *options)


def test_records_share_one_mu_and_the_command_says_so(command, tmp_path):
    (tmp_path / "two.fa").write_text(f">a\n{PLASMID}\n>b\n{PLASMID.upper().replace('G', 'A')}\n")
    assert "share one mu" in command("predict", "two.fa", "--mean-occupancy", 0.5)
    table = pd.read_csv("prediction/per_base.tsv", sep="\t")
    rich, poor = table.groupby("chromosome")["occupancy"].mean()
    assert rich > 0.6 and (rich + poor) / 2 == pytest.approx(0.5, abs=1e-4)


def test_a_barrier_reaches_across_the_origin(tmp_path):
    (tmp_path / "genes.bed").write_text("plasmid\t20\t600\tg\t0\t+\n")
    (found,) = (
        nucmech.load_model("minimal")
        .predict_fasta(CASES / "plasmid.gb", tmp_path / "genes.bed")
        .values()
    )
    assert found.energy.argmax() > 1100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.fa"], "absent.fa: cannot be opened"),
        (["ACGT" * 99 + "!"], "typed sequence: .!. is not a base"),
        (["ACGT" * 99, "--model", "intrinsik"], "shipped models: .*intrinsic"),
        (["ACGT" * 99, "--model", "minimal"], "needs genes"),
        (["ACGT" * 50, "--mean-occupancy", "0.9"], "out of reach"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(command, tmp_path, arguments, message):
    with pytest.raises(SystemExit, match=message):
        command("predict", *arguments)
    assert not list(tmp_path.iterdir())


def test_every_shipped_model_is_listed_with_its_use(command):
    for flags, described in (([], RECOMMENDED), (["--all"], SHIPPED)):
        lines = command("models", *flags).splitlines()
        listed = [line.split() for line in lines]
        names = [name for name, *_ in listed]
        assert names[:2] == RECOMMENDED and sorted(names) == sorted(SHIPPED)
        assert {name for name, *use in listed if use} == set(described)


def test_a_terminal_gets_the_other_models_on_a_line_or_two(command, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    printed = command("models")
    assert len(printed.splitlines()) <= 7 and all(name in printed for name in SHIPPED)
