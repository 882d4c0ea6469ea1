"""How deep a map is where it could have reads, and the settings that follow from that."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from nucmech.arrays import Ints
from nucmech.genome import masks
from nucmech.genome.preprocessing import Map
from nucmech.genome.tiles import Tile, spans
from nucmech.genome.tracks import is_masked, points
from nucmech.settings import AUTO, Preprocessing

# A deep map's settings. A shallow one's are never tighter.
_DEEP_GAP_BP = 500
_DEEP_PILE_UP = 5
# A run without reads is a gap if this many were due in it.
_READS_DUE_IN_A_GAP = 20
# Between peaks, a lack of reads is a finding. Only runs this long are missing from the experiment.
LONG_GAP_BP = 100_000
# A pile-up must lie this many standard deviations above a strong nucleosome, which has this
# multiple of the mean coverage.
_PILE_UP_DEVIATIONS = 5
_STRONG_NUCLEOSOME = 3
# Dropping single counts takes most from the lowest places, and so sharpens every profile.
_MOST_READS_IN_SINGLE_COUNTS = 0.01
# With fewer empty places than this, their share no longer tells the depth.
_FEWEST_EMPTY = 0.05
# A chromosome with this multiple of the usual depth is an organelle or a plasmid.
_MANY_COPIES = 10
# A track in other units is shallow if this share of its values are its lowest, that of one read.
_LEAST_SHARE_AT_LOWEST = 0.1
_FEWEST_READS_PER_NUCLEOSOME = 10
_FEWEST_READS_IN_A_CALL = 3
_ENRICHED_CALL_DEVIATIONS = 4


class MapDepth(NamedTuple):
    """What a map holds outside gaps and excluded regions.

    reads           in all, or the summed signal if that is not counts
    covered_bp      the bases that could have reads
    depth           reads per bp on them, organelles apart; None if the reads cannot be counted
    distinct        independent reads per bp, told from the share of bases that have none, so that
                    units, PCR copies and pile-ups do not sway it; None if too deep to tell
    single_share    of the reads, those that are alone on their base
    by_chromosome   the mean signal on each
    least_call      the signal that a call needs: a few reads, or in an enriched map clearly more
                    than the background
    """

    reads: float
    covered_bp: int
    depth: float | None
    distinct: float | None
    single_share: float
    by_chromosome: dict[str, float]
    least_call: float
    enriched: bool

    def resolves_nucleosomes(self, footprint: int) -> bool:
        """Whether a typical nucleosome, or peak, has enough reads to be described."""
        if self.depth is None or self.enriched:
            return True
        return self.depth * footprint >= _FEWEST_READS_PER_NUCLEOSOME


class _Contents(NamedTuple):
    """One chromosome without its excluded regions. `empty_runs` has the long ones' lengths.

    `lowest` is its least value but 0, which `at_lowest` bases have.
    """

    signal: float
    lowest: float
    at_lowest: int
    filled_bp: int
    present_bp: int
    empty_runs: Ints

    def covered_bp(self, gap: int) -> int:
        return self.present_bp - int(self.empty_runs[self.empty_runs >= gap].sum())


def measure_depth(data: Map, excluded: Sequence[Tile], enriched: bool) -> MapDepth:
    lengths = data.signal.lengths
    unwanted = masks.MaskTrack(masks.excluded_by_chromosome(excluded, lengths), lengths)
    contents = {chrom: _contents(data, chrom, unwanted) for chrom in lengths}
    filled_bp = sum(own.filled_bp for own in contents.values())
    read_bp = data.footprint if data.is_occupancy else data.bin_bp

    # Leaving out gaps raises the depth, which shortens what counts as a gap, until both settle.
    gap = max(lengths.values())
    while True:
        covered_bp = sum(own.covered_bp(gap) for own in contents.values() if own.filled_bp)
        distinct = _distinct_reads_per_bp(filled_bp, covered_bp, read_bp)
        shorter = _gap_bp(distinct, enriched)
        if shorter >= gap:
            break
        gap = shorter

    signals = np.array([own.signal for own in contents.values()])
    sizes = np.array([own.covered_bp(gap) if own.filled_bp else 0 for own in contents.values()])
    means = signals / np.maximum(sizes, 1)
    mean = 0.0
    if covered_bp:
        usual = np.quantile(means, 0.5, weights=sizes, method="inverted_cdf")
        is_nuclear = means <= _MANY_COPIES * usual
        mean = float(signals[is_nuclear].sum() / sizes[is_nuclear].sum())
    reads = float(signals.sum())

    lowest = min(own.lowest for own in contents.values())
    at_lowest = sum(own.at_lowest for own in contents.values() if own.lowest == lowest)
    per_read = None  # the signal that one read adds
    if data.is_counts:
        per_read = 1.0
    elif distinct is not None and at_lowest >= _LEAST_SHARE_AT_LOWEST * filled_bp:
        per_read = lowest * read_bp
    depth = mean / per_read if per_read else None
    least_call = 0.0
    if per_read and not data.is_occupancy:
        least_call = per_read * _fewest_reads(data, mean / per_read, bool(excluded), enriched)
    has_singles = data.raw_counts and lowest == 1
    return MapDepth(
        reads,
        covered_bp,
        depth,
        distinct,
        at_lowest / reads if has_singles else 0.0,
        dict(zip(lengths, means.tolist(), strict=True)),
        least_call,
        enriched,
    )


def _fewest_reads(data: Map, depth: float, is_limited: bool, enriched: bool) -> float:
    if not enriched:
        return _FEWEST_READS_IN_A_CALL - 0.5  # clear of rounding in scaled values
    if is_limited:
        # A run may be limited to the peaks, and the background then lies outside it.
        depth = min(depth, measure_depth(data, [], enriched).depth or depth)
    return _poisson_limit(depth * data.footprint, _ENRICHED_CALL_DEVIATIONS)


def choose_recipe(asked: Mapping[str, Any], depth: MapDepth, footprint: int) -> Preprocessing:
    """The config's `preprocessing`, with each `auto` settled."""
    automatic: dict[str, Any] = {
        "pile_up": None if depth.enriched else _pile_up(depth.distinct, footprint),
        "gap": _gap_bp(depth.distinct, depth.enriched),
        "drop_single_counts": 0 < depth.single_share <= _MOST_READS_IN_SINGLE_COUNTS,
    }
    settled = {key: automatic[key] if value == AUTO else value for key, value in asked.items()}
    return Preprocessing(**settled)


