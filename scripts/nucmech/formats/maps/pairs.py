"""From two mates to their fragment, by the same rules in every format."""

from collections import defaultdict
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from nucmech.arrays import Bools, Ints
from nucmech.settings import Reading

NOT_PROPER = "not a proper pair"
_MOST_WAITING, _SHELVES = 1 << 18, 1024


class Mate(NamedTuple):
    chrom: Ints
    start: Ints
    end: Ints
    reverse: Bools


def low_quality(options: Reading) -> str:
    return f"mapping quality under min_mapq ({options.min_mapq})"


def fragments(first: Mate, second: Mate) -> tuple[Ints, Ints, Bools]:
    """From one mate's 5' end to the other's, and where they do not face each other.

    Aligned bases alone count. So clips never matter, nor does a read that runs into its adapter.
    """
    start = np.where(first.reverse, second.start, first.start)
    end = np.where(first.reverse, first.end, second.end)
    return (
        start,
        end,
        (first.chrom != second.chrom) | (first.reverse == second.reverse) | (end <= start),
    )


class Matchmaker:
    """Pairs rows that begin with a shared key and their side, 0 or 1, in whatever order they come.

    In a sorted or grouped file few rows wait for long. Otherwise they are shelved on disk by key.
    """

    def __init__(self, spill: IO[bytes], width: int) -> None:
        self._spill = spill
        self._waiting: Ints = np.empty((0, width), np.int64)
        self._shelves: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def add(self, rows: Ints) -> tuple[Ints, Ints]:
        """The pairs that these rows complete."""
        first, second, self._waiting = _match(np.concatenate([self._waiting, rows]))
        if len(self._waiting) > _MOST_WAITING:
            self._shelve()
        return first, second

    def finish(self) -> Iterator[tuple[Ints, Ints, Ints]]:
        """The remaining pairs, and the rows that have no mate."""
        if not self._shelves:
            yield _match(self._waiting)
            return
        self._shelve()
        for parts in self._shelves.values():
            data = bytearray()
            for at, size in parts:
                self._spill.seek(at)
                data += self._spill.read(size)
            yield _match(np.frombuffer(data, np.int64).reshape(-1, self._waiting.shape[1]))

    def _shelve(self) -> None:
        shelf = self._waiting[:, 0] % _SHELVES
        ordered = self._waiting[np.argsort(shelf, kind="stable")]
        for number, part in enumerate(np.split(ordered, np.cumsum(np.bincount(shelf))[:-1])):
            self._shelves[number].append((self._spill.tell(), self._spill.write(part.tobytes())))
        self._waiting = self._waiting[:0]


def _match(rows: Ints) -> tuple[Ints, Ints, Ints]:
    order = np.argsort(rows[:, 0])
    ones, others = (order[rows[order, 1] == side] for side in (0, 1))
    keys, other_keys = rows[ones, 0], rows[others, 0]
    # Merged files can repeat a name; its k-th first mate then takes its k-th second.
    places = np.searchsorted(other_keys, keys) + np.arange(len(keys)) - np.searchsorted(keys, keys)
    found = places < np.searchsorted(other_keys, keys, side="right")
    first, second, alone = ones[found], others[places[found]], np.ones(len(rows), bool)
    alone[first] = alone[second] = False
    return rows[first], rows[second], rows[alone]
