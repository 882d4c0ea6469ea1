"""Which files are FASTQ, and which of them are mates.

The first reads decide where a file is at hand. Otherwise, as for an address, its name does.
"""

import bz2
import gzip
import lzma
import os
import re
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations, islice
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

from nucmech.errors import InputError
from nucmech.file_entries import FileEntry, as_download, file_name

File = TypeVar("File", bound=FileEntry)

_READS_COMPARED = 200
_LONGEST_LINE = 1 << 16
_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_FASTQ_ENDING = re.compile(r"\.(fastq|fq)(\.(b?gz|bz2|xz))?$", re.IGNORECASE)
# After a read's name: "/1", " 1:N:0:ACGT", or the last ".1" of "SRR12.7.1".
_MATE_NUMBER = re.compile(r"/([12])(?:\s|$)|\s([12]):[YN]:|^\w+\.\d+\.([12])(?:\s|$)")
_MATE_SUFFIX = re.compile(r"/[12]$|(?<=\d)(\.\d+)\.[12]$")
_MATE_WORDS = {"1": "2", "f": "r", "fwd": "rev", "forward": "reverse", "left": "right"}
_MATE_PREFIX = re.compile(r"(^|[\W_]|(?<![a-z])(r|read|mate|end|pair|pe))$")
# Mates never differ in these.
_REPLICATE_OR_LANE = re.compile(r"(?<![a-z])(?:(?:bio)?rep(?:licate)?|lane|l0)[-_. ]?(\d+)")
_INDEX_NAME = re.compile(r"[-_.]i[12](_\d{3})?\.")
_LONGEST_INDEX_BP = 24
# instrument:run:flow cell:lane:tile:x:y mate:is filtered:control:barcode
_ILLUMINA_TITLE = re.compile(
    r"\S+?:\d+:(?P<flow_cell>[\w-]+):(?P<lane>\d+):\S+ \d:[YN]:\d+:(?P<barcode>[ACGTN+]+)\s"
)
_REMEDY = "Name each pair in a sample sheet, under `file` and `mate`."


class _Head(NamedTuple):
    """What a file's first reads say. `mate_numbers` has the 1 or 2 of those that give one."""

    names: list[str]
    mate_numbers: set[str]

    @property
    def is_interleaved(self) -> bool:
        return len(self.names) > 1 and self.names[0] == self.names[1]


class Origin(NamedTuple):
    """Where a file's reads were sequenced, as their names say."""

    flow_cell: str
    lane: int
    barcode: str


def is_fastq(path: FileEntry | os.PathLike[str]) -> bool:
    entry = os.fspath(path) if isinstance(path, os.PathLike) else path
    lines = _first_lines(entry, 3)
    if len(lines) < 3:
        return bool(_FASTQ_ENDING.search(file_name(entry)))
    return lines[0].startswith("@") and lines[2].startswith("+")


def is_interleaved(file: FileEntry) -> bool:
    """Whether each read is followed by its mate."""
    return _head(file).is_interleaved


def origin_of(file: FileEntry) -> Origin | None:
    """The commonest among the first reads, as some barcodes are misread. Illumina's alone."""
    titles = _first_lines(file, 4 * _READS_COMPARED)[::4]
    origins = Counter(
        Origin(found["flow_cell"], int(found["lane"]), found["barcode"])
        for found in map(_ILLUMINA_TITLE.match, titles)
        if found
    )
    return max(origins, key=origins.__getitem__, default=None)


def pair_mates(paths: Sequence[File]) -> list[tuple[File, File | None]]:
    """Each file with its mate or None, in the order given, and with the first mate first."""
    heads = {
        index: _head(path)
        for index, path in enumerate(paths)
        if is_fastq(path) and not is_interleaved(path)
    }
    _refuse_index_reads([paths[index] for index in heads])
    by_name = []
    by_reads = []
    for i, j in combinations(heads, 2):
        if _are_named_as_mates(paths[i], paths[j]) and _may_be_mates(heads[i], heads[j]):
            by_name.append((i, j))
        elif _share_reads(heads[i], heads[j]) and not _are_labelled_apart(paths[i], paths[j]):
            by_reads.append((i, j))

    # In wt_1_R1, wt_1_R2, wt_2_R1 and wt_2_R2, it is the last difference that marks the mates.
    by_name.sort(key=lambda pair: -_common_start(paths[pair[0]], paths[pair[1]]))
    mate_of: dict[int, int] = {}
    for i, j in by_name + by_reads:
        if i not in mate_of and j not in mate_of:
            mate_of[i] = j
            mate_of[j] = i
    for i, j in by_reads:
        is_one_left_over = i not in mate_of or j not in mate_of
        is_guessed = all(tuple(sorted((k, mate_of.get(k, k)))) in by_reads for k in (i, j))
        if is_one_left_over or (is_guessed and mate_of[i] != j):
            raise InputError(
                f"{paths[i]} and {paths[j]} have reads of the same names as a third file, so the "
                f"mates cannot be told. Leave out files of index reads. {_REMEDY}"
            )

    pairs: list[tuple[File, File | None]] = []
    for index, path in enumerate(paths):
        if index not in mate_of:
            pairs.append((path, None))
        elif index < mate_of[index]:
            mate = paths[mate_of[index]]
            is_second = heads[index].mate_numbers == {"2"} or _is_named_as_first(mate, path)
            pairs.append((mate, path) if is_second else (path, mate))
    return pairs


