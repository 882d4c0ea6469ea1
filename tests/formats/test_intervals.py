"""Sites, regions and genes, as their tools write them."""

import numpy as np
import pandas as pd
import pybigtools
import pytest
import rdata

from map_files import read as read_map
from nucmech import InputError
from nucmech.formats.region_files import import_regions
from nucmech.formats.regions import read_typed_regions
from nucmech.formats.sites import import_sites
from nucmech.genome.genes import Gene
from nucmech.settings import SiteSet
from project import CASES
from text_files import read_genes

LENGTHS = {"chr1": 4000}


def sites(path, anchor="centre", lengths=LENGTHS):
    found = import_sites(path, SiteSet(anchor, 100, None, None), lengths)
    signs = found["strand"].map({1: "+", -1: "-"})
    return " ".join(found["position"].astype(str) + signs)


def regions(path):
    return import_regions(path, LENGTHS)[["start", "end"]].to_numpy().tolist()


def saved(tmp_path, text):
    """Rows end in a bar or a line end, and spaces stand for tabs."""
    (path := tmp_path / "file").write_text(text.replace("|", "\n").replace(" ", "\t") + "\n")
    return path


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "peaks.narrowPeak": "1100+ 2750+",
        "peaks_macs.xls": "1100+ 2750+",
        "homer_01.txt": "1100+ 2100- 3100-",
        "round_kb.bed": "1100+ 2100- 3100-",
        "even_motif.bed": "1003+ 2004-",  # the motif's fourth base
        "sheet.csv": "1000+ 2000-",
        "fimo.tsv": "1003+ 2003-",
        "fimo.gff": "1003+ 2003-",
    }.items(),
)
def test_sites_as_their_tools_write_them(name, expected, caplog):
    assert sites(CASES / name) == expected
    assert not caplog.text


