"""Intermediate tracks: writing them, and opening one that is split by chromosome over files.

track_parts.py describes the format.
"""

import json
import os
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.atomic import PathLike, atomic
from nucmech.genome.coverage import Coverage
from nucmech.genome.preprocessing import Map
from nucmech.genome.tiles import Total, spans, total
from nucmech.genome.tracks import (
    Points,
    PooledTrack,
    Track,
    ZeroWhereMissing,
    known_constant,
    stored_points,
)
from nucmech.store.chunks import (
    CHUNK_BP,
    VALUE,
    Chunk,
    Form,
    compress,
    decode_chunk,
    encode_chunk,
    encode_points,
)
from nucmech.store.track_parts import MAGIC, TABLE_ENTRY, VERSION, Index, chunk_numbers, open_part


class TrackWriter:
    """Fills a new track, from any thread and in any order. Bases never written are 0.

    `notes` is stored with the values. Chunks wait in `spill`, and go to the file in the genome's
    order, so that its bytes do not depend on the order of writing.
    """

    def __init__(self, spill: IO[bytes], genome: Mapping[str, int], chroms: Iterable[str]) -> None:
        self.notes: dict[str, Any] = {}
        self.circular: Collection[str] = ()
        self._spill = spill
        self._lock = threading.RLock()
        self._entries = _entries(genome, chroms)
        self._waiting: dict[tuple[str, int], tuple[Form, int, int]] = {}  # with offset and size

    def write(self, chrom: str, values: Floats, start: int = 0) -> None:
        """Store `values` from base `start` on."""
        end = start + len(values)
        self._check(chrom, start, end)
        for number in chunk_numbers(start, end):
            first, last = self._span(chrom, number)
            piece = values[max(first - start, 0) : last - start]
            if len(piece) == last - first:
                self._put(chrom, number, encode_chunk(piece))
                continue
            with self._lock:
                whole = self._values(chrom, number)
                at = max(start - first, 0)
                whole[at : at + len(piece)] = piece
                self._put(chrom, number, encode_chunk(whole))

    def add_points(self, chrom: str, positions: Ints, values: Floats) -> None:
        """Add values that are not 0 to the bases at `positions`, which rise strictly."""
        if not len(positions):
            return
        self._check(chrom, int(positions[0]), int(positions[-1]) + 1)
        for number in chunk_numbers(int(positions[0]), int(positions[-1]) + 1):
            first, last = self._span(chrom, number)
            added = Points(positions, values).within(first, last)
            with self._lock:
                if (chrom, number) in self._waiting:
                    chunk = encode_chunk(self._values(chrom, number) + added.as_array(first, last))
                else:
                    chunk = encode_points(
                        Points(added.positions - first, added.values), last - first
                    )
                self._put(chrom, number, chunk)

    def scale(self, chrom: str, factor: float) -> None:
        """Multiply a chromosome by `factor` whenever it is read. NaN masks it whole."""
        self._entries[chrom]["scale"] = None if np.isnan(factor) else factor

    def copy(self, track: Track, chrom: str) -> None:
        """Store a chromosome of another track, and note the sum and number of its values."""
        summed = Total(0.0, 0)
        for start, end in spans(track.lengths[chrom]):
            values = track.read(chrom, start, end)
            self.write(chrom, values, start)
            summed = summed.including(values)
        self.notes[chrom] = summed._asdict()

    def _check(self, chrom: str, start: int, end: int) -> None:
        if end > start and (start < 0 or end > self._entries[chrom]["length"]):
            raise IndexError(f"[{start}, {end}) is not on {chrom}")

    def _span(self, chrom: str, number: int) -> tuple[int, int]:
        return number * CHUNK_BP, min((number + 1) * CHUNK_BP, self._entries[chrom]["length"])

    def _put(self, chrom: str, number: int, chunk: Chunk) -> None:
        with self._lock:
            offset = self._spill.seek(0, os.SEEK_END)
            self._waiting[chrom, number] = (chunk.form, offset, self._spill.write(chunk.data))

    def _get(self, chrom: str, number: int) -> Chunk:
        form, offset, size = self._waiting.get((chrom, number), (Form.ZEROS, 0, 0))
        self._spill.seek(offset)
        return Chunk(form, self._spill.read(size))

    def _values(self, chrom: str, number: int) -> Floats:
        first, last = self._span(chrom, number)
        return decode_chunk(self._get(chrom, number), last - first).copy()

    def _finish(self, file: IO[bytes]) -> None:
        file.write(MAGIC)
        forms: list[int] = []
        sizes = []
        for chrom, entry in self._entries.items():
            entry["first_chunk"] = len(forms)
            for number in chunk_numbers(0, entry["length"]):
                chunk = self._get(chrom, number)
                forms.append(chunk.form)
                sizes.append(file.write(chunk.data))
        table = [file.tell(), file.write(compress(np.array(forms + sizes, TABLE_ENTRY)))]
        index = {"chromosomes": self._entries, "table": table, "notes": self.notes}
        _write_index(file, index | {"circular": sorted(self.circular)})


