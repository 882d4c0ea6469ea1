"""Trimming with cutadapt and aligning with minibwa, a batch of reads at a time."""

import gzip
import os
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import minibwa
from cutadapt.adapters import BackAdapter
from dnaio import SequenceRecord

from nucmech.atomic import PathLike, atomic
from nucmech.errors import InputError
from nucmech.formats.fastq.reads import Reads, shared_name
from nucmech.formats.fastq.sam_lines import is_proper_pair, sam_header, sam_lines

# minibwa reports no shorter alignment.
SHORTEST_READ_BP = 30

_MATE_COUNTS = ("first_aligned", "second_aligned")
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
# Indexing holds a byte and a position for each base of both strands. Positions take 4 bytes while
# they fit, and then 8. The wheel lacks minibwa's low-memory mode, whose code is under the GPL.
_LARGEST_SMALL_GENOME_BP = 2**30
_BYTES_PER_BASE_IF_SMALL = 10
_BYTES_PER_BASE_IF_LARGE = 18
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class AlignedBatch(NamedTuple):
    zipped_sam: bytes
    counts: Counter[str]


def build_index(fasta: PathLike, bwt: PathLike, bases: PathLike) -> None:
    """`bwt` and `bases` differ only in their endings, which are .mbw and .l2b."""
    _check_memory(Path(fasta).stat().st_size)
    with atomic(bwt) as scratch, atomic(bases):
        minibwa.Index.build(fasta, scratch.with_suffix(""))


def _check_memory(genome_bp: int) -> None:
    is_small = genome_bp <= _LARGEST_SMALL_GENOME_BP
    needed = genome_bp * (_BYTES_PER_BASE_IF_SMALL if is_small else _BYTES_PER_BASE_IF_LARGE)
    present = _memory_bytes()
    if needed > present:
        raise InputError(
            f"indexing this genome for FASTQ files takes about {needed / 1e9:.1f} GB of memory, "
            f"and this machine has {present / 1e9:.1f} GB. Use a larger machine, or align the "
            "reads with another tool, such as Bowtie 2 or BWA, and give the BAM."
        )


def _memory_bytes() -> int:
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # It may be absent, or say "max".
            limits.append(int(Path(file).read_bytes()))
    return min(limits)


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
            if len(hits) == 2:
                counts["pairs"] += 1
                counts.update(key for key, hit in zip(_MATE_COUNTS, hits, strict=True) if hit)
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
