"""The sample sheet: a row for each file, as a spreadsheet saves it.

Rows that share `dataset` and `replicate` are lanes of one library.
"""

import csv
import difflib
import io
import math
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from nucmech.encoding import decode
from nucmech.errors import InputError
from nucmech.file_entries import as_download, file_name
from nucmech.settings import Dataset, Replicate
from nucmech.workflow.fastq_files import are_surely_mates, is_fastq, is_interleaved, pair_mates

Entry = dict[str, Any]

_REQUIRED = ("dataset", "replicate", "file")
_OWN_COLUMNS = (*_REQUIRED, "mate", "batch", "size_factor")
_LENGTH_KEYS = ("fragment_lengths", "footprint_lengths")
_FILE_KEYS = ("chain", "templates")
_MISSING = ("", "na", "n/a", "nan", "#n/a")
_SEPARATORS = "\t,;"
_LARGEST_BYTES = 10_000_000
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FRAGMENT_FILE = re.compile(r"\.(bam|cram|sam|bed|bedpe)(\.b?gz)?$", re.IGNORECASE)
# "#1" is a replicate or a batch.
_COMMENT = re.compile(r"#(?!\d)")


class _SheetRow(NamedTuple):
    """`cells` has those that are filled, by column."""

    sheet: Path
    line: int
    cells: dict[str, str]

    def located(self, column: str) -> str:
        return _located(self.cells[column], self.sheet)

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.sheet}, line {self.line}: {problem}")


def read_sample_sheet(path: str, keys: Collection[str]) -> dict[str, tuple[Entry, list[Entry]]]:
    """For each data set, its entry as `datasets` would have it, and its replicates.

    `keys` are those that an entry may have. Their values are left as text, for the config's checks.
    """
    options = [key for key in keys if key not in ("name", "files")]
    rows = list(_rows(Path(path).expanduser(), options))
    if not rows:
        raise InputError(f"{path}: the sample sheet has no rows under its header.")
    _refuse_repeated_files(rows)
    _refuse_two_spellings(rows, "batch")
    datasets = {}
    for name, own_rows in _grouped(rows, "dataset").items():
        _refuse_two_spellings(own_rows, "replicate")
        replicates = [_replicate(lanes) for lanes in _grouped(own_rows, "replicate").values()]
        _refuse_mates_as_replicates(own_rows)
        files = [file for one in replicates for file in one["files"] + one["mates"] if file]
        entry: Entry = {"name": name, "files": files}
        for key in options:
            if (value := _shared_value(own_rows, key, f"data set '{name}'")) is not None:
                entry[key] = _option(key, value, own_rows[0].sheet)
        _check_condition(entry, own_rows[0])
        if "signal" not in entry:
            entry["signal"] = _usual_signal(replicates, own_rows[0])
        datasets[name] = entry, replicates
    return datasets


def described(entry: Entry) -> Dataset:
    """Of one of the plan's entries, which have their `lanes`."""
    if "replicates" in entry:
        replicates = tuple(
            Replicate(one["name"], one["batch"], one["size_factor"], is_declared=True)
            for one in entry["replicates"]
        )
    else:
        numbers = range(1, len(entry["lanes"]) + 1)
        replicates = tuple(Replicate(str(n), None, None, is_declared=False) for n in numbers)
    return Dataset(entry["name"], entry["signal"], replicates, is_log=entry["scale"] == "log2")


