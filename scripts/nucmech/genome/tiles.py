"""Ways to cut a genome into pieces. None depends on the number of cores."""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.tracks import Track, is_masked, known_constant

# Small enough that a few float64 copies stay in the processor's cache.
TILE_BP = 1 << 18


class Tile(NamedTuple):
    """The bases [start, end) of a chromosome."""

    chrom: str
    start: int
    end: int


def spans(length: int, size: int = TILE_BP) -> Iterator[tuple[int, int]]:
    """Consecutive (start, end) pairs that cover [0, length)."""
    for start in range(0, length, size):
        yield start, min(start + size, length)


def tiles(lengths: Mapping[str, int], size: int = TILE_BP) -> list[Tile]:
    """Consecutive tiles that cover the chromosomes."""
    return [Tile(chrom, *span) for chrom, length in lengths.items() for span in spans(length, size)]


class Total(NamedTuple):
    """The sum of the values that are present, and their number."""

    sum: float
    present: int

    def including(self, values: Floats) -> "Total":
        is_finite = np.isfinite(values)
        present = values if is_finite.all() else values[is_finite]
        return Total(self.sum + float(present.sum(dtype=np.float64)), self.present + len(present))


def total(track: Track, chrom: str) -> Total:
    """Of one chromosome. A stored track may have it at hand, as `known_total`."""
    if hasattr(track, "known_total") and (known := track.known_total(chrom)) is not None:
        return Total(*known)
    summed = Total(0.0, 0)
    for start, end in spans(track.lengths[chrom]):
        if not is_masked(track, chrom, start, end):
            summed = summed.including(track.read(chrom, start, end))
    return summed


def with_data(candidates: Iterable[Tile], track: Track) -> list[Tile]:
    """The tiles that are not wholly masked. A map may cover a small part of its genome."""
    return [tile for tile in candidates if _has_data(track, tile)]


def _has_data(track: Track, tile: Tile) -> bool:
    constant = known_constant(track, *tile)
    if constant is not None:
        return bool(np.isfinite(constant))
    # Most tiles show it on their first base.
    first_base = tile._replace(end=min(tile.start + 1, tile.end))
    return any(np.isfinite(track.read(*piece)).any() for piece in (first_base, tile))


def spread(candidates: list[Tile], total_bp: int) -> list[Tile]:
    """Evenly spaced tiles of about `total_bp` together, or all of them if they hold less."""
    available = sum(tile.end - tile.start for tile in candidates)
    if available <= total_bp:
        return candidates
    count = max(1, round(len(candidates) * total_bp / available))
    picks = ((np.arange(count) + 0.5) * len(candidates) / count).astype(int)
    return [candidates[index] for index in picks]


def chromosome_group(lengths: Mapping[str, int], group: int, groups: int) -> list[str]:
    """The chromosomes of one of `groups` size-balanced groups, in the genome's order."""
    # From the longest down, each chromosome joins the group that holds the fewest bases so far.
    loads = [(0, index) for index in range(groups)]
    members = set()
    for chrom in sorted(lengths, key=lambda name: -lengths[name]):
        load, index = loads[0]
        heapq.heapreplace(loads, (load + lengths[chrom], index))
        if index == group:
            members.add(chrom)
    return [chrom for chrom in lengths if chrom in members]
