"""What every gene format is reduced to, and how a gene's transcripts become one."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from nucmech.genome.genes import Gene

NO_STRAND = "the gene has no strand"
GIVE_STRANDS = "TSS and TTS cannot be told apart without one: give every gene + or -."
BACKWARDS = "the end is not after the start"
_LEAST_OVERLAP = 0.5


class Transcript(NamedTuple):
    """`owner` is the same for all transcripts of one gene, and None where the file does not say.

    `starts_coding` tells whether its first base is that of its coding sequence, if that is known.
    """

    gene: Gene
    owner: Hashable | None = None
    starts_coding: bool | None = None


def one_per_gene(transcripts: Iterable[Transcript]) -> Iterator[Transcript]:
    """Each gene's longest; of equals the leftmost, or with one known end the furthest upstream.

    Transcripts with no owner belong together if they lie on one strand and overlap by at least
    half of the shorter.
    """
    groups = defaultdict(list)
    for transcript in sorted(transcripts, key=lambda t: (t.gene.extent, t.gene.name)):
        groups[transcript.owner, transcript.gene.chrom, transcript.gene.strand].append(transcript)
    for (owner, _, _), group in groups.items():
        for isoforms in _overlapping(group) if owner is None else [group]:
            yield max(isoforms, key=_rank)


def _rank(transcript: Transcript) -> tuple[int, int]:
    gene = transcript.gene
    start, end = gene.extent
    return end - start, -start * gene.strand if end - start == 1 else -start


def _overlapping(ordered: list[Transcript]) -> Iterator[list[Transcript]]:
    """Each is compared with a cluster's longest, so a chain of neighbours does not become one."""
    clusters: list[list[Transcript]] = []
    for transcript in ordered:
        start, end = transcript.gene.extent
        yield from (cluster for cluster in clusters if cluster[0].gene.extent[1] <= start)
        clusters = [cluster for cluster in clusters if cluster[0].gene.extent[1] > start]
        for cluster in clusters:
            first, last = cluster[0].gene.extent
            if min(end, last) - start >= _LEAST_OVERLAP * min(end - start, last - first):
                cluster.insert(0 if end - start > last - first else len(cluster), transcript)
                break
        else:
            clusters.append([transcript])
    yield from clusters
