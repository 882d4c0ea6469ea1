"""SAM as text, so that it is opened like all other text and not by htslib."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from nucmech.atomic import PathLike
from nucmech.formats.maps.alignments import Alignments
from nucmech.formats.maps.records import BATCH, Declared
from nucmech.formats.source import FETCH_AGAIN, fault
from nucmech.formats.text.lines import lines

_SAM_HEADER = re.compile(r'"?@(?:HD|SQ|RG|PG|CO)\b')
_CIGAR = re.compile(r"(?:\d{1,10}[MIDNSHP=X])+|\*")


def is_sam(line: str) -> bool:
    cells = _sam_cells(line)
    is_read = len(cells) >= 11 and cells[1].isdecimal() and _CIGAR.fullmatch(cells[5].upper())
    return bool(_SAM_HEADER.match(line) or is_read)


def read_sam(path: PathLike) -> Iterator[Alignments | Declared]:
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
            yield Alignments(list(names)[1:], np.array(rows, np.int64))
            rows = []
    if rows:
        yield Alignments(list(names)[1:], np.array(rows, np.int64))


def _sam_cells(line: str) -> list[str]:
    cells = line.split(None, 11)
    if len(cells) < 11:
        cells = re.split("[,;]", line, maxsplit=11)
    return [cell.strip('"') for cell in cells] if line.startswith('"') else cells


def _sam_row(path: PathLike, number: int, line: str, names: dict[str, int]) -> tuple[int, ...]:
    try:
        read, flag, name, position, quality, cigar, _, mate, length, bases, scores, *_ = _sam_cells(
            line
        )
        chrom = names.setdefault(name, len(names) - 1)
        row = (
            int(flag),
            chrom,
            int(position) - 1,
            int(quality),
            _span(cigar),
            int(mate) - 1,
            int(length),
        )
        if max(map(abs, row)) >= 2**31 or (len(scores) < len(bases) and scores != "*"):
            raise ValueError(line)
    except ValueError as error:
        problem = f"not a whole SAM record: the file is damaged or truncated. {FETCH_AGAIN}"
        raise fault(path, problem, number) from error
    return *row, hash(read)


@lru_cache(maxsize=4096)
def _span(cigar: str) -> int:
    """The bases of the reference that an alignment covers."""
    if not _CIGAR.fullmatch(cigar.upper()):
        raise ValueError(cigar)
    return sum(int(length) for length in re.findall(r"(\d+)[MDN=X]", cigar.upper()))
