"""Adds up records that come in any order, in memory that depends on neither them nor the genome.

Records are sorted into stretches of the genome and set aside on disk. Each stretch is then summed.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import IO

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.formats.maps.records import each_base

STRETCH = 1 << 22
_HELD = 1 << 20
_ENTRY = np.dtype([("start", "<i4"), ("length", "<i4"), ("value", "<f4")])


class OverlapError(Exception):
    """Two intervals longer than a base share the place in `args[0]`."""


class Pile:
    """Values on the places [0, size). `spill` is an empty scratch file."""

    def __init__(self, size: int, spill: IO[bytes]) -> None:
        self._size, self._spill = size, spill
        self._held: list[tuple[Ints, Ints, Floats]] = []
        self._count = 0
        self._stored: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def add(self, start: Ints, end: Ints, value: Floats) -> None:
        """Add `value` to each base of [start, end)."""
        if not len(start):
            return
        first, last = start // STRETCH, (end - 1) // STRETCH
        if (first == last).all():
            self._hold(start, end, value)
            return
        for stretch, rows in each_base(first, last + 1):
            edge = stretch * STRETCH
            self._hold(
                np.maximum(start[rows], edge), np.minimum(end[rows], edge + STRETCH), value[rows]
            )

    def stretches(self, average: bool = False) -> Iterator[tuple[int, Floats]]:
        """The first place and the sums of each stretch that has records.

        With `average`: the means of every stretch, NaN where there is no record.
        """
        self._set_aside()
        for index in range(-(-self._size // STRETCH)):
            if index in self._stored or average:
                yield index * STRETCH, self._total(index, average)

    def _hold(self, start: Ints, end: Ints, value: Floats) -> None:
        self._held.append((start, end, value))
        self._count += len(start) + 100
        if self._count >= _HELD:
            self._set_aside()

    def _set_aside(self) -> None:
        if not self._held:
            return
        start, end, value = map(np.concatenate, zip(*self._held, strict=True))
        self._held, self._count = [], 0
        stretch = (start // STRETCH).astype(np.uint16)
        entries = np.empty(len(start), _ENTRY)
        entries["start"], entries["length"], entries["value"] = start % STRETCH, end - start, value
        entries = entries[np.argsort(stretch, kind="stable")]
        counts = np.bincount(stretch)
        firsts = np.cumsum(counts) - counts
        for index in np.flatnonzero(counts):
            part = entries[firsts[index] : firsts[index] + counts[index]]
            self._stored[int(index)].append((self._spill.tell(), self._spill.write(part.tobytes())))

    def _total(self, index: int, average: bool) -> Floats:
        size = min(STRETCH, self._size - index * STRETCH)
        sums, records = np.zeros(size), np.zeros(size if average else 0)
        in_interval = np.zeros(size, bool)
        for at, stored in self._stored.get(index, []):
            self._spill.seek(at)
            entries = np.frombuffer(self._spill.read(stored), _ENTRY)
            start, length = entries["start"].astype(np.int64), entries["length"]
            value, wide = entries["value"].astype(np.float64), length > 1
            np.add.at(sums, start[~wide], value[~wide])
            if average:
                np.add.at(records, start[~wide], 1.0)
            order = np.flatnonzero(wide)[np.argsort(start[wide], kind="stable")]
            start, end, value = start[order], start[order] + length[order], value[order]
            if (shared := start[1:] < end[:-1]).any():
                raise OverlapError(index * STRETCH + int(start[1:][shared][0]))
            for bases, rows in each_base(start, end):
                if (shared := in_interval[bases]).any():
                    raise OverlapError(index * STRETCH + int(bases[shared][0]))
                in_interval[bases] = True
                sums[bases] += value[rows]
        if average:
            records += in_interval
            with np.errstate(invalid="ignore"):
                sums /= records
        return sums
