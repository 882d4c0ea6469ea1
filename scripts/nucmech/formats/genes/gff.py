"""Features from GFF3, GTF and GenBank."""

import re
import unicodedata
from collections.abc import Collection, Hashable, Iterator
from urllib.parse import unquote

from nucmech.atomic import PathLike
from nucmech.formats.account import ONE_BASED, Account, Understood
from nucmech.formats.genbank import read_genbank
from nucmech.formats.genes.hierarchy import Feature, is_gene, is_part, transcripts
from nucmech.formats.genes.transcripts import BACKWARDS, Transcript
from nucmech.formats.source import fault
from nucmech.formats.text.cells import is_number, strand_of, tidy
from nucmech.formats.text.delimited import Table, mostly
from nucmech.formats.text.lines import blocks

_ATTRIBUTE = re.compile(
    r"(?:^|;)\s*(id|parent|derives_from|name|gene_id|transcript_id|start_range|end_range|genome)"
    r'(?:\s*=\s*|\s+)(?:"+([^"]*)|([^;]*))',
    re.IGNORECASE,
)
_STATED_LENGTH = re.compile(r"^##sequence-region\s+(\S+)\s+1\s+(\d{1,12})\s*$", re.MULTILINE)
# Ensembl and NCBI put these before the names that their GTF files use.
_ID_PREFIX = re.compile(r"^gene[:-](?=.*[A-Za-z])")
_PART_SUFFIX = re.compile(r"[-_.:]?(?:(?:5|3|five|three)[-_' ]*(?:prime)?_?UTR)$", re.IGNORECASE)
_COLUMNS = "genes and transcripts by their parents"


def is_gff(table: Table) -> bool:
    return (
        table.is_numeric(3, 4)
        and mostly(
            [
                len(row) >= 8
                and not (is_number(row[2]) or row[2] in "+-")
                and tidy(row[7]) in (".", "0", "1", "2")
                for row in table.sample
            ]
        )
        and not table.roles.keys() & {"tss", "tts"}
    )


def read_gff(
    table: Table, account: Account, genome: Collection[str], stated: dict[str, int]
) -> Iterator[Transcript]:
    """Adds the chromosome lengths that the file states to `stated`."""

    def chromosome(name: str) -> str:
        return name if name in genome else unquote(name)

    features, implied, is_gtf = [], dict[Hashable, tuple[Hashable, str]](), False
    for line, row in table.rows(9, until=">"):
        if len(row) < 8 or (len(row) == 8 and table.width > 8):
            problem = f"{len(row)} columns in place of 9: the row is damaged or the file truncated."
            raise fault(table.path, problem, line)
        start, end = (table.whole_number(cell, line) for cell in row[3:5])
        if not 1 <= start <= end:
            account.odd(BACKWARDS, line, "GFF needs 1 <= start <= end.")
            continue
        found = _ATTRIBUTE.findall("".join(row[8:]))
        tags = {key.lower(): (quoted or bare).strip('\t" ') for key, quoted, bare in found}
        kind, chrom = tidy(row[2]).lower(), chromosome(row[0])
        if start == 1 and "chromosome" in (kind, tags.get("genome")):
            stated[chrom] = end
        is_gtf |= (
            by_ids := "id" not in tags
            and "parent" not in tags
            and bool({"gene_id", "transcript_id"} & tags.keys())
        )
        name, key, parents = _gtf_family(kind, tags, implied) if by_ids else _gff_family(kind, tags)
        open_ends = "start_range" in tags, "end_range" in tags
        features.append(
            Feature(
                chrom,
                kind,
                strand_of(row[6]),
                start - 1,
                end - 1,
                line,
                _shown(name),
                key,
                [(k, _shown(n)) for k, n in parents],
                open_ends,
            )
        )
    for block in blocks(table.path, quiet=True):
        stated |= {
            chromosome(name): int(length) for name, length in _STATED_LENGTH.findall(block.text)
        }
    account.understood = Understood("GTF" if is_gtf else "GFF3", _COLUMNS, ONE_BASED)
    return transcripts(features, account, implied)


_Family = tuple[str, Hashable | None, list[tuple[Hashable, str]]]


def _gff_family(kind: str, tags: dict[str, str]) -> _Family:
    """A row's name, its key, and its parents' keys and names."""
    listed = tags.get("parent") or tags.get("derives_from", "")
    parents: list[tuple[Hashable, str]] = [(name, name) for name in listed.split(",") if name]
    name = tags.get("id") or tags.get("name", "")
    if not parents and tags.get("gene_id") and not is_gene(kind):
        parents = [(tags["gene_id"], tags["gene_id"])]
    if not parents and is_part(kind) and name:
        # Parts with no parent share a name, as SGD's UTRs do, or are the rows of one feature.
        whole = _PART_SUFFIX.sub("", tags.get("name", name) if "utr" in kind else name)
        return name, None, [(("parts of", whole), whole)]
    return name, tags.get("id"), parents


def _gtf_family(
    kind: str, tags: dict[str, str], implied: dict[Hashable, tuple[Hashable, str]]
) -> _Family:
    """A transcript's id counts only within its gene. UCSC's gene_id merely repeats it."""
    gene, transcript = tags.get("gene_id", ""), tags.get("transcript_id", "")
    above: list[tuple[Hashable, str]] = [(gene, gene)] if gene and gene != transcript else []
    if is_gene(kind) and (kind == "gene" or not transcript):
        return gene, gene or None, []
    if not transcript:
        return gene, None, above
    key = gene, transcript
    if not is_part(kind) and ("transcript" in kind or "rna" in kind):
        return gene or transcript, key, above
    implied |= dict.fromkeys([key] if above else [], (gene, _shown(gene)))
    return transcript, None, [(key, gene or transcript)]


def _shown(name: str) -> str:
    return unicodedata.normalize("NFC", _ID_PREFIX.sub("", unquote(name)))


def read_genbank_genes(
    path: PathLike, account: Account, stated: dict[str, int]
) -> Iterator[Transcript]:
    """A feature belongs to the gene whose locus tag or name it carries."""
    features: list[Feature] = []
    for record in read_genbank(path):
        stated[record.id] = len(record)
        for number, feature in enumerate(record.features, start=len(features) + 1):
            place, kind, tags = feature.location, feature.type.lower(), feature.qualifiers
            starts = (
                [int(part.start) for part in place.parts][:: place.strand or 1] if place else []
            )
            if not starts or starts != sorted(starts):
                account.dropped["no plain place, as across a circle's origin"] += 1
                continue
            name = next((tags[key][0] for key in ("locus_tag", "gene") if key in tags), "")
            parents: list[tuple[Hashable, str]] = (
                [(name, name)] if name and not is_gene(kind) else []
            )
            open_ends = str(place.start)[0] == "<", str(place.end)[0] == ">"
            key, shown = (
                (name or None) if is_gene(kind) else None,
                name or tags.get("label", [""])[0],
            )
            features.append(
                Feature(
                    record.id,
                    kind,
                    place.strand or 0,
                    int(place.start),
                    int(place.end) - 1,
                    number,
                    shown,
                    key,
                    parents,
                    open_ends,
                )
            )
    account.understood = Understood(
        "GenBank", "genes and transcripts by their locus tags", ONE_BASED
    )
    return transcripts(features, account, {})
