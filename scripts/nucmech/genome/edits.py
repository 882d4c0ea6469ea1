"""A change of sequence, and a chromosome and its genes as they are after it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nucmech.arrays import Ints
from nucmech.genome.alignment import Change, carried, differences, undone
from nucmech.genome.bases import BASES, UNKNOWN_BASE, Codes
from nucmech.genome.genes import Anchor, GeneEnds, Genes
from nucmech.genome.tracks import Track, is_circular, read_padded


class Edit(NamedTuple):
    """The `removed` bases from `start` on give way to the `added` ones, whose codes are bytes.

    On a circle, the removed bases may run on past the origin. `alignment` is set by `aligned`.
    """

    chrom: str
    start: int
    removed: int
    added: bytes
    alignment: tuple[Change, ...] = ()

    @property
    def end(self) -> int:
        return self.start + self.removed

    @property
    def growth(self) -> int:
        return len(self.added) - self.removed

    @property
    def changes_nothing(self) -> bool:
        return not self.removed and not self.added

    @property
    def changes(self) -> tuple[Change, ...]:
        """What differs, counted from the edit's start. With no alignment, all of it does."""
        return self.alignment or (Change(0, self.removed, len(self.added)),)

    def moved(self, offsets: Ints) -> Ints:
        """Where bases lie after the edit, both counted from its start.

        A deleted base is put on the first one that follows.
        """
        return carried(offsets, self.changes)

    def moved_back(self, offsets: Ints) -> Ints:
        """The reverse of `moved`. An inserted base is put on the first one that follows."""
        return carried(offsets, undone(self.changes))

    def deletes(self, offsets: Ints) -> NDArray[np.bool_]:
        return np.equal(self.moved(offsets), self.moved(offsets + 1))


def letters_of(codes: Codes | bytes) -> str:
    return "".join(f"{BASES}N"[code] for code in codes)


def normalised(edit: Edit, sequence: Track) -> Edit:
    """The one spelling of an edit: only what differs, and in a repeat as far left as it goes."""
    chrom = edit.chrom
    old = read_padded(sequence, chrom, edit.start, edit.end, UNKNOWN_BASE).tobytes()
    new = edit.added
    if old == new:
        return Edit(chrom, edit.start, 0, b"")
    same_at_end = _shared_prefix(old[::-1], new[::-1])
    old = old[: len(old) - same_at_end]
    new = new[: len(new) - same_at_end]
    same_at_start = _shared_prefix(old, new)
    old = old[same_at_start:]
    new = new[same_at_start:]
    start = edit.start + same_at_start
    if not old or not new:
        steps = _repeat_before(sequence, chrom, start, old or new)
        start -= steps
        new = np.roll(np.frombuffer(new, np.uint8), steps).tobytes()
    if is_circular(sequence, chrom):
        start %= sequence.lengths[chrom]
    return Edit(chrom, start, len(old), new)


def aligned(edit: Edit, sequence: Track) -> Edit:
    """A trimmed edit, knowing which of the bases inside it stay."""
    if not edit.removed or not edit.added or edit.removed == len(edit.added) == 1:
        return edit
    old = read_padded(sequence, edit.chrom, edit.start, edit.end, UNKNOWN_BASE)
    return edit._replace(alignment=tuple(differences(letters_of(old), letters_of(edit.added))))


def _shared_prefix(first: bytes, second: bytes) -> int:
    shorter = min(len(first), len(second))
    return next((place for place in range(shorter) if first[place] != second[place]), shorter)


def _repeat_before(sequence: Track, chrom: str, start: int, unit: bytes) -> int:
    """For how many bases before `start` the sequence goes on repeating `unit`."""
    most = sequence.lengths[chrom] if is_circular(sequence, chrom) else start
    for steps in range(most):
        (base,) = read_padded(sequence, chrom, start - steps - 1, start - steps, UNKNOWN_BASE)
        if base != unit[-1 - steps % len(unit)]:
            return steps
    return most


class EditedChromosome:
    """A track of one chromosome after an edit, which begins at its `start`. Nothing is copied."""

    def __init__(self, sequence: Track, edit: Edit) -> None:
        length = sequence.lengths[edit.chrom]
        self.lengths = {edit.chrom: length + edit.growth}
        self.circular = [edit.chrom] if is_circular(sequence, edit.chrom) else []
        self._sequence = sequence
        added = np.frombuffer(edit.added, np.uint8)
        # Each piece is a range of the original's bases, or new ones.
        self._pieces: list[range | Codes]
        if edit.end <= length:
            self._pieces = [range(edit.start), added, range(edit.end, length)]
            self.start = edit.start
        else:
            before_origin, after_origin = np.split(added, [length - edit.start])
            kept = range(edit.end - length, edit.start)
            self._pieces = [after_origin, kept, before_origin]
            self.start = len(after_origin) + len(kept)

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Codes:
        end = self.lengths[chrom] if end is None else end
        parts = []
        piece_start = 0
        for piece in self._pieces:
            part = piece[max(start - piece_start, 0) : max(end - piece_start, 0)]
            if not isinstance(part, range):
                parts.append(part)
            elif part:
                parts.append(self._sequence.read(chrom, part.start, part.stop))
            piece_start += len(piece)
        return np.concatenate(parts)


class MovedGenes(Genes):
    """The gene ends on an edited chromosome. A gene that is deleted whole has none."""

    def __init__(self, genes: Genes, edit: Edit, edited: EditedChromosome) -> None:
        self._original = genes
        self._edit = edit
        self._edited = edited

    def ends(self, anchor: Anchor, chrom: str) -> GeneEnds:
        ends = self._original.ends(anchor, chrom)
        positions = self._edited.start + self._edit.moved(self._offsets(ends))
        if self._edited.circular:
            positions %= self._edited.lengths[chrom]
        order = np.argsort(positions, kind="stable").tolist()
        if gone := self._deleted("tss") & self._deleted("tts"):
            order = [index for index in order if ends.names[index] not in gone]
        return GeneEnds(positions[order], ends.strands[order], [ends.names[i] for i in order])

    def _offsets(self, ends: GeneEnds) -> Ints:
        offsets = ends.positions - self._edit.start
        if self._edited.circular:
            offsets %= self._edited.lengths[self._edit.chrom] - self._edit.growth
        return offsets

    def _deleted(self, anchor: Anchor) -> set[str]:
        ends = self._original.ends(anchor, self._edit.chrom)
        is_deleted = self._edit.deletes(self._offsets(ends))
        return {ends.names[index] for index in np.flatnonzero(is_deleted)}
