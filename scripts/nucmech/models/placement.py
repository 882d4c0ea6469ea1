"""Where to put a model's nucleosomes: about as many as it expects, each with its probability."""

from collections.abc import Iterable, Mapping
from itertools import chain
from math import ceil, sqrt
from typing import Literal, NamedTuple

import numpy as np

from nucmech.arrays import Bools, Floats, Ints
from nucmech.genome.masks import runs
from nucmech.genome.tiles import Tile, spans
from nucmech.genome.tracks import Track, dyad_offset, is_circular, is_masked, read_padded
from nucmech.models.model import Model
from nucmech.models.prediction import MU_REACH_KT, most_probable_starts, start_density
from nucmech.physics.placement import NEAR_BP, probability_near, representative_starts

# Placing takes 33 MB for each Mbp. A longer record is placed in pieces.
_LONGEST_PIECE_BP = 1 << 25
_BISECTIONS = 16
_MOST_SHARE_MISPLACED = 0.05
# A tight array of positioning sequences is filled, though at equilibrium some copies are bare.
_SURPLUS_PER_PEAK = 0.2


class Placement(NamedTuple):
    """Each nucleosome's start, and the probability that a dyad lies within 10 bp of its dyad."""

    starts: Ints
    probability: Floats


class _Alone(NamedTuple):
    """What a record gets by itself, and how many it expects."""

    placement: Placement
    expected: float
    is_filled_array: bool


def place_predicted(model: Model, energies: Track, densities: Track) -> dict[str, Placement]:
    """As `place`, for stored tracks, in which the density is NaN where nothing was predicted."""
    pieces = {}
    for name, length in densities.lengths.items():
        predicted = _predicted_runs(densities, name)
        is_whole = predicted == [[0, length]]
        if not is_whole or (length > _LONGEST_PIECE_BP and not is_circular(energies, name)):
            pieces[name] = [
                Tile(name, run_start + start, run_start + end)
                for run_start, run_end in predicted
                for start, end in spans(run_end - run_start, _LONGEST_PIECE_BP)
            ]
    # Rounded one by one, many short pieces can all go the same way.
    every_piece = list(chain(*pieces.values()))
    expected = np.array([densities.read(*piece).sum(dtype=np.float64) for piece in every_piece])
    counts = dict(zip(every_piece, _apportioned(expected).tolist(), strict=True))
    in_pieces = {
        name: _place_in_pieces(densities, own, counts, model.footprint)
        for name, own in pieces.items()
    }
    whole = [name for name in energies.lengths if name not in in_pieces]
    placements = in_pieces | place(model, energies, whole)
    return {name: placements[name] for name in energies.lengths}


def _predicted_runs(densities: Track, name: str) -> list[list[int]]:
    def is_predicted(start: int, end: int) -> Bools:
        if is_masked(densities, name, start, end):
            return np.zeros(end - start, bool)
        return ~np.isnan(densities.read(name, start, end))

    return runs(densities.lengths[name], is_predicted)


def _place_in_pieces(
    densities: Track, pieces: list[Tile], counts: Mapping[Tile, int], footprint: int
) -> Placement:
    """From the density alone, since that, unlike the energies, tells of the DNA beyond a cut."""
    offset = dyad_offset(footprint)
    starts: list[Ints] = [np.empty(0, np.int64)]
    probabilities: list[Floats] = [np.empty(0)]
    first_free_dyad = offset
    for piece in pieces:
        first = max(piece.start, first_free_dyad)
        last = min(piece.end, offset + densities.lengths[piece.chrom] - footprint + 1)
        if first >= last:
            continue
        around = read_padded(densities, piece.chrom, first - NEAR_BP, last + NEAR_BP, 0)
        around = np.nan_to_num(around).astype(np.float64)
        density = around[NEAR_BP:-NEAR_BP]
        # The last nucleosome of the piece before may have taken some of the room.
        count = min(counts[piece], ceil(density.sum()), ceil(len(density) / footprint))
        chosen = representative_starts(density, footprint, circular=False, count=count)
        starts.append(first + chosen - offset)
        probabilities.append(probability_near(around, circular=False)[NEAR_BP + chosen])
        if len(chosen):
            first_free_dyad = first + int(chosen[-1]) + footprint
    return Placement(np.concatenate(starts), np.concatenate(probabilities))


