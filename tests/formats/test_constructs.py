"""Known records, written in each supported spelling, read back the same or are refused."""

import gzip
import io
import struct
import textwrap
from itertools import groupby
from typing import NamedTuple

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord
from hypothesis import given
from hypothesis import strategies as st

import nucmech
from nucmech import InputError
from nucmech.formats import two_bit
from nucmech.formats.genes.importing import import_genes
from nucmech.formats.given_sequences import from_bases
from nucmech.formats.letters import looks_like_bases
from nucmech.formats.record_names import told_apart
from nucmech.formats.sequence import import_genome
from nucmech.genome.bases import encode
from nucmech.store.genome import Genome


class Record(NamedTuple):
    name: str
    bases: str
    is_circular: bool = False


BASES = "TACCCATGTGTGAGGGCATTAACGCTTGGGCATCTGGTTTCTTGATTCCTGCTTGTGCTGTCTGTTCTTTGAAAACGTAT" * 5
RING = Record("pA", BASES, is_circular=True)
NAMES = ["pA", "Exported", "pET-28a(+)", "NODE_7_cov_12", "insert_147bp", "circular", "7", "p" * 40]
SEQUENCES = st.text("ACGTN", min_size=20, max_size=200).map("A".__add__)
RECORDS = st.builds(Record, st.sampled_from(NAMES), SEQUENCES, st.booleans())
TABLES = st.lists(RECORDS, min_size=1, max_size=4, unique_by=lambda record: record.name)
SAVINGS = st.sampled_from(
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: text.replace("\n", "  \n\n").encode(),
        lambda text: gzip.compress(text.rstrip().encode()),
    ]
)
FIRST_LINES = {
    "SnapGene, Addgene": "LOCUS       {name:<24} {length} bp ds-DNA     {shape} SYN 01-JAN-2020",
    "Benchling, ApE": "LOCUS       {name:<20} {length} bp ds-DNA     {shape}     01-JAN-2020",
    "tabs": "LOCUS\t{name}\t{length}bp\tDNA\t{shape}",
    "a name of several words": "LOCUS       {name} cut from a circular DNA {length} bp DNA {shape}",
    "the shape below": "LOCUS       {name} {length} bp    DNA\n            {shape} SYN 01-JAN-2020",
    "the length below": "LOCUS       {name}\n            {length} bp    DNA {shape}",
    "joined": "LOCUS       {name}{length} bp   DNA    {shape}       01-JAN-2020",
    "no length": "LOCUS       {name} DNA {shape}",
    "EMBL": "ID   {name}; SV 1; {shape}; other DNA; STD; SYN; {length} BP.",
    "EMBL before 2006": "ID   {name}    standard; {shape} DNA; SYN; {length} BP.",
}
# Untidy annotations, which are no reason to refuse the bases.
APE_NOTES = """DEFINITION  .
ACCESSION
VERSION
SOURCE      .
ORGANISM  .
COMMENT     >from a 5' primer
COMMENT     ApEinfo:methylated:1
FEATURES             Location/Qualifiers
     misc feature    join(5..
                     /label="an open quote, 20 µM
"""


def in_tens(bases):
    return " ".join(textwrap.wrap(bases.lower(), 10))


def numbered_before(bases, indent=9):
    return "".join(
        f"{at + 1:>{indent}} {in_tens(bases[at : at + 60])}\n" for at in range(0, len(bases), 60)
    )


def numbered_after(bases):
    return "".join(
        f"     {in_tens(bases[at : at + 60]):<66}{min(at + 60, len(bases)):>9}\n"
        for at in range(0, len(bases), 60)
    )


LAYOUTS = st.sampled_from(
    [
        lambda bases: f"{bases}\n",
        lambda bases: textwrap.fill(bases, 7) + "\n",
        numbered_before,
        lambda bases: numbered_before(bases, indent=0),
        lambda bases: numbered_before(bases).replace(" ", "\xa0"),
        numbered_after,
    ]
)
PASTINGS = LAYOUTS | st.sampled_from(
    [
        lambda bases: f"ORIGIN\n{numbered_before(bases)}//\n",
        lambda bases: f"5'-{bases}-3'\n",
        lambda bases: f"5\u2032 {bases[:9]}\u200b{bases[9:]} 3\u2032\n",
        lambda bases: f"--{bases[:9]}...{bases[9:]}*\n",
    ]
)


