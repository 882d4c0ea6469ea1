"""Text in rows and columns: finds the separator, the header and the first row, then streams."""

import csv
import logging
import re
import statistics
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from nucmech.atomic import PathLike
from nucmech.formats.source import FETCH_AGAIN, fault, shown
from nucmech.formats.text.cells import MISSING, Cells, Dialect, is_number, strand_of, whole_number
from nucmech.formats.text.columns import find_roles, is_header
from nucmech.formats.text.lines import Piece, blocks

log = logging.getLogger(__name__)

_FIRST_LINES = 100
_SPREAD_LINES = 200
_SNIFFED_CHARACTERS = 20_000
_SPACES = " "
_TEXT_ROLES = ("chromosome", "gene", "name")
_QUOTED_OR_BARE = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')


class Table:
    """A user's table. `sample` has rows from near its top, from which to tell its format.

    `header` is empty if there is none, and `roles` gives the columns that it names.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = path
        comments, numbers, self.top = _top_lines(path)
        self.separator = _find_separator(self.top)
        self.dialect = Dialect(path, decimal_comma=self.separator == ";")
        rows = [self._split(line) for line in self.top]
        first, self.header = _first_row_and_header(rows)
        self._titles = self.top[: first - bool(self.header)]
        self._header_line = self.top[first - 1] if self.header else None
        self._first_line = numbers[first] if first < len(rows) else numbers[-1] + 1
        self.sample = [row for row in rows[first:] if row != self.header]
        self.width = max(_commonest([len(row) for row in self.sample]), len(self.header))
        if not self.header:
            self.header = self._commented_header(comments)
        elif self.width == len(self.header) + 1 and all(row[-1] for row in self.sample):
            self.header = ["", *self.header]  # R writes no name above its row names.
        self.roles = {
            role: agreeing[0]
            for role, columns in find_roles(self.header).items()
            if (agreeing := self._agreeing(role, columns))
        }
        self.track_lines: list[int] = []
        self.comments = comments

    def _agreeing(self, role: str, columns: list[int]) -> list[int]:
        """Those of the columns named for a role whose contents do not deny it."""
        if role == "strand":
            test: Callable[[str], object] = strand_of
        elif role in _TEXT_ROLES:
            return columns
        else:
            test = is_number
        present = {
            c: [cell for cell in self.column(c) if cell not in MISSING or cell == "-"]
            for c in columns
        }
        # A lone column keeps its role, so that its first bad cell can be named.
        columns = [
            c for c in columns if mostly([bool(test(cell)) for cell in present[c]])
        ] or columns
        if role != "position" or {"start", "end"} <= find_roles(self.header).keys():
            return columns
        # Positions dwarf counts and row numbers, whatever those are called.
        largest = max(map(self.typical, columns))
        return [column for column in columns if 10 * self.typical(column) >= largest]

    def typical(self, column: int) -> float:
        """The median size of the sample's whole numbers in a column, or 0."""
        numbers = [abs(n) for n in map(whole_number, self.column(column)) if n is not None]
        return statistics.median(numbers) if numbers else 0

    def named(self, columns: Mapping[str, int | None]) -> str:
        """Which column was taken for what, in words."""
        return ", ".join(
            f"{role.replace('_', ' ')} in column {i + 1}"
            + (f" ({self.header[i]})" if self.header else "")
            for role, i in columns.items()
            if i is not None
        )

    @property
    def unread_rows(self) -> int:
        """Titles that hold figures, and so might be damaged first rows."""
        return sum(map(self._has_figures, self._titles))

    def _has_figures(self, title: str) -> bool:
        return not self.header and any(is_number(cell) for cell in self._split(title)[1:])

    def column(self, index: int) -> list[str]:
        """The sample's cells in one column."""
        return [row[index] if index < len(row) else "" for row in self.sample]

    def is_numeric(self, *columns: int) -> bool:
        return all(mostly([is_number(cell) for cell in self.column(index)]) for index in columns)

    def cells(self, numbers: Collection[int], words: Collection[int] = ()) -> Iterator[Cells]:
        """The wanted columns, some thousands of rows at a time."""
        for block in self._body():
            lines: Sequence[int] = range(block.line, block.line + block.text.count("\n"))
            text, separator = block.text, self.separator
            if not self._is_regular(block, len(lines)):
                lines, rows = self._tidy_rows(block)
                text, separator = "\n".join(rows) + "\n", "\t"
            if lines:
                yield Cells.parse(text, separator, self.width, lines, self.dialect, numbers, words)

    def rows(self, width: int, until: str | None = None) -> Iterator[tuple[int, list[str]]]:
        """Numbered rows of at most `width` cells, of which the last takes the rest of the line.

        They stop at the first line that starts with `until`.
        """
        separator = None if self.separator == _SPACES else self.separator
        for block in self._body():
            for number, line in zip(*block.content(), strict=True):
                if until and line.lstrip('" ').startswith(until):
                    return
                row = line.split(separator, width - 1)
                if len(row) < width:
                    row = max(row, line.split(None, width - 1), key=len)
                if line != self._header_line:
                    yield number, [cell.strip(' \t"') for cell in row]

    def whole_number(self, cell: str, line: int) -> int:
        """A position from one of `rows`."""
        if (number := whole_number(cell)) is None:
            raise fault(self.path, f"{cell[:40]!r} is not a whole number. Correct the row.", line)
        return number

    def _body(self) -> Iterator[Piece]:
        for title in self._titles:
            level = logging.WARNING if self._has_figures(title) else logging.INFO
            if not title.startswith("@"):
                log.log(level, "%s: skipped as a title: %r", shown(self.path), title[:80])
        for block in blocks(self.path):
            if (above := self._first_line - block.line) > 0:
                *skipped, rest = block.text.split("\n", above)
                block = Piece(rest if len(skipped) == above else "", self._first_line)
            if block.text:
                self.track_lines += block.track_lines()
                yield block

    def _is_regular(self, block: Piece, count: int) -> bool:
        """Whether the fast parser can take the block as it is."""
        text, separator = block.text, self.separator
        return (
            text.endswith("\n")
            and '"' not in text
            and text.count(separator) == count * (self.width - 1)
            and text.count(separator, 0, text.index("\n")) == self.width - 1
            and not (separator == _SPACES and any(s in text for s in ("\t", "  ", "\n ", " \n")))
            and not (self._header_line and self._header_line in text)
            and block.is_all_content()
        )

    def _tidy_rows(self, block: Piece) -> tuple[list[int], list[str]]:
        """The block's rows, each as `width` cells between tabs, and their line numbers."""
        numbers, rows = [], []
        last_line = block.line + block.text.count("\n")
        for number, row in self._split_lines(*block.content()):
            if len(row) < self.width and len(spaced := " ".join(row).split()) == self.width:
                row = spaced
            if self._header_line and self.header in (row, ["", *row]):
                continue
            if len(row) < self.width and number == last_line:
                problem = f"the last row is cut short, so the file is truncated. {FETCH_AGAIN}"
                raise fault(self.path, problem, number)
            if len(row) > self.width and any(cell.strip() for cell in row[self.width :]):
                problem = f"{len(row)} columns, where other rows have {self.width}. Look for two "
                raise fault(self.path, problem + "joined rows, or a stray separator.", number)
            numbers.append(number)
            rows.append("\t".join(row[: self.width]) + "\t" * (self.width - len(row)))
        return numbers, rows

    def _split_lines(
        self, numbers: Sequence[int], lines: list[str]
    ) -> Iterator[tuple[int, list[str]]]:
        if self.separator == _SPACES:
            yield from zip(numbers, map(self._split, lines), strict=True)
            return
        spaced = self.separator != "\t"
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=spaced, strict=True)
        taken = 0
        try:
            for row in reader:
                if "\t" in "".join(row):
                    row = [cell.replace("\t", " ") for cell in row]
                yield numbers[taken], row
                taken = reader.line_num
        except csv.Error as error:
            problem = f"the row cannot be split into cells ({error}). Check its quotation marks."
            raise fault(self.path, problem, numbers[taken]) from error

    def _split(self, line: str) -> list[str]:
        return _split(line, self.separator)

    def _commented_header(self, comments: list[str]) -> list[str]:
        for comment in reversed(comments):
            cells = self._split(comment.replace("#", "", 1).lstrip(" "))
            roles = find_roles(cells)
            places = [
                roles[role][0] for role in ("start", "position", "tss", "linker") if role in roles
            ]
            if (
                len(cells) == self.width
                and is_header(cells)
                and places
                and self.is_numeric(*places)
            ):
                return cells
        return []


