import gzip
import re

import pytest

from nucmech import InputError
from nucmech.formats import sequence
from nucmech.formats.sequence import import_genome
from nucmech.store.genome import Genome
from project import CASES


@pytest.mark.parametrize("change", [str, str.upper, lambda text: re.sub(" +", " ", text, count=5)])
def test_genbank_gives_its_bases_and_its_shape(tmp_path, change):
    text = (CASES / "plasmid.gb").read_text()
    (tmp_path / "in").write_text(
        change(text) + text.replace("plasmid", "cut").replace("circular", "linear")
    )
    assert list(import_genome(tmp_path / "in", tmp_path / "out.fa").values()) == [1200, 1200]
    genome = Genome(tmp_path / "out.fa")
    assert genome.circular == {change("plasmid")} and genome.read("cut", 0, 4).tolist() == [
        0,
        0,
        1,
        0,
    ]
    for damaged, message in ((text[:-90], "closing"), (text.replace("aacaac", ""), "states 1,200")):
        (tmp_path / "in").write_text(damaged)
        with pytest.raises(InputError, match=message):
            import_genome(tmp_path / "in", tmp_path / "out.fa")


def test_an_untidy_fasta_is_read_right(tmp_path):
    text = b">one first\r\nACgt\r\n\r\nNRa\r\n>two\r\nT\r\nTTTTTTG"
    (tmp_path / "in").write_bytes(gzip.compress(text))
    assert import_genome(tmp_path / "in", tmp_path / "out.fa") == {"one": 7, "two": 8}
    genome = Genome(tmp_path / "out.fa")
    assert genome.read("one").tolist() == [0, 1, 2, 3, 4, 4, 0]
    assert genome.read("two", 6, 8).tolist() == [3, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">a\nAC\n>a x\nGT\n", "line 3: two records"),
        (">a\nAC\nMELF\n", "line 3.*not a base"),
        ("ACGT\n", "not FASTA"),
        (">a\nA\n>b\nC\n>c\nG\n", "more than 2 records"),
        (">a\nACGTACGTACGT\n", "passes the limit"),
    ],
)
def test_a_bad_fasta_is_refused_and_leaves_nothing(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(sequence, "MOST_CHROMOSOMES", 2)
    monkeypatch.setattr(sequence, "LONGEST_CHROMOSOME", 10)
    (tmp_path / "in").write_text(text)
    with pytest.raises(InputError, match=message):
        import_genome(tmp_path / "in", tmp_path / "out.fa")
    assert [file.name for file in tmp_path.iterdir()] == ["in"]
