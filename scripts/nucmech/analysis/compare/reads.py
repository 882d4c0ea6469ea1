"""The nucleosomes of both conditions together, and sums over each sample's reads at each.

Every test then asks how the reads that lie there are shared between the samples, so the calling
cannot bias it. Reads are counted in independent molecules.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from nucmech.analysis.calls.peaks import around, find_dyads
from nucmech.analysis.compare import displacement
from nucmech.analysis.compare.samples import Experiment
from nucmech.analysis.compare.segments import Counted
from nucmech.arrays import TINY, Bools, Floats, Ints
from nucmech.genome.bases import UNKNOWN_BASE, is_gc
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import Points, PooledTrack, Track, dyad_offset
from nucmech.stats.contrasts import Design

_MOMENTS = 5
# MNase trims the outer 30% of each side of a footprint.
_ENDS_FROM = 0.7


class Reads(NamedTuple):
    """The last axis of each array runs over the calls.

    moments[n, sample]        the sum of the nth power of the reads' offsets from the dyad
    scored[score, n, sample]  the same of a score of a shift
    slopes[score]             how fast the mean score rises with a move
    score_with_gc[score]      the covariance of a read's score with its own G+C share
    square_with_gc            the same of its squared offset
    gc, tilt                  the footprint's share of G+C, and the right end's excess of it
    moved, pattern_moved      the move in bp of the blurred profile, and of its fine pattern
    molecules[sample]         how many single molecules lie on the dyad
    wrapped[sample]           the share of them that is wrapped there
    """

    chromosome: np.ndarray
    dyad: Ints
    moments: Floats
    scored: Floats
    slopes: Floats
    score_with_gc: Floats
    square_with_gc: Floats
    gc: Floats
    tilt: Floats
    moved: Floats
    pattern_moved: Floats
    molecules: Floats
    wrapped: Floats

    @property
    def counts(self) -> Floats:
        return self.moments[0]

    def only(self, calls: Bools) -> "Reads":
        return Reads._make(array[..., calls] for array in self)

    def counted(self, footprint: int) -> Counted:
        half = footprint // 2
        return Counted(
            self.chromosome, self.dyad - half, self.dyad + half + 1, self.counts, self.gc
        )


class JointCalls(NamedTuple):
    """The calls on a tile, and all samples' reads within the footprint of each."""

    dyads: Ints
    reads: Floats


