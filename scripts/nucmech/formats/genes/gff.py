"""Transcripts from GFF3 and GTF."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import unquote

from nucmech.formats.genes.tabular import NO_STRAND
from nucmech.formats.source import fault, shown
from nucmech.formats.text.cells import is_number, strand_of, tidy
from nucmech.formats.text.delimited import Table, mostly
from nucmech.genome.genes import Gene

log = logging.getLogger(__name__)

_GENE = re.compile(r".*gene|orf")
_TRANSCRIPT = re.compile(r".*(?:rna|transcript)|.*gene_segment")
_PART = re.compile(r"exon|cds|.*utr|(?:start|stop)_codon")
_ATTRIBUTE = re.compile(
    r'(?:^|;)\s*(id|parent|name|gene_id|transcript_id)(?:\s*=\s*|\s+)(?:"+([^"]*)|([^;]*))',
    re.IGNORECASE,
)
# Ensembl and NCBI put these before the names that their GTF files use.
_ID_PREFIX = re.compile(r"^gene[:-](?=.*[A-Za-z])")


@dataclass
class _Feature:
    gene: str
    strand: int
    first: int
    last: int
    line: int


# By chromosome and ID.
_Features = dict[tuple[str, str], _Feature]


def is_gff(table: Table) -> bool:
    return (
        table.is_numeric(3, 4)
        and mostly(
            [
                len(row) >= 8 and not is_number(row[2]) and tidy(row[7]) in (".", "0", "1", "2")
                for row in table.sample
            ]
        )
        and not table.roles.keys() & {"tss", "tts"}
    )


def read_gff(table: Table) -> Iterator[Gene]:
    """Every transcript, named after its gene, and every gene that has no transcript.

    A transcript with no row of its own spans its exons and other parts.
    """
    genes, transcripts, parts = _read_features(table)
    for key, part in parts.items():
        if key not in transcripts and key not in genes:
            transcripts[key] = part
    transcribed = {(chrom, feature.gene) for (chrom, _), feature in transcripts.items()}
    alone = [(key, gene) for key, gene in genes.items() if key not in transcribed]
    for (chrom, _), feature in [*transcripts.items(), *alone]:
        # A product of a transcript, such as a mature miRNA, is not a gene of its own.
        parent = transcripts.get((chrom, feature.gene), feature)
        if (
            parent is not feature
            and (chrom, feature.gene) not in genes
            and parent.gene != feature.gene
        ):
            continue
        if not feature.strand:
            raise fault(table.path, f"the gene has no strand, {NO_STRAND}", feature.line)
        tss, tts = (feature.first, feature.last)[:: feature.strand]
        name = "" if feature.gene.startswith("\n") else _ID_PREFIX.sub("", unquote(feature.gene))
        yield Gene(unicodedata.normalize("NFC", name), chrom, feature.strand, tss, tts)


def _read_features(table: Table) -> tuple[_Features, _Features, _Features]:
    genes: _Features = {}
    transcripts: _Features = {}
    parts: _Features = {}
    ignored: Counter[str] = Counter()
    for line, row in table.rows(9, until=">"):
        if len(row) < 8 or (len(row) == 8 and table.width > 8):
            problem = f"{len(row)} columns in place of 9: the row is damaged or the file truncated."
            raise fault(table.path, problem, line)
        kind = tidy(row[2]).lower()
        found = _ATTRIBUTE.findall("".join(row[8:]))
        tags = {key.lower(): (quoted or bare).strip('\t" ') for key, quoted, bare in found}
        unnamed = tags.get("name") or f"\n{line}"
        if _GENE.fullmatch(kind):
            name = tags.get("id") or tags.get("gene_id") or unnamed
            features, owners = genes, {name: name}
        elif _TRANSCRIPT.fullmatch(kind):
            name = tags.get("id") or tags.get("transcript_id") or f"\n{line}"
            gene = tags.get("parent", "").split(",")[0] or tags.get("gene_id")
            gene = gene or tags.get("id") or tags.get("transcript_id") or unnamed
            features, owners = transcripts, {name: gene}
        elif _PART.fullmatch(kind):
            owner = tags.get("transcript_id") or tags.get("gene_id") or tags.get("id") or unnamed
            names = tags["parent"].split(",") if "parent" in tags else [owner]
            features, owners = parts, {name: tags.get("gene_id") or name for name in names}
        else:
            ignored[kind[:40]] += 1
            continue
        first, last = _interval(table, line, row)
        for name, gene in owners.items():
            new = _Feature(gene, strand_of(row[6]), first, last, line)
            feature = features.setdefault((row[0], name), new)
            feature.first, feature.last = min(feature.first, first), max(feature.last, last)
    if ignored:
        log.info(
            "%s: rows that are not genes: %s", shown(table.path), dict(ignored.most_common(50))
        )
    return genes, transcripts, parts


def _interval(table: Table, line: int, row: list[str]) -> tuple[int, int]:
    """The first and last base, 0-based."""
    start, end = (table.whole_number(cell, line) for cell in row[3:5])
    if not 1 <= start <= end:
        problem = f"{start} to {end} is not an interval: GFF needs 1 <= start <= end."
        raise fault(table.path, problem, line)
    return start - 1, end - 1
