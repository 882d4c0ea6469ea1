"""Trimming with cutadapt and aligning with minibwa, a batch of reads at a time."""

import gzip
from collections import Counter
from collections.abc import Sequence
from importlib import metadata
from typing import NamedTuple

import minibwa
from cutadapt.adapters import BackAdapter
from dnaio import SequenceRecord

from nucmech.atomic import PathLike, atomic
from nucmech.formats.fastq.reads import Reads, shared_name
from nucmech.formats.fastq.sam_lines import is_proper_pair, sam_header, sam_lines

# minibwa reports no shorter alignment.
SHORTEST_READ_BP = 30

_ADAPTERS = {
    "TruSeq": "AGATCGGAAGAGC",
    "Nextera": "CTGTCTCTTATACACATCT",
    "small RNA, first mate": "TGGAATTCTCGGGTGCCAAGG",
    "small RNA, second mate": "GATCGTCGGACTGTAGAACTCTGAAC",
}
# Fewer bases would often match by chance. They do no harm, as 5' ends alone place a fragment.
_LEAST_ADAPTER_BP = 6
# So wide that pairing favours no length, as an estimate from the commonest fragments would.
_INSERT_SIZES = {"avg": 200, "std": 200, "lo": 1, "hi": 1000}
# At the usual penalty of 8, one mismatch often takes a short read below the least score.
_SHORT_READ_BP = 50
_SHORT_READ_MISMATCH_PENALTY = 4


class AlignedBatch(NamedTuple):
    zipped_sam: bytes
    counts: Counter[str]


def build_index(fasta: PathLike, bwt: PathLike, bases: PathLike) -> None:
    """`bwt` and `bases` differ only in their endings, which are .mbw and .l2b."""
    with atomic(bwt) as scratch, atomic(bases):
        minibwa.Index.build(fasta, scratch.with_suffix(""))


class Aligner:
    """Safe to use from several threads."""

    def __init__(self, bwt: PathLike) -> None:
        self._index = minibwa.Index.load(str(bwt).removesuffix(".mbw"))
        self._options = minibwa.Opts()
        self._options.set_pe_insert_size(**_INSERT_SIZES)
        self._short_read_options = minibwa.Opts()
        self._short_read_options.set_pe_insert_size(**_INSERT_SIZES)
        self._short_read_options.set_mismatch_penalty(_SHORT_READ_MISMATCH_PENALTY)
        self.lengths = dict(self._index.contigs())

    def zipped_header(self) -> bytes:
        programs = {name: metadata.version(name) for name in ("cutadapt", "minibwa")}
        return _zipped(sam_header(self.lengths.items(), programs))

    def align(self, batch: Sequence[Reads]) -> AlignedBatch:
        """The counts are of fragments. One is `aligned` or `trimmed` if either mate is."""
        # An adapter keeps its working memory in itself, so threads cannot share one.
        adapters = [
            BackAdapter(bases, min_overlap=_LEAST_ADAPTER_BP) for bases in _ADAPTERS.values()
        ]
        counts = Counter(reads=len(batch))
        lines = []
        for raw in batch:
            name = shared_name(raw)
            reads = tuple(_trimmed(read, adapters) for read in raw)
            hits = self._best_hits(name, reads)
            lines.append(sam_lines(name, reads, hits))
            if sum(map(len, reads)) < sum(map(len, raw)):
                counts["trimmed"] += 1
            if max(map(len, reads)) < SHORTEST_READ_BP:
                counts["too_short"] += 1
            if any(hits):
                counts["aligned"] += 1
            if len(hits) == 2 and all(hits):
                counts["both_aligned"] += 1
            if is_proper_pair(hits):
                counts["properly_paired"] += 1
        return AlignedBatch(_zipped("".join(lines)), counts)

    def _best_hits(self, name: str, reads: Reads) -> list[minibwa.Hit | None]:
        # minibwa refuses an empty read, such as a bare adapter leaves.
        bases = [read.sequence or "N" for read in reads]
        is_short = max(map(len, bases)) < _SHORT_READ_BP
        options = self._short_read_options if is_short else self._options
        if len(reads) == 2:
            first, second = bases
            found = list(minibwa.map_pair(self._index, options, name, first, name, second))
        else:
            found = [minibwa.map(self._index, options, name, bases[0])]
        return [next((hit for hit in hits if hit.is_primary), None) for hits in found]


def _trimmed(read: SequenceRecord, adapters: Sequence[BackAdapter]) -> SequenceRecord:
    for adapter in adapters:
        if match := adapter.match_to(read.sequence):
            read = match.trimmed(read)
    return read


def _zipped(text: str) -> bytes:
    """Gzip's members may be joined, so each batch is compressed in its own thread."""
    return gzip.compress(text.encode(), compresslevel=1)
