"""Tiling arrays as Affymetrix's TAS exports them: '# Name chr1', then 1-based probes and values.

A probe's value holds halfway to the next, or for half the usual step where probes are missing.
"""

import re

import numpy as np

from nucmech.atomic import PathLike
from nucmech.formats.maps.records import Records, Stream
from nucmech.formats.source import fault
from nucmech.formats.text.cells import Cells, Dialect
from nucmech.formats.text.lines import Piece, blocks

_NAME = re.compile(r'^"?#\s*Name[\s",;]+([^\s",;]+).*\n', re.MULTILINE | re.IGNORECASE)
_HITS = re.compile(r"#\s*Number of Hits", re.IGNORECASE)
_SECTION = re.compile(r'^[\s"#S]*equence\b.*$', re.MULTILINE | re.IGNORECASE)
_LONGEST_GAP_STEPS = 3


def is_probes(path: PathLike) -> bool:
    head = next((block.text[:2000] for block in blocks(path, quiet=True)), "")
    return bool(_NAME.search(head) and _HITS.search(head))


def read_probes(path: PathLike) -> Stream:
    name, held, dialect = None, list[Cells](), Dialect(path)
    for block in blocks(path):
        line = block.line
        for index, text in enumerate(_NAME.split(block.text)):
            if index % 2:
                if name and held:
                    yield _intervals(path, name, held)
                name, held, line = text, [], line + 1
                continue
            numbers, lines = Piece(_SECTION.sub("", text), line).content()
            if name and lines:
                rows = "".join(
                    "\t".join([*re.findall(r'[^\s;"]+', row), "", ""][:2]) + "\n" for row in lines
                )
                held.append(Cells.parse(rows, "\t", 2, numbers, dialect, (0, 1)))
            line += text.count("\n")
    if name and held:
        yield _intervals(path, name, held)


def _intervals(path: PathLike, name: str, held: list[Cells]) -> Records:
    probes = np.concatenate([cells.integers(0) for cells in held]) - 1
    lines = np.concatenate([cells.lines for cells in held])
    steps = np.diff(probes)
    if (steps < 0).any():
        raise fault(path, "the probes are not in order. Sort them.", int(lines[1:][steps < 0][0]))
    usual = max(int(np.median(steps)), 1) if len(steps) else 1
    spans = np.r_[usual, np.where(steps > _LONGEST_GAP_STEPS * usual, usual, steps), usual]
    start, end = np.maximum(probes - spans[:-1] // 2, 0), probes + (spans[1:] + 1) // 2
    values = np.concatenate([cells.numbers(1) for cells in held])
    records = Records([name], np.zeros(len(probes), np.int64), start, end, values, line=lines)
    return records.without(end <= start, "probe listed again")
