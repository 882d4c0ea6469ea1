"""BAM, CRAM and SAM: each usable read, or each pair once."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

import numpy as np

from nucmech.arrays import Bools, Ints
from nucmech.formats.maps.pairs import NOT_PROPER, Matchmaker, Mate, fragments, low_quality
from nucmech.formats.maps.records import BATCH, Declared, Records, Stream, first_reasons
from nucmech.formats.source import tail
from nucmech.settings import OTHER_MATE, Reading

_PAIRED, _PROPER, _UNMAPPED, _MATE_UNMAPPED, _REVERSE, _MATE_REVERSE = 1, 2, 4, 8, 16, 32
_SECOND, _SECONDARY, _FAILED, _DUPLICATE, _SUPPLEMENTARY = 128, 256, 512, 1024, 2048
DUPLICATE = "duplicate"
# Every field but the bases, qualities and tags. CRAM needs no reference for these.
_CRAM_FIELDS = "required_fields=0x1FF"


class Alignments(NamedTuple):
    """Each row has a flag, an index into `names`, a start, a mapping quality and an aligned length;
    and where pairs matter, the mate's start, TLEN, and a hash of the read's name."""

    names: list[str]
    rows: Ints


def read_bam(file: Path, with_mates: bool, is_cram: bool) -> Iterator[Alignments | Declared]:
    """Reads in the file's order, so it needs no index. Call it in a process of its own."""
    with open_alignments(file, [_CRAM_FIELDS] if is_cram else []) as bam:
        names, reads = list(bam.references), bam.fetch(until_eof=True)
        yield Declared(dict(zip(names, bam.lengths, strict=True)))
        while True:
            values: list[int] = []
            for r in islice(reads, BATCH):
                values += (
                    r.flag,
                    r.reference_id,
                    r.reference_start,
                    r.mapping_quality,
                    r.reference_length or 0,
                )
                if with_mates:
                    values += r.next_reference_start, r.template_length, hash(r.query_name)
            if not values:
                return
            yield Alignments(names, np.array(values, np.int64).reshape(-1, 8 if with_mates else 5))


@contextmanager
def open_alignments(file: Path, settings: list[str]) -> Iterator[Any]:
    import pysam

    # With these unset, htslib may look for a reference on the network.
    os.environ.update(REF_PATH=os.devnull, REF_CACHE=os.devnull)
    if _CRAM_FIELDS in settings and b"EOF" not in tail(file, 38):
        raise EOFError("its end mark is missing")
    with (
        file.open("rb") as stream,
        pysam.AlignmentFile(stream, check_sq=False, format_options=settings) as bam,
    ):
        yield bam


def molecules(batches: Iterable[Alignments | Declared], options: Reading, scratch: Path) -> Stream:
    """A pair is one kept record and one `OTHER_MATE`, or two records dropped for one reason."""
    names: list[str] = []
    with TemporaryFile(dir=scratch) as spill:
        matchmaker = Matchmaker(spill, 10)
        for batch in batches:
            if isinstance(batch, Declared):
                yield batch
                continue
            names, rows = batch
            flag = rows[:, 0]
            paired, unusable = (
                flag & _PAIRED > 0,
                unaligned(flag) | {"no aligned bases": rows[:, 4] <= 0},
            )
            unusable["unmapped"] |= (rows[:, 1] < 0) | (rows[:, 2] < 0)
            if options.signal == "fragments":
                unusable["mate unmapped"] = paired & (flag & _MATE_UNMAPPED > 0)
            else:
                unusable[OTHER_MATE] = paired & (flag & _SECOND > 0) & (flag & _MATE_UNMAPPED == 0)
                paired[:] = False
            usable, dropped = first_reasons(unusable)
            single = rows[usable & ~paired]
            yield _filtered(names, single, single[:, 2] + single[:, 4], {}, options, dropped)
            if (mates := rows[usable & paired]).size:
                key = mates[:, 7] + np.minimum(mates[:, 2], mates[:, 5])
                keyed = np.column_stack([key, mates[:, 0] & _SECOND > 0, mates])
                yield _pairs(names, *matchmaker.add(keyed), options)
        for first, second, alone in matchmaker.finish():
            yield _pairs(names, first, second, options)
            yield _lone_mates(names, alone[:, 2:], options)


def unaligned(flag: Any) -> dict[str, Any]:
    """By reason, whether a record with this flag is not a read's own alignment."""
    return {
        "secondary alignment": flag & _SECONDARY > 0,
        "supplementary alignment": flag & _SUPPLEMENTARY > 0,
        "unmapped": flag & _UNMAPPED > 0,
    }


def unwanted(flag: Any, quality: Any, options: Reading) -> dict[str, Any]:
    """By reason, whether an alignment fails the data set's filters."""
    return {
        "failed quality checks": flag & _FAILED > 0,
        low_quality(options): quality < options.min_mapq,
        DUPLICATE: (flag & _DUPLICATE > 0) & options.drop_duplicates,
    }


def _pairs(names: list[str], first: Ints, second: Ints, options: Reading) -> Records:
    one, other = first[:, 2:].copy(), second[:, 2:]
    mates = (
        Mate(r[:, 1], r[:, 2], r[:, 2] + r[:, 4], r[:, 0] & _REVERSE > 0) for r in (one, other)
    )
    one[:, 2], end, askew = fragments(*mates)
    filters = {NOT_PROPER: askew | (one[:, 0] & other[:, 0] & _PROPER == 0)}
    # A pair is as good as its worse mate.
    one[:, 0] |= other[:, 0] & (_FAILED | _DUPLICATE)
    one[:, 3] = np.minimum(one[:, 3], other[:, 3])
    return _filtered(names, one, end, filters, options, {}, weight=2)


def _lone_mates(names: list[str], rows: Ints, options: Reading) -> Records:
    """In an excerpt of a file a mate may be missing. The forward one then stands for the pair."""
    flag = rows[:, 0]
    filters = {
        NOT_PROPER: (flag & _PROPER == 0) | (rows[:, 6] == 0),
        "its mate is not in the file": flag & (_REVERSE | _MATE_REVERSE) != _MATE_REVERSE,
    }
    return _filtered(names, rows, rows[:, 2] + np.abs(rows[:, 6]), filters, options, {})


def _filtered(
    names: list[str],
    rows: Ints,
    end: Ints,
    filters: dict[str, Bools],
    options: Reading,
    earlier: dict[str, int],
    weight: int = 1,
) -> Records:
    flag, chrom, start, quality = rows.T[:4]
    kept, dropped = first_reasons(filters | unwanted(flag, quality, options), weight)
    counts = (
        Counter(earlier) + Counter(dropped) + Counter({OTHER_MATE: (weight - 1) * int(kept.sum())})
    )
    strand = np.where(flag & _REVERSE > 0, -1, 1).astype(np.int8)
    return Records(
        names, chrom, start, end, np.ones(len(rows)), strand, None, dict(counts)
    ).without(~kept, None)
