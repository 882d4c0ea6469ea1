"""The samples of a comparison, and the part of the genome where they can be compared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from nucmech.arrays import Floats, Ints
from nucmech.genome.coverage import Coverage, Deconvolved
from nucmech.genome.masks import EXCLUDED, Masked, MaskTrack, excluded_by_chromosome, outside
from nucmech.genome.molecules import MoleculeDepth, Molecules, MoleculeTrack
from nucmech.genome.preprocessing import Map
from nucmech.genome.tiles import Tile, spread, tiles, with_data
from nucmech.genome.tracks import (
    JointlyMasked,
    Points,
    PooledTrack,
    Track,
    ZeroWhereMissing,
    points,
    read_padded,
)
from nucmech.settings import Dataset, Replicate
from nucmech.stats.contrasts import Design

_SURVEYED_BP = 16_000_000
_BACKGROUND_WINDOW_FOOTPRINTS = 64
# A peak stands this many standard deviations above the background.
_PEAK_DEVIATIONS = 4


@dataclass(frozen=True)
class Sample:
    """One replicate. `coverage` is its occupancy in any unit, and for molecules the share wrapped.

    `fragment_bp` is the median length of its fragments, before any filter; NaN if it has none.
    `molecules` counts the single molecules that lie on each base.
    """

    dataset: str
    replicate: Replicate
    dyads: Track
    coverage: Track
    fragment_bp: float = np.nan
    molecules: Track | None = None

    @property
    def name(self) -> str:
        return f"{self.dataset} {self.replicate.name}"


@dataclass(frozen=True)
class Experiment:
    """`mask` is NaN where nothing can be compared.

    `signals` and `bin_bp` are the control's and the treated's. `is_counts` tells that all values
    are whole, so that there is no less noise than counting them gives. There may be much more.
    """

    control: Sequence[Sample]
    treated: Sequence[Sample]
    mask: Track
    footprint: int
    signals: tuple[str, str]
    bin_bp: tuple[int, int] = (1, 1)
    is_counts: bool = True
    is_enriched: bool = False

    @property
    def samples(self) -> list[Sample]:
        return [*self.control, *self.treated]

    @property
    def is_occupancy(self) -> bool:
        return "occupancy" in self.signals

    @property
    def is_molecules(self) -> bool:
        return "molecules" in self.signals

    @property
    def has_like_signals(self) -> bool:
        """Whether both sides place a dyad with the same precision."""
        from_one_end = {signal in ("reads", "starts") for signal in self.signals}
        return len(from_one_end) == 1 and self.bin_bp[0] == self.bin_bp[1]

    @property
    def resolves_bases(self) -> bool:
        return not self.is_occupancy and self.has_like_signals and self.bin_bp[0] == 1

    @cached_property
    def design(self) -> Design:
        batches = [sample.replicate.batch or "" for sample in self.samples]
        is_treated = np.arange(len(batches)) >= len(self.control)
        return Design(is_treated, pd.factorize(pd.Series(batches))[0])

    @property
    def size_factors(self) -> list[float]:
        """Those of a spike-in, or none."""
        factors = (sample.replicate.size_factor for sample in self.samples)
        return [factor for factor in factors if factor is not None]

    @cached_property
    def tiles(self) -> list[Tile]:
        return with_data(tiles(self.mask.lengths), self.mask)

    def sample_tiles(self, unmasked_bp: int) -> list[Tile]:
        """Evenly spaced tiles, and more of them if most of each is masked, as under `only`."""
        return spread(self.tiles, unmasked_bp * self._bases_per_unmasked_base)

    @cached_property
    def _bases_per_unmasked_base(self) -> int:
        surveyed = spread(self.tiles, _SURVEYED_BP)
        bases = sum(tile.end - tile.start for tile in surveyed)
        return bases // max(self.unmasked_bp(surveyed), 1)

    def unmasked(self, tile: Tile) -> tuple[Ints, Ints]:
        """The starts and the ends of a tile's unmasked stretches."""
        is_present = np.isfinite(self.mask.read(*tile))
        edges = tile.start + np.flatnonzero(np.diff(is_present, prepend=False, append=False))
        return edges[::2], edges[1::2]

    def unmasked_bp(self, some: Sequence[Tile]) -> int:
        return sum(int((ends - starts).sum()) for starts, ends in map(self.unmasked, some))

    def reads_on(self, tile: Tile, flank: int | None = None) -> list[Points]:
        """Each sample's unmasked dyads on a tile and its flanks, by default of a footprint."""
        flank = self.footprint if flank is None else flank
        start = tile.start - flank
        end = tile.end + flank
        mask = read_padded(self.mask, tile.chrom, start, end, np.nan)
        found = []
        for sample in self.samples:
            positions, values = points(sample.dyads, tile.chrom, start, end)
            is_kept = np.isfinite(mask[positions - start]) & np.isfinite(values)
            found.append(Points(positions[is_kept], values[is_kept]))
        return found

    def least_in_a_peak(self, weights: Floats) -> float:
        """The weighted reads of all samples at which a nucleosome stands clear of the background.

        That is the median window's level. Masks are ignored, as `only` may leave just the peaks.
        """
        pooled = PooledTrack([sample.dyads for sample in self.samples], weights=weights)
        width = _BACKGROUND_WINDOW_FOOTPRINTS * self.footprint
        sums: list[np.ndarray] = [np.empty(0)]
        for tile in spread(self.tiles, _SURVEYED_BP):
            positions, values = points(pooled, *tile)
            sums.append(np.bincount((positions - tile.start) // width, np.nan_to_num(values)))
        in_windows = np.concatenate(sums)
        if not len(in_windows):
            return 0.0
        background = np.median(in_windows) / _BACKGROUND_WINDOW_FOOTPRINTS
        # The square root of a count is nearly normal, with a standard deviation of 1/2.
        return float((np.sqrt(background) + _PEAK_DEVIATIONS / 2) ** 2)

    def masked(self, track: Track) -> Track:
        return JointlyMasked(track, self.mask)

    def without(self, segments: pd.DataFrame) -> "Experiment":
        """With the rows' chromosome, start and end masked as well."""
        if segments.empty:
            return self
        masks: dict[str, list[Masked]] = {chrom: [] for chrom in self.mask.lengths}
        for row in segments.itertuples():
            masks[row.chromosome].append(Masked(row.start, row.end, "segment"))
        return replace(self, mask=self.masked(MaskTrack(masks, self.mask.lengths)))

    def pooled_coverage(self, samples: Sequence[Sample]) -> Track:
        return self.masked(self._pool(samples).coverage)

    def pooling(self, groups: Sequence[Sequence[int]]) -> "Experiment":
        """With each group of `samples`, which are of one condition, as one sample."""
        pooled = [self._pool([self.samples[index] for index in group]) for group in groups]
        control = self.control[0].dataset
        return replace(
            self,
            control=[sample for sample in pooled if sample.dataset == control],
            treated=[sample for sample in pooled if sample.dataset != control],
        )

    def _pool(self, samples: Sequence[Sample]) -> Sample:
        factors = [one.replicate.size_factor for one in samples if one.replicate.size_factor]
        name = "+".join(sample.replicate.name for sample in samples)
        molecules = [sample.molecules for sample in samples if sample.molecules]
        return Sample(
            samples[0].dataset,
            Replicate(name, None, sum(factors) or None, is_declared=False),
            PooledTrack([sample.dyads for sample in samples]),
            PooledTrack([sample.coverage for sample in samples], average=bool(molecules)),
            float(np.mean([sample.fragment_bp for sample in samples])),
            PooledTrack(molecules) if molecules else None,
        )


class Side(NamedTuple):
    """One data set as it is stored. `masks` are those of preprocessing, by chromosome."""

    dataset: Dataset
    data: Map
    masks: Mapping[str, Sequence[Masked]]
    molecules: Sequence[Molecules] = ()
    is_enriched: bool = False


def experiment_of(control: Side, treated: Side) -> Experiment:
    """What one side lacks and the other has is a finding, so only what both mask is left out.

    A base that a log ratio skips, or that no single molecule crosses, is unknown and not empty.
    """
    sides = (control, treated)
    control_samples, treated_samples = map(_samples, sides)
    lengths = control.data.signal.lengths
    if control.molecules:
        # A target that was sequenced more deeply is no pile-up, and bare DNA is no gap.
        excluded = {
            chrom: [Masked(start, end, why) for start, end, why in masks if why == EXCLUDED]
            for chrom, masks in control.masks.items()
        }
        crossed = [
            PooledTrack([sample.coverage for sample in samples], average=True)
            for samples in (control_samples, treated_samples)
        ]
        mask: Track = JointlyMasked(MaskTrack(excluded, lengths), *crossed)
    else:
        unknown = [track for side in sides if side.dataset.is_log for track in side.data.replicates]
        mask = _masked_in_both(sides, lengths)
        if unknown:
            mask = JointlyMasked(mask, *unknown)
    notes = [*control.data.notes, *treated.data.notes]
    return Experiment(
        control_samples,
        treated_samples,
        mask,
        control.data.footprint,
        signals=(control.dataset.signal, treated.dataset.signal),
        bin_bp=(control.data.bin_bp, treated.data.bin_bp),
        is_counts=all(one.get("counts", one["raw_counts"]) for one in notes),
        is_enriched=(control.is_enriched or treated.is_enriched) and not control.molecules,
    )


def _masked_in_both(sides: Sequence[Side], lengths: Mapping[str, int]) -> MaskTrack:
    in_either = []
    for side in sides:
        masked = (
            Tile(chrom, start, end) for chrom in lengths for start, end, _ in side.masks[chrom]
        )
        in_either += outside(masked, lengths)
    return MaskTrack(excluded_by_chromosome(outside(in_either, lengths), lengths), lengths)


def _samples(side: Side) -> list[Sample]:
    data = side.data
    samples = []
    for index, replicate in enumerate(side.dataset.replicates):
        track = data.replicates[index]
        fragment_bp = _median_length(data.notes[index]["fragment_lengths"])
        coverage = Coverage(track, data.footprint)
        sample = Sample(side.dataset.name, replicate, track, coverage, fragment_bp)
        if data.is_occupancy:
            # Many tools write no row where coverage is 0.
            occupancy = track if side.dataset.is_log else ZeroWhereMissing(track)
            dyads = Deconvolved(occupancy, data.footprint)
            sample = replace(sample, dyads=dyads, coverage=occupancy)
        elif side.molecules:
            wrapped = MoleculeTrack(side.molecules[index], track.lengths, occupancy=True)
            depth = MoleculeDepth(side.molecules[index], track.lengths)
            sample = replace(sample, coverage=wrapped, molecules=depth)
        samples.append(sample)
    return samples


def _median_length(histogram: Sequence[float]) -> float:
    if not len(histogram):
        return np.nan
    return float(np.searchsorted(np.cumsum(histogram), sum(histogram) / 2))
