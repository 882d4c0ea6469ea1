"""Values along a genome, one per base, read by region.

Densities and energies stand at the nucleosome's dyad. NaN marks missing data.

Most of a large genome holds few reads or none. So a track may have two more methods, which answer
without an array of all bases, or else return None: `stored_points` and `known_constant`.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from nucmech.arrays import Floats, Ints


class Track(Protocol):
    """Anything with a value per base: a file, arrays in memory, or a sequence as base codes."""

    @property
    def lengths(self) -> Mapping[str, int]:
        """Each chromosome's length, in the genome's order."""

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> NDArray[Any]:
        """A new array of the values on [start, end), which must lie on the chromosome."""


class Points(NamedTuple):
    """The bases whose value is not 0, in rising order, and their values."""

    positions: Ints
    values: Floats

    @staticmethod
    def joined(parts: Iterable["Points"]) -> "Points":
        """Of parts that follow one another."""
        positions, values = zip(_NO_POINTS, *parts, strict=True)
        return Points(np.concatenate(positions), np.concatenate(values))

    def within(self, start: int, end: int) -> "Points":
        first, last = np.searchsorted(self.positions, [start, end])
        return Points(self.positions[first:last], self.values[first:last])

    def as_array(self, start: int, end: int) -> Floats:
        """The values on [start, end), which must hold all the points."""
        array = np.zeros(end - start, self.values.dtype)
        array[self.positions - start] = self.values
        return array


_NO_POINTS = Points(np.empty(0, np.int64), np.empty(0, np.float32))


def stored_points(track: Track, chrom: str, start: int, end: int) -> Points | None:
    """The points on [start, end), if the track holds them as such."""
    method = getattr(track, "stored_points", None)
    return method(chrom, start, end) if method else None


def points(track: Track, chrom: str, start: int, end: int) -> Points:
    """The points of any track on [start, end), which may reach past the chromosome's ends."""
    start = min(max(start, 0), track.lengths[chrom])
    end = min(max(end, start), track.lengths[chrom])
    stored = stored_points(track, chrom, start, end)
    if stored is not None:
        return stored
    values = track.read(chrom, start, end)
    filled = np.flatnonzero(values != 0)
    return Points(filled + start, values[filled])


def known_constant(track: Track, chrom: str, start: int, end: int) -> float | None:
    """The value of all of [start, end), if the track knows without reading that there is one."""
    method = getattr(track, "known_constant", None)
    return method(chrom, start, end) if method else None


def is_blank(track: Track, chrom: str, start: int, end: int) -> bool:
    """Whether [start, end) is known, without reading it, to be all 0 or all NaN."""
    return known_constant(track, chrom, start, end) == 0 or is_masked(track, chrom, start, end)


def is_masked(track: Track, chrom: str, start: int, end: int) -> bool:
    """Whether [start, end) is known, without reading it, to be all NaN."""
    value = known_constant(track, chrom, start, end)
    return value is not None and bool(np.isnan(value))


class ArrayTrack:
    """A track held in memory."""

    def __init__(self, values: Mapping[str, NDArray[Any]], circular: Collection[str] = ()) -> None:
        self._values = values
        self.circular = circular
        self.lengths = {chrom: len(array) for chrom, array in values.items()}

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> NDArray[Any]:
        return self._values[chrom][start:end].copy()


