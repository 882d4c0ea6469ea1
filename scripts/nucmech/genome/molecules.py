"""Single molecules, each with the footprints that were called on it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Bools, Floats, Ints
from nucmech.genome.tiles import TILE_BP, Tile

# A place is a chromosome's index in the genome times this, plus a base.
CHROMOSOME_STEP = 1 << 32


class Molecules(NamedTuple):
    """Molecules cover the places [start, end), and their footprints [left, right).

    Footprints run from left to right on one `molecule` after another. One that is not `single`
    holds merged nucleosomes. One that `follows` is the true neighbour of the one before it.
    """

    start: Ints
    end: Ints
    molecule: Ints
    left: Ints
    right: Ints
    dyad: Ints
    single: Bools
    follows: Bools


def joined(parts: Sequence[Molecules]) -> Molecules:
    firsts = np.cumsum([0, *(len(part.start) for part in parts)])
    parts = [p._replace(molecule=p.molecule + n) for p, n in zip(parts, firsts, strict=False)]
    return Molecules(*map(np.concatenate, zip(*parts, strict=True)))


def as_tile(first: int, last: int, lengths: Mapping[str, int]) -> Tile:
    """The places [first, last) on their chromosome."""
    index, start = divmod(int(first), CHROMOSOME_STEP)
    return Tile(list(lengths)[index], start, start + int(last - first))


class MoleculeTrack:
    """Dyads per base, or the share of molecules wrapped there. NaN where no molecule lies."""

    def __init__(self, molecules: Molecules, lengths: Mapping[str, int], occupancy: bool) -> None:
        self.lengths, self._occupancy = lengths, occupancy
        self._firsts = {chrom: index * CHROMOSOME_STEP for index, chrom in enumerate(lengths)}
        self._spans = np.sort(molecules.start), np.sort(molecules.end)
        dyads, left = molecules.dyad[molecules.single], molecules.left.copy()
        # Where called neighbours overlap, a base is still covered once.
        same = np.flatnonzero(np.diff(molecules.molecule) == 0) + 1
        left[same] = left[same].clip(molecules.right[same - 1], molecules.right[same])
        marks = (left, molecules.right) if occupancy else (dyads, dyads + 1)
        self._marks = np.sort(marks[0]), np.sort(marks[1])

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        end = self.lengths[chrom] if end is None else end
        first, last = self._firsts[chrom] + start, self._firsts[chrom] + end
        depth, marks = (_depth(*edges, first, last) for edges in (self._spans, self._marks))
        return np.where(depth > 0, marks / np.maximum(depth * self._occupancy, 1), np.nan)

    def tiles(self) -> Iterator[Tile]:
        """Those that a molecule touches."""
        firsts, lasts = self._spans[0] // TILE_BP, (self._spans[1] - 1) // TILE_BP
        touched = {n for a, b in set(zip(firsts, lasts, strict=True)) for n in range(a, b + 1)}
        for number in sorted(touched):
            chrom, start, end = as_tile(number * TILE_BP, (number + 1) * TILE_BP, self.lengths)
            yield Tile(chrom, start, min(end, self.lengths[chrom]))


def _depth(starts: Ints, ends: Ints, first: int, last: int) -> Ints:
    """How many intervals hold each of the places [first, last), from their sorted edges."""
    passed = []
    for edges in (starts, ends):
        before, within = np.searchsorted(edges, [first, last])
        steps = np.bincount(edges[before:within] - first, minlength=last - first)
        passed.append(before + steps.cumsum())
    return passed[0] - passed[1]