def flat_file(record, style="SnapGene, Addgene", layout=numbered_before):
    shape = "circular" if record.is_circular else "linear"
    first = FIRST_LINES[style].format(name=record.name, length=len(record.bases), shape=shape)
    middle = "XX\nSQ   Sequence;" if style.startswith("EMBL") else f"{APE_NOTES}ORIGIN"
    return f"{first}\n{middle}\n{layout(record.bases)}//\n"


def by_biopython(record, kind):
    shape = "circular" if record.is_circular else "linear"
    gene = SeqFeature(SimpleLocation(10, 20, -1), "gene", qualifiers={"gene": ["g"]})
    notes = {"molecule_type": "DNA", "topology": shape}
    written = SeqRecord(Seq(record.bases), record.name, features=[gene], annotations=notes)
    stream = io.BytesIO() if kind == "xdna" else io.StringIO()
    SeqIO.write(written, stream, kind)
    return stream.getvalue()


def snapgene(record):
    gene = b'<Feature type="gene" name="g" directionality="2"><Segment range="11-20"/></Feature>'
    packets = [
        (9, b"SnapGene" + struct.pack(">3H", 1, 15, 19)),
        (0, bytes([record.is_circular]) + record.bases.encode()),
        (6, b"<Notes><Comments>Cloned in May</Comments></Notes>"),
        (10, b"<Features>" + gene + b"</Features>"),
    ]
    return b"".join(struct.pack(">BI", kind, len(data)) + data for kind, data in packets)


def two_bit_file(records, order, version):
    offset_type = "IQ"[version]
    index = struct.pack(f"{order}4I", 0x1A412743, version, len(records), 0)
    index_size = len(index) + sum(1 + len(r.name) + struct.calcsize(offset_type) for r in records)
    body = b""
    for name, bases, _ in records:
        offset = struct.pack(order + offset_type, index_size + len(body))
        index += bytes([len(name)]) + name.encode() + offset
        runs = [[at for at, _ in run] for base, run in groupby(enumerate(bases), lambda x: x[1])]
        unknown = [run for run in runs if bases[run[0]] == "N"]
        starts = [run[0] for run in unknown]
        # Then one run of lower case, and a reserved 0.
        numbers = [len(bases), len(unknown), *starts, *map(len, unknown), 1, 0, 3, 0]
        digits = bases.translate(str.maketrans("TCAGN", "01230"))
        body += struct.pack(f"{order}{len(numbers)}I", *numbers)
        body += bytes(int(four.ljust(4, "0"), 4) for four in textwrap.wrap(digits, 4))
    return index + body


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("constructs")


def assert_typed(given, bases):
    track = from_bases(given, circular=None)
    (name,) = track.lengths
    assert track.read(name).tolist() == encode(bases.encode()).tolist()


def read(folder, content, name="in", **options):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    import_genome(folder / name, folder / "out.fa", **options)
    circular = Genome(folder / "out.fa").circular
    with (folder / "out.fa").open() as file:
        return [Record(r.id, str(r.seq), r.id in circular) for r in SeqIO.parse(file, "fasta")]


@pytest.mark.slow
@pytest.mark.parametrize("style", FIRST_LINES)
@given(records=TABLES, layout=LAYOUTS, save=SAVINGS, last_line_end=st.sampled_from(["\n", ""]))
def test_genbank_and_embl_as_editors_write(folder, style, records, layout, save, last_line_end):
    files = [flat_file(record, style, layout).rstrip() + last_line_end for record in records]
    assert read(folder, save("".join(files))) == records


@given(records=TABLES, kind=st.sampled_from(["genbank", "embl"]))
def test_genbank_and_embl_as_biopython_writes(folder, records, kind):
    records = [record._replace(name=f"c{number}") for number, record in enumerate(records)]
    assert read(folder, "".join(by_biopython(record, kind) for record in records)) == records


@given(records=TABLES, layout=PASTINGS, save=SAVINGS)
def test_fasta_in_any_layout(folder, records, layout, save):
    marks = {True: " [topology=circular]", False: " of 5 kb"}
    text = "".join(f">{r.name}{marks[r.is_circular]}\n{layout(r.bases)}" for r in records)
    assert read(folder, save(text)) == records


