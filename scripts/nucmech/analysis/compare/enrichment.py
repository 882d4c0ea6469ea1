"""How high each sample's peaks stand over its background.

Peaks are judged against peaks, which hides a change that most of them share. It shows here.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.ndimage import binary_dilation

from nucmech.analysis.compare.samples import Experiment
from nucmech.analysis.findings import Finding
from nucmech.arrays import Bools, Floats
from nucmech.genome.tiles import spread
from nucmech.genome.tracks import points
from nucmech.stats.contrasts import overall_change

_SURVEYED_BP = 16_000_000
_FEWEST_BACKGROUND_READS = 100
_NOTABLE_FOLD = 1.25
_CHANGE = "log2 ratio of a typical peak, against the background"
_ADVICE = (
    "A loss at most peaks and a poorer enrichment look alike. A spike-in settles it: give its "
    "reads as `size_factor` in a sample sheet."
)


def in_peaks(pooled: Floats, fewest_reads: float) -> Bools:
    """Which blocks, each about as long as a nucleosome, hold a peak or lie beside one."""
    # A nucleosome's reads may be split between two blocks, and the peak goes on beside it.
    is_peak = np.convolve(pooled, [1, 1])[: len(pooled)] >= 2 * fewest_reads
    return binary_dilation(is_peak | (pooled >= fewest_reads), iterations=2)


def background_reads(
    experiment: Experiment, molecules_per_unit: Floats, fewest_reads: float, segments: pd.DataFrame
) -> Floats:
    """Each sample's reads on a footprint outside peaks and `segments`; NaN if there are too few.

    Masks are ignored, as `only` may leave just the peaks.
    """
    width = experiment.footprint
    reads = np.zeros(len(experiment.samples))
    footprints = 0
    for tile in spread(experiment.tiles, _SURVEYED_BP):
        starts = np.arange(tile.start, tile.end, width)
        by_block = molecules_per_unit[:, None] * [
            np.bincount((positions - tile.start) // width, np.nan_to_num(values), len(starts))
            for positions, values in (points(one.dyads, *tile) for one in experiment.samples)
        ]
        is_background = ~in_peaks(by_block.sum(axis=0), fewest_reads)
        for segment in segments[segments["chromosome"] == tile.chrom].itertuples():
            is_background[(starts >= segment.start) & (starts < segment.end)] = False
        reads += by_block[:, is_background].sum(axis=1)
        footprints += int(is_background.sum())
    if reads.min() < _FEWEST_BACKGROUND_READS:
        return np.full(len(reads), np.nan)
    return reads / footprints


def height_findings(experiment: Experiment, heights: Floats) -> Iterator[Finding]:
    """`heights` are each sample's reads on a typical peak's nucleosome, over its background's."""
    is_relative = not experiment.size_factors
    if np.isnan(heights).any():
        yield Finding("comparison", _CHANGE).warn_if(
            is_relative,
            "Too few reads lie outside the peaks to tell their height. Each log2_ratio is "
            f"relative to the typical peak, so a change that most peaks share is hidden. {_ADVICE}",
        )
        return
    for sample, height in zip(experiment.samples, heights, strict=True):
        item = f"height of a typical peak over the background in {sample.name}"
        yield Finding("comparison", item, height)
    change = overall_change(np.log2(heights), experiment.design)
    fold = 2 ** abs(change.value)
    if change.value < 0:
        direction, mistaken_for = "lower", "gains"
    else:
        direction, mistaken_for = "higher", "losses"
    yield Finding("comparison", _CHANGE, *change).warn_if(
        is_relative and fold >= _NOTABLE_FOLD,
        f"Against the background, a typical peak is {fold:.1f} times {direction} in the treated. "
        "Each log2_ratio is relative to the typical peak, so leaves that out: if the change is "
        f"real, the peaks that stayed are listed as {mistaken_for}. The profiles around sites and "
        f"genes include it, even if it is not real. {_ADVICE}",
    )
