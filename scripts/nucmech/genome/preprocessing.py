"""From a raw map to a dyad density: mask, smooth and normalise, one chromosome at a time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome import masks
from nucmech.genome.coverage import Coverage, Deconvolved, window_sums
from nucmech.genome.masks import Masked, MaskTrack
from nucmech.genome.tiles import Tile, Total, spans
from nucmech.genome.tracks import (
    JointlyMasked,
    Track,
    dyad_offset,
    is_masked,
    points,
    read_padded,
    stored_points,
)
from nucmech.settings import Preprocessing
from nucmech.stats.smoothing import gaussian_radius, gaussian_weights


@dataclass(frozen=True)
class Map:
    """Pooled replicates: counts per dyad, or an occupancy track.

    A stored data set also gives its `replicates` one by one, and the `notes` of reading each.
    """

    signal: Track
    footprint: int
    is_occupancy: bool = False
    raw_counts: bool = True
    bin_bp: int = 1
    replicates: Sequence[Track] = ()
    notes: Sequence[Mapping[str, Any]] = ()

    @property
    def resolves_bases(self) -> bool:
        return not self.is_occupancy and self.bin_bp == 1

    @property
    def is_counts(self) -> bool:
        """Whether the signal adds up to a number of reads, as it does for counts in bins too."""
        if self.is_occupancy:
            return False
        return self.raw_counts or (bool(self.notes) and all(n.get("counts") for n in self.notes))

    @property
    def coverage(self) -> Track:
        return self.signal if self.is_occupancy else Coverage(self.signal, self.footprint)

    def at_dyads(self, density: Track) -> Track:
        """The finest detail there is: raw counts, or an occupancy track's deconvolved `density`."""
        return density if self.is_occupancy else self.signal


class Preparation(NamedTuple):
    """What was found on one chromosome.

    `scale` is density per unit of signal. `coverage` totals that of the scaled density, and
    `piled_up` is the signal within pile-ups.
    """

    scale: float
    masked: list[Masked]
    left_out: str | None
    coverage: Total
    piled_up: float

    @property
    def factor(self) -> float:
        """What turns the unscaled density into the density. NaN masks a chromosome left out."""
        return np.nan if self.left_out else self.scale

    def notes(self) -> dict[str, Any]:
        return self._asdict()


class Prepared(NamedTuple):
    """A chromosome's density per dyad in memory, NaN where masked."""

    density: Floats
    found: Preparation


def prepare(data: Map, chrom: str, excluded: Sequence[Tile], recipe: Preprocessing) -> Prepared:
    """Mask, smooth (or deconvolve), and scale to `recipe.max_occupancy`."""
    density = np.zeros(data.signal.lengths[chrom], np.float32)

    def write(values: Floats, start: int) -> None:
        density[start : start + len(values)] = values

    found = stream_density(data, chrom, excluded, recipe, write)
    density *= found.factor
    return Prepared(density, found)


def stream_density(
    data: Map,
    chrom: str,
    excluded: Sequence[Tile],
    recipe: Preprocessing,
    write: Callable[[Floats, int], None],
) -> Preparation:
    """As `prepare`, tile by tile. `write` gets each tile's unscaled values and its start."""
    length = data.signal.lengths[chrom]
    footprint = data.footprint
    if length < footprint:
        return Preparation(0.0, [], "shorter than a nucleosome", Total(0.0, 0), 0.0)
    masked = find_masks(data, chrom, excluded, recipe)
    mask = MaskTrack({chrom: masked}, {chrom: length})
    smooth = Deconvolved(data.signal, footprint) if data.is_occupancy else _Smoothed(data, recipe)
    after = dyad_offset(footprint)
    before = footprint - 1 - after
    highest = 0.0
    coverage = Total(0.0, 0)
    for start, end in spans(length):
        if is_masked(mask, chrom, start, end):
            write(np.full(end - start, np.nan, np.float32), start)
            continue
        density = read_padded(smooth, chrom, start - before, end + after, 0).astype(np.float32)
        is_hidden = np.isnan(read_padded(mask, chrom, start - before, end + after, 0))
        density[is_hidden] = 0
        covered = window_sums(density, footprint)
        highest = max(highest, float(covered.max()))
        if is_hidden.any():
            density[is_hidden] = np.nan
            covered = covered[window_sums(is_hidden, footprint) == 0]
        coverage = coverage.including(covered)
        write(density[before : before + end - start], start)

    piled_up = _piled_up(data.signal, chrom, masked)
    if highest == 0:
        left_out = "no reads left after masking and filtering"
        return Preparation(0.0, masked, left_out, Total(0.0, 0), piled_up)
    scale = recipe.max_occupancy / highest
    return Preparation(scale, masked, None, Total(coverage.sum * scale, coverage.present), piled_up)