def place(
    model: Model, energies: Track, names: Iterable[str] | None = None
) -> dict[str, Placement]:
    """One arrangement for each record, or each of `names`, for the energies that `predict` gives.

    The roundings of many short records can all go one way. If the total is then off, it is shared
    out anew, so that the likeliest records get the nucleosomes. A filled array keeps its own.
    """
    records = {
        name: _place_alone(model, energies.read(name), is_circular(energies, name))
        for name in (energies.lengths if names is None else names)
    }
    placements = {name: record.placement for name, record in records.items()}
    sharing = [name for name, record in records.items() if not record.is_filled_array]
    expected = np.array([records[name].expected for name in sharing])
    placed = sum(len(placements[name].starts) for name in sharing)
    if _is_about(placed, float(expected.sum())):
        return placements

    for name, count in zip(sharing, _apportioned(expected).tolist(), strict=True):
        if count != len(placements[name].starts):
            circular = is_circular(energies, name)
            density = start_density(model, energies.read(name), circular)
            starts = representative_starts(density, model.footprint, circular, count)
            placements[name] = _with_probabilities(starts, density, circular)
    return placements


def _apportioned(expected: Floats) -> Ints:
    """Whole numbers with the same sum: those with the largest remainders are rounded up."""
    counts: Ints = np.floor(expected).astype(np.int64)
    left_over = round(float(expected.sum())) - counts.sum()
    largest_remainder_first = np.argsort(counts - expected, kind="stable")
    counts[largest_remainder_first[:left_over]] += 1
    return counts


def _place_alone(model: Model, energy: Floats, circular: bool) -> _Alone:
    """The most probable configuration, if that holds about the expected number, spread as expected.

    On weakly positioning DNA it seldom does, and the arrangement comes from the density.
    """
    density = start_density(model, energy, circular)
    starts = most_probable_starts(model, energy, circular)
    expected = float(density.sum())
    is_filled_array = False
    if model.scope.place_expected_number:
        if len(starts) > round(expected):
            on_peaks = _count_on_peaks(starts, density, model.footprint, circular)
            is_filled_array = len(starts) - expected <= _SURPLUS_PER_PEAK * on_peaks
        elif len(starts) < round(expected):
            starts = _most_probable_with_at_least(round(expected), model, energy, circular)
    has_right_number = is_filled_array or _is_about(len(starts), expected)
    if not (has_right_number and _is_spread_as_expected(starts, density)):
        starts = representative_starts(density, model.footprint, circular)
        is_filled_array = False
    return _Alone(_with_probabilities(starts, density, circular), expected, is_filled_array)


def _with_probabilities(starts: Ints, density: Floats, circular: bool) -> Placement:
    return Placement(starts, probability_near(density, circular)[starts])


def _most_probable_with_at_least(count: int, model: Model, energy: Floats, circular: bool) -> Ints:
    """Bisect for the least rise in mu that places enough."""
    starts: Ints = np.empty(0, np.int64)
    too_low = 0.0
    high_enough = MU_REACH_KT
    for _ in range(_BISECTIONS):
        rise = (too_low + high_enough) / 2
        candidate = most_probable_starts(model, energy - rise, circular)
        if len(candidate) < count:
            too_low = rise
        else:
            high_enough = rise
            starts = candidate
    return starts


def _count_on_peaks(starts: Ints, density: Floats, footprint: int, circular: bool) -> int:
    """How many have the likeliest start within half a footprint."""
    offsets = np.arange(-(footprint // 2), footprint // 2 + 1)
    mode: Literal["wrap", "clip"] = "wrap" if circular else "clip"
    return sum(
        bool(density[start] >= density.take(start + offsets, mode=mode).max()) for start in starts
    )


def _is_about(count: int, expected: float) -> bool:
    """The yardstick is the root of the expected number, by which independent particles' varies."""
    return count == round(expected) or abs(count - expected) <= sqrt(expected) / 2


def _is_spread_as_expected(starts: Ints, density: Floats) -> bool:
    """Whether no stretch has much more or less than its share of the nucleosomes."""
    if not len(starts):
        return True
    expected = float(density.sum())
    # The stretch between two nucleosomes has the difference of their surpluses. Scaling to the
    # number placed makes that the same wherever a circle is opened.
    due = np.cumsum(density)[starts] * len(starts) / expected
    surplus = np.arange(len(starts)) - due
    return bool(np.ptp(surplus) <= max(sqrt(expected), _MOST_SHARE_MISPLACED * expected))