class PooledTrack:
    """Replicates as one track: counts add up, each times its weight if it has one.

    With `average`, the values that are present are averaged instead.
    """

    def __init__(
        self, replicates: Sequence[Track], average: bool = False, weights: Floats | None = None
    ) -> None:
        self._replicates = replicates
        self._average = average
        self._weights = weights
        self.lengths = replicates[0].lengths

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        return self._pool(np.array([track.read(chrom, start, end) for track in self._replicates]))

    def stored_points(self, chrom: str, start: int, end: int) -> Points | None:
        parts = []
        for track in self._replicates:
            part = stored_points(track, chrom, start, end)
            if part is None:
                return None
            parts.append(part)
        positions = np.sort(np.concatenate([part.positions for part in parts]), kind="stable")
        positions = positions[np.diff(positions, prepend=-1) > 0]
        values = np.zeros((len(parts), len(positions)), np.float32)
        for row, part in zip(values, parts, strict=True):
            row[np.searchsorted(positions, part.positions)] = part.values
        return Points(positions, self._pool(values))

    def known_constant(self, chrom: str, start: int, end: int) -> float | None:
        constants = [known_constant(track, chrom, start, end) for track in self._replicates]
        return None if None in constants else float(self._pool(np.array(constants)[:, None])[0])

    def _pool(self, values: Floats) -> Floats:
        """Of values[replicate, base]."""
        if self._weights is not None:
            return self._weights @ values
        if not self._average:
            return values.sum(axis=0)
        with np.errstate(invalid="ignore"):
            return np.nansum(values, axis=0) / np.isfinite(values).sum(axis=0, dtype=values.dtype)


class JointlyMasked:
    """The first track, with NaN wherever one of the others has it."""

    def __init__(self, track: Track, *masks: Track) -> None:
        self._track = track
        self._masks = masks
        self.lengths = track.lengths

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        masked = np.any([np.isnan(mask.read(chrom, start, end)) for mask in self._masks], axis=0)
        return np.where(masked, np.nan, self._track.read(chrom, start, end))

    def known_constant(self, chrom: str, start: int, end: int) -> float | None:
        if any(is_masked(track, chrom, start, end) for track in (self._track, *self._masks)):
            return np.nan
        if any(known_constant(mask, chrom, start, end) is None for mask in self._masks):
            return None
        return known_constant(self._track, chrom, start, end)


class ZeroWhereMissing:
    def __init__(self, track: Track) -> None:
        self._track = track
        self.lengths = track.lengths

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        return np.nan_to_num(self._track.read(chrom, start, end))

    def known_constant(self, chrom: str, start: int, end: int) -> float | None:
        return 0.0 if is_blank(self._track, chrom, start, end) else None


class Difference:
    """The second track less the first."""

    def __init__(self, first: Track, second: Track) -> None:
        self._first = first
        self._second = second
        self.lengths = first.lengths

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        with np.errstate(invalid="ignore"):
            return self._second.read(chrom, start, end) - self._first.read(chrom, start, end)

    def known_constant(self, chrom: str, start: int, end: int) -> float | None:
        sides = (self._first, self._second)
        return np.nan if any(is_masked(side, chrom, start, end) for side in sides) else None


def is_circular(track: Track, chrom: str) -> bool:
    """A track may name, as `circular`, the chromosomes that have no ends."""
    return chrom in getattr(track, "circular", ())


def read_padded(track: Track, chrom: str, start: int, end: int, fill: float) -> NDArray[Any]:
    """The values on [start, end), with `fill` wherever that leaves a linear chromosome."""
    length = track.lengths[chrom]
    first = min(max(start, 0), length)
    last = min(max(end, 0), length)
    values = track.read(chrom, first, last)
    if (first, last) == (start, end):
        return values
    if is_circular(track, chrom):
        return track.read(chrom).take(np.arange(start, end), mode="wrap")
    padded = np.full(end - start, fill, values.dtype)
    padded[first - start : last - start] = values
    return padded


def dyad_offset(footprint: int) -> int:
    """Distance from a nucleosome's start to its dyad: 73 for 147 bp."""
    return (footprint - 1) // 2


def by_start(by_dyad: NDArray[Any], footprint: int) -> NDArray[Any]:
    """A view of a per-base array at the dyads of the nucleosomes that fit, indexed by start."""
    first = dyad_offset(footprint)
    return by_dyad[first : first + max(len(by_dyad) - footprint + 1, 0)]
