"""Adds up records that come in any order, in memory that depends on neither them nor the genome.

Records are sorted into stretches of the genome and set aside on disk. Each stretch is then summed:
by sorting its records if they are few, and otherwise in an array with a place for each base.
"""

from collections.abc import Iterator
from math import ceil
from typing import IO

import numpy as np

from nucmech.arrays import Bools, Floats, Ints
from nucmech.formats.maps.records import expand_ranges
from nucmech.formats.maps.spill import Buckets
from nucmech.genome.tracks import Points

STRETCH = 1 << 22
_MOST_SORTED = 1 / 16  # records per base of a stretch
_HELD = 1 << 20  # records in memory, before they go to disk
_BATCH_OVERHEAD = 100  # A batch's arrays take about as much memory as this many records.
_ENTRY = np.dtype([("start", "<i4"), ("length", "<i4"), ("value", "<f4")])


class OverlapError(Exception):
    """Two intervals longer than a base share a place."""

    def __init__(self, place: int) -> None:
        super().__init__(place)
        self.place = place


class Pile:
    """Values on the places [0, size). `spill` is an empty scratch file."""

    def __init__(self, size: int, spill: IO[bytes]) -> None:
        self._size = size
        self._held: list[tuple[Ints, Ints, Floats]] = []
        self._count = 0
        self._stored = Buckets(spill)

    def add(self, start: Ints, end: Ints, value: Floats) -> None:
        """Add `value` to each base of [start, end)."""
        if not len(start):
            return
        first = start // STRETCH
        last = (end - 1) // STRETCH
        if (first == last).all():
            self._hold(start, end, value)
            return
        # Cut the intervals at the stretches' edges.
        for stretch, rows in expand_ranges(first, last + 1):
            edge = stretch * STRETCH
            self._hold(
                np.maximum(start[rows], edge), np.minimum(end[rows], edge + STRETCH), value[rows]
            )

    def sums(self) -> Iterator[Points]:
        """The places whose sum is not 0, a stretch at a time."""
        self._set_aside()
        for index in self._stored.numbers():
            places, sums = self._sparse_total(index)
            is_filled = sums != 0
            if is_filled.any():
                yield Points(index * STRETCH + places[is_filled], sums[is_filled])

    def means(self) -> Iterator[tuple[int, Floats]]:
        """The first place and the means of every stretch, NaN where there is no record."""
        self._set_aside()
        for index in range(ceil(self._size / STRETCH)):
            origin = index * STRETCH
            if index in self._stored:
                yield origin, self._total(index, average=True)
            else:
                yield origin, np.full(min(STRETCH, self._size - origin), np.nan, np.float32)

    def _hold(self, start: Ints, end: Ints, value: Floats) -> None:
        self._held.append((start, end, value))
        self._count += len(start) + _BATCH_OVERHEAD
        if self._count >= _HELD:
            self._set_aside()

    def _set_aside(self) -> None:
        if not self._held:
            return
        start, end, value = map(np.concatenate, zip(*self._held, strict=True))
        self._held = []
        self._count = 0
        entries = np.empty(len(start), _ENTRY)
        entries["start"] = start % STRETCH
        entries["length"] = end - start
        entries["value"] = value
        # numpy sorts 16-bit numbers in linear time.
        self._stored.add(entries, (start // STRETCH).astype(np.uint16))

    def _sparse_total(self, index: int) -> tuple[Ints, Floats]:
        if self._stored.size(index) <= _MOST_SORTED * STRETCH * _ENTRY.itemsize:
            entries = np.frombuffer(b"".join(self._stored.parts(index)), _ENTRY)
            if (entries["length"] == 1).all():
                places, rows = np.unique(entries["start"], return_inverse=True)
                return places.astype(np.int64), np.bincount(rows, entries["value"]).astype(float)
        sums = self._total(index, average=False)
        places = np.flatnonzero(sums != 0)
        return places, sums[places]

    def _total(self, index: int, average: bool) -> Floats:
        origin = index * STRETCH
        size = min(STRETCH, self._size - origin)
        sums = np.zeros(size)
        depth = np.zeros(size if average else 0)
        in_interval = np.zeros(size, bool)
        for part in self._stored.parts(index):
            entries = np.frombuffer(part, _ENTRY)
            start = entries["start"].astype(np.int64)
            value = entries["value"].astype(np.float64)
            wide = entries["length"] > 1
            np.add.at(sums, start[~wide], value[~wide])
            if average:
                np.add.at(depth, start[~wide], 1.0)
            _add_intervals(entries[wide], origin, sums, in_interval)
        if average:
            depth[in_interval] += 1
            with np.errstate(invalid="ignore"):
                sums /= depth
        return sums


def _add_intervals(entries: np.ndarray, origin: int, sums: Floats, in_interval: Bools) -> None:
    """Add them to `sums` and mark them in `in_interval`. Unlike single bases, none may overlap."""
    entries = entries[np.argsort(entries["start"], kind="stable")]
    start = entries["start"].astype(np.int64)
    end = start + entries["length"]
    value = entries["value"].astype(np.float64)
    overlaps = start[1:][start[1:] < end[:-1]]
    if len(overlaps):
        raise OverlapError(origin + int(overlaps[0]))
    for bases, rows in expand_ranges(start, end):
        overlaps = bases[in_interval[bases]]
        if len(overlaps):
            raise OverlapError(origin + int(overlaps[0]))
        in_interval[bases] = True
        sums[bases] += value[rows]
