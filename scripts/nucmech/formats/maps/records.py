"""What every map format is reduced to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from nucmech.arrays import Bools, Floats, Ints
from nucmech.formats.account import Understood

BATCH = 1 << 17


@dataclass(frozen=True)
class Records:
    """Intervals [start, end), 0-based, on the chromosomes `names[chrom]`.

    `value` is a molecule's weight, or what each base of the interval holds. `dropped` counts, by
    reason, the records that the format's own rules removed. `track` numbers browser tracks.
    `length` is a fragment's, once it has been reduced to its middle.
    """

    names: list[str]
    chrom: Ints
    start: Ints
    end: Ints
    value: Floats
    strand: Ints | None = None
    line: Ints | None = None
    dropped: dict[str, int] = field(default_factory=dict)
    track: Ints | None = None
    length: Ints | None = None

    def __len__(self) -> int:
        return len(self.start)

    def in_tracks(self, track_lines: list[int]) -> "Records":
        """For a file whose tracks, so far, begin on these lines."""
        assert self.line is not None
        return replace(self, track=np.searchsorted(track_lines, self.line))

    def without(self, rows: Bools, reason: str | None) -> "Records":
        """The other rows. These are counted under `reason`, if there is one."""
        if not (count := int(np.count_nonzero(rows))):
            return self
        kept = ~rows
        arrays: dict[str, Any] = {
            k: v[kept] for k, v in vars(self).items() if isinstance(v, np.ndarray)
        }
        counted = {reason: self.dropped.get(reason, 0) + count} if reason else {}
        return replace(self, **arrays, dropped=self.dropped | counted)


@dataclass(frozen=True)
class Declared:
    """The chromosome lengths that a file states, which come before its records."""

    lengths: dict[str, int]


class Odd(NamedTuple):
    """`rows` were dropped for making no sense; the first is on this `line`."""

    reason: str
    line: int
    remedy: str
    rows: int


Stream = Iterator[Records | Declared | Understood | Odd]


def first_reasons(filters: Mapping[str, Bools], weight: int = 1) -> tuple[Bools, dict[str, int]]:
    """Which rows pass every filter, and how many fail first at each, as `weight` records."""
    kept, dropped = np.ones(len(next(iter(filters.values()))), bool), {}
    for reason, failing in filters.items():
        if count := int(np.count_nonzero(kept & failing)):
            dropped[reason] = count * weight
            kept &= ~failing
    return kept, dropped


def on_one_chromosome(name: str, start: Ints, end: Ints, value: Floats) -> Records:
    return Records([name], np.zeros(len(start), np.int64), start, end, value)


def each_base(start: Ints, end: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Every base of the intervals, and the index of its interval, in batches."""
    reach: Ints = np.cumsum(end - start)
    total = int(reach[-1]) if len(reach) else 0
    for first in range(0, total, 8 * BATCH):
        steps = np.arange(first, min(first + 8 * BATCH, total))
        rows = np.searchsorted(reach, steps, side="right")
        yield np.subtract(end[rows], reach[rows] - steps), rows
