"""The reads of a lane, checked as they stream by."""

from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import BinaryIO, cast

import dnaio
from dnaio import SequenceRecord

from nucmech.atomic import PathLike
from nucmech.errors import InputError
from nucmech.formats.source import FETCH_AGAIN, fault, open_bytes, shown, signature, wrong_format

# One read, or two mates: all that was sequenced of one DNA fragment.
Reads = tuple[SequenceRecord, ...]

_LINES_PER_READ = 4


def read_lane(file: PathLike, mate: PathLike | None, is_interleaved: bool) -> Iterator[Reads]:
    if mate:
        return _from_two_files(file, mate)
    if is_interleaved:
        return _from_one_file(file)
    return ((read,) for read in _records(file))


def shared_name(reads: Reads) -> str:
    """Without the "/1" or ".1" by which mates may differ."""
    name = reads[0].id
    if name != reads[-1].id:
        name = name[:-1].rstrip("/._")
    return name or "*"


def _from_two_files(file: PathLike, mate: PathLike) -> Iterator[Reads]:
    for number, (first, second) in enumerate(zip_longest(_records(file), _records(mate)), start=1):
        if first is None or second is None:
            shorter, longer = (file, mate) if first is None else (mate, file)
            raise InputError(
                f"{shown(shorter)} ends after {number - 1:,} reads, but its mate {shown(longer)} "
                f"has more. It is cut off, or was filtered alone. {FETCH_AGAIN}"
            )
        if not first.is_mate(second):
            raise InputError(
                f"{shown(file)} and {shown(mate)} are out of step: read {number:,} is {first.id} "
                f"in one and {second.id} in the other. Give the files as the sequencer wrote "
                "them, or pair their reads again, as with `seqkit pair`. If they are no mates, "
                "give each its own `replicate` in a sample sheet."
            )
        yield first, second


def _from_one_file(file: PathLike) -> Iterator[Reads]:
    records = _records(file)
    for first in records:
        second = next(records, None)
        if second is None or not first.is_mate(second):
            raise fault(
                file,
                f"its mates are interleaved, but {first.id} is not followed by its mate. The file "
                f"is cut off, or out of step. {FETCH_AGAIN}",
            )
        yield first, second


def _records(file: PathLike) -> Iterator[SequenceRecord]:
    if found := signature(file):
        raise wrong_format(file, found)
    with open_bytes(file) as stream:
        if not stream.read(1):
            raise fault(file, f"the file has no reads. {FETCH_AGAIN}")
    count = 0
    try:
        with open_bytes(file) as stream:
            for record in dnaio.FastqReader(cast(BinaryIO, stream)):
                count += 1
                yield record
    except dnaio.FastqFormatError as error:
        if count == 0 or not _is_blank_from(file, count * _LINES_PER_READ):
            raise fault(
                file,
                f"read {count + 1:,} is no whole FASTQ record, so the file is cut off or damaged "
                f"({error.message.splitlines()[0].rstrip('.')}). {FETCH_AGAIN}",
                count * _LINES_PER_READ + 1,
            ) from error


def _is_blank_from(file: PathLike, line: int) -> bool:
    with open_bytes(file) as stream:
        return all(text.isspace() for text in islice(stream, line, None))
