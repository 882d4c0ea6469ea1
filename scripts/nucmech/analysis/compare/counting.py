"""How many independent molecules each sample's values stand for.

PCR copies, a rescaled track and a count spread over several bases all make a unit of signal worth
more or less than one molecule. That shows in how far two samples disagree on the way a nucleosome's
reads are shared among its parts, which neither depth nor occupancy changes. With v a sample's
variance from counting, in units of a typical nucleosome's reads squared, Pearson's chi-square of a
pair is (v1 + v2) times its degrees of freedom. Three or more samples give each v apart.

In a shallow map a nucleosome has too few reads for that, but then nearly all of the difference
between two samples is counting.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from nucmech.analysis.calls.peaks import around, find_dyads
from nucmech.analysis.compare.samples import Experiment
from nucmech.arrays import TINY, Bools, Floats
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import PooledTrack, Track, dyad_offset, points
from nucmech.stats.noise import bulk_variance

_SAMPLE_BP = 2_000_000
_ENRICHED_SAMPLE_BP = 16_000_000
_PARTS = 7
_FEWEST_NUCLEOSOMES = 20
# Reads that are weighed too equally cost power alone, and too unequally give false reports.
_MOST_UNEQUAL = 30
# Two samples with less than this share of the usual disagreement hold the same reads.
_COPY_BELOW = 1e-3
# A sample is thin if this share of the calls has none of its reads, and the others have few.
_THIN_EMPTY_SHARE = 0.1
_THIN_READS = 10
# In a thin sample, a call with this multiple of the usual reads is a pile-up or an amplification.
_OUTLYING_READS = 5


class Pair(NamedTuple):
    """v1 + v2 of two samples, from `within` nucleosomes, and from how neighbours share their reads.

    Cultures that vary in occupancy add to `between`, and lanes do not. It is NaN for thin samples.
    """

    within: float
    between: float


class Counting(NamedTuple):
    """`parts[sample, call, part]` are reads, and `pairs` is empty if they are too few to judge."""

    molecules_per_unit: Floats
    parts: Floats
    pairs: dict[tuple[int, int], Pair]
    copies: list[tuple[int, int]]


def counting_noise(experiment: Experiment) -> Counting:
    tiles = experiment.sample_tiles(_ENRICHED_SAMPLE_BP if experiment.is_enriched else _SAMPLE_BP)
    units = np.array([_smallest_value(sample.dyads, tiles) for sample in experiment.samples])
    parts = _reads_by_part(experiment, tiles, 1 / units)
    unjudged = Counting(1 / units, parts, {}, [])
    if parts.shape[1] < _FEWEST_NUCLEOSOMES or not parts.sum(axis=(1, 2)).all():
        return unjudged
    is_thin = [_is_thin(own) and not experiment.is_molecules for own in parts]
    pairs = {
        (a, b): (_thin_pair if is_thin[a] or is_thin[b] else pair_of)(parts[a], parts[b])
        for a, b in combinations(range(len(parts)), 2)
    }
    # Each has biological variation of its own on top of counting, so the smaller is the nearer.
    of_pairs = {
        samples: pair.within if experiment.is_molecules else np.fmin(*pair)
        for samples, pair in pairs.items()
    }
    if np.isnan(list(of_pairs.values())).any():
        return unjudged

    typical = parts.sum(axis=2).mean(axis=1)
    # The units of an occupancy track say nothing of its noise, so only no noise at all will do.
    least = 1e-9 if experiment.is_occupancy else _COPY_BELOW
    copies = [
        (a, b) for (a, b), pair in pairs.items() if pair.within < least / min(typical[[a, b]])
    ]
    if len(copies) == len(pairs):
        return unjudged._replace(copies=copies)
    per_value = _each_variance(of_pairs, experiment.design.treated, 1 / typical) * typical
    per_value = np.maximum(per_value, per_value.max() / _MOST_UNEQUAL)
    molecules_per_unit = 1 / (per_value * units)
    if experiment.is_counts:
        molecules_per_unit = np.minimum(molecules_per_unit, 1)
    return Counting(molecules_per_unit, parts, pairs, copies)


def pair_of(first: Floats, second: Floats) -> Pair:
    """From two samples' reads[call, part]."""
    calls = len(first) // 2 * 2
    by_neighbour = [parts[:calls].sum(axis=1).reshape(-1, 2) for parts in (first, second)]
    # A row of two neighbours has twice the reads of a typical nucleosome.
    return Pair(_disagreement(first, second), 2 * _disagreement(*by_neighbour))