@given(bases=SEQUENCES, layout=PASTINGS, save=SAVINGS)
def test_pasted_sequence_in_a_file_or_typed(folder, bases, layout, save):
    assert read(folder, save(layout(bases)), "my insert.txt.gz") == [Record("my_insert", bases)]
    assert looks_like_bases(layout(bases))
    assert_typed(layout(bases), bases)
    assert_typed(f">a name\r\n{layout(bases)}", bases)


@given(record=RECORDS)
def test_an_editors_own_file_is_named_after_the_file(folder, record):
    for content in (snapgene(record), gzip.compress(snapgene(record))):
        assert read(folder, content, f"{record.name}.dna") == [record]
    assert read(folder, by_biopython(record, "xdna"), f"{record.name}.xdna") == [record]


@given(records=TABLES, order=st.sampled_from("<>"), version=st.sampled_from([0, 1]))
def test_2bit_of_either_version(folder, records, order, version):
    records = [record._replace(is_circular=False) for record in records]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(two_bit, "_PIECE_BP", 16)
        assert read(folder, two_bit_file(records, order, version)) == records
    if version == 0:
        with (folder / "in").open("rb") as file:
            oracle = [Record(r.id, str(r.seq).upper()) for r in SeqIO.parse(file, "twobit")]
        assert oracle == records


@given(record=RECORDS, share=st.floats(0.01, 0.99))
def test_a_cut_file_is_whole_or_refused(folder, record, share):
    record = record._replace(name="in", is_circular=False)
    flat = [flat_file(record, style).encode() for style in ("tabs", "EMBL")]
    for content in (*flat, snapgene(record), two_bit_file([record], "<", 1)):
        try:
            found = read(folder, content[: int(share * len(content))])
        except InputError:
            continue
        assert found == [record]


@given(names=st.lists(st.sampled_from(["a", "a_2", "a_3", "a_2_2", "b"]), min_size=1, max_size=8))
def test_records_that_share_a_name_are_told_apart(folder, names):
    records = [Record(name, BASES[: 30 + n], n % 2 == 0) for n, name in enumerate(names)]
    found = read(folder, "".join(map(flat_file, records)))
    assert [r._replace(name="") for r in found] == [r._replace(name="") for r in records]
    assert [record.name for record in found] == told_apart(names)
    for name in names:
        assert found[names.index(name)].name == name


