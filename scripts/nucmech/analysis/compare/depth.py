"""The share of a nucleosome's reads that each sample would have if nothing had changed there.

It follows the sample's depth, its taste for G+C, which digestion and PCR set, and the number of
copies of that part of the genome. All three are fitted to the nucleosomes that did not change, by
Tukey's biweight. Arrays are [sample, call].
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.special import chdtri

from nucmech.analysis.compare.segments import SEGMENT_COLUMNS, Counted, even_pieces, segment_table
from nucmech.arrays import TINY, Bools, Floats, Ints
from nucmech.stats.contrasts import Design
from nucmech.stats.regression import FEWEST_FOR_A_TREND, least_squares

_LOCAL_WINDOW = 151  # calls or bins
_ROUNDS = 5
# The biweight gives no weight to this far tail of a chi-square: 3.5 standard deviations.
_BIWEIGHT_TAIL = 5e-4
# The noise is judged by this quantile, which is sound even if nearly half the calls changed.
_QUIET_SHARE = 0.25
# A sample with fewer reads to a call has no say in which calls changed.
_FEWEST_TO_TELL = 2
# A condition lacks a piece if it has less than this share of what the other has, for their depths.
_GONE = 1 / 16


class DepthMatch(NamedTuple):
    """`usual_shares` is by sample, over the bulk of the genome, and `copies` are relative to it.

    By call: the log2 ratio of its segment, or NaN, and whether one side lacks that segment wholly.
    """

    shares: Floats
    usual_shares: Floats
    copies: Floats
    segments: pd.DataFrame
    segment_ratios: Floats
    is_gone: Bools

    def typical_reads(self, counts: Floats) -> Floats:
        """Each sample's on the median call, if that changed as most did."""
        return self.usual_shares * np.median(counts.sum(axis=0))


def match_depth(reads: Counted, design: Design, shortest_segment_bp: int = 0) -> DepthMatch:
    counts = reads.counts
    if not counts.size:
        return _without_segments(counts, np.full(len(counts), 1 / len(counts)), counts)
    levels: Floats = np.ones(counts.shape) * _first_level(counts, design)
    tastes = np.ones(counts.shape)
    for _ in range(_ROUNDS):
        tastes *= _gc_factors(counts, levels * tastes, reads.gc)
    # The part of a taste that holds at every G+C is depth.
    depths = np.exp(np.log(tastes).mean(axis=1, keepdims=True))
    levels *= depths
    tastes /= depths

    corrected = counts / tastes
    pieces = even_pieces(corrected, reads.chromosome, design)
    mean_reads = design.by_condition(counts).mean(axis=1)
    in_piece = np.zeros(len(reads.gc), bool)
    is_gone = np.zeros(len(reads.gc), bool)
    for piece in pieces:
        levels[:, piece] = _first_level(corrected[:, piece], design)
        in_piece[piece] = True
        relative = design.by_condition(counts[:, piece]).mean(axis=1) / (mean_reads + TINY)
        is_gone[piece] = relative.min() <= _GONE * relative.max()
    # Where long pieces are rare, as in a fragmented assembly, the rest is the bulk.
    is_bulk = ~is_gone if in_piece.mean() >= 0.5 else ~in_piece
    if not is_bulk.any():
        is_bulk[:] = True

    # A gained stretch has more bins than its length deserves.
    lengths = reads.end - reads.start
    for _ in range(_ROUNDS):
        levels = _shares(levels * _local_factors(counts, levels * tastes, pieces, ~in_piece))
        usual = _shares(np.array([_median(own[is_bulk], lengths[is_bulk]) for own in levels]))
        levels[:, ~in_piece] = usual[:, None]
        tastes *= _gc_factors(counts, levels * tastes, reads.gc)
    segments, ratios = segment_table(reads, levels, usual, pieces, design, shortest_segment_bp)
    is_gone &= np.isfinite(ratios)
    copies = levels / usual[:, None]
    return DepthMatch(_shares(levels * tastes), usual, copies, segments, ratios, is_gone)


