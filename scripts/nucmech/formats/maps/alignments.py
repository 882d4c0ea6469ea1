"""BAM, CRAM and SAM: each usable read, or each pair once."""

import os
import re
from functools import lru_cache
from itertools import islice
from operator import attrgetter
from pathlib import Path

import numpy as np

from nucmech.arrays import Ints
from nucmech.atomic import PathLike
from nucmech.formats.maps.records import BATCH, Declared, Records, Stream
from nucmech.formats.source import FETCH_AGAIN, fault, tail
from nucmech.formats.text.lines import lines
from nucmech.settings import OTHER_MATE, Reading

_PAIRED, _PROPER, _UNMAPPED, _MATE_UNMAPPED, _REVERSE, _MATE_REVERSE = 1, 2, 4, 8, 16, 32
_SECOND, _SECONDARY, _FAILED, _DUPLICATE, _SUPPLEMENTARY = 128, 256, 512, 1024, 2048
DUPLICATE = "duplicate"

_FIELDS = attrgetter(
    "flag",
    "reference_id",
    "reference_start",
    "mapping_quality",
    "next_reference_id",
    "template_length",
)
# Every field but the name, bases, qualities and tags. CRAM needs no reference for these.
_CRAM_FIELDS = "required_fields=0x1FE"
_SAM_HEADER = re.compile(r'"?@(?:HD|SQ|RG|PG|CO)\b')
_CIGAR = re.compile(r"(?:\d{1,10}[MIDNSHP=X])+|\*")


def read_bam(file: Path, options: Reading, is_cram: bool) -> Stream:
    """Reads in the file's order, so it needs no index. Call it in a process of its own."""
    import pysam

    # With these unset, htslib may look for a reference on the network.
    os.environ.update(REF_PATH=os.devnull, REF_CACHE=os.devnull)
    if is_cram and b"EOF" not in tail(file, 38):
        raise EOFError("its end mark is missing")
    settings = [_CRAM_FIELDS] if is_cram else []
    with (
        file.open("rb") as stream,
        pysam.AlignmentFile(stream, check_sq=False, format_options=settings) as bam,
    ):
        names = list(bam.references)
        yield Declared(dict(zip(names, bam.lengths, strict=True)))
        reads = bam.fetch(until_eof=True)
        while rows := [
            (*_FIELDS(read), read.reference_length or 0) for read in islice(reads, BATCH)
        ]:
            yield _molecules(names, np.array(rows, np.int64), options)


def is_sam(line: str) -> bool:
    cells = _sam_cells(line)
    is_read = len(cells) >= 11 and cells[1].isdecimal() and _CIGAR.fullmatch(cells[5].upper())
    return bool(_SAM_HEADER.match(line) or is_read)


def read_sam(path: PathLike, options: Reading) -> Stream:
    """SAM is text, so it is opened like all other text and not by htslib."""
    declared: dict[str, int] = {}
    names = {"*": -1}
    rows: list[tuple[int, ...]] = []
    begun = False
    for number, line in lines(path):
        if _SAM_HEADER.match(line):
            tags = dict(re.findall(r'[\s,;"](SN|LN):([^\s,;"]+)', line))
            if "@SQ" in line[:4] and "SN" in tags and re.fullmatch(r"\d{1,12}", tags.get("LN", "")):
                declared[tags["SN"]] = int(tags["LN"])
        elif begun or declared or is_sam(line):
            if declared:
                yield Declared(declared)
                declared = {}
            rows.append(_sam_row(path, number, line, names))
        else:
            continue  # a title
        begun = True
        if len(rows) == BATCH:
            yield _molecules(list(names)[1:], np.array(rows, np.int64), options)
            rows = []
    if rows:
        yield _molecules(list(names)[1:], np.array(rows, np.int64), options)


def _sam_cells(line: str) -> list[str]:
    cells = line.split(None, 11)
    if len(cells) < 11:
        cells = re.split("[,;]", line, maxsplit=11)
    return [cell.strip('"') for cell in cells] if line.startswith('"') else cells


def _sam_row(path: PathLike, number: int, line: str, names: dict[str, int]) -> tuple[int, ...]:
    try:
        _, flag, name, position, quality, cigar, mate, _, length, bases, scores, *_ = _sam_cells(
            line
        )
        chrom = names.setdefault(name, len(names) - 1)
        mate_chrom = chrom if mate in ("=", name) else -1
        row = (
            int(flag),
            chrom,
            int(position) - 1,
            int(quality),
            mate_chrom,
            int(length),
            _span(cigar),
        )
        if (
            max(row) >= 2**31
            or min(row) <= -(2**31)
            or (len(scores) < len(bases) and scores != "*")
        ):
            raise ValueError(line)
    except ValueError as error:
        problem = f"not a whole SAM record: the file is damaged or truncated. {FETCH_AGAIN}"
        raise fault(path, problem, number) from error
    return row


@lru_cache(maxsize=4096)
def _span(cigar: str) -> int:
    """The bases of the reference that an alignment covers."""
    if not _CIGAR.fullmatch(cigar.upper()):
        raise ValueError(cigar)
    return sum(int(length) for length in re.findall(r"(\d+)[MDN=X]", cigar.upper()))


def _molecules(names: list[str], rows: Ints, options: Reading) -> Records:
    flag, chrom, start, quality, mate_chrom, template, span = rows.T
    paired, reverse = flag & _PAIRED > 0, flag & _REVERSE > 0
    filters = {
        "secondary alignment": flag & _SECONDARY > 0,
        "supplementary alignment": flag & _SUPPLEMENTARY > 0,
        "unmapped": (flag & _UNMAPPED > 0) | (chrom < 0) | (start < 0),
    }
    if options.signal == "fragments":
        # The forward mate stands for the pair: it has the fragment's start and its length.
        facing = (reverse != (flag & _MATE_REVERSE > 0)) & (np.where(reverse, -1, 1) * template > 0)
        filters["mate unmapped"] = paired & (flag & _MATE_UNMAPPED > 0)
        filters["not a proper pair"] = paired & ~(
            (flag & _PROPER > 0) & (chrom == mate_chrom) & facing
        )
        filters[OTHER_MATE] = paired & reverse
        span = np.where(paired, template, span)
    else:
        filters[OTHER_MATE] = paired & (flag & _SECOND > 0) & (flag & _MATE_UNMAPPED == 0)
    filters["no aligned bases"] = span <= 0
    filters["failed quality checks"] = flag & _FAILED > 0
    filters[f"mapping quality under min_mapq ({options.min_mapq})"] = quality < options.min_mapq
    filters[DUPLICATE] = (flag & _DUPLICATE > 0) & options.drop_duplicates
    kept, dropped = np.ones(len(flag), bool), {}
    for reason, failing in filters.items():
        if count := int(np.count_nonzero(kept & failing)):
            dropped[reason] = count
            kept &= ~failing
    strand = np.where(reverse, -1, 1).astype(np.int8)
    records = Records(names, chrom, start, start + span, np.ones(len(flag)), strand, None, dropped)
    return records.without(~kept, None)
