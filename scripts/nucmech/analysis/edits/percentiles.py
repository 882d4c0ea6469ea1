"""How an edit's change in occupancy ranks among those of random edits of its kind and size.

The random edits depend on the genome, the kind and the size alone, never on the edits asked about.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from nucmech.analysis.edits.effects import AVERAGED_FLANK_BP, EditSolver, middle
from nucmech.arrays import Floats
from nucmech.genome.alignment import Change
from nucmech.genome.bases import BASES, UNKNOWN_BASE, Codes
from nucmech.genome.edits import Edit, aligned
from nucmech.genome.tracks import Track, is_circular, read_padded
from nucmech.models.prediction import even_sample

EditKind = Literal["substitution", "insertion", "deletion", "replacement"]

_SEED = 0
_PLACES = 200
_MOST_PLACES_TRIED = 1000 * _PLACES
_MOST_EDITS_TRIED = 100
# Sizes share their random edits, up to each of these and then up to each power of two.
_LARGEST_SIZES = (1, 2, 3, 4, 6, 8, 12, 16)
# Larger edits get fewer places, which bounds the time for a file of many sizes.
_PLACES_FOR_LARGE = 100
# Changes that agree to this many decimals are ties.
_DECIMALS = 8


class EditClass(NamedTuple):
    """A kind of edit, and a range of sizes. The size is the number of bases that differ."""

    kind: EditKind
    smallest: int
    largest: int

    @classmethod
    def of(cls, edit: Edit) -> Self:
        size = sum(max(change.removed, change.added) for change in edit.changes)
        smallest = largest = 1
        while largest < size:
            smallest = largest + 1
            largest = next((limit for limit in _LARGEST_SIZES if limit > largest), 2 * largest)
        kinds = {_kind(change) for change in edit.changes}
        return cls(kinds.pop() if len(kinds) == 1 else "replacement", smallest, largest)

    def __str__(self) -> str:
        if self.smallest == self.largest:
            return f"{self.kind}s of {self.largest} bp"
        return f"{self.kind}s of {self.smallest} to {self.largest} bp"


def _kind(change: Change) -> EditKind:
    if not change.growth:
        return "substitution"
    if not change.removed:
        return "insertion"
    return "replacement" if change.added else "deletion"


class RandomEdits:
    """The sizes of the changes that random edits make, solved when a class is first asked for."""

    def __init__(self, solver: EditSolver) -> None:
        self._solver = solver
        self._changes: dict[EditClass, Floats] = {}

    def changes(self, edit_class: EditClass) -> Floats:
        """The absolute changes in occupancy, in rising order."""
        if edit_class not in self._changes:
            edits = self.edits(edit_class)
            changes = [self._solver.rough_occupancy_change(edit) for edit in edits]
            self._changes[edit_class] = np.sort(np.abs(changes).round(_DECIMALS))
        return self._changes[edit_class]

    def percentile(self, edit_class: EditClass, change: float) -> float | None:
        """The percentage of random edits that change less, with ties counting half."""
        changes = self.changes(edit_class)
        if not len(changes):
            return None
        size = np.round(abs(change), _DECIMALS)
        smaller = np.searchsorted(changes, size, side="left")
        no_larger = np.searchsorted(changes, size, side="right")
        return float(100 * (smaller + no_larger) / (2 * len(changes)))

    def edits(self, edit_class: EditClass) -> Iterator[Edit]:
        """One centred on each place, or for single bases all three."""
        sequence = self._solver.sequence
        rng = np.random.default_rng([_SEED, edit_class.largest, *edit_class.kind.encode()])
        is_large = edit_class.largest > _LARGEST_SIZES[-1]
        for chrom, place in self._places[: _PLACES_FOR_LARGE if is_large else _PLACES]:
            if edit_class == EditClass("substitution", 1, 1):
                yield from single_base_edits(sequence, chrom, place)
            elif edit := _random_edit(sequence, chrom, place, edit_class, rng):
                yield edit

    @cached_property
    def _places(self) -> list[tuple[str, int]]:
        """Known bases, drawn evenly from the records that can hold a nucleosome."""
        sequence = self._solver.sequence
        footprint = self._solver.model.footprint
        tiles = [t for t in even_sample(sequence) if sequence.lengths[t.chrom] >= footprint]
        if not tiles:
            return []
        ends = np.cumsum([tile.end - tile.start for tile in tiles])
        places = []
        for drawn in np.random.default_rng(_SEED).integers(ends[-1], size=_MOST_PLACES_TRIED):
            index = np.searchsorted(ends, drawn, side="right")
            chrom = tiles[index].chrom
            place = tiles[index].end - int(ends[index] - drawn)
            if sequence.read(chrom, place, place + 1).item() != UNKNOWN_BASE:
                places.append((chrom, place))
            if len(places) == _PLACES:
                break
        return places


def single_base_edits(sequence: Track, chrom: str, position: int) -> list[Edit]:
    """The three changes of a base, or none if it is unknown."""
    base = sequence.read(chrom, position, position + 1).item()
    if base == UNKNOWN_BASE:
        return []
    return [Edit(chrom, position, 1, bytes([code])) for code in range(len(BASES)) if code != base]


def _random_edit(
    sequence: Track, chrom: str, place: int, edit_class: EditClass, rng: np.random.Generator
) -> Edit | None:
    """None if the chromosome is too short."""
    # Where new bases stand in for old ones, some match by chance, so the alleles may be longer.
    is_indel = edit_class.kind in ("insertion", "deletion")
    longest = edit_class.largest if is_indel else 2 * edit_class.largest
    for _ in range(_MOST_EDITS_TRIED):
        longer = int(rng.integers(edit_class.smallest, longest, endpoint=True))
        removed, added = _allele_lengths(edit_class.kind, longer, rng)
        edit = _with_random_bases(sequence, chrom, place, removed, added, rng)
        if edit and EditClass.of(edit) == edit_class:
            return edit
    return None


def _with_random_bases(
    sequence: Track, chrom: str, place: int, removed: int, added: int, rng: np.random.Generator
) -> Edit | None:
    """New bases are A, C, G and T with equal chances."""
    length = sequence.lengths[chrom]
    if removed >= length:
        return None
    start = place - middle(0, removed)
    if is_circular(sequence, chrom):
        start %= length
    else:
        start = min(max(start, 0), length - removed)
    new: Codes = rng.integers(len(BASES), size=added, dtype=np.uint8)
    if removed and added:
        # Both ends must differ from the old ones, or the edit would be a smaller one.
        old = read_padded(sequence, chrom, start, start + removed, UNKNOWN_BASE)
        while new[0] == old[0] or new[-1] == old[-1]:
            new[[0, -1]] = rng.integers(len(BASES), size=2)
    return aligned(Edit(chrom, start, removed, new.tobytes()), sequence)


def _allele_lengths(kind: EditKind, size: int, rng: np.random.Generator) -> tuple[int, int]:
    """The numbers of bases removed and added."""
    if kind == "substitution":
        return size, size
    if kind == "insertion":
        return 0, size
    if kind == "deletion":
        return size, 0
    # With both alleles longer than the averaged bases, an edit gets no percentile.
    shorter = int(rng.integers(1, min(size - 1, 2 * AVERAGED_FLANK_BP + 1), endpoint=True))
    return (size, shorter) if rng.random() < 0.5 else (shorter, size)