PEAK_NAMES = "name score strand signalValue pValue qValue peak"
PEAK = "p 50 . 5.1 7.2 3.3 30"
MACS_1 = "chr start end length summit tags|chr1 101 200 100 31 20"
GFF_GENE = "chr1 . gene 11 21 . - . ID=g|chr1 . exon 11 13 . - . Parent=g"


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        (
            "chr1 10 21 p 0 . 4.8 9.5 -1 -1|chr1 30 41 q 0 . 4.8 9.5 -1 2",
            "15+ 32+",
            "as narrowPeak",
        ),
        ("chr1 10 21 p 0 . 4 9 7 2", "15+", "taken as BED"),
        ("chr1 10 21 p 0 + 10 21 0 2", "15+", ""),
        ("chr start end summit|chr1 100 121 3", "103+", ""),
        ("chr start end peak|chr1 100 121 1|chr1 200 221 2", "110+ 210+", ""),
        ("#PeakID chr start end strand|a chr1 11 21 1", "15-", ""),
        ("chr start end peak_id score strand|chr1 10 21 a 0 1", "15+", ""),
        ("a chr1 11 21 0|b chr1 31 41 1", "15+ 35-", ""),
        ("a 1 11 21 +|b 1 31 41 -", "15+ 35-", ""),
        ("chr1 10 21 a 0 0|chr1 30 41 b 0 1", "15+ 35+", "no strand: 0"),
        ("chr chromStart end strand|chr1 10 21 0|chr1 30 41 1", "15+ 35-", "as HOMER writes"),
        ("gene_id chr start end strand|a chr1 10 21 +", "15+", "taken as 0-based"),
        ("chr start end name score strand a b c peak|chr1 10 21 a 0 + 1 2 3 1", "15+", ""),
        ("chr1 10 21 a 0 . 12 11 11 1.0000000", "15+", ""),
        ("chr1 10 21 a 0 7.5 +|chr1 30 41 b 0 2.5 -", "15+ 35+", "column 7 holds strands"),
        ("chr1 10 21 chr1 50 90 g 0 -|chr1 30 41 chr1 50 90 h 0 +", "15+ 35+", "column 9 holds"),
        ("chr1 10 21 . -1 -1|chr1 30 41 . -1 -1|chr1 50 61 chr1 5 90", "15+ 35+ 55+", ""),
        ("chr1 10 21 top|chr1 30 41 bottom", "15+ 35+", "column 4 holds strands"),
        ("chr1 10 21 a 1|chr1 30 41 b -1", "15+ 35+", "column 5 holds strands"),
        ("chr1 10 21 F|chr1 30 41 R", "15+ 35-", ""),
        ("chr1 11 21 11 +|chr1 31 41 11 -", "15+ 35-", ""),
        ("gene chr strand TSS TTS dyad|a chr1 - 900 101 841", "840-", ""),
        ("gene chr strand TSS TTS index|a chr1 + 1001 1201 1", "1100+", ""),
        ("chr start end name TSS TES|chr1 10 21 a 500 900", "15+", ""),
        ("chr start end txStart txEnd|chr1 10 21 500 900", "15+", ""),
        ("chr position TSS|chr1 101 201", "100+", ""),
        ("chr position geneStart geneEnd|chr1 101 201 301", "100+", ""),
        ("chr start end name position|chr1 10 21 a 12", "15+", ""),
        ("#chrom start end name|chr1 10 10 a", "10+", "taken as 0-based"),
        ("chr start end name score strand|chr1 10 10 a 0 -", "10-", "taken as 0-based"),
        ("chr start end name|chr1 11 11 a", "10+", "taken as 1-based"),
        ("GeneID Chr Start End Strand|a chr1 11 21 -", "15-", ""),
        ("chromosome_name start_position end_position strand|1 11 21 -1", "15-", ""),
        ("chr1 100 201 a 0 + 1.5 2.5 0.5 30", "150+", "taken as BED"),
        ("chr1 100 201 a 0 . 1.5 2.5 0.5 2", "150+", "taken as BED"),
        ("chr1 100 201 a 0 . 1.5 2.5 0.5 30 7", "130+", "taken as narrowPeak"),
        ("track type=narrowPeak|chr1 100 201 a 0 + 1 2 5 30", "130+", ""),
        (f"#bin chrom chromStart chromEnd {PEAK_NAMES}|585 chr1 100 201 {PEAK}", "130+", ""),
        (f"seqnames start end width {PEAK_NAMES}|chr1 101 201 101 {PEAK}", "130+", ""),
        (f"#chr start end name score strand x p q pointSource|chr1 100 201 {PEAK}", "130+", ""),
        (MACS_1, "130+", ""),
        ("chr1 10 21 a 0 . +|chr1 30 41 b 0 . -", "15+ 35+", "column 7 holds strands"),
        ("chr1 10 21 a 0 + +|chr1 30 41 b 0 + -", "15+ 35+", "column 7 holds strands"),
        ("chr start end sense|chr1 10 21 F|chr1 30 41 R", "15+ 35+", "column 4 holds strands"),
        ("chr1 10 21 a 0 +|chr1 30 41 b 0 left", "15+ 35+", "no strand: left"),
        ("chr1 10 21 - 0 .|chr1 30 41 - 0 .", "15+ 35+", ""),
        ("chr1 10 10|chr1 30 30", "10+ 30+", "starts equal their ends"),
        ("chr1 10 21 c", "15+", ""),
        ("name chr start end|a chr1 10 21", "15+", "taken as 0-based"),
        ("name chr start end strand|a chr1 21 11 -|b chr1 31 41 +", "15- 35+", ""),
        ("gene chr TSS TTS|a chr1 21 11|b chr1 31 NA|c chr1 51 61", "15- 55+", "was dropped"),
        ("chr1 . chromosome 1 4000 . . . ID=chr1|" + GFF_GENE, "15-", ""),
        (GFF_GENE + "|chr1 . centromere 31 41 . + . ID=c", "15- 35+", "several types"),
        ("@HD VN:1.6|@SQ SN:chr1 LN:4000|chr1 11 21 - a|chr1 31 41 + b", "15- 35+", ""),
        ("chr1 10 21|chr1 30 41|chr1 50 61|chrM 1 2", "15+ 35+ 55+", "the genome lacks: chrM"),
    ],
)
def test_other_files_of_the_same_kinds(tmp_path, caplog, text, expected, warning):
    assert sites(saved(tmp_path, text)) == expected
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("chr1 1.000 2.000|chr1 3.000 4.000", "decimals or thousands"),
        ("a chr1 11 21 1|b chr1 31 41 1", "Ensembl's plus strand, HOMER's minus"),
        ("chr start end", "no row below its header"),
        ("chr1 10 NA|chr1 10 20|chr1 30 40|chr1 NA 40", "is missing"),
        ("##sequence-region chr1 1 5000|" + GFF_GENE, "another assembly"),
        ("chr1 1 2 a 0 +|" * 8 + "chr1 1 2 a 0 +chr1 3 4|chr1 5 6 b", "line 9.*joined rows"),
    ],
)
def test_bad_files_are_refused_with_the_cause(tmp_path, text, cause):
    for reader in (sites, regions):
        with pytest.raises(InputError, match=cause):
            reader(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("", "neither lies between"), ("chr1 100 121 110|" * 2, "line 4.*outside")],
)
def test_a_bad_summit_matters_only_to_sites(tmp_path, rows, cause):
    path = saved(tmp_path, f"chr start end summit|{rows}chr1 10 21 900")
    assert regions(path)[-1] == [10, 21]
    with pytest.raises(InputError, match=cause):
        sites(path)