def _rows(sheet: Path, options: Sequence[str]) -> Iterator[_SheetRow]:
    text = _text_of(sheet)
    separator, header_line, header = _find_header(sheet, text)
    _check_header(sheet, header, [*_OWN_COLUMNS, *options])
    for line, cells in _split(sheet, text, separator):
        if line <= header_line or not any(cells) or _COMMENT.match(cells[0]):
            continue
        if list(map(_column_name, cells)) == header:
            continue  # Two sheets were joined.
        named = zip(header, cells, strict=False)
        row = _SheetRow(
            sheet, line, {column: cell for column, cell in named if _is_filled(column, cell)}
        )
        if any(cells[len(header) :]):
            raise row.fault(f"{len(cells)} cells stand under a header of {len(header)}.")
        for column in _REQUIRED:
            if column not in row.cells:
                raise row.fault(f"`{column}` is empty. Fill it in on every row.")
        if separator == ";" and re.fullmatch(
            r"[1-9]\d{0,2}\.\d{3}", row.cells.get("size_factor", "")
        ):
            raise row.fault("the point in the size_factor may mark thousands or decimals.")
        if "mate" in row.cells and not (
            is_fastq(row.located("file")) and is_fastq(row.located("mate"))
        ):
            raise row.fault("`mate` is for FASTQ files, and this row does not have two of them.")
        yield row


def _is_filled(column: str, cell: str) -> bool:
    """NA may be the name of a data set or a replicate."""
    return bool(cell) if column in _REQUIRED else cell.lower() not in _MISSING


def _text_of(sheet: Path) -> str:
    try:
        with sheet.open("rb") as file:
            raw = file.read(_LARGEST_BYTES + 1)
        if raw.startswith(_WORKBOOK_MARKS):
            raise InputError(f"{sheet} is a workbook. Save the sample sheet as CSV or TSV.")
        if len(raw) > _LARGEST_BYTES:
            raise InputError(f"{sheet} has over 10 MB, so it is no sample sheet.")
        return decode(raw)
    except OSError as error:
        raise InputError(f"samples: {sheet} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{sheet} is not text. Save the sample sheet as CSV or TSV.") from None


def _split(sheet: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"{sheet}, line {reader.line_num}: {error}.") from None


def _find_header(sheet: Path, text: str) -> tuple[str, int, list[str]]:
    """The separator, the header's line and its names. A title may stand above it."""
    for separator in _SEPARATORS:
        for line, cells in _split(sheet, text, separator):
            names = list(map(_column_name, cells))
            if len(set(names) & set(_REQUIRED)) >= 2:
                return separator, line, names
    raise InputError(
        f"{sheet}: no header names the columns dataset, replicate and file, with tabs, commas or "
        "semicolons between them."
    )


def _column_name(cell: str) -> str:
    name = re.sub(r"[\s-]+", "_", cell.lower().lstrip("# "))
    return "dataset" if name == "data_set" else name


def _check_header(sheet: Path, header: list[str], known: list[str]) -> None:
    """Columns of the lab's own, such as a strain or a date, are ignored."""
    for name in filter(None, header):
        if name in known and header.count(name) > 1:
            raise InputError(f"{sheet}: the column `{name}` stands twice.")
        absent = [column for column in known if column not in header]
        close = difflib.get_close_matches(name, absent, 1, 0.8)
        close += [
            column for column in ("batch", "size_factor") if column in absent and column in name
        ]
        if close and name not in known:
            raise InputError(f"{sheet}: the column `{name}` is unknown. Did you mean `{close[0]}`?")
    for name in _REQUIRED:
        if name not in header:
            raise InputError(f"{sheet}: the sample sheet needs a column `{name}`.")


def _grouped(rows: Sequence[_SheetRow], column: str) -> dict[str, list[_SheetRow]]:
    groups: dict[str, list[_SheetRow]] = {}
    for row in rows:
        groups.setdefault(row.cells[column], []).append(row)
    return groups


def _refuse_repeated_files(rows: Sequence[_SheetRow]) -> None:
    """One file may serve two data sets, as with two ranges of fragment lengths."""
    lines: dict[tuple[str, str], int] = {}
    for row in rows:
        for file in filter(None, (row.cells["file"], row.cells.get("mate"))):
            if first := lines.get((row.cells["dataset"], file)):
                raise row.fault(f"{file} stands on line {first} too.")
            lines[row.cells["dataset"], file] = row.line


