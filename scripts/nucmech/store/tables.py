"""The tab-separated tables that the workflow writes and reads back."""

import csv
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from nucmech.atomic import PathLike, atomic
from nucmech.spreadsheets import as_text, as_typed

# Columns that hold users' names, which stay text even when they look like "1" or "NA".
_NAMES = (
    "chromosome",
    "curve",
    "dataset",
    "file",
    "gene",
    "group",
    "item",
    "site",
    "sites",
    "map",
    "model",
    "region",
    "track",
)


def write_table(path: PathLike, table: pd.DataFrame) -> None:
    """Write a table with a header row; a missing value is an empty field."""
    columns = [_texts(column) for _, column in _with_names(table, as_text).items()]
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(table.columns)
        writer.writerows(zip(*columns, strict=True))


def _texts(column: pd.Series) -> list[str]:
    """Large tables repeat their numbers, so each is spelt once."""
    if column.dtype.kind != "f":
        return list(column.astype(object).where(column.notna(), ""))
    values = column.to_numpy(float, na_value=np.nan)
    codes, bits = pd.factorize(values.view(np.int64))
    texts = [_number(value) if value == value else "" for value in bits.view(float).tolist()]
    return list(np.array(texts, object)[codes].tolist())


def _number(value: float) -> str:
    """Seven digits, but counts in full."""
    return f"{value:.0f}" if 1e7 <= abs(value) < 1e15 else f"{value:.7g}"


def join_tables(path: PathLike, sources: Iterable[PathLike]) -> None:
    """Write the rows of tables that share a header, under that header."""
    with atomic(path) as scratch, scratch.open("wb") as joined:
        for index, source in enumerate(sources):
            joined.writelines(Path(source).read_bytes().splitlines(keepends=True)[index > 0 :])


def read_table(path: PathLike) -> pd.DataFrame:
    table = pd.read_csv(
        path, sep="\t", dtype=dict.fromkeys(_NAMES, str), keep_default_na=False, na_values=[""]
    )
    return _with_names(table, as_typed)


def _with_names(table: pd.DataFrame, change: Callable[[object], object]) -> pd.DataFrame:
    names = (column for column in (*_NAMES, "topic", "warning") if column in table)
    changes = {
        c: {n: change(n) for n in table[c].dropna().unique() if change(n) != n} for c in names
    }
    return table.replace(changes) if any(changes.values()) else table
