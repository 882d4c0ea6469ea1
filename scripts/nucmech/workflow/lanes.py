"""A data set's files, arranged as replicates of lanes. A lane of FASTQ is read as its BAM."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from nucmech.errors import InputError
from nucmech.file_entries import FileEntry, as_download, file_name
from nucmech.workflow.fastq_files import check_lone_file, is_fastq, origin_of, pair_mates

Entry = dict[str, Any]
# A file, and its mate or None.
_Lane = tuple[FileEntry, FileEntry | None]

# A flow cell has at most 8 lanes, so L011 is no lane.
_LANE = re.compile(
    r"(?<![a-z0-9])(?:l0{0,2}(?=[1-8]\D)|lane[-_ ]?)(\d+)(?![a-z0-9])", re.IGNORECASE
)
# As Illumina's own software names a file.
_ILLUMINA_NAME = re.compile(r"_L00(\d)_R\d_\d{3}\.")
# BaseSpace's ending for the folder of each lane.
_FOLDER_ID = re.compile(r"[-_]ds\.[0-9a-f]+(?=/)")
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


def grouping(entry: Entry) -> str:
    """The files of each replicate, without their folders unless only those tell them apart."""
    replicates = _replicates(entry)
    files = [file for lanes in replicates for lane in lanes for file in lane if file]
    are_names_unique = len(set(map(file_name, files))) == len(files)
    shown = file_name if are_names_unique else _spelling
    sentences = []
    for number, lanes in enumerate(replicates, start=1):
        listed = ", ".join(" + ".join(shown(file) for file in lane if file) for lane in lanes)
        count = f"{len(lanes)} lanes: " if len(lanes) > 1 else ""
        sentences.append(f"Replicate {number} is {count}{listed}.")
    return f"{entry['name']}: {' '.join(sentences)}"


def _replicates(entry: Entry) -> list[list[_Lane]]:
    """Without a sample sheet each file is a replicate, but for the mates and lanes of FASTQ."""
    if "replicates" in entry:
        return [list(zip(one["files"], one["mates"], strict=True)) for one in entry["replicates"]]
    replicates: list[list[_Lane]] = []
    named_alike: dict[str, list[list[_Lane]]] = {}
    for file, mate in pair_mates(entry["files"]):
        candidates = named_alike.setdefault(_library_of(file), [])
        for lanes in candidates:
            first_file, _mate = lanes[0]
            if _are_surely_lanes(first_file, file):
                lanes.append((file, mate))
                break
        else:
            lanes = [(file, mate)]
            candidates.append(lanes)
            replicates.append(lanes)
    return replicates


def _are_surely_lanes(one: FileEntry, other: FileEntry) -> bool:
    """Libraries are also called L1 and L2, so the sequencer must confirm what the paths say."""
    if not (is_fastq(one) and is_fastq(other)):
        return False
    named = _ILLUMINA_NAME.search(file_name(one))
    other_named = _ILLUMINA_NAME.search(file_name(other))
    origin = origin_of(one)
    other_origin = origin_of(other)
    if named and other_named:
        true_lanes = (int(named[1]), int(other_named[1]))
    elif origin and other_origin and _is_same_barcode(origin.barcode, other_origin.barcode):
        true_lanes = (origin.lane, other_origin.lane)
    else:
        # They may still be the parts of one lane.
        return _PART.sub("", _spelling(one)) == _PART.sub("", _spelling(other))
    in_paths = zip(_lanes_in_path(one), _lanes_in_path(other), strict=False)
    return all(pair == true_lanes for pair in in_paths if len(set(pair)) > 1)


def _is_same_barcode(one: str, other: str) -> bool:
    """The first reads of a lane often have an N."""
    bases = zip(one, other, strict=False)
    return all(base == other_base or "N" in (base, other_base) for base, other_base in bases)


def _lanes_in_path(file: FileEntry) -> list[int]:
    return list(map(int, _LANE.findall(_spelling(file))))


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
    """The path without all that differs between the lanes of one library."""
    path = _spelling(file)
    if origin := origin_of(file):
        path = path.replace(origin.flow_cell, "")
    for pattern in (_FOLDER_ID, _LANE, _PART):
        path = pattern.sub("", path)
    return path


def _spelling(file: FileEntry) -> str:
    """With its folders, since a lane may also be a folder."""
    return file if isinstance(file, str) else file_name(file)