@contextmanager
def write_track(
    path: PathLike, genome: Mapping[str, int], chroms: Iterable[str] | None = None
) -> Iterator[TrackWriter]:
    """Write a track over `chroms` (by default all) of a genome with these lengths."""
    with atomic(path) as scratch, TemporaryFile(dir=scratch.parent) as spill:
        writer = TrackWriter(spill, genome, genome if chroms is None else chroms)
        yield writer
        with scratch.open("wb") as file:
            writer._finish(file)


def write_coverage(
    path: PathLike, dyads: PathLike, footprint: int, totals: Mapping[str, Total] | None = None
) -> None:
    """Write a file that stands for the coverage of the track file `dyads`, and holds no values.

    `totals` are the coverage's on each chromosome, if they are known already.
    """
    source, source_index = open_part(Path(dyads))
    if totals is None:
        totals = {chrom: total(Coverage(source, footprint), chrom) for chrom in source.lengths}
    index = {
        "chromosomes": source_index["chromosomes"],
        "coverage_of": os.path.relpath(dyads, Path(path).parent),
        "footprint": footprint,
        "notes": {chrom: summed._asdict() for chrom, summed in totals.items()},
    }
    with atomic(path) as scratch, scratch.open("wb") as file:
        file.write(MAGIC)
        _write_index(file, index)


class TrackFile:
    """A stored track, from one file or its parts. Safe to read from several threads."""

    def __init__(self, paths: PathLike | Iterable[PathLike]) -> None:
        self.notes: dict[str, Any] = {}
        self.circular: set[str] = set()
        self._parts: dict[str, Track] = {}
        entries: dict[str, Any] = {}
        for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
            part, index = open_part(Path(path))
            self.notes |= index["notes"]
            self.circular.update(index.get("circular", ()))
            self._parts |= dict.fromkeys(index["chromosomes"], part)
            entries |= index["chromosomes"]
        in_order = sorted(entries, key=lambda chrom: entries[chrom]["rank"])
        self.lengths: dict[str, int] = {chrom: entries[chrom]["length"] for chrom in in_order}

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        end = self.lengths[chrom] if end is None else end
        if not 0 <= start <= end <= self.lengths[chrom]:
            raise IndexError(f"[{start}, {end}) is not on {chrom}")
        return self._parts[chrom].read(chrom, start, end).astype(VALUE, copy=False)

    def stored_points(self, chrom: str, start: int, end: int) -> Points | None:
        return stored_points(self._parts[chrom], chrom, start, end)

    def known_constant(self, chrom: str, start: int, end: int) -> float | None:
        return known_constant(self._parts[chrom], chrom, start, end)

    def known_total(self, chrom: str) -> Total | None:
        notes = self.notes.get(chrom)
        return Total(**notes) if isinstance(notes, dict) and "present" in notes else None

    def mean(self) -> float:
        """The mean of the values that are present."""
        totals = [total(self, chrom) for chrom in self.lengths]
        present = sum(one.present for one in totals)
        return sum(one.sum for one in totals) / present if present else np.nan


def pool_replicates(paths: Iterable[PathLike], signal: str, footprint: int) -> Map:
    """A data set's stored replicates, as one map."""
    tracks = [TrackFile(path) for path in paths]
    replicates: list[Track] = [
        ZeroWhereMissing(track) if track.notes.get("absent_is_zero") else track for track in tracks
    ]
    is_occupancy = signal == "occupancy"
    return Map(
        PooledTrack(replicates, average=is_occupancy),
        footprint,
        is_occupancy,
        raw_counts=all(track.notes["raw_counts"] for track in tracks),
        bin_bp=max(track.notes.get("bin_bp", 1) for track in tracks),
        replicates=replicates,
        notes=[track.notes for track in tracks],
    )


def _entries(genome: Mapping[str, int], chroms: Iterable[str]) -> dict[str, dict[str, Any]]:
    rank = {chrom: number for number, chrom in enumerate(genome)}
    return {chrom: {"rank": rank[chrom], "length": genome[chrom]} for chrom in chroms}


def _write_index(file: IO[bytes], index: Index) -> None:
    encoded = json.dumps(index | {"version": VERSION}, sort_keys=True).encode()
    file.write(encoded)
    file.write(len(encoded).to_bytes(8, "little"))
