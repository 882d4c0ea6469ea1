"""A user's gene file, in any format, as one transcript per gene on the genome's chromosomes."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from nucmech.atomic import PathLike
from nucmech.formats.chromosomes import ChromosomeMatcher, check_past_the_end, some
from nucmech.formats.genes.gff import is_gff, read_gff
from nucmech.formats.genes.tabular import read_gene_table
from nucmech.formats.source import fault, shown
from nucmech.formats.text.delimited import Table
from nucmech.genome.genes import Gene, Genes

log = logging.getLogger(__name__)


def import_genes(source: PathLike, lengths: Mapping[str, int]) -> Genes:
    """The genes in the genome's order. Of a gene's transcripts, the longest is kept."""
    table = Table(source)
    gff = is_gff(table)
    rows = list(read_gff(table) if gff else read_gene_table(table))
    dropped: Counter[str] = Counter()
    placed = _place(source, rows, lengths, dropped)
    # In BED and tables, a name that comes again elsewhere is a label rather than an identity.
    genes = list(_longest_transcripts(placed, only_overlapping=not gff))
    dropped["a gene's other transcripts"] = len(placed) - len(genes)
    reasons = "; ".join(f"{reason}: {count:,}" for reason, count in dropped.items() if count)
    if not genes:
        cause = (
            f"all were dropped ({reasons})" if rows else "it has no gene, transcript or exon row"
        )
        raise fault(source, f"no genes: {cause}. Check that this is the right file.")
    log.info("%s: kept %d genes; dropped %s", shown(source), len(genes), reasons or "none")
    rank = {chrom: index for index, chrom in enumerate(lengths)}
    return Genes(sorted(genes, key=lambda g: (rank[g.chrom], g.extent, g.name, g.strand)))


def _place(
    source: PathLike, rows: list[Gene], lengths: Mapping[str, int], dropped: Counter[str]
) -> list[Gene]:
    """The rows that have an end on the genome, under its names."""
    matcher = ChromosomeMatcher(lengths, source)
    chroms = matcher.match_all([gene.chrom for gene in rows])
    matcher.finish()
    placed, past, unknown = [], [], []
    for gene, chrom in zip(rows, chroms, strict=True):
        if chrom is None:
            unknown.append(gene.chrom)
            continue
        tss, tts = (None if end is None or end >= lengths[chrom] else end for end in gene[3:])
        if (tss, tts) != gene[3:]:
            past.append(f"{gene.name} at {chrom}:{gene.extent[1]:,}")
        if tss is None and tts is None:
            dropped["no known end on the chromosome"] += 1
            continue
        name = " ".join(gene.name.split())
        if name in ("", "."):
            name = f"{chrom}:{gene.extent[0] + 1}-{gene.extent[1]}"
        placed.append(Gene(name, chrom, gene.strand, tss, tts))
    if past:
        remedy = "Use genes and a genome of the same release."
        check_past_the_end(source, len(past), len(rows) - len(unknown), past[0], remedy)
        log.warning("%s: ends past the chromosome's end are ignored: %s", shown(source), some(past))
    if unknown:
        dropped["chromosome not in the genome"] = len(unknown)
        log.warning(
            "%s: dropped %d genes on chromosomes that the genome lacks: %s",
            *(shown(source), len(unknown), some(dict.fromkeys(unknown))),
        )
    return placed


def _longest_transcripts(transcripts: list[Gene], only_overlapping: bool) -> Iterator[Gene]:
    """Of equally long ones the leftmost, so that the rows' order does not matter."""
    by_gene = defaultdict(list)
    for transcript in sorted(transcripts, key=lambda gene: gene.extent):
        by_gene[transcript.name, transcript.chrom, transcript.strand].append(transcript)
    for group in by_gene.values():
        best, reach = group[0], group[0].extent[1]
        for transcript in group[1:]:
            start, end = transcript.extent
            if only_overlapping and start >= reach:
                yield best
                best = transcript
            elif end - start > best.extent[1] - best.extent[0]:
                best = transcript
            reach = max(reach, end)
        yield best