@pytest.mark.parametrize(
    ("usual", "last", "expected", "warning"),
    [
        ("chr1 10 21 a .", "chr1 30 41 z -", "15+ 35-", ""),
        ("chr1 10 21 a 0 +", "chr1 30 41 z 0 antisense", "15+ 35+", "no strand: antisense"),
        ("chr1 10 21 a 0 + +", "chr1 30 41 z 0 + -", "15+ 35+", "column 7 holds strands"),
        ("a chr1 11 21 1", "z chr1 31 41 -1", "15+ 35-", ""),
        ("a chr1 11 21 1", "z chr1 31 41 0", "15- 35+", ""),
    ],
)
def test_strands_are_judged_by_all_rows(tmp_path, caplog, usual, last, expected, warning):
    assert sites(saved(tmp_path, f"{usual}|" * 3000 + last)).endswith(expected)
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


def test_a_genes_ends_beside_an_interval_count_only_for_genes(tmp_path):
    path = saved(tmp_path, "chr start end gene score strand TSS TES|chr1 10 21 a 0 + 501 900")
    assert regions(path) == [[10, 21]]
    assert read_genes(path, LENGTHS)[0] == [Gene("a", "chr1", 1, 500, 899)]


def test_a_map_has_the_same_summit_of_macs_1(tmp_path):
    dyads = read_map(saved(tmp_path, MACS_1.replace("chr1", "chrI")))[0]
    assert np.flatnonzero(dyads["chrI"]).tolist() == [130]


def test_commas_within_numbers_do_not_separate(tmp_path):
    (path := tmp_path / "file").write_text("chromStart chromEnd chr\n1,000 2,001 chr1")
    assert sites(path) == "1500+"


def test_a_summit_stands_for_the_centre_alone():
    assert sites(CASES / "peaks.narrowPeak", "start") == "1000+ 2000+"
    assert regions(CASES / "peaks.narrowPeak") == [[1000, 1600], [2000, 2900]]


def test_features_are_grouped_by_type_and_sorted_by_score():
    found = import_sites(CASES / "fimo.gff", SiteSet("centre", 100, "type", "score"), LENGTHS)
    assert found[["site", "group", "value"]].iloc[0].tolist() == ["M1-1", "nucleotide_motif", 50]


def test_regions_are_cut_to_their_chromosome(tmp_path):
    assert regions(CASES / "blacklist.bed") == [[500, 900], [3000, 3300]]
    assert regions(saved(tmp_path, "1 -5 10|1 3990 9999")) == [[0, 10], [3990, 4000]]
    with pytest.raises(InputError, match="another assembly"):
        regions(saved(tmp_path, "chr1 5000 6000"))


def test_a_mistyped_file_of_regions_is_said_not_to_exist():
    assert read_typed_regions(["chr1:1-10"], LENGTHS, "exclude") == [("chr1", 0, 10)]
    with pytest.raises(InputError, match=r"not on the genome.*No file 'blaklist.bed' exists"):
        read_typed_regions(["blaklist.bed"], LENGTHS, "exclude")


def test_a_start_beside_a_tts_is_the_tss(tmp_path):
    path = saved(tmp_path, "gene chr strand start tts|a chr1 + 11 90|b chr1 - 300 201")
    expected = [Gene("a", "chr1", 1, 10, 89), Gene("b", "chr1", -1, 299, 200)]
    assert read_genes(path, LENGTHS)[0] == expected


def test_genbank_and_binary_tables_serve_all_three(tmp_path):
    (genbank := tmp_path / "a.gb").write_text(
        "LOCUS chr1 4000 bp DNA linear\nFEATURES             Location/Qualifiers\n"
        "     source          1..4000\n     gene            complement(11..21)\n"
        f'{"":21}/locus_tag="a"\nCONTIG      join(x:1..4000)\n//\n'
    )
    bigbed = tmp_path / "a.bb"
    pybigtools.open(str(bigbed), "w").write(LENGTHS, [("chr1", 10, 21, "a\t0\t-")])
    frame = {"seqnames": ["chr1"], "start": [11], "end": [21], "strand": ["-"], "name": ["a"]}
    rdata.write_rds(saved_frame := tmp_path / "a.rds", pd.DataFrame(frame))
    for path in (genbank, bigbed, saved_frame):
        assert sites(path) == "15-" and regions(path) == [[10, 21]]
        assert read_genes(path, LENGTHS)[0] == [Gene("a", "chr1", -1, 20, 10)]


def test_an_error_in_a_data_frame_names_the_users_file_and_its_row(tmp_path):
    frame = pd.DataFrame({"chr": "chrI", "pos": np.array([5, 9, 7.5]), "count": 2})
    rdata.write_rds(path := tmp_path / "map.rds", frame)
    for reader in (read_map, sites):
        with pytest.raises(InputError) as error:
            reader(path)
        assert str(error.value).startswith(f"{path}, row 3: '7.5'")
