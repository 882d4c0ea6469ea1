"""How far an edit moves the nucleosome nearest to it.

A nucleosome is a peak of the probability that a dyad lies within 10 bp, with none higher within
half a footprint. No molecule has two dyads in that span, so the dyads there are one nucleosome's.
"""

from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.edits import Edit
from nucmech.genome.tracks import dyad_offset
from nucmech.physics.placement import NEAR_BP, probability_near

# A nucleosome is sought this far from the edit.
_SOUGHT_FOOTPRINTS = 2
_LEAST_OCCUPANCY = 0.1
_LOST_BELOW_SHARE = 1 / 3
# Where the mean follows less than this share of a shift, most molecules have not moved.
_FLIP_BELOW_SHARE = 0.2


class Move(NamedTuple):
    """`dyad` counts from the edit's start, and shifts are in the original's bp. None is undefined.

    The probabilities are those of a dyad within 10 bp of the likeliest place, before and after.
    """

    dyad: int | None = None
    shift: int | None = None
    mean_shift: float | None = None
    probability_before: float | None = None
    probability_after: float | None = None
    note: str = ""


def margin_needed(footprint: int) -> int:
    """The bp to each side of an edit that `nearest_move` reads."""
    return _SOUGHT_FOOTPRINTS * footprint + _judged_bp(footprint)


def _judged_bp(footprint: int) -> int:
    """To each side of a peak: its span, then the likeliest base, then that one's probability."""
    return dyad_offset(footprint) + 2 * NEAR_BP


def nearest_move(before: Floats, after: Floats, edit: Edit, margin: int, footprint: int) -> Move:
    """From the dyad probabilities of both sequences, on the edit and `margin` bp to each side."""
    half = dyad_offset(footprint)
    near_before = probability_near(before, circular=False)
    near_after = probability_near(after, circular=False)
    peak = _nearest_peak(before, near_before, margin + (edit.removed - 1) / 2, footprint)
    if peak is None:
        return Move(note="no nucleosome nearby")
    old = _likeliest_base(before, peak)
    found = Move(old - margin, probability_before=float(near_before[old]))

    # The nucleosome's places that both sequences have, counted from the edit's start.
    span = np.arange(peak - half, peak + half + 1) - margin
    shared = span[~edit.deletes(span)]
    weights_before = before[margin + shared]
    weights_after = after[margin + edit.moved(shared)]
    if weights_before.sum() <= _LOST_BELOW_SHARE * before[margin + span].sum():
        return found._replace(note="the nearest nucleosome's place is deleted")

    carried = margin + int(edit.moved(np.array(peak - margin)))
    around = slice(carried - half, carried + half + 1)
    new_peak = around.start + int((near_after + after)[around].argmax())
    new = _likeliest_base(after, new_peak)
    found = found._replace(probability_after=float(near_after[new]))
    if weights_after.sum() <= _LOST_BELOW_SHARE * weights_before.sum():
        return found._replace(note="the nearest nucleosome is lost")

    shift = margin + int(edit.moved_back(np.array(new - margin))) - old
    mean_before = np.average(shared, weights=weights_before)
    mean_after = np.average(shared, weights=weights_after)
    mean_shift = float(mean_after - mean_before)
    found = found._replace(shift=shift, mean_shift=mean_shift)
    if abs(shift) > NEAR_BP and mean_shift / shift < _FLIP_BELOW_SHARE:
        return found._replace(note="the shift is a flip between nearly tied places")
    return found


def _nearest_peak(dyads: Floats, near: Floats, centre: float, footprint: int) -> int | None:
    half = dyad_offset(footprint)
    score = near + dyads  # as in placing nucleosomes: a sharp peak has a flat top in `near`
    end = len(dyads) - _judged_bp(footprint)
    peaks = []
    # A peak is also the highest of any shorter block that holds it, so a block has one candidate.
    for first in range(_judged_bp(footprint), end, half + 1):
        place = first + int(score[first : min(first + half + 1, end)].argmax())
        span = slice(place - half, place + half + 1)
        if score[place] == score[span].max() and dyads[span].sum() >= _LEAST_OCCUPANCY:
            peaks.append(place)
    return min(peaks, key=lambda peak: abs(peak - centre), default=None)


def _likeliest_base(dyads: Floats, peak: int) -> int:
    return peak - NEAR_BP + int(dyads[peak - NEAR_BP : peak + NEAR_BP + 1].argmax())
