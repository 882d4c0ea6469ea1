"""Re-saved files give the clean file's result; damaged ones give our error, or a result."""

import bz2
import re
from contextlib import suppress
from itertools import cycle, islice, product

import numpy as np
import pytest

from map_files import FORMATS, TEXTS, assert_same, random_counts, read, write
from nucmech import InputError
from nucmech.formats.maps import isolation
from nucmech.formats.phi import read_phi
from nucmech.formats.sequence import import_genome
from project import slow_but_for
from text_files import GENE_FILES, GENES, read_genes

FASTA = ">chrI a description\nACGTNACGTA\nACG\n>chrII\nGGCC\n"
PHI = "linker\tphi\n0\t1.5\n1\t-0.25\n2\t0\n"
RESAVED = {
    "bzip2, level 1": lambda text: bz2.compress(text.encode(), 1),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: ("# données\n" + text).replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "spaces": lambda text: text.replace("\t", "  ").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \n").encode(),
}
RESAVED_TABLES = {
    "commas": lambda text: text.replace("\t", ","),
    "semicolons": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace("\t", ";")),
    "quoted": lambda text: re.sub(r"[^\t\n]+", r'"\g<0>"', text).replace("\t", ","),
    "capitals": str.upper,
    "title": lambda text: "Table S2. Results\n\n" + text,
    "track line": lambda text: 'browser position chrI:1-9\ntrack name="a map"\n' + text,
    "exponents": lambda text: re.sub(r"\b([1-9])00\b", r"\1e+02", text),
}
TABLES = [
    "runs.bedGraph",
    "positions.tab",
    "headed.tsv",
    "fragments.bed",
    "pairs.bedpe",
    "reads.bed",
]
QUICK_FORMATS = ["runs.bedGraph", "fixed.wig", "fragments.bed", "pairs.sam", "pairs.bam"]


def saved(tmp_path, content):
    path = tmp_path / "saved"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("change", RESAVED)
def test_any_text_input_may_be_resaved(tmp_path, change):
    counts = random_counts(3)
    resave = RESAVED[change]
    for signal, text in TEXTS.values():
        assert_same(read(saved(tmp_path, resave(text(counts))), signal)[0], counts)
    for text in GENE_FILES.values():
        assert read_genes(saved(tmp_path, resave(text)))[0] == GENES
    assert read_phi(saved(tmp_path, resave(PHI)), 147).tolist() == [1.5, -0.25, 0]
    import_genome(saved(tmp_path, resave(FASTA)), tmp_path / "clean.fa")
    assert (tmp_path / "clean.fa").read_text() == ">chrI\nACGTNACGTAACG\n>chrII\nGGCC\n"


@pytest.mark.parametrize("change", RESAVED_TABLES)
def test_any_table_may_come_from_a_spreadsheet(tmp_path, change):
    counts = random_counts(3)
    resave = RESAVED_TABLES[change]
    for signal, text in map(TEXTS.get, TABLES):
        assert_same(read(saved(tmp_path, resave(text(counts))), signal)[0], counts)
    for name in ("bed6", "table"):
        assert read_genes(saved(tmp_path, resave(GENE_FILES[name])))[0] == GENES
    assert read_phi(saved(tmp_path, resave(PHI)), 147).tolist() == [1.5, -0.25, 0]


def damaged(content, count):
    """Copies that are cut short, or have a few bytes lost or replaced. Half are hit at the top."""
    rng = np.random.default_rng(0)
    kinds = cycle(product(("cut short", "lost", "random bytes", "marks"), ("anywhere", "top")))
    for kind, where in islice(kinds, count):
        at = int(rng.integers(min(len(content), 200) if where == "top" else len(content)))
        after = content[at + int(rng.integers(0, 9)) :]
        endings = {
            "cut short": b"",
            "lost": after,
            "random bytes": rng.bytes(3) + after,
            "marks": rng.choice(list(b'\t\n\t 9-.,e;"#@>='), 3).astype(np.uint8).tobytes() + after,
        }
        yield content[:at] + endings[kind]


@pytest.mark.parametrize("name", slow_but_for(QUICK_FORMATS, FORMATS))
def test_a_damaged_map_never_gives_a_traceback(tmp_path, monkeypatch, name):
    monkeypatch.setattr(isolation, "PATIENCE_SECONDS", 1.0)
    refused = 0
    for zipped, count in ((False, 24), (True, 4)):
        path, signal = write(tmp_path, name, random_counts(3), zipped)
        for content in damaged(path.read_bytes(), count):
            try:
                values = read(saved(tmp_path, content), signal)[0]
                assert all((track >= 0).all() for track in values.values())
            except InputError as error:
                refused += 1
                assert "saved" in str(error)
    assert refused >= 4


@pytest.mark.slow
def test_other_damaged_inputs_never_give_a_traceback(tmp_path):
    (counts := tmp_path / "counts").write_text("chrI\t5\t2\nchrI\t500\t1\n")
    chain = "chain 9 chrI 1000 + 0 900 chrI 1500 + 100 990 1\n400 20 10\n480\n"
    readers = [
        *((text, read_genes) for text in GENE_FILES.values()),
        (FASTA, lambda path: import_genome(path, tmp_path / "clean.fa")),
        (PHI, lambda path: read_phi(path, 147)),
        (chain, lambda path: read(counts, chain=path)),
    ]
    for text, reader in readers:
        accepted = 0
        for content in damaged(text.encode(), 60):
            with suppress(InputError):
                reader(saved(tmp_path, content))
                accepted += 1
        assert accepted < 60