def _refuse_index_reads(files: Sequence[FileEntry]) -> None:
    """They are very short, and are either called I1 and I2, or lie beside both mates."""
    short = [file for file in files if 0 < _longest_read(file) <= _LONGEST_INDEX_BP]
    index_files = []
    for file in short:
        names = set(_head(file).names)
        mates = [other for other in files if other not in short and names & set(_head(other).names)]
        if len(mates) > 1 or _INDEX_NAME.search(file_name(file).lower()):
            index_files.append(str(file))
    if index_files:
        raise InputError(
            f"Leave out files of index reads, which hold only barcodes: {', '.join(index_files)}"
        )


def _longest_read(file: FileEntry) -> int:
    sequences = _first_lines(file, 4 * _READS_COMPARED)[1::4]
    return max((len(line.strip()) for line in sequences), default=0)


def check_lone_file(file: FileEntry, signal: str, others: Sequence[FileEntry]) -> None:
    """Refuse a file without a mate if it needs one, or if its mate is among `others`."""
    for other in others:
        if are_surely_mates(file, other):
            raise InputError(f"{file} and {other} are mates, and not replicates. {_REMEDY}")
    has_reads = len(_head(file).names) > 1
    if signal == "fragments" and has_reads and not is_interleaved(file):
        raise InputError(
            f"{file} has no mate, which `signal: fragments` needs. Give its mate too, or set "
            f"`signal: reads` for single ends. If the mate is given already, say which it is. "
            f"{_REMEDY}"
        )


def are_surely_mates(one: FileEntry, other: FileEntry) -> bool:
    """By their reads, which overrule a sample sheet that lists them apart."""
    heads = _head(one), _head(other)
    if any(head.is_interleaved for head in heads):
        return False
    are_numbered = all(head.mate_numbers for head in heads)
    if are_numbered and not _hold_same_mate(*heads) and _are_named_as_mates(one, other):
        return True
    return _share_reads(*heads) and not _are_labelled_apart(one, other)


def _share_reads(one: _Head, other: _Head) -> bool:
    return not _hold_same_mate(one, other) and not set(one.names).isdisjoint(other.names)


def _hold_same_mate(one: _Head, other: _Head) -> bool:
    return bool(one.mate_numbers & other.mate_numbers)


def _may_be_mates(one: _Head, other: _Head) -> bool:
    """Mates that are out of step are still mates. They are refused when they are read."""
    if not one.names or not other.names:
        return True
    if _hold_same_mate(one, other):
        return False
    if one.mate_numbers and other.mate_numbers:
        return True
    return _share_reads(one, other) or _run_of(one.names[0]) == _run_of(other.names[0])


def _run_of(read_name: str) -> str:
    """An accession or a flow cell: the name without the numbers that count its reads."""
    return re.sub(r"([.:]\d+)+$|\d+$", "", read_name)


def _are_named_as_mates(one: FileEntry, other: FileEntry) -> bool:
    return _is_named_as_first(one, other) or _is_named_as_first(other, one)


def _is_named_as_first(first: FileEntry, second: FileEntry) -> bool:
    """Whether the paths differ only as R1 and R2, _1 and _2, or fwd and rev do."""
    words, other_words = (re.findall(r"\d+|[a-z]+|.", _spelling(file)) for file in (first, second))
    if len(words) != len(other_words) or _labels(first) != _labels(second):
        return False
    # Trim Galore writes x_R1_val_1 and x_R2_val_2, so there may be several differences.
    differences = [i for i, word in enumerate(words) if word != other_words[i]]
    return bool(differences) and all(
        _MATE_WORDS.get(words[i]) == other_words[i] and _MATE_PREFIX.search("".join(words[:i]))
        for i in differences
    )


def _are_labelled_apart(one: FileEntry, other: FileEntry) -> bool:
    """Reads that were renamed by their number have the same names in every library."""
    return _labels(one) != _labels(other)


def _labels(file: FileEntry) -> list[str]:
    return _REPLICATE_OR_LANE.findall(_spelling(file))


def _common_start(one: FileEntry, other: FileEntry) -> int:
    letters = zip(_spelling(one), _spelling(other), strict=False)
    return next(i for i, (letter, other_letter) in enumerate(letters) if letter != other_letter)


def _spelling(file: FileEntry) -> str:
    """An archive may keep each download in a folder of its own."""
    return (file_name(file) if as_download(file) else str(file)).lower()


def _head(file: FileEntry) -> _Head:
    return _parsed_head(tuple(_first_lines(file, 4 * _READS_COMPARED)[::4]))


@cache
def _parsed_head(title_lines: tuple[str, ...]) -> _Head:
    head = _Head([], set())
    for line in title_lines:
        title = line[1:].strip()
        name = re.split(r"\s", title)[0]
        head.names.append(_MATE_SUFFIX.sub(r"\1", name))
        if number := _MATE_NUMBER.search(title):
            head.mate_numbers.update(filter(None, number.groups()))
    return head


def _first_lines(file: FileEntry, count: int) -> list[str]:
    """As many as can be read. A download has none, so that fetching it never changes the plan."""
    path = Path(str(file)).expanduser()
    lines: list[str] = []
    with suppress(OSError, EOFError, zlib.error, lzma.LZMAError):
        if not as_download(file) and path.is_file():
            with _open(path) as stream:
                for line in islice(iter(lambda: stream.readline(_LONGEST_LINE), b""), count):
                    lines.append(line.decode("latin-1"))
    return lines


def _open(path: Path) -> IO[bytes]:
    with path.open("rb") as stream:
        start = stream.read(8)
    for mark, opener in _OPENERS.items():
        if start.startswith(mark):
            return opener(path, "rb")
    return path.open("rb")
