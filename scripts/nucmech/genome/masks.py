"""Stretches of a map that say nothing about nucleosomes."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Bools, Floats, Ints
from nucmech.genome.coverage import typical_coverage
from nucmech.genome.tiles import Tile, spans
from nucmech.genome.tracks import Track, is_blank, points

# A repeat's coverage stays high well beyond the bases that cross the threshold.
_PILE_UP_MARGIN = 1000
EXCLUDED = "excluded"
PILE_UP = "pile-up"
GAP = "gap"


class Masked(NamedTuple):
    start: int
    end: int
    reason: str


class MaskTrack:
    """NaN within the masks, which are given by chromosome, and 0 elsewhere."""

    def __init__(self, masks: Mapping[str, Iterable[Masked]], lengths: Mapping[str, int]) -> None:
        self.lengths = lengths
        self._edges = {
            chrom: np.array(merge([start, end] for start, end, _ in own), np.int64).ravel()
            for chrom, own in masks.items()
        }

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        end = self.lengths[chrom] if end is None else end
        edges = self._edges[chrom]
        first, last = np.searchsorted(edges, [start, end], side="right")
        sizes = np.diff(edges[first:last], prepend=start, append=end)
        # Starts and ends alternate, so a base after an odd number of edges is masked.
        is_masked = np.arange(first, last + 1) % 2 == 1
        return np.repeat(np.where(is_masked, np.nan, 0).astype(np.float32), sizes)

    def known_constant(self, chrom: str, start: int, end: int) -> float | None:
        first, last = np.searchsorted(self._edges[chrom], [start, end - 1], side="right")
        if first != last:
            return None
        return np.nan if first % 2 else 0.0

    def holds(self, chrom: str, positions: Ints) -> Bools:
        """Which of these bases are masked."""
        return np.searchsorted(self._edges[chrom], positions, side="right") % 2 == 1

    def masked_before(self, chrom: str, positions: Ints) -> Ints:
        """How many bases are masked before each position."""
        edges = self._edges[chrom]
        if not len(edges):
            return np.zeros_like(positions)
        # The count rises by one a base from a start to its end, and is level up to the next start.
        at_ends = np.cumsum(edges[1::2] - edges[::2])
        at_edges = np.concatenate([[0], np.repeat(at_ends, 2)[:-1]])
        return np.rint(np.interp(positions, edges, at_edges)).astype(np.int64)


def excluded_by_chromosome(
    regions: Iterable[Tile], lengths: Mapping[str, int]
) -> dict[str, list[Masked]]:
    by_chrom: dict[str, list[Masked]] = {chrom: [] for chrom in lengths}
    for chrom, start, end in regions:
        by_chrom[chrom].append(Masked(start, end, EXCLUDED))
    return by_chrom


def outside(regions: Iterable[Tile], lengths: Mapping[str, int]) -> list[Tile]:
    """The rest of the genome, in order."""
    rest = []
    for chrom, own in excluded_by_chromosome(regions, lengths).items():
        inside = merge([start, end] for start, end, _ in own)
        starts = [0, *(end for _, end in inside)]
        ends = [*(start for start, _ in inside), lengths[chrom]]
        rest += [
            Tile(chrom, start, end) for start, end in zip(starts, ends, strict=True) if start < end
        ]
    return rest


def runs(length: int, test: Callable[[int, int], Bools], shortest: int = 1) -> list[list[int]]:
    """The [start, end) of each run of at least `shortest` bases that pass `test(start, end)`."""
    found: list[list[int]] = []
    for first, last in spans(length):
        edges = first + np.flatnonzero(np.diff(test(first, last), prepend=False, append=False))
        starts = edges[::2]
        ends = edges[1::2]
        # A short run at a tile's edge may be part of a long one.
        kept = (ends - starts >= shortest) | (starts == first) | (ends == last)
        found += np.column_stack([starts[kept], ends[kept]]).tolist()
    return [[start, end] for start, end in merge(found) if end - start >= shortest]


def merge(intervals: Iterable[list[int]]) -> list[list[int]]:
    """The same bases as sorted intervals that neither overlap nor touch."""
    merged: list[list[int]] = []
    for start, end in sorted(intervals):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    return merged


def pile_ups(coverage: Track, chrom: str, times_median: float) -> list[Masked]:
    """Where coverage exceeds a multiple of the chromosome's median, as in collapsed repeats."""
    length = coverage.lengths[chrom]
    limit = times_median * typical_coverage(coverage, chrom)
    if limit == 0:
        return []

    def is_piled_up(start: int, end: int) -> Bools:
        if is_blank(coverage, chrom, start, end):
            return np.zeros(end - start, bool)
        return coverage.read(chrom, start, end) > limit

    peaks = runs(length, is_piled_up)
    widened = [
        [max(start - _PILE_UP_MARGIN, 0), min(end + _PILE_UP_MARGIN, length)]
        for start, end in peaks
    ]
    return [Masked(start, end, PILE_UP) for start, end in merge(widened)]


def empty_runs(track: Track, chrom: str, shortest: int) -> tuple[Ints, Ints]:
    """The starts and ends of the runs of at least `shortest` zeros."""
    length = track.lengths[chrom]
    starts = []
    ends = []
    previous = -1
    for start, end in spans(length):
        filled = np.concatenate([[previous], points(track, chrom, start, end).positions])
        if end == length:
            filled = np.append(filled, length)
        before_runs = np.flatnonzero(np.diff(filled) > shortest)
        starts.append(filled[before_runs] + 1)
        ends.append(filled[before_runs + 1])
        previous = filled[-1]
    none = np.empty(0, np.int64)
    return np.concatenate([none, *starts]), np.concatenate([none, *ends])


def where(
    track: Track, chrom: str, test: Callable[[np.ndarray], Bools], reason: str, shortest: int = 1
) -> list[Masked]:
    """The runs of at least `shortest` bases whose values pass `test`."""
    found = runs(
        track.lengths[chrom], lambda start, end: test(track.read(chrom, start, end)), shortest
    )
    return [Masked(start, end, reason) for start, end in found]
