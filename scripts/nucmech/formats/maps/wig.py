"""Runs of values: wig (fixedStep and variableStep) and the Segal lab's .chv. Both are 1-based."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nucmech.atomic import PathLike
from nucmech.formats.maps.records import BATCH, Odd, Records, Stream
from nucmech.formats.source import fault, shown
from nucmech.formats.text.cells import Cells, Dialect, is_number, whole_number
from nucmech.formats.text.delimited import Table
from nucmech.formats.text.lines import blocks

DECLARATION = re.compile(r'[\s"]*(fixed|variable)step\b', re.IGNORECASE)
_BEDGRAPH_ROW = re.compile(r"\s*(\S+)\s+(\d+)\s+(\d+)\s+(\S+)\s*")
_BEDGRAPH_MIDDLE = re.compile(r"[ \t]\d+[ \t]+\d+[ \t]")
_FIGURES = re.compile(r"(?:^|\s)[-+]?[\d.]+\s*$")
_SPACE_FOR_MARKS = str.maketrans('";\t', "   ")


class _Section(NamedTuple):
    """`start` is the next value's first base; `step` is 0 where rows give their own position."""

    chrom: str
    start: int
    step: int
    span: int


def is_wig(table: Table) -> bool:
    """A wig file may begin with any number of bedGraph rows."""
    says_so = ".wig" in Path(shown(table.path).lower()).suffixes
    is_bedgraph = table.width == 4 and not table.header and table.separator in "\t "
    return any(map(DECLARATION.match, table.top)) or (says_so and is_bedgraph)


def read_wig(path: PathLike) -> Stream:
    dialect, section, track_lines = Dialect(path), None, list[int]()
    for block in blocks(path):
        numbers, lines = block.content()
        track_lines += block.track_lines()
        heads = [i for i, line in enumerate(lines) if "=" in line or line[-1] in "pP"]
        heads = [i for i in heads if DECLARATION.match(lines[i])]
        # Before any section a row can only be bedGraph, or a title.
        first = 0 if section else next(iter(heads), len(lines))
        mixed = {i: row for i in _long_lines(lines) if (row := _BEDGRAPH_ROW.fullmatch(lines[i]))}
        if damaged := [
            numbers[i] for i in range(first) if i not in mixed and _FIGURES.search(lines[i])
        ]:
            yield Odd(
                "a row stands before any fixedStep or variableStep",
                damaged[0],
                "Declare its section.",
                len(damaged),
            )
        sections, counts, rows = [], [], list[int]()
        for head, following in zip([-1, *heads], [*heads, len(lines)], strict=True):
            if head >= 0:
                section = _declaration(path, lines[head], numbers[head])
            if section is not None:
                own, before = range(head + 1, following), len(rows)
                rows += (i for i in own if i not in mixed) if mixed else own
                sections.append(section)
                counts.append(len(rows) - before)
                section = section._replace(start=section.start + section.step * counts[-1])
        found = (
            [_bedgraph_records(list(mixed.values()), [numbers[i] for i in mixed], dialect)]
            if mixed
            else []
        )
        if rows:
            cells = _wig_cells([lines[i] for i in rows], [numbers[i] for i in rows], dialect)
            found.append(_wig_records(cells, sections, counts))
        yield from (records.in_tracks(track_lines) for records in found)


def _long_lines(lines: list[str]) -> list[int]:
    """Those that may have four cells; one search of the whole block usually rules out all."""
    return list(range(len(lines))) if _BEDGRAPH_MIDDLE.search("\n".join(lines)) else []


def _bedgraph_records(rows: list[re.Match[str]], numbers: list[int], dialect: Dialect) -> Records:
    text = "".join("\t".join(row.groups()) + "\n" for row in rows)
    cells = Cells.parse(text, "\t", 4, numbers, dialect, (1, 2, 3), (0,))
    start, end = cells.integers(1), cells.integers(2)
    cells.refuse(end <= start, 2, "is not after the start. Correct the row.")
    return Records(*cells.categories(0), start, end, cells.numbers(3), line=cells.lines)


def _declaration(path: PathLike, line: str, number: int) -> _Section:
    pairs = re.findall(r"""(\w+)\s*=[\s"']*([^\s"';]*[^\s"';,])""", re.sub(r",(?=\w+=)", " ", line))
    settings = {"step": "1", "span": "1"} | {key.lower(): value for key, value in pairs}
    fixed = "fixedstep" in line.lower()
    keys = ("start", "step", "span") if fixed else ("span",)
    values = {key: whole_number(settings.get(key, "")) or 0 for key in keys}
    if "chrom" not in settings or min(values.values()) < 1:
        problem = f"the declaration needs a chrom, and {', '.join(keys)} of 1 or more."
        raise fault(path, problem, number)
    return _Section(
        settings["chrom"], values.get("start", 1) - 1, values.get("step", 0), values["span"]
    )


