import gzip

import pytest

from nucmech import InputError
from nucmech.formats import sequence
from nucmech.formats.chromosomes import ChromosomeMatcher
from nucmech.formats.genes.importing import import_genes
from nucmech.formats.sequence import import_genome
from nucmech.genome.genes import Gene
from nucmech.store.genome import Genome
from text_files import GENE_FILES, GENE_LENGTHS, GENES

ROMAN = ["chrI", "chrII", "chrIX", "chrX", "chrM"]
HUMAN = [f"chr{name}" for name in (*range(1, 23), "X", "Y")]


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


@pytest.mark.parametrize(
    "name", ["chrII", "II", "chr2", "2", "chr02", "NC_001134", "ref|NC_001134|"]
)
def test_a_chromosome_is_known_by_all_its_names(name):
    assert ChromosomeMatcher(ROMAN).match(name) == "chrII"


def test_exact_names_win_and_x_beside_numbers_is_not_ten():
    assert ChromosomeMatcher(["2", "chr2", "II"]).match_all(["chr2", "II"]) == ["chr2", "II"]
    assert ChromosomeMatcher(HUMAN).match_all(["10", "X"]) == ["chr10", "chrX"]
    assert ChromosomeMatcher(ROMAN).match_all(["10", "MT"]) == ["chrX", "chrM"]
    assert ChromosomeMatcher(ROMAN).match_all(["1", "22", "X"]) == ["chrI", None, None]


@pytest.mark.parametrize("name", GENE_FILES)
def test_every_gene_format_gives_the_same_transcripts(tmp_path, name):
    (tmp_path / "genes").write_text(GENE_FILES[name])
    assert list(import_genes(tmp_path / "genes", GENE_LENGTHS)) == GENES


def test_a_known_end_is_used_when_the_other_is_not(tmp_path):
    (tmp_path / "genes").write_text("gene,chr,strand,TSS,TTS\n=a$_,I,-1,NA,5\nb,I,1,NA,NA\n")
    assert list(import_genes(tmp_path / "genes", GENE_LENGTHS)) == [
        Gene("=a$_", "chrI", -1, None, 4)
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chrI\t1\t90\n", "TSS and TTS cannot be told apart"),
        ("chrI\t1\t90\ta\t0\t+\nchrI\t100\t190\tb\t0\t.\n", "line 2.*no strand"),
        ("chrI\t9000\t9900\ta\t0\t+\n", "another assembly"),
        ("2L\t1\t90\ta\t0\t+\n", "2L.*chrI"),
    ],
)
def test_bad_genes_are_refused(tmp_path, text, message):
    (tmp_path / "genes").write_text(text)
    with pytest.raises(InputError, match=message):
        import_genes(tmp_path / "genes", GENE_LENGTHS)
