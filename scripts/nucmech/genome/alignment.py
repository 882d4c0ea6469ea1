"""Which bases of two alleles really differ."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Ints

# The aligner needs about two bytes for each pair of an old and a new base.
MOST_BASE_PAIRS = 10_000**2
# Unrelated DNA scores 0 on average, and its chance matches seldom pay for opening a gap. Going on
# with one is cheap, so that unchanged bases are found between long insertions and deletions.
_SCORES = {
    "match_score": 3,
    "mismatch_score": -1,
    "open_gap_score": -36,
    "extend_gap_score": -0.125,
}


class Change(NamedTuple):
    """The `removed` bases from `start` on give way to `added` others."""

    start: int
    removed: int
    added: int

    @property
    def end(self) -> int:
        return self.start + self.removed

    @property
    def growth(self) -> int:
        return self.added - self.removed


def differences(old: str, new: str) -> Iterator[Change]:
    """Each changed base, insertion and deletion of the best alignment, from left to right."""
    from Bio.Align import PairwiseAligner

    aligner = PairwiseAligner(mode="global", **_SCORES)
    corners = next(iter(aligner.align(old, new))).coordinates.T.tolist()
    for (old_start, new_start), (old_end, new_end) in pairwise(corners):
        if old_start == old_end or new_start == new_end:
            yield Change(old_start, old_end - old_start, new_end - new_start)
            continue
        for place, base in enumerate(new[new_start:new_end], old_start):
            if base != old[place]:
                yield Change(place, 1, 1)


def undone(changes: Iterable[Change]) -> Iterator[Change]:
    """The changes that turn the new allele back into the old one."""
    growth = 0
    for change in changes:
        yield Change(change.start + growth, change.added, change.removed)
        growth += change.growth


def carried(offsets: Ints, changes: Iterable[Change]) -> Ints:
    """Where bases lie after the changes. A deleted one is put on the first that follows."""
    moved = offsets
    for change in changes:
        if change.growth:
            into_deletion = np.maximum(offsets - change.start - change.added, 0)
            moved = moved + np.where(offsets >= change.end, change.growth, -into_deletion)
    return moved


def columns(offsets: Ints, changes: Iterable[Change]) -> Ints:
    """Where the old allele's bases stand in the alignment, which has a gap for each insertion."""
    return carried(offsets, [change for change in changes if change.growth > 0])
