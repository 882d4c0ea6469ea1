"""What is measured of a map to judge it: by chromosome, and as curves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from nucmech.analysis.spacing import (
    Spacing,
    autocorrelation,
    dyad_correlation,
    measure_spacing,
    repeat_length,
)
from nucmech.arrays import Floats
from nucmech.genome.coverage import Coverage, window_sums
from nucmech.genome.depth import MapDepth
from nucmech.genome.genes import Genes
from nucmech.genome.masks import merge
from nucmech.genome.metagene import OFFSETS, profile_around
from nucmech.genome.preprocessing import Map
from nucmech.genome.tiles import Tile, Total, spread, tiles, with_data
from nucmech.genome.tracks import JointlyMasked, Track, points
from nucmech.settings import Preprocessing
from nucmech.stats.correlation import pearson
from nucmech.stats.smoothing import gaussian_weights

# Curves are measured on a sample of the genome: at least this much, and in a shallow map enough for
# so many pairs of reads at each distance.
_SAMPLE_BP = 8_000_000
_LARGEST_SAMPLE_BP = 400_000_000
_PAIRS_AT_EACH_LAG = 20_000
_JACKKNIFE_GROUPS = 20
SHALLOW = 0.3  # reads per bp


@dataclass(frozen=True)
class Measures:
    """`preprocessing` has the notes that come with `density`, by chromosome."""

    data: Map
    density: Track
    preprocessing: Mapping[str, Mapping[str, Any]]
    genes: Genes | None
    depth: MapDepth
    recipe: Preprocessing

    @cached_property
    def chromosomes(self) -> pd.DataFrame:
        return pd.DataFrame(map(self._chromosome, self.density.lengths))

    @cached_property
    def reads(self) -> float:
        """All of them, those in excluded regions too."""
        return sum(
            float(points(replicate, *tile).values.sum(dtype=np.float64))
            for replicate in self.data.replicates or [self.data.signal]
            for tile in tiles(replicate.lengths)
        )

    def masked(self) -> Iterator[tuple[str, int, int, str]]:
        """The chromosome, start, end and reason of each mask."""
        for chrom in self.density.lengths:
            for start, end, reason in self.preprocessing[chrom]["masked"]:
                yield chrom, start, end, reason

    def curves(self) -> pd.DataFrame:
        correlation = self.spacing.correlation
        curves = {
            "fragment_lengths": (np.arange(len(self.fragment_lengths)), self.fragment_lengths),
            "autocorrelation": (np.arange(len(correlation)), correlation),
            "tss": (OFFSETS, self.around_tss),
        }
        tables = [
            pd.DataFrame({"curve": name, "bp": x, "value": y}) for name, (x, y) in curves.items()
        ]
        return pd.concat(table.dropna() for table in tables)

    @cached_property
    def fragment_lengths(self) -> Floats:
        """A histogram from 0 bp on, over all replicates; empty if the files hold no fragments."""
        histograms = (notes["fragment_lengths"] for notes in self.data.notes)
        return np.array([sum(counts) for counts in zip_longest(*histograms, fillvalue=0)], float)

    @cached_property
    def spacing(self) -> Spacing:
        """From the autocorrelation of the dyads."""
        data = self.data
        if data.is_occupancy:
            # Deconvolution leaves ripples of its own, so an occupancy track is taken as it is.
            of_coverage = autocorrelation(self._sampled(data.signal), data.footprint)
            of_dyads = dyad_correlation(of_coverage, data.footprint, data.bin_bp)
            return Spacing(of_dyads, repeat_length(of_dyads, data.footprint), np.nan)
        distinct = self.depth.distinct or np.inf
        needed_bp = np.clip(_PAIRS_AT_EACH_LAG / distinct**2, _SAMPLE_BP, _LARGEST_SAMPLE_BP)
        sample = spread(self._tiles, int(needed_bp))
        count = max(min(_JACKKNIFE_GROUPS, len(sample)), 1)
        groups = [(self.density.read(*tile) for tile in sample[n::count]) for n in range(count)]
        noise_bp = max(1 / float(np.sum(gaussian_weights(self.recipe.sigma) ** 2)), data.bin_bp)
        return measure_spacing(groups, data.footprint, noise_bp, is_shallow=distinct < SHALLOW)

    @cached_property
    def around_tss(self) -> Floats:
        if self.genes is None:
            return np.full(len(OFFSETS), np.nan)
        occupancy = Coverage(self.density, self.data.footprint)
        return profile_around(occupancy, self.genes, "tss").profile

    def agreement(self, first: Track, second: Track) -> float:
        """Pearson's r between the coverages of two replicates."""
        coverages = [
            self._sampled(Map(replicate, self.data.footprint, self.data.is_occupancy).coverage)
            for replicate in (first, second)
        ]
        return pearson(zip(*coverages, strict=True))

    def reliability(self, replicate: Track) -> float:
        """The share of the variance of a replicate's coverage that is not counting noise.

        Neighbouring bases, or bins, differ mostly by noise. Half their mean squared difference is
        its variance at one, whatever the units and however many reads are PCR copies.
        """
        step = self.data.bin_bp
        coverage: list[Floats] = [np.empty(0)]
        squares = Total(0.0, 0)
        for values in self._sampled(replicate):
            coverage.append(window_sums(values, self.data.footprint)[:: self.data.footprint])
            squares = squares.including((values[step:] - values[:-step]) ** 2)
        covered = np.concatenate(coverage)
        covered = covered[np.isfinite(covered)]
        if not len(covered) or not covered.var():
            return 0.0
        noise = self.data.footprint * step * squares.sum / (2 * squares.present)
        return max(float(1 - noise / covered.var()), 0.0)

    @cached_property
    def _tiles(self) -> list[Tile]:
        return with_data(tiles(self.density.lengths), self.density)

    def _sampled(self, track: Track) -> Iterator[Floats]:
        """An even sample of the track, with NaN where the map is masked."""
        masked = JointlyMasked(track, self.density)
        return (masked.read(*tile) for tile in spread(self._tiles, _SAMPLE_BP))

    def _chromosome(self, chrom: str) -> dict[str, Any]:
        notes = self.preprocessing[chrom]
        masked = merge([start, end] for start, end, _ in notes["masked"])
        coverage = Total(*notes["coverage"])
        return {
            "chromosome": chrom,
            "length": self.density.lengths[chrom],
            "depth": self.depth.by_chromosome[chrom],
            "masked_bp": sum(end - start for start, end in masked),
            "mean_occupancy": coverage.sum / coverage.present if coverage.present else np.nan,
            "left_out": notes["left_out"],
        }
