"""From features that name their parents, as in GFF3, GTF and GenBank, to transcripts.

A gene is the topmost feature that is called one, or failing that the topmost that holds exons or
the like. Its transcripts are its children, or with none itself.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cache

from nucmech.formats.account import Account
from nucmech.formats.genes.transcripts import GIVE_STRANDS, NO_STRAND, Transcript
from nucmech.genome.genes import Gene

INSIDE_A_GENE, NOT_A_GENE = "part of a gene", "not a gene"
# Names and accessions of the Sequence Ontology. Other types are known by what they hold.
_GENE = re.compile(r".*gene|orf|so:0000(?:704|336)|so:000(?:1217|1263)")
_TRANSCRIPT = re.compile(
    r".*(?:rna|transcript)|.*gene_segment|tss|transcription_start_site|so:0000(?:234|673|655|185)"
)
_CODING = re.compile(r"cds|(?:start|stop)_codon|so:0000316")
_EXON = re.compile(r".*exon|so:0000147")
_UTR = re.compile(r".*utr|so:000020[345]")
_FIVE, _THREE = re.compile(r"(?:five|5).*|.*204"), re.compile(r"(?:three|3).*|.*205")
_PRODUCT = re.compile(r"protein|polypeptide|.*_polypeptide")


@dataclass(eq=False)
class Feature:
    """`first` and `last` are 0-based. `line` is 0 for a parent that has no row of its own.

    `open_ends` says whether the feature goes on past its left and its right end.
    """

    chrom: str
    kind: str
    strand: int
    first: int
    last: int
    line: int
    name: str
    key: Hashable | None
    parents: list[tuple[Hashable, str]]
    open_ends: tuple[bool, bool] = (False, False)
    children: list["Feature"] = field(default_factory=list)


@cache
def is_part(kind: str) -> bool:
    return bool(_CODING.fullmatch(kind) or _EXON.fullmatch(kind) or _UTR.fullmatch(kind))


def is_gene(kind: str) -> bool:
    return bool(_GENE.fullmatch(kind))


def transcripts(
    features: list[Feature], account: Account, implied: dict[Hashable, tuple[Hashable, str]]
) -> Iterator[Transcript]:
    """`implied` gives the parent of a feature that is only named. Counts all other rows."""
    roots = _link(features, implied)
    genes = [gene for root in roots for gene in _genes_in(root)]
    # A type that holds exons elsewhere in the file is a gene here too.
    kinds = {gene.kind for gene in genes if gene.children}
    genes += [
        r
        for r in roots
        if not r.children and r.kind in kinds and not _is_transcribed(r) and not is_gene(r.kind)
    ]
    inside, used = {part for gene in genes for part in _family(gene)}, 0
    for gene in genes:
        isoforms = [
            child for child in gene.children if _is_transcribed(child) and not is_part(child.kind)
        ]
        if _TRANSCRIPT.fullmatch(gene.kind) and not is_gene(gene.kind):
            isoforms = []  # What a transcript holds, such as a mature miRNA, is its product.
        is_named = is_gene(gene.kind) or bool(isoforms)
        for isoform in isoforms or [gene]:
            if not isoform.strand:
                account.odd(NO_STRAND, _line(isoform), GIVE_STRANDS)
            else:
                yield _transcript(isoform, gene, id(gene) if is_named else None)
            used += 1
    rows = sum(part.line > 0 for part in inside)
    account.dropped[INSIDE_A_GENE] += rows - used
    account.dropped[NOT_A_GENE] += len(features) - rows


def _link(features: list[Feature], implied: dict[Hashable, tuple[Hashable, str]]) -> list[Feature]:
    """Fills in the children, and returns the features that have no parent."""
    by_key, roots, waiting = defaultdict(list), [], list(features)
    for feature in features:
        by_key[feature.chrom, feature.key].append(feature)
    for feature in waiting:
        parents = [(key, name) for key, name in feature.parents if key != feature.key]
        roots += [] if parents else [feature]
        for key, name in parents:
            candidates = by_key[feature.chrom, key]
            # An id may come again elsewhere, or on the other strand.
            if not any(c.line or c.strand == feature.strand for c in candidates):
                above = [implied[key]] if key in implied else []
                candidates.append(
                    Feature(
                        feature.chrom,
                        "",
                        feature.strand,
                        feature.first,
                        feature.last,
                        0,
                        name,
                        key,
                        above,
                    )
                )
                waiting.append(candidates[-1])
            nearest = min(
                candidates,
                key=lambda c: (
                    c.strand != feature.strand,
                    max(c.first - feature.last, feature.first - c.last),
                ),
            )
            nearest.children.append(feature)
    return roots


def _family(feature: Feature) -> list[Feature]:
    """Itself and all below it, once each, even if the file's parents run in a circle."""
    family, seen = [feature], {feature}
    for member in family:
        family += [child for child in dict.fromkeys(member.children) if child not in seen]
        seen.update(member.children)
    return family


def _is_transcribed(feature: Feature) -> bool:
    if _PRODUCT.fullmatch(feature.kind):
        return False
    return any(_TRANSCRIPT.fullmatch(part.kind) or is_part(part.kind) for part in _family(feature))


def _genes_in(root: Feature) -> list[Feature]:
    called = [feature for feature in _family(root) if is_gene(feature.kind)]
    if not called:
        return [root] if _is_transcribed(root) else []
    nested = {part for gene in called for part in _family(gene)[1:]}
    return [gene for gene in called if gene not in nested]


def _line(feature: Feature) -> int:
    return min(part.line for part in _family(feature) if part.line)


def _transcript(isoform: Feature, gene: Feature, owner: Hashable | None) -> Transcript:
    rows, way = [part for part in _family(isoform) if part.line], isoform.strand
    # GenBank's coding sequences stand beside their transcripts.
    siblings = [] if isoform.children else gene.children
    spanning = [isoform] if isoform.line else rows
    left, right = min(spanning, key=lambda row: row.first), max(spanning, key=lambda row: row.last)
    ends: list[int | None] = [*(left.first, right.last)[::way]]
    coding = [
        base
        for row in [*rows, *siblings]
        if _CODING.fullmatch(row.kind)
        for base in (row.first, row.last)
    ]
    coding_ends = [min(coding), max(coding)][::way] if coding else [None, None]
    for end, is_open in enumerate([left.open_ends[0], right.open_ends[1]][::way]):
        # One UTR alone says nothing of the other end.
        only_other = all(
            _UTR.fullmatch(row.kind) and (_THREE, _FIVE)[end].fullmatch(row.kind)
            for row in spanning
        )
        if only_other or (is_open and ends[end] != coding_ends[end]):
            ends[end] = None
    return Transcript(
        Gene(gene.name, isoform.chrom, way, *ends),
        owner,
        ends[0] == coding_ends[0] if coding else None,
    )
