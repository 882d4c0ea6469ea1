"""Copy number from bins of reads, where the nucleosomes cannot give it.

They hold too few reads in a shallow map, and are too many to keep in a large one. In an enriched
map their changes are the findings, so the bins hold only the background between the peaks.
"""

import numpy as np
import pandas as pd

from nucmech.analysis.compare.depth import DepthMatch, match_depth, match_level
from nucmech.analysis.compare.enrichment import in_peaks
from nucmech.analysis.compare.samples import Experiment
from nucmech.analysis.compare.segments import Counted
from nucmech.analysis.compare.survey import Survey
from nucmech.arrays import Floats, Ints
from nucmech.genome.bases import UNKNOWN_BASE, is_gc
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import Track, read_padded

# A bin is a run of blocks, each about as long as a nucleosome.
_BLOCK_BP = 128
_LEAST_READS = 100
_MOST_BINS = 500_000
# A shorter stretch of an enriched map may be a broad peak.
_SHORTEST_ENRICHED_SEGMENT_BP = 100_000


class BinnedDepth:
    """Each sample's level along the genome."""

    def __init__(
        self, experiment: Experiment, sequence: Track, molecules_per_unit: Floats, survey: Survey
    ) -> None:
        self._experiment = experiment
        self._is_shallow = survey.is_shallow
        bins = Counted.joined(
            _bins_on(experiment, sequence, molecules_per_unit, survey, tile)
            for tile in experiment.tiles
        )
        self._chromosomes = bins.chromosome
        self._starts = self._along_the_genome(bins.chromosome, bins.start)
        shortest_bp = _SHORTEST_ENRICHED_SEGMENT_BP if experiment.is_enriched else 0
        self._of_bins = match_depth(bins, experiment.design, shortest_bp)

    def segments(self, tested: pd.DataFrame) -> pd.DataFrame:
        """With the number of `tested` nucleosomes in each, which are in the genome's order."""
        segments = self._of_bins.segments
        dyads = self._along_the_genome(tested["chromosome"], tested["dyad"])
        first, last = (
            np.searchsorted(dyads, self._along_the_genome(segments["chromosome"], segments[edge]))
            for edge in ("start", "end")
        )
        return segments.assign(nucleosomes=last - first)

    def at(self, calls: Counted) -> DepthMatch:
        design = self._experiment.design
        of_bins = self._of_bins
        if not len(self._starts):
            return match_level(calls, np.ones(calls.counts.shape), design)
        ends = self._along_the_genome(calls.chromosome, calls.end)
        own = np.maximum(np.searchsorted(self._starts, ends) - 1, 0)
        has_bin = self._chromosomes[own] == calls.chromosome
        ratios = np.where(has_bin, of_bins.segment_ratios[own], np.nan)
        copies = of_bins.copies[:, own]
        if self._is_shallow:
            # The few calls that are deep enough to be tested may be those that changed.
            match = of_bins._replace(shares=of_bins.shares[:, own], copies=copies)
        elif self._experiment.is_enriched:
            # Samples differ in how much they are enriched, so peaks are judged against peaks.
            match = match_level(calls, np.where(np.isfinite(ratios), copies, 1), design)
        else:
            match = match_level(calls, copies, design)
        return match._replace(segment_ratios=ratios, is_gone=of_bins.is_gone[own] & has_bin)

    def _along_the_genome(self, chromosomes: np.ndarray | pd.Series, positions: Ints) -> Ints:
        """As if the chromosomes lay end to end, with room for a footprint between them."""
        room = pd.Series(self._experiment.mask.lengths) + self._experiment.footprint
        origins = room.cumsum() - room
        return origins.reindex(chromosomes).to_numpy() + np.asarray(positions, np.int64)


def _bins_on(
    experiment: Experiment, sequence: Track, scales: Floats, survey: Survey, tile: Tile
) -> Counted:
    """Bins hold about equally many reads, so masked and empty stretches take none."""
    chrom, start, end = tile
    blocks = -((start - end) // _BLOCK_BP)
    by_block = scales[:, None] * [
        np.bincount((reads.positions - start) // _BLOCK_BP, reads.values, blocks)
        for reads in experiment.reads_on(tile, flank=0)
    ]
    pooled = by_block.sum(axis=0)
    if experiment.is_enriched:
        pooled[in_peaks(pooled, survey.fewest_reads)] = 0
    used = np.flatnonzero(pooled > 0)
    if not len(used):
        return Counted.nothing(len(scales))
    pooled = pooled[used]

    count = max(round(pooled.sum() / max(_LEAST_READS, survey.reads / _MOST_BINS)), 1)
    reads_before = np.cumsum(pooled) - pooled
    firsts = np.flatnonzero(np.diff(reads_before * count // pooled.sum(), prepend=-1))
    lasts = np.append(firsts[1:], len(used)) - 1
    codes = read_padded(sequence, chrom, start, start + blocks * _BLOCK_BP, UNKNOWN_BASE)
    gc = is_gc(codes.reshape(blocks, _BLOCK_BP)[used], unknown=0.5).mean(axis=1)
    return Counted(
        chromosome=np.repeat(np.array([chrom], object), len(firsts)),
        start=start + used[firsts] * _BLOCK_BP,
        end=np.minimum(start + (used[lasts] + 1) * _BLOCK_BP, end),
        counts=np.add.reduceat(by_block[:, used], firsts, axis=1),
        gc=np.add.reduceat(gc * pooled, firsts) / np.add.reduceat(pooled, firsts),
    )
