"""Millions of rows as tab-separated text, spelt by numpy a column at a time.

A column's text is an array of bytes, text[place, row], in which 0 marks an unused place. The
columns are stacked and read off row by row, without the zeros.
"""

from collections.abc import Mapping
from typing import BinaryIO, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nucmech.arrays import Bools, Floats, Ints

Text = NDArray[np.uint8]

_ROWS_AT_A_TIME = 1 << 14
_SMALLEST_PLAIN_EXPONENT = -4  # As in printf, a smaller number is written as 1e-05.
_LARGEST_COUNT = 1e15
# Scaling errs by far less, so only a number this near a tie could be rounded the wrong way.
_NEAR_TIE = 1e-6


class RowStyle(NamedTuple):
    """Numbers have this many significant `digits`, but those from 1e7 on are written in full."""

    digits: int = 7
    missing: str = ""
    quoted: bool = True  # whether a text is quoted if it holds a tab, a line end or a quote


def write_rows(
    file: BinaryIO,
    table: pd.DataFrame,
    style: RowStyle | None = None,
    prefixes: Mapping[str, str] | None = None,
) -> None:
    """Write the rows, with no header. `prefixes` are put before each cell of their columns."""
    if table.empty:
        return
    style = style or RowStyle()
    prefixes = prefixes or {}
    if table.shape[1] == 1 and not style.missing:
        style = style._replace(missing='""')  # A blank line would be skipped on reading.
    for first in range(0, len(table), _ROWS_AT_A_TIME):
        rows = table.iloc[first : first + _ROWS_AT_A_TIME]
        parts = []
        for name, column in rows.items():
            parts.append(_repeated(prefixes.get(str(name), ""), len(rows)))
            parts.append(_column_text(column, style))
            parts.append(_repeated("\t", len(rows)))
        parts[-1] = _repeated("\n", len(rows))
        file.write(np.concatenate(parts).T.tobytes().replace(b"\0", b""))


def _column_text(column: pd.Series, style: RowStyle) -> Text:
    if column.dtype.kind == "f":
        return _float_text(column.to_numpy(float, na_value=np.nan), style)
    if column.dtype.kind == "i" and not column.hasnans:
        values = column.to_numpy(np.int64)
        return np.concatenate([_mark("-", values < 0), _whole_text(np.abs(values))])
    if column.dtype == object:
        column = column.map(str, na_action="ignore")  # Or else 1, 1.0 and True would count as one.
    codes, distinct = pd.factorize(column)
    texts = [_quoted(str(cell)) if style.quoted else str(cell) for cell in distinct]
    # A missing cell has the code -1, and so takes the last text.
    return _listed([text or style.missing for text in [*texts, ""]]).take(codes, axis=1)


def _quoted(text: str) -> str:
    if any(mark in text for mark in '\t\n\r"'):
        return '"{}"'.format(text.replace('"', '""'))
    return text


def _float_text(values: Floats, style: RowStyle) -> Text:
    """As printf's %g. Python spells the few that need an exponent, or lie near a tie."""
    size = np.abs(values)
    is_plain = (size >= 10.0**_SMALLEST_PLAIN_EXPONENT) & (size < 10**style.digits - 1)
    size = np.where(is_plain, size, 0)
    is_plain |= values == 0
    # size = significand / 10^decimals, where the significand has `digits` digits.
    exponent = np.floor(np.log10(np.where(size > 0, size, 1))).astype(np.int64)
    most_decimals = style.digits - 1 - _SMALLEST_PLAIN_EXPONENT
    decimals = np.minimum(style.digits - 1 - exponent, most_decimals)
    powers = 10 ** np.arange(most_decimals + 1)
    scaled = size * powers[decimals]
    significand = np.rint(scaled)
    is_plain &= np.abs(scaled - significand) < 0.5 - _NEAR_TIE
    fixed_point = significand.astype(np.int64) * powers[most_decimals - decimals]
    whole, fraction = np.divmod(fixed_point, 10**most_decimals)
    plain = np.concatenate(
        [
            _mark("-", np.signbit(values)),
            _whole_text(whole),
            _mark(".", fraction > 0),
            _fraction_text(fraction, most_decimals),
        ]
    )
    if is_plain.all():
        return plain
    distinct, codes = np.unique(values[~is_plain], return_inverse=True)
    spelt = _listed([_number(value, style) for value in distinct.tolist()])
    others = np.zeros((len(spelt), len(values)), np.uint8)
    others[:, ~is_plain] = spelt[:, codes]
    return np.concatenate([np.where(is_plain, plain, 0), others])


def _number(value: float, style: RowStyle) -> str:
    if np.isnan(value):
        return style.missing
    return f"{value:.0f}" if 1e7 <= abs(value) < _LARGEST_COUNT else f"{value:.{style.digits}g}"


def _whole_text(values: Ints) -> Text:
    """Without leading zeros."""
    text = _digits(values, len(str(values.max())))
    _blank_zeros(text[:-1])
    return text


def _fraction_text(values: Ints, places: int) -> Text:
    """Without trailing zeros."""
    text = _digits(values, places)
    _blank_zeros(text[::-1])
    return text


def _digits(values: Ints, places: int) -> Text:
    text = np.empty((places, len(values)), np.uint8)
    for place in reversed(range(places)):
        tens = values // 10
        text[place] = values - 10 * tens
        values = tens
    text += ord("0")
    return text


def _blank_zeros(text: Text) -> None:
    """Those that come before any other digit."""
    has_begun = np.zeros(text.shape[1], bool)
    for digits in text:
        has_begun |= digits != ord("0")
        digits *= has_begun


def _mark(character: str, rows: Bools) -> Text:
    return np.where(rows, np.uint8(ord(character)), np.uint8(0))[np.newaxis]


def _repeated(text: str, count: int) -> Text:
    column = np.frombuffer(text.encode(), np.uint8)[:, np.newaxis]
    return np.broadcast_to(column, (len(column), count))


def _listed(texts: list[str]) -> Text:
    padded = np.array([text.encode() for text in texts])
    return padded.view(np.uint8).reshape(len(texts), -1).T
