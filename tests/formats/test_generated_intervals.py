"""Known intervals and Phi tables, in any format and spelling, read back the same."""

from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nucmech import InputError
from nucmech.formats.phi import read_phi
from nucmech.formats.region_files import import_regions
from nucmech.formats.sites import import_sites
from nucmech.genome.genes import Gene
from nucmech.settings import SiteSet
from project import slow_but_for
from spellings import (
    CHROMOSOME_NAMES,
    STRAND_NAMES,
    Position,
    as_tools_write,
    spellings,
    with_header,
)
from text_files import read_genes

LENGTHS = {"chrI": 40_000, "chrII": 40_000}
_SLOT = 3000


class Known(NamedTuple):
    name: str
    chrom: str
    start: int
    end: int
    strand: int
    summit: int

    def bases(self):
        """From 5' to 3'."""
        return range(self.start, self.end)[:: self.strand]


@st.composite
def intervals(draw):
    """Each lies in a slot of its own, so that no two are isoforms. Many are round numbers."""
    slots = draw(st.lists(st.integers(0, 12), min_size=1, max_size=6, unique=True))
    known = []
    for slot in slots:
        start = slot * _SLOT + draw(st.sampled_from([0, 999, 1000]) | st.integers(0, 1000))
        end = start + draw(st.sampled_from([2, 1000]) | st.integers(2, 1500))
        chrom = draw(st.sampled_from(list(LENGTHS)))
        strand = draw(st.sampled_from([1, -1]))
        summit = draw(st.integers(start, end - 1))
        known.append(Known(f"g{slot}", chrom, start, end, strand, summit))
    return known


# A row's cells by name. Those of a table are the names of its columns, and then those of its cells.
HEADERLESS = {
    "BED6": "chrom start end name zero strand",
    "BED12": "chrom start end name zero sign start end zero one size zero",
    "narrowPeak": "chrom start end name zero sign score score score to_summit",
    "HOMER": "name chrom first end bit",
    "genePred": "name chrom sign start end end end one start end",
    "GFF3": "chrom dot gene first end dot sign dot id",
    "GTF": "chrom dot exon first end dot sign dot ids",
}
FIXED_HEADERS = {
    "BED with a header": ("#chrom start end name score strand", HEADERLESS["BED6"]),
    "HOMER with a header": ("#PeakID chr start end strand", HEADERLESS["HOMER"]),
    "FIMO": ("motif_id sequence_name start stop strand score", "name chrom first end sign score"),
}
TABLES = {
    "UCSC": ("name chrom chromStart chromEnd strand", "name chrom start end strand"),
    "R": ("id seqnames start end strand", "name chrom first end strand"),
    "lengths from 0": ("name chr start end length strand", "name chrom start end size strand"),
    "lengths from 1": ("name chr start end length strand", "name chrom first end size strand"),
    "transcripts": ("gene chromosome TSS TTS strand", "name chrom tss tts strand"),
    "summits": ("id seqnames start end strand summit", "name chrom first end strand summit"),
}
WITH_SUMMITS = ("narrowPeak", "summits")
# Columns that say nothing of a row's own place, with a cell of each.
UNRELATED = {"index": 3, "distanceToTSS": -250, "log2FC": 1.5, "nearest": "YAL1", "peak": 2}


def cells(row, chroms, strands):
    return {
        "name": row.name,
        "chrom": chroms[row.chrom],
        "start": Position(row.start),
        "first": Position(row.start + 1),
        "end": Position(row.end),
        "tss": Position(row.bases()[0] + 1),
        "tts": Position(row.bases()[-1] + 1),
        "summit": Position(row.summit + 1),
        "to_summit": row.summit - row.start,
        "size": row.end - row.start,
        "strand": strands[row.strand],
        "sign": "+" if row.strand > 0 else "-",
        "bit": 0 if row.strand > 0 else 1,
        "id": f"ID={row.name}",
        "ids": f"gene_id={row.name};transcript_id={row.name}.1",
    } | {"zero": 0, "one": 1, "score": 4.5, "dot": ".", "gene": "gene", "exon": "exon"}


