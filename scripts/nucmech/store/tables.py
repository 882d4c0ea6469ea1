"""The tab-separated tables that the workflow writes and reads back."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from nucmech.atomic import PathLike, atomic
from nucmech.spreadsheets import as_text, as_typed
from nucmech.store.rows import write_rows

# Columns that hold users' names, which stay text even when they look like "1" or "NA".
_NAME_COLUMNS = (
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
    with atomic(path) as scratch, scratch.open("wb") as file:
        write_rows(file, pd.DataFrame([table.columns]))
        write_rows(file, _with_changed_names(table, as_text))


def join_tables(path: PathLike, sources: Iterable[PathLike]) -> None:
    """Write the rows of tables that share a header, under that header."""
    with atomic(path) as scratch, scratch.open("wb") as joined:
        for index, source in enumerate(sources):
            lines = Path(source).read_bytes().splitlines(keepends=True)
            joined.writelines(lines if index == 0 else lines[1:])


def read_table(path: PathLike) -> pd.DataFrame:
    table = pd.read_csv(
        path,
        sep="\t",
        dtype=dict.fromkeys(_NAME_COLUMNS, str),
        keep_default_na=False,
        na_values=[""],
    )
    return _with_changed_names(table, as_typed)


def _with_changed_names(table: pd.DataFrame, change: Callable[[object], object]) -> pd.DataFrame:
    """Apply `change` to the columns that hold names, or may begin with one."""
    changes = {}
    for column in (*_NAME_COLUMNS, "topic", "warning"):
        if column in table:
            names = table[column].dropna().unique()
            changes[column] = {name: change(name) for name in names if change(name) != name}
    return table.replace(changes) if any(changes.values()) else table