def _refuse_mates_as_replicates(rows: Sequence[_SheetRow]) -> None:
    lone = [row for row in rows if "mate" not in row.cells and is_fastq(row.located("file"))]
    for earlier, row in combinations(lone, 2):
        is_apart = earlier.cells["replicate"] != row.cells["replicate"]
        if is_apart and are_surely_mates(earlier.located("file"), row.located("file")):
            raise row.fault(
                f"{row.cells['file']} is the mate of {earlier.cells['file']} on line "
                f"{earlier.line}, and no replicate. Move it to a column `mate` on that line."
            )


def _refuse_two_spellings(rows: Sequence[_SheetRow], column: str) -> None:
    spellings: dict[str, str] = {}
    for row in rows:
        name = row.cells.get(column, "")
        if (other := spellings.setdefault(name.lower(), name)) != name:
            raise row.fault(f"the {column} {name} is also spelt {other}. Write it one way.")


def _replicate(lanes: Sequence[_SheetRow]) -> Entry:
    first = lanes[0]
    what = f"replicate '{first.cells['replicate']}' of '{first.cells['dataset']}'"
    size_factor = _shared_value(lanes, "size_factor", what)
    pairs = pair_mates([row.located("file") for row in lanes if "mate" not in row.cells])
    pairs += [(row.located("file"), row.located("mate")) for row in lanes if "mate" in row.cells]
    return {
        "name": first.cells["replicate"],
        "files": [file for file, _ in pairs],
        "mates": [mate for _, mate in pairs],
        "batch": _shared_value(lanes, "batch", what),
        "size_factor": None if size_factor is None else _positive_number(size_factor, first),
    }


def _shared_value(rows: Sequence[_SheetRow], column: str, what: str) -> str | None:
    """A value need stand on only one of the rows that it holds for."""
    filled = [row for row in rows if column in row.cells]
    for row in filled:
        if row.cells[column] != filled[0].cells[column]:
            raise row.fault(
                f"`{column}` is {row.cells[column]} here and {filled[0].cells[column]} on line "
                f"{filled[0].line}, but it must be one value for all of {what}."
            )
    return filled[0].cells[column] if filled else None


def _positive_number(text: str, row: _SheetRow) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise row.fault(f"the comma in the size_factor {text} may mark thousands or decimals.")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise row.fault(f"the size_factor {text} is not a plain number above 0.")
    return number


def _option(key: str, value: str, sheet: Path) -> str | list[str]:
    if key in _LENGTH_KEYS:
        return re.findall(r"\d+", value)
    return _located(value, sheet) if key in _FILE_KEYS else value


def _located(path: str, sheet: Path) -> str:
    """A relative path starts at the working directory, or failing that beside the sheet."""
    if as_download(path) or Path(path).expanduser().exists():
        return path
    beside = sheet.parent / path
    return str(beside) if beside.exists() else path


def _check_condition(entry: Entry, row: _SheetRow) -> None:
    condition = entry.setdefault("condition", "in_vivo")
    if _column_name(condition) not in ("in_vivo", "in_vitro"):
        raise row.fault(
            f"`condition` is in_vivo or in_vitro, and not {condition}. A genotype or a treatment "
            "is told by `dataset`."
        )


def _usual_signal(replicates: Sequence[Entry], row: _SheetRow) -> str:
    signals = {
        _signal_of_lane(file, mate)
        for one in replicates
        for file, mate in zip(one["files"], one["mates"], strict=True)
    }
    if signals in ({"fragments"}, {"reads"}):
        return signals.pop()
    if "" in signals:
        raise row.fault("give `signal` for this data set, such as dyads or occupancy.")
    raise row.fault(
        "only some FASTQ files of this data set have a mate. Add the others under `mate`, or "
        "give `signal` as reads."
    )


def _signal_of_lane(file: str, mate: str | None) -> str:
    """Empty if the file does not tell."""
    if is_fastq(file):
        return "fragments" if mate or is_interleaved(file) else "reads"
    return "fragments" if _FRAGMENT_FILE.search(file_name(file)) else ""