def test_with_maps_names_and_positions_stay_as_the_file_has_them(folder, caplog):
    assert read(folder, ">a\nAC--GT\n", has_maps=True) == [Record("a", "AC--GT")]
    assert "2 gap marks (- . * ~) count as unknown" in caplog.text
    with pytest.raises(InputError, match="two records are named pA"):
        read(folder, flat_file(RING) * 2, has_maps=True)
    with pytest.raises(InputError, match="two records are named pA"):
        read(folder, two_bit_file([RING, RING], "<", 0), has_maps=True)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (">a\nAC--GT\n", "2 gap marks (- . * ~) are left out"),
        (flat_file(RING) * 2, "record 2 is now pA_2"),
        (numbered_before(BASES), "one sequence of 400 bp"),
        (">a\n1 acgt\n9 acgt\n", "4 bases lie between the positions 1 and 9"),
        (">a\nacgt 4\ntgca\nacgt 8\n", "8 bases lie between the positions 4 and 8"),
        (">a\n" + numbered_before(BASES), None),
        (">a\n" + numbered_after(BASES), None),
    ],
)
def test_what_is_doubtful_gets_one_warning(folder, caplog, content, warning):
    read(folder, content)
    assert [warning in message for message in caplog.messages] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (flat_file(RING).replace(" bp ", " aa "), "is a protein"),
        (flat_file(RING, "EMBL").replace("400 BP", "410 BP"), "states 410 bp but holds 400"),
        (flat_file(RING).replace(" 400 bp", " 1400 bp"), "states 1,400 bp but holds 400"),
        (flat_file(RING).replace("//", "") + flat_file(RING), "lacks its closing"),
        (flat_file(RING) + ">b\nACGT\n", "no LOCUS or ID line"),
        (flat_file(RING, layout=lambda bases: ""), "holds no sequence"),
        (flat_file(RING).replace("tacc", "tàcc"), "'à', which is not a base"),
        (flat_file(RING, "EMBL").replace("tacc", "tacc(new)"), "holds '\\(', which is not a base"),
        (snapgene(RING)[:99], "SnapGene file cannot be read"),
        (two_bit_file([RING], "<", 0).replace(bytes(4), b"\2\0\0\0", 1), "of version 2"),
        (f"@read\n{BASES}\n+\n{'A' * 400}\n", "file of reads"),
        (f"{{\\rtf1 {BASES}}}", "rich text"),
        (f"{BASES}\n{BASES}1{BASES[:5]}\n", "line 2: '1' is not a base"),
        (f"5'-{BASES}-3'\n3'-{BASES}-5'\n", "line 2: '3' is not a base"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_refusal_names_the_true_cause(folder, content, cause):
    with pytest.raises(InputError, match=cause):
        read(folder, content)


@pytest.mark.parametrize(
    "layout",
    ["601 array\n{}", "601 tata\n{}", "MMTV A\r\n{}", "mut\n{}", "WT {}", "gata\t{}", "{}\tWT"],
)
def test_a_name_is_never_read_as_bases(folder, layout):
    text = layout.format(BASES)
    with pytest.raises(InputError, match="seems to be a name"):
        from_bases(text, circular=None)
    for content in (text, f">a\n{BASES}\n{text}\n"):
        with pytest.raises(InputError, match="seems to be a name"):
            read(folder, content)


@pytest.mark.parametrize(
    "piece", ["NNK\n", "gaattc\n", "ACGTRACGTA\n", "ATG NNK ", BASES[:20] + "\t"]
)
def test_a_short_piece_of_sequence_is_no_name(piece):
    assert_typed(piece + BASES, piece.strip().replace(" ", "").upper() + BASES)


@pytest.mark.parametrize("comment", ["ID   tag is 20 BP.", ">insert\nORIGIN of replication: ColE1"])
def test_a_comment_may_begin_like_a_keyword(folder, comment):
    assert read(folder, flat_file(RING).replace("FEATURES", f"{comment}\nFEATURES")) == [RING]


@pytest.mark.parametrize("style", ["EMBL", "tabs"])
def test_a_whole_record_may_be_typed(style):
    assert_typed(flat_file(RING, style), BASES)
    assert set(from_bases(flat_file(RING, style), circular=None).circular) == {"pA"}


def test_a_typed_sequence_may_come_from_biopython():
    for sequence in (Seq("acgu"), SeqRecord(Seq("ACGU")), b"ACGU"):
        assert_typed(sequence, "ACGT")
    for sequence, cause in [
        (None, "must be text"),
        (Seq(None, 9), "not all of its bases"),
        (" 1 \n", "empty"),
        (">a\nAC\n>b\nGT", "2 records"),
        ("a.fa", "'f' is not a base"),
    ]:
        with pytest.raises(InputError, match=cause):
            from_bases(sequence, circular=None)
    assert not looks_like_bases("data/constructs/an_accurate_tagged_cassette_at_tata_12.dna")


@pytest.mark.parametrize(
    ("content", "chroms"),
    [
        (by_biopython(RING, "genbank") * 2, ["pA", "pA_2"]),
        (by_biopython(RING, "embl"), ["pA"]),
        (snapgene(RING), ["in"]),
    ],
    ids=["GenBank", "EMBL", "SnapGene"],
)
def test_a_constructs_own_features_serve_as_its_genes(folder, content, chroms):
    read(folder, content)
    genes, _ = import_genes(folder / "in", Genome(folder / "out.fa"))
    assert [(g.chrom, g.tss, g.tts) for g in genes] == [(chrom, 19, 10) for chrom in chroms]


def test_prediction_is_the_same_from_any_format(folder):
    model = nucmech.load_model("sequence")
    expected = model.predict(BASES, circular=True).occupancy
    for content in (snapgene(RING), flat_file(RING, "EMBL").encode() * 2):
        (folder / "in").write_bytes(content)
        for prediction in model.predict_fasta(folder / "in").values():
            assert prediction.occupancy.tolist() == expected.tolist()
