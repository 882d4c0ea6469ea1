"""From the reads of a lane to a sorted, indexed BAM."""

import json
import logging
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path

import pysam

from nucmech.atomic import PathLike, atomic
from nucmech.errors import InputError
from nucmech.formats.fastq.aligner import SHORTEST_READ_BP, Aligner
from nucmech.formats.fastq.reads import Reads
from nucmech.parallel import thread_map

logger = logging.getLogger(__name__)

_BATCH_READS = 5000
# Conserved repeats align a few reads of any organism: 1.4% of a fly's on yeast.
_LEAST_ALIGNED = 0.05
# Unrelated reads make a proper pair only by chance.
_LEAST_PROPER = 0.05
# A hopeless lane is refused after so many reads, and not at its end.
_READS_TO_JUDGE = 1_000_000
_SORT_MB = 400
_LONGEST_FOR_BAI = 2**29


def align_lane(
    lane: Iterator[Reads],
    description: str,
    bwt: PathLike,
    bam: PathLike,
    index: PathLike,
    *,
    mark_duplicates: bool,
    threads: int,
) -> Counter[str]:
    """Returns the counts of `Aligner.align`. Messages name the lane by its `description`."""
    aligner = Aligner(bwt)
    # A fixed name, so that the next try clears what a killed one left.
    scratch = Path(bam).with_name(f".partial.{Path(bam).name}")
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    try:
        counts = _write_sam(lane, description, aligner, scratch / "reads.sam.gz", threads)
        finished = _sorted(scratch / "reads.sam.gz", mark_duplicates, threads)
        index_format = "-b" if max(aligner.lengths.values()) < _LONGEST_FOR_BAI else "-c"
        pysam.index(index_format, str(finished), str(scratch / "index"))
        finished.replace(bam)
        (scratch / "index").replace(index)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    logger.info("%s: %s", description, ", ".join(f"{n:,} {key}" for key, n in counts.items()))
    return counts


def write_counts(path: PathLike, counts: Mapping[str, int], is_paired: bool) -> None:
    keys = ["reads", "trimmed", "aligned"]
    if is_paired:
        keys.append("properly_paired")
    with atomic(path) as scratch:
        scratch.write_text(json.dumps({key: counts[key] for key in keys}) + "\n", "utf-8")


def _write_sam(
    lane: Iterator[Reads], description: str, aligner: Aligner, sam: Path, threads: int
) -> Counter[str]:
    counts: Counter[str] = Counter()
    batches = iter(lambda: list(islice(lane, _BATCH_READS)), [])
    with sam.open("wb") as file:
        file.write(aligner.zipped_header())
        while group := list(islice(batches, threads)):
            for aligned in thread_map(aligner.align, group, threads):
                file.write(aligned.zipped_sam)
                counts.update(aligned.counts)
            if counts["reads"] >= _READS_TO_JUDGE:
                _refuse_if_hopeless(counts, description)
    _refuse_if_hopeless(counts, description)
    return counts


def _refuse_if_hopeless(counts: Counter[str], description: str) -> None:
    reads = counts["reads"]
    if counts["aligned"] >= _LEAST_ALIGNED * reads:
        if counts["pairs"]:
            _refuse_if_unpaired(counts, description)
        return
    if counts["too_short"] > reads / 2:
        raise InputError(
            f"{description}: {counts['too_short'] / reads:.0%} of the reads have under "
            f"{SHORTEST_READ_BP} bases besides their adapter, which is too few for minibwa. "
            "Align them with Bowtie or `bwa aln`, and give the BAM. If they are index reads, "
            "leave their files out."
        )
    raise InputError(
        f"{description}: only {counts['aligned'] / reads:.1%} of {reads:,} reads align to the "
        "genome. They seem to be of another organism. Check `genome`, which must be the whole "
        "genome; `only` limits a run to a part of it."
    )


def _refuse_if_unpaired(counts: Counter[str], description: str) -> None:
    if counts["properly_paired"] >= _LEAST_PROPER * counts["aligned"]:
        return
    for mate, other in (("first", "second"), ("second", "first")):
        if counts[f"{mate}_aligned"] < _LEAST_PROPER * counts["aligned"]:
            raise InputError(
                f"{description}: the {mate} mate aligns in only "
                f"{counts[f'{mate}_aligned'] / counts['pairs']:.1%} of the pairs. Its reads may "
                f"have failed, be barcodes, or have under {SHORTEST_READ_BP} bases. Give the "
                f"{other} mate's file alone, as single reads (`signal: reads`)."
            )
    raise InputError(
        f"{description}: the reads align, but not as the two ends of a fragment. If these are "
        "single-end replicates with the same read names, put rep1 and rep2 into the files' names."
    )


def _sorted(sam: Path, mark_duplicates: bool, threads: int) -> Path:
    """Runs samtools in the folder of `sam`, and returns the BAM."""
    common = ["--no-PG", "-@", str(threads - 1)]
    unsorted = sam
    if mark_duplicates:
        unsorted = sam.with_name("scored.bam")
        pysam.fixmate(*common, "-m", "-p", str(sam), str(unsorted))
    bam = sam.with_name("sorted.bam")
    pysam.sort(*common, "-m", f"{max(_SORT_MB // threads, 50)}M", "-o", str(bam), str(unsorted))
    if not mark_duplicates:
        return bam
    marked = sam.with_name("marked.bam")
    pysam.markdup(*common, str(bam), str(marked))
    return marked
