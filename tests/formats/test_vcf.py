"""VCF and BCF, in the forms that people have them."""

import gzip

import pysam
import pytest

from nucmech.errors import InputError
from nucmech.formats import vcf as reader
from nucmech.formats.vcf import read_variants
from nucmech.genome.alignment import Change
from nucmech.genome.bases import encode
from nucmech.genome.edits import Edit
from nucmech.genome.tracks import ArrayTrack

GENOME = ArrayTrack({"chrI": encode(b"GATTTCAGNCCA"), "ring": encode(b"ACGTCG")}, ["ring"])
COLUMNS = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"


def vcf(*records, header=""):
    lines = ["\t".join([*record.split(), ".", ".", "."]) for record in records]
    return "\n".join([f"##fileformat=VCFv4.2\n{header}{COLUMNS}", *lines, ""])


RECORDS = ("chrI 7 late A C,AGG", "chrI 4 . TTC TC", "chrI 1 padded GATT GCTT")
TEXT = vcf(*RECORDS)
EXPECTED = [
    ("late", Edit("chrI", 6, 1, b"\1")),
    ("late", Edit("chrI", 7, 0, b"\2\2")),
    ("chrI:4:TTC>TC", Edit("chrI", 2, 1, b"")),
    ("padded", Edit("chrI", 1, 1, b"\1")),
]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "edits.vcf"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_variants(path, GENOME)

    return read


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        gzip.compress(TEXT.encode()),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace("\t", "  ") + "\n",
        TEXT.partition("INFO\n")[2].replace("\t.\t.\t.", "").rstrip(),
        TEXT.replace("GATT\tGCTT", "gatt\tGctt"),
        TEXT.replace("C,AGG", "C, AGG"),
        TEXT.replace("C,AGG", "C , AGG").replace("\t", " "),
    ],
    ids=["plain", "gzip", "Windows", "spaces", "bare", "lower case", "comma", "comma and spaces"],
)
def test_each_allele_becomes_an_edit_in_the_files_order(read, content):
    alleles, has_samples = read(content)
    assert [(allele.id, allele.edit) for allele in alleles] == EXPECTED and not has_samples


@pytest.mark.parametrize("mode", ["wz", "wb", "wb0"])
def test_bgzip_and_bcf_are_read_whole_or_refused(read, tmp_path, mode):
    (tmp_path / "text.vcf").write_text(vcf(*RECORDS, header="##contig=<ID=chrI>\n"))
    with (
        pysam.VariantFile(tmp_path / "text.vcf") as source,
        pysam.VariantFile(tmp_path / "packed", mode, header=source.header) as target,
    ):
        for record in source:
            target.write(record)
    content = (tmp_path / "packed").read_bytes()
    assert [(allele.id, allele.edit) for allele in read(content).alleles] == EXPECTED
    with pytest.raises(InputError, match="truncated"):
        read(content[:-9])


def test_samples_are_noticed_and_names_are_matched(read):
    alleles, has_samples = read(f"{COLUMNS}\tFORMAT\ts\n1\t2\t.\tA\tG\t.\tlow\tDP=3\tGT\t0/0\n")
    assert has_samples and alleles[0].edit == Edit("chrI", 1, 1, b"\2")
    assert read(vcf()).alleles == []


@pytest.mark.parametrize(
    ("record", "edit"),
    [
        ("ring 6 . GAC GTC", Edit("ring", 0, 1, b"\3")),
        ("ring 6 . GA CC", Edit("ring", 5, 2, b"\1\1", (Change(0, 1, 1), Change(1, 1, 1)))),
        ("chrI 2 . R C", Edit("chrI", 1, 1, b"\1")),
        ("chrI 7 . N NCC", Edit("chrI", 7, 0, b"\1\1")),
        ("chrI 8 . GNC TNC", Edit("chrI", 7, 1, b"\3")),
        ("chrI 2 . A A", Edit("chrI", 1, 0, b"")),
    ],
)
def test_odd_records_that_are_edits(read, record, edit):
    assert read(vcf(record)).alleles[0].edit == edit


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        ("chrI 2 . A .", "no ALT"),
        ("chrI 2 . A *", "another record"),
        ("chrI 2 . N <DEL>", "symbolic"),
        ("chrI 2 . A A[ring:3[", "breakend"),
        ("chrI 0 . N .[ring:3[", "breakend"),
        ("chrI 2 . A -", "not bases"),
        ("chrI 2 . A ANN", "unknown"),
        ("chrI 9 . N A", "unknown"),
        ("chrI 9 . C A", "unknown"),
        ("decoy 2 . A C", "no decoy"),
    ],
)
def test_an_allele_that_is_no_edit_keeps_its_row(read, record, reason):
    first, second = read(vcf(record, "chrI 2 . A C")).alleles
    assert first.edit is None and reason in first.reason and second.edit


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            vcf("chrI 1 . G A", "chrI 2 rs1 C G"),
            "rs1 at chrI:2 has REF C, but the genome has A.*1 of 2",
        ),
        (vcf("chrI 2 . C A"), "swapped"),
        (vcf("chrI 6 . R T"), "has REF R, but the genome has C"),
        (vcf("chrI 2 . A C G"), "line 3: bases follow ALT"),
        (vcf("chrI 5 . CAG C"), "count from 0"),
        (vcf("chrI 1 . ATC A"), "other strand"),
        (vcf("chrI 12 far AC A"), "far at chrI:12 does not lie within the 12 bp"),
        (vcf("chrI 0 . G A"), "count from 1"),
        (vcf("chr9 2 . A C"), "no chromosome name matches"),
        (vcf("chrI two . A C"), "line 3: POS is 'two'"),
        (vcf("chrI 2 . - C"), "line 3: REF is '-'"),
        ("chrI\t1\t2\n", "line 1: not VCF"),
        ("", "empty"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_mistake_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_alleles_too_long_to_align_are_not_scored(read, monkeypatch):
    monkeypatch.setattr(reader, "MOST_BASE_PAIRS", 8)
    assert "too long" in read(vcf("chrI 1 . GAT CAC")).alleles[0].reason


def test_labels_tell_alleles_apart(read):
    labels = [allele.label for allele in read(TEXT).alleles]
    assert labels[:3] == ["late (A>C)", "late (A>AGG)", "chrI:4:TTC>TC"]


def test_only_a_file_is_read(tmp_path):
    with pytest.raises(InputError, match="no ordinary file"):
        read_variants(tmp_path, GENOME)
    with pytest.raises(InputError, match="cannot be opened"):
        read_variants(tmp_path / "absent.vcf", GENOME)