def describe_choice(asked: Mapping[str, Any], depth: MapDepth, recipe: Preprocessing) -> str:
    """A line for the log."""
    amount = "The signal is not counts, and lies"
    if depth.depth is not None:
        amount = f"{depth.depth:.3g} reads per bp"
    settings = [
        f"{key}: {_as_in_yaml(getattr(recipe, key))} ({'chosen' if asked[key] == AUTO else 'set'})"
        for key in ("pile_up", "gap", "drop_single_counts")
    ]
    return f"{amount} on the {depth.covered_bp:,} bp that could have reads. {', '.join(settings)}."


def _as_in_yaml(value: object) -> str:
    return "null" if value is None else str(value).lower()


def _contents(data: Map, chrom: str, unwanted: masks.MaskTrack) -> _Contents:
    signal = 0.0
    lowest = np.inf
    at_lowest = 0
    filled_bp = 0
    length = unwanted.lengths[chrom]
    present_bp = length - int(unwanted.masked_before(chrom, np.array([length]))[0])
    for start, end in spans(length):
        if is_masked(unwanted, chrom, start, end):
            continue
        positions, values = points(data.signal, chrom, start, end)
        values = values[~unwanted.holds(chrom, positions)]
        is_missing = np.isnan(values)
        values = values[~is_missing]
        present_bp -= int(is_missing.sum())
        signal += float(values.sum(dtype=np.float64))
        if (least := float(values.min(initial=np.inf))) < lowest:
            lowest = least
            at_lowest = 0
        at_lowest += int(np.count_nonzero(values == lowest))
        filled_bp += len(values)
    starts, ends = masks.empty_runs(data.signal, chrom, _DEEP_GAP_BP)
    excluded_bp = unwanted.masked_before(chrom, ends) - unwanted.masked_before(chrom, starts)
    return _Contents(signal, lowest, at_lowest, filled_bp, present_bp, ends - starts - excluded_bp)


def _distinct_reads_per_bp(filled_bp: int, covered_bp: int, read_bp: int) -> float | None:
    """If a read fills `read_bp` bases, a base is empty with probability exp(-depth read_bp)."""
    if not filled_bp:
        return None
    empty = 1 - filled_bp / covered_bp
    return -math.log(empty) / read_bp if empty >= _FEWEST_EMPTY else None


def _gap_bp(distinct: float | None, enriched: bool) -> int:
    shortest = LONG_GAP_BP if enriched else _DEEP_GAP_BP
    if distinct is None:
        return shortest
    return max(shortest, int(round(_READS_DUE_IN_A_GAP / distinct, -2)))


def _pile_up(distinct: float | None, footprint: int) -> float:
    """As a multiple of the median coverage of the bases that have any."""
    if distinct is None:
        return _DEEP_PILE_UP
    mean = distinct * footprint
    median = round(mean / -math.expm1(-mean))
    limit = _poisson_limit(_STRONG_NUCLEOSOME * mean, _PILE_UP_DEVIATIONS)
    return max(_DEEP_PILE_UP, round(limit / median, 1))


def _poisson_limit(mean: float, deviations: float) -> float:
    """The square root of a count is nearly normal, with a standard deviation of 1/2."""
    return float((math.sqrt(mean) + deviations / 2) ** 2)
