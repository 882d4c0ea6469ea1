"""Arrays set aside on disk in numbered buckets, so that each bucket can be worked on alone."""

from collections.abc import Iterator
from typing import IO

import numpy as np


class Buckets:
    """`file` is an empty scratch file."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._parts: dict[int, list[tuple[int, int]]] = {}  # the offset and size of each, in bytes

    def __contains__(self, bucket: int) -> bool:
        return bucket in self._parts

    def numbers(self) -> list[int]:
        """Those of the buckets that hold something."""
        return sorted(self._parts)

    def size(self, bucket: int) -> int:
        """In bytes."""
        return sum(size for _, size in self._parts.get(bucket, []))

    def add(self, rows: np.ndarray, bucket_of_row: np.ndarray) -> None:
        rows = rows.take(np.argsort(bucket_of_row, kind="stable"), axis=0)
        counts = np.bincount(bucket_of_row)
        firsts = np.cumsum(counts) - counts
        for bucket in np.flatnonzero(counts):
            part = rows[firsts[bucket] : firsts[bucket] + counts[bucket]]
            offset = self._file.tell()
            size = self._file.write(part.tobytes())
            self._parts.setdefault(int(bucket), []).append((offset, size))

    def parts(self, bucket: int) -> Iterator[bytes]:
        """A bucket's rows, in the order in which they came. Nothing may be added after this."""
        for offset, size in self._parts.get(bucket, []):
            self._file.seek(offset)
            yield self._file.read(size)