def gather_reads(
    experiment: Experiment,
    sequence: Track,
    molecules_per_unit: Floats,
    tiles: Sequence[Tile],
    fewest_reads: float = 0,
) -> Reads | None:
    """At the calls that have `fewest_reads` within their footprint. None if there are none."""
    parts = [
        part
        for tile in tiles
        if (part := _on_tile(experiment, sequence, molecules_per_unit, tile, fewest_reads))
    ]
    if not parts:
        return None
    return Reads(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


def _on_tile(
    experiment: Experiment, sequence: Track, scales: Floats, tile: Tile, fewest_reads: float
) -> Reads | None:
    footprint = experiment.footprint
    samples = experiment.samples
    by_sample = experiment.reads_on(tile)
    if fewest_reads and _most_reads(by_sample, scales, footprint) < fewest_reads:
        return None
    calls = call_together(experiment, by_sample, scales, tile)
    is_kept = calls.reads >= fewest_reads
    if not is_kept.any():
        return None
    dyads = calls.dyads[is_kept]
    reach = round(displacement.REACH * footprint)
    reads = np.array([_windows(own, dyads, reach) for own in by_sample], float)
    reads *= scales[:, None, None] * _is_nearest(calls.dyads, is_kept, reach)

    half = dyad_offset(footprint)
    offsets = np.arange(-half, half + 1.0)
    in_footprint = slice(reach - half, reach + half + 1)
    moments = [reads[:, :, in_footprint] @ offsets**power for power in range(_MOMENTS)]

    pooled = reads.sum(axis=0)
    codes = around(sequence, tile.chrom, dyads, reach + half, UNKNOWN_BASE).astype(int)
    strong = is_gc(codes, unknown=0.5)
    gc_of_read = uniform_filter1d(strong, 2 * half + 1, axis=1)[:, half:-half]
    scored = []
    slopes = []
    with_gc = []
    for score, window in displacement.scores(pooled, footprint, experiment.resolves_bases):
        scored.append([np.einsum("sco,co->sc", reads, score**power * window) for power in range(3)])
        slopes.append(displacement.slopes(pooled, score, window))
        with_gc.append(_covariance(pooled * window, score, gc_of_read))

    gc = strong[:, reach:-reach]
    ends = np.where(np.abs(offsets) > _ENDS_FROM * half, np.sign(offsets), 0)
    control, treated = _balanced_profiles(reads, experiment.design)

    def at_dyads(track: Track) -> Floats:
        return around(track, tile.chrom, dyads, 0)[:, 0]

    molecules = np.zeros((len(samples), len(dyads)))
    wrapped = np.zeros_like(molecules)
    for row, sample in enumerate(samples):
        if sample.molecules:
            molecules[row] = at_dyads(sample.molecules) * scales[row]
            wrapped[row] = at_dyads(sample.coverage)
    return Reads(
        chromosome=np.repeat(np.array([tile.chrom], object), len(dyads)),
        dyad=dyads,
        moments=np.array(moments),
        scored=np.array(scored),
        slopes=np.array(slopes),
        score_with_gc=np.array(with_gc),
        square_with_gc=_covariance(
            pooled[:, in_footprint], offsets**2, gc_of_read[:, in_footprint]
        ),
        gc=gc.mean(axis=1),
        tilt=gc @ ends,
        moved=displacement.shifts(control, treated, footprint, displacement.BLUR * footprint),
        pattern_moved=displacement.shifts(control, treated, footprint, displacement.SHARPEST_BP),
        molecules=molecules,
        wrapped=wrapped,
    )


def _most_reads(by_sample: list[Points], scales: Floats, footprint: int) -> float:
    """Of all samples within any one footprint. That is far quicker to find than the calls."""
    pooled = Points.joined(
        Points(own.positions, own.values * scale)
        for own, scale in zip(by_sample, scales, strict=True)
    )
    order = np.argsort(pooled.positions, kind="stable")
    positions = pooled.positions[order]
    before = np.concatenate([[0], np.cumsum(pooled.values[order])])
    beyond = np.searchsorted(positions, positions + footprint)
    return float((before[beyond] - before[:-1]).max(initial=0))


def _windows(reads: Points, dyads: Ints, reach: int) -> Floats:
    """[call, offset]: the reads within `reach` of each dyad."""
    start = dyads[0] - reach
    end = dyads[-1] + reach + 1
    values = reads.within(start, end).as_array(start, end)
    return sliding_window_view(values, 2 * reach + 1)[dyads - dyads[0]]


def _covariance(reads: Floats, first: Floats, second: Floats) -> Floats:
    """For each call, over its reads[call, offset], of two values that go with the offset."""
    shares = reads / (reads.sum(axis=1, keepdims=True) + TINY)
    deviations = second - (shares * second).sum(axis=1, keepdims=True)
    return (shares * first * deviations).sum(axis=1)


def _balanced_profiles(reads: Floats, design: Design) -> Floats:
    """Each condition's reads[call, offset], weighed so that a batch counts alike in both."""
    totals = reads.sum(axis=(1, 2))
    in_batch = design.batch[:, None] == design.batch
    on_same_side = design.treated[:, None] == design.treated
    own = (in_batch & on_same_side) @ totals
    other = (in_batch & ~on_same_side) @ totals
    return design.by_condition(reads * (other / (own + other + TINY))[:, None, None])


def _is_nearest(dyads: Ints, is_kept: Bools, reach: int) -> Bools:
    """[kept call, offset]: no other call is nearer, so a change is not reported for a neighbour."""
    offsets = np.arange(-reach, reach + 1)
    before = np.diff(dyads, prepend=-np.inf)[is_kept]
    after = np.diff(dyads, append=np.inf)[is_kept]
    return (offsets > -before[:, None] / 2) & (offsets <= after[:, None] / 2)


def call_together(
    experiment: Experiment, by_sample: list[Points], scales: Floats, tile: Tile
) -> JointCalls:
    """`by_sample` has the reads on the tile and its flanks."""
    totals = scales * [own.within(tile.start, tile.end).values.sum() for own in by_sample]
    if not totals.any():
        return JointCalls(np.empty(0, np.int64), np.empty(0))
    # A nucleosome that only the shallower condition has must not be too weak to be called.
    by_condition = experiment.design.by_condition(totals)
    leniency = 2 * by_condition.min() / (by_condition.sum() + TINY)
    pooled = PooledTrack([sample.dyads for sample in experiment.samples], weights=scales)
    dyads = find_dyads(pooled, experiment.mask, tile, experiment.footprint, leniency)

    half = dyad_offset(experiment.footprint)
    reads = np.zeros(len(dyads))
    for own, scale in zip(by_sample, scales, strict=True):
        before = np.concatenate([[0], np.cumsum(own.values, dtype=float)])
        first, last = np.searchsorted(own.positions, [dyads - half, dyads + half + 1])
        reads += scale * (before[last] - before[first])
    return JointCalls(dyads, reads)
