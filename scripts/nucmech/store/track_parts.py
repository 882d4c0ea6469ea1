"""Reading one file of a stored track.

A file is MAGIC, its values, a JSON index, and the index's size as 8 bytes. The values are:

    version 1   each chromosome as little-endian float32
    version 2   the chunks of chunks.py in order, then a compressed table of their forms and sizes;
                a chromosome may have a `scale`, by which they are multiplied

A file of version 2 may hold no values, and name the track whose coverage it is.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from nucmech.arrays import Floats
from nucmech.errors import InputError
from nucmech.genome.coverage import Coverage
from nucmech.genome.tracks import Points, Track
from nucmech.store.chunks import (
    CHUNK_BP,
    VALUE,
    Chunk,
    Form,
    decode_chunk,
    decode_points,
    decompress,
)

MAGIC = b"NUCTRACK"
VERSION = 2
TABLE_ENTRY = np.dtype("<i4")
# Neighbouring reads overlap, and genes are read one by one.
_CHUNKS_KEPT = 8

Index = dict[str, Any]


def open_part(path: Path) -> tuple[Track, Index]:
    index = _read_index(path)
    if index["version"] == 1:
        return _UncompressedPart(path, index), index
    if "coverage_of" in index:
        source = path.parent / index["coverage_of"]
        if not source.exists():
            raise InputError(f"{path} is computed from {source}, which is gone. Delete it too.")
        return Coverage(open_part(source)[0], index["footprint"]), index
    return _ChunkedPart(path, index), index


def chunk_numbers(start: int, end: int) -> range:
    """The chunks of a chromosome that [start, end) touches."""
    return range(start // CHUNK_BP, (end - 1) // CHUNK_BP + 1) if end > start else range(0)


class _UncompressedPart:
    def __init__(self, path: Path, index: Index) -> None:
        self._path = path
        self._entries = index["chromosomes"]
        self.lengths = {chrom: entry["length"] for chrom, entry in self._entries.items()}

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        end = self.lengths[chrom] if end is None else end
        offset = self._entries[chrom]["at"] + start * VALUE.itemsize
        return np.fromfile(self._path, VALUE, end - start, offset=offset)


class _ChunkedPart:
    def __init__(self, path: Path, index: Index) -> None:
        self._path = path
        self._entries = index["chromosomes"]
        self.lengths = {chrom: entry["length"] for chrom, entry in self._entries.items()}
        self.circular = set(index.get("circular", ()))
        with _refusing_damage(path):
            table = decompress(self._bytes(*index["table"]), TABLE_ENTRY)
        self._forms, self._sizes = table.reshape(2, -1)
        self._offsets = len(MAGIC) + np.cumsum(self._sizes, dtype=np.int64) - self._sizes
        self._decoded = lru_cache(_CHUNKS_KEPT)(self._decode)

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        end = self.lengths[chrom] if end is None else end
        values = np.empty(end - start, VALUE)
        for number in chunk_numbers(start, end):
            origin = number * CHUNK_BP
            first = max(start, origin)
            last = min(end, origin + CHUNK_BP)
            held = self._decoded(chrom, number)
            if isinstance(held, Points):
                values[first - start : last - start] = held.within(first, last).as_array(
                    first, last
                )
            else:
                values[first - start : last - start] = held[first - origin : last - origin]
        if "scale" in self._entries[chrom]:
            values *= self._scale(chrom)
        return values

    def stored_points(self, chrom: str, start: int, end: int) -> Points | None:
        forms = self._forms_on(chrom, start, end)
        if "scale" in self._entries[chrom] or not forms <= {Form.ZEROS, Form.POINTS}:
            return None
        held = (self._decoded(chrom, number) for number in chunk_numbers(start, end))
        return Points.joined(one for one in held if isinstance(one, Points)).within(start, end)

    def known_constant(self, chrom: str, start: int, end: int) -> float | None:
        scale = self._scale(chrom)
        forms = self._forms_on(chrom, start, end)
        if np.isnan(scale) or forms == {Form.ZEROS}:
            return 0 * scale
        if forms != {Form.CONSTANT}:
            return None
        distinct = {self._chunk(chrom, number).data for number in chunk_numbers(start, end)}
        return (
            float(np.frombuffer(distinct.pop(), VALUE)[0] * scale) if len(distinct) == 1 else None
        )

    def _scale(self, chrom: str) -> float:
        scale = self._entries[chrom].get("scale", 1.0)
        return np.nan if scale is None else float(scale)

    def _forms_on(self, chrom: str, start: int, end: int) -> set[int]:
        numbers = chunk_numbers(start, end)
        first = self._entries[chrom]["first_chunk"]
        return set(self._forms[first + numbers.start : first + numbers.stop].tolist())

    def _chunk(self, chrom: str, number: int) -> Chunk:
        row = self._entries[chrom]["first_chunk"] + number
        data = self._bytes(self._offsets[row], self._sizes[row]) if self._sizes[row] else b""
        return Chunk(Form(self._forms[row]), data)

    def _decode(self, chrom: str, number: int) -> Points | Floats:
        origin = number * CHUNK_BP
        chunk = self._chunk(chrom, number)
        with _refusing_damage(self._path):
            if chunk.form in (Form.DENSE, Form.CONSTANT):
                return decode_chunk(chunk, min(CHUNK_BP, self.lengths[chrom] - origin))
            positions, values = decode_points(chunk)
        return Points(positions + origin, values)

    def _bytes(self, offset: int, size: int) -> bytes:
        with self._path.open("rb", buffering=0) as file:
            file.seek(offset)
            return file.read(size)


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, OSError, OverflowError) as error:
        raise InputError(f"{path}: not a whole nucmech track. Delete it and rerun.") from error


def _read_index(path: Path) -> Index:
    with path.open("rb") as file, _refusing_damage(path):
        if file.read(len(MAGIC)) != MAGIC:
            raise ValueError("wrong signature")
        file.seek(-8, os.SEEK_END)
        size = int.from_bytes(file.read(8), "little")
        file.seek(-8 - size, os.SEEK_END)
        index: Index = json.loads(file.read(size))
    if index["version"] > VERSION:
        raise InputError(f"{path}: track format {index['version']} needs a newer nucmech.")
    return index