def _wig_cells(lines: list[str], numbers: Sequence[int], dialect: Dialect) -> Cells:
    """Two columns; the second is empty in fixedStep rows."""
    text = "\n".join(lines).translate(_SPACE_FOR_MARKS)
    if " " not in text:
        text = text.replace("\n", "\t\n") + "\t\n"
    else:
        rows = [line.split() for line in text.split("\n")]
        for number, row in zip(numbers, rows, strict=True):
            if len(row) > 2:
                problem = "a wig row is a value, or a position and a value. Correct the row."
                raise fault(dialect.path, problem, number)
        text = "".join(["\t".join([*row, "", ""][:2]) + "\n" for row in rows])
    return Cells.parse(text, "\t", 2, numbers, dialect, (0, 1), ())


def _wig_records(cells: Cells, sections: list[_Section], counts: list[int]) -> Records:
    chrom = np.repeat(np.arange(len(sections)), counts)
    start, step, span = np.array([section[1:] for section in sections])[chrom].T
    start = start + step * (np.arange(len(chrom)) - (np.cumsum(counts) - counts)[chrom])
    value, fixed = np.empty(len(chrom)), step > 0
    stepped, placed = cells.select(fixed), cells.select(~fixed)
    stepped.refuse(~np.isnan(stepped.numbers(1)), 1, "is one cell too many for fixedStep.")
    value[fixed] = stepped.numbers(0)
    start[~fixed], value[~fixed] = placed.integers(0) - 1, placed.numbers(1)
    cells.refuse(start < 0, 0, "lies before the first base, which is 1 in wig.")
    placed.refuse(placed.empty(1), 1, "is missing: the row is incomplete or the file truncated.")
    names = [section.chrom for section in sections]
    return Records(names, chrom, start, start + span, value, line=cells.lines)


def is_chv(table: Table) -> bool:
    """By a list of values in the fourth column, or failing that by the file's name."""
    listed = any(";" in cell and is_number(cell.split(";")[0]) for cell in table.column(3))
    named = ".chv" in Path(shown(table.path).lower()).suffixes and table.width >= 4
    if named and not listed and table.separator != ";":
        named = table.column(1) == table.column(2)
    return table.is_numeric(1, 2) and (listed or named)


def read_chv(table: Table) -> Stream:
    runs: list[tuple[str, int, int, int]] = []
    texts: list[str] = []
    size = 0
    for line, row in table.rows(4):
        if len(row) < 4:
            problem = "a .chv row is a chromosome, a start, an end and values. Correct the row."
            raise fault(table.path, problem, line)
        start, end = (table.whole_number(cell, line) for cell in row[1:3])
        values = row[3].rstrip(',;" \t').replace("\t", " ")
        if start < 1 or values.count(";") != end - start:
            problem = (
                f"{values.count(';') + 1:,} values for the bases {start:,} to {end:,}, counted "
            )
            raise fault(table.path, problem + "from 1: the row is damaged or truncated.", line)
        # A row may hold a whole chromosome.
        for found in re.finditer(rf"(?:[^;]*+;){{1,{BATCH}}}+", values + ";"):
            texts.append(found[0])
            runs.append((row[0], start - 1, found[0].count(";"), line))
            start += runs[-1][2]
            size += runs[-1][2]
            if size >= BATCH:
                yield _chv_records(runs, texts, table.dialect)
                runs, texts, size = [], [], 0
    if runs:
        yield _chv_records(runs, texts, table.dialect)


def _chv_records(
    runs: list[tuple[str, int, int, int]], texts: list[str], dialect: Dialect
) -> Records:
    firsts, counts, lines = np.array([run[1:] for run in runs]).T
    chrom = np.repeat(np.arange(len(runs)), counts)
    start = np.arange(len(chrom)) + (firsts - np.cumsum(counts) + counts)[chrom]
    # Three empty columns put the values in the fourth, where the user sees them.
    text = "\t\t\t" + "".join(texts)[:-1].replace(";", "\n\t\t\t") + "\n"
    cells = Cells.parse(text, "\t", 4, lines[chrom], dialect, (3,), ())
    return Records(
        [run[0] for run in runs], chrom, start, start + 1, cells.numbers(3), line=cells.lines
    )