def match_level(reads: Counted, copies: Floats, design: Design) -> DepthMatch:
    """The same where the `copies` are known, which leaves each sample one level and its taste."""
    counts = reads.counts
    # Where one side lacks the DNA, its reads say nothing of its level.
    has_dna = copies.min(axis=0) > _GONE * copies.max(axis=0)
    level = _first_level((counts / copies)[:, has_dna], design) if has_dna.any() else copies[:, :1]
    tastes = np.ones(counts.shape)
    everywhere = np.ones(len(reads.gc), bool)
    for _ in range(_ROUNDS):
        level = level * _local_factors(counts, level * copies * tastes, [], everywhere)[:, :1]
        tastes *= _gc_factors(counts, level * copies * tastes, reads.gc)
    usual = _shares(level[:, 0] * np.exp(np.log(tastes).mean(axis=1)))
    return _without_segments(_shares(level * copies * tastes), usual, copies)


def _without_segments(shares: Floats, usual_shares: Floats, copies: Floats) -> DepthMatch:
    calls = shares.shape[1]
    segments = pd.DataFrame(columns=SEGMENT_COLUMNS)
    ratios = np.full(calls, np.nan)
    return DepthMatch(shares, usual_shares, copies, segments, ratios, np.zeros(calls, bool))


def _median(values: Floats, weights: Ints) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _shares(levels: Floats) -> Floats:
    return levels / levels.sum(axis=0)


def _first_level(counts: Floats, design: Design) -> Floats:
    """[sample, 1]: from the sums, moved to the median call so as to start among the unchanged."""
    level = _shares(counts.sum(axis=1, keepdims=True) + 0.5)
    due = design.by_condition(level)
    seen = design.by_condition(counts)
    in_both = (seen > 0).all(axis=0)
    if in_both.mean() >= _QUIET_SHARE:
        control, treated = seen[:, in_both] / due
        level[design.treated] *= np.median(treated / control)
    return _shares(level)


def _expected_and_trust(counts: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """Trust is low for a nucleosome that changed, and does not let a very deep one dominate."""
    total = counts.sum(axis=0)
    expected = _shares(levels) * total + TINY
    damping = 1 / (1 + total / (np.median(total) + TINY))
    # A very shallow sample can only err upwards. Distrusting that would drive its level to 0.
    can_tell = counts.mean(axis=1) >= _FEWEST_TO_TELL
    chi_square = damping * ((counts - expected) ** 2 / expected)[can_tell].sum(axis=0)
    freedom = len(counts) - 1
    noise = np.quantile(chi_square, _QUIET_SHARE) / chdtri(freedom, 1 - _QUIET_SHARE)
    # Counting alone gives the median call a half, by its damping.
    limit = max(noise, 0.5) * chdtri(freedom, _BIWEIGHT_TAIL)
    return expected, damping * np.maximum(1 - chi_square / limit, 0) ** 2


def _gc_factors(counts: Floats, levels: Floats, gc: Floats) -> Floats:
    """One step towards each sample's factor, a parabola in G+C."""
    if len(gc) < FEWEST_FOR_A_TREND:
        return np.ones(counts.shape)
    expected, trust = _expected_and_trust(counts, levels)
    covariates = np.vander(gc.clip(*np.quantile(gc, [0.001, 0.999])) - gc.mean(), 3)
    excesses = [
        least_squares(seen / due - 1, trust * due, covariates)
        for seen, due in zip(counts, expected, strict=True)
    ]
    return np.maximum(1 + np.array(excesses), 0.2)


def _local_factors(counts: Floats, levels: Floats, pieces: list[slice], rest: Bools) -> Floats:
    """One step towards each sample's running level, which follows replication timing too."""
    expected, trust = _expected_and_trust(counts, levels)
    seen = trust * counts
    due = trust * expected

    def ratio(seen_sums: Floats, due_sums: Floats) -> Floats:
        # Half a read on both sides keeps a level above 0, and where it is if nothing is trusted.
        return (seen_sums + 0.5) / (due_sums + 0.5)

    def running_sums(values: Floats) -> Floats:
        return _LOCAL_WINDOW * uniform_filter1d(values, _LOCAL_WINDOW, mode="constant")

    factors = np.empty(counts.shape)
    factors[:, rest] = ratio(seen[:, rest].sum(axis=1), due[:, rest].sum(axis=1))[:, None]
    for piece in pieces:
        factors[:, piece] = ratio(running_sums(seen[:, piece]), running_sums(due[:, piece]))
    return factors
