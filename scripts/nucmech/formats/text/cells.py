"""Cells of a table as numbers, strands and names, with errors that name the line."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pandas as pd

from nucmech.arrays import Bools, Floats, Ints
from nucmech.atomic import PathLike
from nucmech.formats.source import fault

MISSING = ("", ".", "NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "None", "-", "na", "n/a")
STRANDS = {
    **dict.fromkeys(("+", "1", "+1", "1.0", "plus", "forward", "fwd", "f", "w", "watson"), 1),
    **dict.fromkeys(("-", "-1", "-1.0", "minus", "reverse", "rev", "r", "c", "crick"), -1),
}
_LARGEST_POSITION = 1e12
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")
_GROUPED_OTHERWISE = re.compile(r"[1-9]\d{0,2}(?:(?:[ '’]\d{3})+|(?:\.\d{3}){2,})(?:[.,]\d*)?")
_NUMBER = re.compile(r"[+-]?(?:\d[\d.,]*\d|\d|[.,]\d+|\d+\.)(?:[eE][+-]?\d+)?")
_DASHES = str.maketrans("−–—", "---")
_MISSING_IN_ANY_CASE = {word.casefold() for word in MISSING}


def tidy(cell: str) -> str:
    """A cell in plain characters, without the space around it."""
    return (
        cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_DASHES)
    ).strip()


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(tidy(cell)))


def whole_number(cell: str) -> int | None:
    """The position that one cell spells, or None."""
    if len(cell) < 12 and cell.isdecimal():
        return int(cell)
    text = tidy(cell)
    number = _to_number(text, commas_group=bool(_GROUPED.fullmatch(text)))
    if number is None or not number.is_integer() or abs(number) > _LARGEST_POSITION:
        return None
    return int(number)


def strand_of(cell: str) -> int:
    """1, -1, or 0 for anything else."""
    return STRANDS.get(tidy(cell).casefold().lstrip("'"), 0)


@dataclass
class Dialect:
    """What is known of one file's way of writing numbers."""

    path: PathLike
    decimal_comma: bool = False


class Cells:
    """Some rows of a table, by column index. `lines` holds each row's number in the file."""

    def __init__(self, frame: pd.DataFrame, lines: Sequence[int] | Ints, dialect: Dialect) -> None:
        self._frame, self._dialect = frame, dialect
        self.lines = (
            np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines)
        )

    @classmethod
    def parse(
        cls,
        text: str,
        separator: str,
        width: int,
        lines: Sequence[int] | Ints,
        dialect: Dialect,
        numbers: Collection[int],
        words: Collection[int] = (),
    ) -> "Cells":
        """Parse the wanted columns of text that has one unquoted row of `width` cells a line."""
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=separator,
            names=range(width),
            usecols=sorted({*numbers, *words}),
            dtype=dict.fromkeys(words, "category"),
            na_values={column: MISSING[1:] for column in numbers if column not in words},
            keep_default_na=False,
            skip_blank_lines=False,
            quoting=csv.QUOTE_NONE,
            index_col=False,
            low_memory=False,
        )
        return cls(frame, lines, dialect)

    def __len__(self) -> int:
        return len(self.lines)

    def select(self, rows: Bools) -> "Cells":
        return Cells(self._frame[rows], self.lines[rows], self._dialect)

    def categories(self, column: int) -> tuple[list[str], Ints]:
        """A column's distinct texts, and each row's index among them."""
        cells = self._frame[column].cat
        names = [unicodedata.normalize("NFC", name.strip()) for name in cells.categories]
        return names, cells.codes.to_numpy(np.int64)

    def words(self, column: int) -> list[str]:
        names, codes = self.categories(column)
        return [names[code] for code in codes]

    def strands(self, column: int) -> Ints:
        """1 or -1, and 0 where the cell is neither."""
        names, codes = self.categories(column)
        return np.array([strand_of(name) for name in names], np.int8)[codes]

    def empty(self, column: int) -> Bools:
        """Where a cell holds nothing at all, not even NA."""
        cells = self._frame[column]
        return np.zeros(len(self), bool) if cells.dtype.kind in "iuf" else (cells == "").to_numpy()

    def numbers(self, column: int, whole: bool = False) -> Floats:
        """NaN where the cell is empty or says NA."""
        cells = self._frame[column]
        if cells.dtype.kind in "iuf":
            return cells.to_numpy(np.float64)
        codes, distinct = pd.factorize(cells.astype(object).fillna(""))
        texts = [tidy(str(cell)) for cell in distinct]
        commas_group = self._commas_group(column, texts, codes, whole)
        values = [_to_number(text, commas_group) for text in texts]
        unreadable = np.array([value is None for value in values], bool)[codes]
        self.refuse(unreadable, column, "is not a number. Correct it, or remove the line.")
        return np.array(values, np.float64)[codes]

    def positions(self, column: int, optional: bool = False) -> Floats:
        """Whole numbers, and if `optional`, NaN where missing."""
        values = self.numbers(column, whole=True)
        missing = np.isnan(values)
        if not optional:
            self.refuse(missing, column, "is missing: the row is incomplete. Correct or remove it.")
        broken = ~missing & ((values != np.floor(values)) | (np.abs(values) > _LARGEST_POSITION))
        self.refuse(broken, column, "is not a whole number of bases. Check the columns' order.")
        return values

    def integers(self, column: int) -> Ints:
        return self.positions(column).astype(np.int64)

    def refuse(self, rows: Bools, column: int, problem: str) -> None:
        """Raise for the first of these rows, if there is one."""
        if rows.any():
            self._fail(int(rows.argmax()), column, problem)

    def _fail(self, row: int, column: int, problem: str) -> NoReturn:
        cell = self._frame[column].iloc[row]
        text = "" if pd.isna(cell) else str(cell).removesuffix(".0")[:40]
        what = f"{text!r} in column {column + 1}" if text else f"column {column + 1}"
        raise fault(self._dialect.path, f"{what} {problem}", int(self.lines[row]))

    def _commas_group(self, column: int, texts: list[str], codes: Ints, whole: bool) -> bool:
        """Whether 1,234 in this column is over a thousand."""
        with_comma = [text for text in texts if "," in text]
        if not all(_GROUPED.fullmatch(text) for text in with_comma):
            self._dialect.decimal_comma |= any(is_number(text) for text in with_comma)
            return False
        if whole or not with_comma:
            return not all(text.endswith(",000") for text in texts) or len(texts) < 3
        if any(text.count(",") > 1 or ("." in text and text != ".") for text in texts):
            return True
        if not self._dialect.decimal_comma:
            row = int(np.argmax(codes == texts.index(with_comma[0])))
            problem = "may have a decimal or a thousands comma. Save numbers without grouping, "
            self._fail(row, column, problem + "and with a decimal point.")
        return False


def _to_number(text: str, commas_group: bool) -> float | None:
    if text.casefold() in _MISSING_IN_ANY_CASE:
        return np.nan
    if _GROUPED_OTHERWISE.fullmatch(text):
        text = re.sub(r"[ '’]" if text.count(".") < 2 else r"\.", "", text)
    try:
        return None if "_" in text else float(text.replace(",", "" if commas_group else "."))
    except ValueError:
        return None