class ShownOccupancy:
    """What figures show of a map: its density's coverage, or an occupancy track itself, scaled."""

    def __init__(self, data: Map, density: Track, scales: dict[str, float]) -> None:
        self._data = data
        self._density = density
        self._scales = scales
        self.lengths = density.lengths

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        if not self._data.is_occupancy:
            return Coverage(self._density, self._data.footprint).read(chrom, start, end)
        shown = self._data.signal.read(chrom, start, end) * self._scales[chrom]
        shown[np.isnan(self._density.read(chrom, start, end))] = np.nan
        return shown


def find_masks(
    data: Map, chrom: str, excluded: Sequence[Tile], recipe: Preprocessing
) -> list[Masked]:
    found = [
        Masked(tile.start, tile.end, masks.EXCLUDED) for tile in excluded if tile.chrom == chrom
    ]
    if recipe.pile_up is not None:
        wanted = JointlyMasked(data.coverage, MaskTrack({chrom: found}, data.signal.lengths))
        found += masks.pile_ups(wanted if found else data.coverage, chrom, recipe.pile_up)
    if recipe.gap is not None:
        # A long run of zeros is unmappable sequence more often than bare DNA.
        starts, ends = masks.empty_runs(data.signal, chrom, recipe.gap)
        found += [
            Masked(*run, masks.GAP) for run in zip(starts.tolist(), ends.tolist(), strict=True)
        ]
    if data.is_occupancy:
        found += masks.where(data.signal, chrom, np.isnan, "missing")
    return sorted(found)


def _piled_up(signal: Track, chrom: str, masked: Sequence[Masked]) -> float:
    """The signal that is lost to pile-ups, and would not have been excluded anyway."""
    excluded = [mask for mask in masked if mask.reason == masks.EXCLUDED]
    unwanted = MaskTrack({chrom: excluded}, signal.lengths)
    lost = 0.0
    for start, end, reason in masked:
        if reason == masks.PILE_UP:
            positions, values = points(signal, chrom, start, end)
            lost += float(np.nansum(values[~unwanted.holds(chrom, positions)], dtype=np.float64))
    return lost


class _Smoothed:
    """Counts under a Gaussian, and 0 where a nucleosome would leave the chromosome."""

    def __init__(self, data: Map, recipe: Preprocessing) -> None:
        self._data = data
        self._drops_singles = recipe.drop_single_counts and data.raw_counts
        self._weights = gaussian_weights(recipe.sigma)
        self._radius = gaussian_radius(recipe.sigma)
        self.lengths = data.signal.lengths

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> Floats:
        length = self.lengths[chrom]
        end = length if end is None else end
        smooth = self._convolved(chrom, start - self._radius, end + self._radius)
        first_dyad = dyad_offset(self._data.footprint)
        end_of_dyads = first_dyad + length - self._data.footprint + 1
        smooth[: max(first_dyad - start, 0)] = 0
        smooth[max(end_of_dyads - start, 0) :] = 0
        return smooth

    def _convolved(self, chrom: str, start: int, end: int) -> Floats:
        """For the bases that have all their neighbours on [start, end)."""
        signal = self._data.signal
        width = len(self._weights)
        sparse = stored_points(signal, chrom, max(start, 0), min(end, self.lengths[chrom]))
        if sparse is None or len(sparse.positions) * width > end - start:
            counts = self._filtered(read_padded(signal, chrom, start, end, 0))
            return np.convolve(counts, self._weights, "valid")
        places = (sparse.positions - start)[:, None] + np.arange(width)
        shares = self._filtered(sparse.values)[:, None] * self._weights
        full = np.bincount(places.ravel(), shares.ravel(), end - start + width - 1)
        return full[width - 1 : end - start].astype(np.float64, copy=False)

    def _filtered(self, counts: Floats) -> Floats:
        return np.where(counts == 1, 0, counts) if self._drops_singles else counts
