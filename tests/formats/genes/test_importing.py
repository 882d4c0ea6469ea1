import pytest

from nucmech import InputError
from nucmech.formats.genes.importing import import_genes
from nucmech.genome.genes import Gene
from text_files import GENE_FILES, GENE_LENGTHS, GENES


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