def _is_thin(parts: Floats) -> bool:
    reads = parts.sum(axis=1)
    return (reads == 0).mean() > _THIN_EMPTY_SHARE and np.median(reads[reads > 0]) < _THIN_READS


def _thin_pair(first: Floats, second: Floats) -> Pair:
    """With each sample's reads in units of its mean call, v1 + v2 = the mean of sum (x1 - x2)^2."""
    pooled = (first + second).sum(axis=1)
    is_usual = pooled <= _OUTLYING_READS * np.quantile(pooled, 0.9)
    usual = [parts[is_usual] for parts in (first, second)]
    scaled = [parts / (parts.sum() / len(parts) + TINY) for parts in usual]
    return Pair(float(((scaled[0] - scaled[1]) ** 2).sum(axis=1).mean()), np.nan)


def _smallest_value(track: Track, tiles: list[Tile]) -> float:
    """A first guess at the worth of one molecule: it is 1 for counts, and scales with a track."""
    pieces = (points(track, *tile).values for tile in tiles)
    positive = np.concatenate([np.empty(0), *(piece[piece > 0] for piece in pieces)])
    if not len(positive):
        return 1.0
    # A smooth track comes as near 0 as it likes, which says nothing of its depth.
    return max(float(positive.min()), 0.01 * float(np.median(positive)))


def _reads_by_part(experiment: Experiment, tiles: list[Tile], scales: Floats) -> Floats:
    """[sample, call, part]: the scaled reads in each of a few equal parts of a call's footprint.

    An enriched map is judged by its peaks.
    """
    tracks = [sample.dyads for sample in experiment.samples]
    pooled = PooledTrack(tracks, weights=scales)
    reach = dyad_offset(experiment.footprint)
    edges = np.linspace(0, 2 * reach + 1, _PARTS, endpoint=False).astype(int)
    fewest = experiment.least_in_a_peak(scales) if experiment.is_enriched else 0
    found = [np.empty((len(tracks), 0, _PARTS))]
    for tile in tiles:
        dyads = find_dyads(pooled, experiment.mask, tile, experiment.footprint)
        if fewest:
            dyads = dyads[around(pooled, tile.chrom, dyads, reach).sum(axis=1) >= fewest]
        reads = np.array([around(track, tile.chrom, dyads, reach) for track in tracks])
        found.append(np.add.reduceat(reads, edges, axis=2) * scales[:, None, None])
    return np.concatenate(found, axis=1)


def _disagreement(first: Floats, second: Floats) -> float:
    """v1 + v2, from how two samples' reads[row, part] are shared among each row's parts.

    With p a sample's shares, n its reads in a row over those in the mean row, and P the shares of
    both together, each of the parts less one adds v1 / n1 + v2 / n2 to sum (p1 - p2)^2 / P.
    """
    totals = np.array([first.sum(axis=1), second.sum(axis=1)])
    both = first + second
    freedom = (both > 0).sum(axis=1) - 1.0
    used = (totals > 0).all(axis=0) & (freedom >= both.shape[1] // 2)
    if used.sum() < _FEWEST_NUCLEOSOMES:
        return np.nan
    differences = first[used] / totals[0, used, None] - second[used] / totals[1, used, None]
    shares = both[used] / both[used].sum(axis=1, keepdims=True)
    squares = (differences**2 / (shares + TINY)).sum(axis=1)
    # As if the two were split as the values are, which is enough to weigh the rows.
    counting = (1 / totals[:, used]).sum(axis=0) / (1 / totals.mean(axis=1)).sum()
    return bulk_variance(squares / counting, freedom[used])


def _each_variance(
    of_pairs: dict[tuple[int, int], float], is_treated: Bools, guess: Floats
) -> Floats:
    """Solve v1 + v2 = `of_pairs`. Two samples alone are split in the ratio of their `guess`."""
    sums = np.array(list(of_pairs.values()))
    if len(sums) == 1:
        return guess / guess.sum() * sums[0] + TINY
    terms = np.zeros((len(sums), len(guess) + 1))
    for row, (first, second) in zip(terms, of_pairs, strict=True):
        row[[first, second]] = 1
        # What the conditions truly differ by can be told apart if each has replicates.
        if min(is_treated.sum(), (~is_treated).sum()) > 1:
            row[-1] = is_treated[first] != is_treated[second]
    relative = 1 / (sums + _COPY_BELOW * np.median(sums) + TINY)
    return nnls(terms * relative[:, None], sums * relative)[0][:-1] + TINY