def rows_of(data, kind, known):
    chroms = data.draw(st.sampled_from(CHROMOSOME_NAMES))
    strands = data.draw(st.sampled_from(STRAND_NAMES))
    header, layout = (FIXED_HEADERS | TABLES).get(kind) or ("", HEADERLESS[kind])
    rows = [[cells(row, chroms, strands)[name] for name in layout.split()] for row in known]
    if kind in TABLES:
        columns = dict(zip(header.split(), zip(*rows, strict=True), strict=True))
        for name in data.draw(st.lists(st.sampled_from(list(UNRELATED)), unique=True)):
            columns[name] = [UNRELATED[name]] * len(rows)
        return with_header(data, columns)
    if kind in ("BED6", "narrowPeak"):
        # As bedtools appends a count, or a neighbour with a strand of its own.
        more = data.draw(st.sampled_from([[], [7], ["chrI", 5, 90, "n", 0, "-"]]))
        rows = [row + more for row in rows]
    return [header.split(), *rows] if header else rows


@pytest.mark.parametrize(
    "kind", slow_but_for(["BED6", "narrowPeak", "GFF3"], [*HEADERLESS, *FIXED_HEADERS, *TABLES])
)
@settings(max_examples=8)
@given(known=intervals(), anchor=st.sampled_from(["centre", "start", "end"]), data=st.data())
def test_sites_regions_and_genes_read_back_the_same(tmp_path_factory, kind, known, anchor, data):
    spelling = data.draw(as_tools_write() if kind in ("GFF3", "GTF") else spellings())
    path = spelling.save(tmp_path_factory.mktemp("rows") / f"a.{kind}", rows_of(data, kind, known))
    if kind == "HOMER" and all(row.strand < 0 for row in known):
        with pytest.raises(InputError, match="HOMER's minus strand"):
            import_regions(path, LENGTHS)
        return

    sites = import_sites(path, SiteSet(anchor, 100, None, None), LENGTHS)
    expected = []
    for row in known:
        index = {"start": 0, "centre": (len(row.bases()) - 1) // 2, "end": -1}[anchor]
        is_at_summit = anchor == "centre" and kind in WITH_SUMMITS
        expected.append([row.chrom, row.summit if is_at_summit else row.bases()[index], row.strand])
    assert sites[["chromosome", "position", "strand"]].to_numpy().tolist() == expected

    regions = import_regions(path, LENGTHS).to_numpy().tolist()
    assert regions == [[row.chrom, row.start, row.end] for row in known]

    genes = {Gene(r.name, r.chrom, r.strand, r.bases()[0], r.bases()[-1]) for r in known}
    assert set(read_genes(path, LENGTHS)[0]) == genes


@settings(max_examples=25)
@given(known=intervals(), spelling=spellings(), data=st.data())
def test_a_spoilt_row_is_refused_by_its_line(tmp_path_factory, known, spelling, data):
    rows = rows_of(data, "BED6", known * 6)
    index = data.draw(st.integers(1, len(rows) - 2))
    chrom, start, _end, *rest = rows[index]
    spoilt = {
        "not a number": [chrom, start, "x12", *rest],
        "not a whole number": [chrom, start, 10.5, *rest],
        "joined rows": rows[index] * 2,
    }
    cause = data.draw(st.sampled_from(list(spoilt)))
    rows[index] = spoilt[cause]
    path = spelling._replace(positions="d").save(tmp_path_factory.mktemp("rows") / "file", rows)
    line = index + 1 + spelling.preamble.count("\n")
    for reader in (import_regions, read_genes):
        with pytest.raises(InputError, match=f"line {line}: .*{cause}"):
            reader(path, LENGTHS)


ENERGIES = st.integers(-4000, 4000).map(lambda thousandths: thousandths / 1000)


@given(
    phi=st.lists(ENERGIES, min_size=3, max_size=12),
    spelling=spellings(positions=("d", ".1f", ".3f", ".6e")),
    lengths=st.sampled_from(["linker", "linker (bp)", "distance", None]),
    has_gap=st.booleans(),
    data=st.data(),
)
def test_phi_reads_back_the_same_unless_a_row_is_lacking(
    tmp_path_factory, phi, spelling, lengths, has_gap, data
):
    linkers = data.draw(st.permutations([d for d in range(len(phi)) if d != 1 or not has_gap]))
    shift = 147 if lengths == "distance" else 0
    columns = {lengths: [Position(d + shift) for d in linkers], "phi": [phi[d] for d in linkers]}
    rows = with_header(data, columns) if lengths else list(zip(*columns.values(), strict=True))
    path = spelling.save(tmp_path_factory.mktemp("rows") / "phi", rows)
    if has_gap:
        with pytest.raises(InputError, match="the linker 1 has no row"):
            read_phi(path, 147)
    else:
        assert read_phi(path, 147).tolist() == phi
