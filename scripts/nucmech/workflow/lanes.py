"""A data set's files, arranged as replicates of lanes. A lane of FASTQ is read as its BAM."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from nucmech.errors import InputError
from nucmech.file_entries import FileEntry, as_download, file_name
from nucmech.workflow.fastq_files import check_lone_file, is_fastq, pair_mates

Entry = dict[str, Any]
# A file, and its mate or None.
_Lane = tuple[FileEntry, FileEntry | None]

_LANE = re.compile(r"(?<![a-z0-9])(l0\d\d|lane[-_ ]?\d+)(?![a-z0-9])", re.IGNORECASE)
# Illumina's ending for the files into which a large lane is split.
_PART = re.compile(r"(?<=_R[12])_\d{3}(?=\.)")


class FastqLane(NamedTuple):
    """`possible_mates` are the data set's other lone files, where addresses hide their reads."""

    dataset: str
    replicate: int
    file: FileEntry
    mate: FileEntry | None
    possible_mates: list[FileEntry]


def with_alignments(entry: Entry, folder: str) -> tuple[Entry, dict[str, FastqLane]]:
    """The entry with BAMs of `folder` in place of its FASTQ files, and each BAM's lane by name.

    The entry gains `lanes`, which has the files of each replicate.
    """
    dataset = entry["name"]
    replicates = _replicates(entry)
    lone_files = [
        file for lanes in replicates for file, mate in lanes if not mate and is_fastq(file)
    ]
    fastq_lanes = {}
    files_by_replicate = []
    for replicate, lanes in enumerate(replicates, start=1):
        files: list[FileEntry] = []
        for number, (file, mate) in enumerate(lanes, start=1):
            if not mate and file not in lone_files:
                files.append(file)
                continue
            _check_options(entry, file)
            possible_mates = []
            if not mate:
                check_lone_file(file, entry["signal"], [])
                possible_mates = _possible_mates(file, lone_files)
            name = f"{dataset}.{replicate}"
            if len(lanes) > 1:
                name += f".lane{number}"
            fastq_lanes[name] = FastqLane(dataset, replicate, file, mate, possible_mates)
            files.append(f"{folder}/{name}.bam")
        files_by_replicate.append(files)
    all_files = [file for files in files_by_replicate for file in files]
    return entry | {"files": all_files, "lanes": files_by_replicate}, fastq_lanes


def lane_notes(entry: Entry) -> Iterator[str]:
    """A warning if the names of two replicates' files are those of one library's lanes."""
    first_with: dict[str, tuple[int, str]] = {}
    for number, lanes in enumerate(_replicates(entry)):
        for file, _mate in lanes:
            spelling = _spelling(file)
            other_number, other = first_with.setdefault(_library_of(file), (number, spelling))
            if other_number != number:
                yield (
                    f"{entry['name']}: {other} and {spelling} count as replicates, but look like "
                    "lanes of one library. If they are, give them one `replicate` in a sample "
                    "sheet."
                )
                return


def _replicates(entry: Entry) -> list[list[_Lane]]:
    """Without a sample sheet each file is a replicate, but for the mates and lanes of FASTQ."""
    if "replicates" in entry:
        return [list(zip(one["files"], one["mates"], strict=True)) for one in entry["replicates"]]
    libraries: dict[str | int, list[_Lane]] = {}
    for number, (file, mate) in enumerate(pair_mates(entry["files"])):
        is_named_as_lane = is_fastq(file) and _library_of(file) != _spelling(file)
        library = _library_of(file) if is_named_as_lane else number
        libraries.setdefault(library, []).append((file, mate))
    return list(libraries.values())


def _possible_mates(file: FileEntry, lone_files: Sequence[FileEntry]) -> list[FileEntry]:
    if not as_download(file):
        return []
    return [other for other in lone_files if other != file]


def _check_options(entry: Entry, file: FileEntry) -> None:
    problem = f"{entry['name']}: {file_name(file)} is FASTQ"
    if entry["signal"] not in ("fragments", "reads"):
        raise InputError(
            f"{problem}, so `signal` is fragments for pairs, or reads for single ends."
        )
    if entry["chain"]:
        raise InputError(f"{problem}, which is aligned to the genome itself. Leave out `chain`.")


def _library_of(file: FileEntry) -> str:
    return _PART.sub("", _LANE.sub("", _spelling(file)))


def _spelling(file: FileEntry) -> str:
    """With its folders, since a lane may also be a folder."""
    return file if isinstance(file, str) else file_name(file)