def mostly(tests: Sequence[bool]) -> bool:
    """A majority decides a format, so that a damaged row is an error and not another format."""
    return 2 * sum(tests) > len(tests)


def _top_lines(path: PathLike) -> tuple[list[str], list[int], list[str]]:
    """The comments above the content, and the numbers and texts of a sample of its lines."""
    for block in blocks(path, quiet=True):
        numbers, lines = block.content()
        if lines:
            above = block.text.split("\n", numbers[0] - block.line)[:-1]
            # A GFF3 file may end in sequence.
            count = next((i for i, line in enumerate(lines) if i and line[0] == ">"), len(lines))
            picks = [*range(min(count, _FIRST_LINES))]
            picks += range(_FIRST_LINES, count, count // _SPREAD_LINES + 1)
            return (
                [line[:_SNIFFED_CHARACTERS] for line in above if "#" in line[:3]],
                [numbers[pick] for pick in picks],
                [lines[pick][:_SNIFFED_CHARACTERS] for pick in picks],
            )
    raise fault(path, f"the file is empty, or holds only comments. {FETCH_AGAIN}")


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        cells = line.split(None if separator == _SPACES else separator)
    elif separator == _SPACES:
        found = _QUOTED_OR_BARE.findall(line.replace("\t", " "))
        cells = [quoted.replace('""', '"') or bare for quoted, bare in found]
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"))
    return cells if separator == _SPACES else [cell.strip() for cell in cells]


def _find_separator(lines: list[str]) -> str:
    lines = lines[len(lines) // 2 :][:_FIRST_LINES]
    for separator in "\t;,":
        if mostly([_separates(line, separator) for line in lines]):
            return separator
    return _SPACES


def _separates(line: str, separator: str) -> bool:
    """False also where the mark only stands inside the cells of a row that spaces separate."""
    cells, words = _split(line, separator), _split(line, _SPACES)
    if len(cells) < 2:
        return False
    if separator == "\t":
        return _numbers(words[1:3]) < 2 or _numbers(cells[1:3]) == 2 or _numbers(cells[2:]) >= 2
    return _numbers(words) < 2 or not _numbers(cells[0].split()[1:])


def _numbers(cells: list[str]) -> int:
    return sum(map(is_number, cells))


def _first_row_and_header(rows: list[list[str]]) -> tuple[int, list[str]]:
    """The index of the first row of data, and the header above it if it has known names."""
    typical = rows[len(rows) // 2 :]
    width = _commonest([len(row) for row in typical])
    numeric = [
        column
        for column in range(min(width, 50))
        if mostly([column < len(row) and is_number(row[column]) for row in typical])
    ]
    least_filled = min(_commonest([sum(map(bool, row)) for row in typical]), 3)
    headers = [
        i for i, row in enumerate(rows[:_FIRST_LINES]) if is_header(row) and not _numbers(row)
    ]
    for index, row in enumerate(rows[:_FIRST_LINES]):
        figures = _numbers([row[column] for column in numeric if column < len(row)])
        above = [header for header in headers if header < index and len(rows[header]) >= width - 1]
        if above and index not in headers:
            if figures or above[-1] == headers[-1]:
                return above[-1] + 1, rows[above[-1]]
        elif figures and sum(map(bool, row)) >= least_filled:
            # Details of an export may stand above the header, and hold a figure or two.
            is_whole = figures == len(numeric) and len(row) >= width
            if not headers or is_whole:
                return index, []
    return (headers[-1] + 1, rows[headers[-1]]) if headers else (0, [])


def _commonest(counts: list[int]) -> int:
    """The most frequent count; of equally frequent ones, the largest."""
    return max(Counter(counts).items(), key=lambda item: item[::-1], default=(0, 0))[0]
