"""Long stretches that one condition has in more or fewer copies. Arrays are [sample, call]."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from nucmech.arrays import TINY, Floats, Ints
from nucmech.stats.contrasts import Design
from nucmech.stats.regression import robust_sd
from nucmech.stats.segmentation import find_steps

# In calls or bins. A shorter run of changes is reported one by one, unless it is a whole contig.
_SHORTEST_SEGMENT = 25
_SHORTEST_CONTIG = 5
_LEVELS = np.linspace(0, np.pi / 2, 158)
# Four copies against three give 0.42.
_LEAST_LOG2_RATIO = 0.3
_LEAST_STANDARD_ERRORS = 5
_ABSENT_LOG2 = 10
# A piece is no segment if far fewer of its calls lie near its level than elsewhere.
_NEAR_ERRORS = 3
_LEAST_EVENNESS = 0.85
SEGMENT_COLUMNS = ["chromosome", "start", "end", "nucleosomes", "log2_ratio", "in_all_replicates"]


class Counted(NamedTuple):
    """Calls or bins, in the genome's order: their counts[sample, call] and their share of G+C."""

    chromosome: np.ndarray
    start: Ints
    end: Ints
    counts: Floats
    gc: Floats

    @staticmethod
    def nothing(samples: int) -> "Counted":
        nowhere = np.empty(0, np.int64)
        return Counted(np.empty(0, object), nowhere, nowhere, np.empty((samples, 0)), np.empty(0))

    @staticmethod
    def joined(parts: Iterable["Counted"]) -> "Counted":
        return Counted(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


def even_pieces(counts: Floats, chromosomes: np.ndarray, design: Design) -> list[slice]:
    """Runs of calls that have one ratio of copies.

    Left out are runs of separate changes that merely lie close together, and short contigs that do
    not differ from the rest, since their own level would take up any real change in them.
    """
    control, treated = design.by_condition(counts)
    total = control + treated + TINY
    # The noise in this angle does not depend on the share.
    angles = np.arcsin(np.sqrt(np.minimum(treated / total, 1)))
    errors = 1 / np.sqrt(np.minimum(total, np.median(total)))
    steps = np.diff(angles) / np.hypot(errors[1:], errors[:-1])
    # Where one side has no reads at all, neighbours agree exactly and show nothing of the noise.
    if steps.any():
        errors *= robust_sd(steps[steps != 0])
    errors = np.maximum(errors, _LEVELS[1])

    pieces = []
    usual_share = np.sin(np.median(angles)) ** 2
    firsts = np.flatnonzero(chromosomes[1:] != chromosomes[:-1]) + 1
    for first, last in pairwise([0, *firsts, len(chromosomes)]):
        whole = slice(first, last)
        if last - first >= _SHORTEST_SEGMENT:
            breaks = find_steps(angles[whole], errors[whole], _LEVELS, _SHORTEST_SEGMENT)
            pieces += [slice(*ends) for ends in pairwise([first, *(first + breaks), last])]
        elif last - first >= _SHORTEST_CONTIG:
            share = np.sin(np.median(angles[whole])) ** 2
            if _differs(share, usual_share, total[whole].sum()):
                pieces.append(whole)

    is_near = [np.abs(angles[p] - np.median(angles[p])) < _NEAR_ERRORS * errors[p] for p in pieces]
    if not pieces:
        return []
    least = _LEAST_EVENNESS * np.concatenate(is_near).mean()
    return [piece for piece, near in zip(pieces, is_near, strict=True) if near.mean() >= least]


def _differs(share: float, usual: float, reads: float) -> bool:
    """Whether the treated's share of so many reads is well, and surely, off the usual share."""
    log2_ratio = np.log2((share + TINY) / (1 - share + TINY) * (1 - usual + TINY) / (usual + TINY))
    error = np.sqrt(usual * (1 - usual) / reads)
    return (
        abs(log2_ratio) >= _LEAST_LOG2_RATIO and abs(share - usual) > _LEAST_STANDARD_ERRORS * error
    )


def segment_table(
    reads: Counted,
    shares: Floats,
    usual_shares: Floats,
    pieces: list[slice],
    design: Design,
    shortest_bp: int,
) -> tuple[pd.DataFrame, Floats]:
    """The pieces whose ratio is not the usual one; and each call's segment's log2 ratio, or NaN."""
    _, usual = design.by_condition(usual_shares)

    def sample_shares(piece: slice) -> Floats:
        return np.median(shares[:, piece], axis=1)

    def log2_ratio(piece: slice) -> float:
        control, treated = design.by_condition(sample_shares(piece))
        return float(np.log2(treated / control * (1 - usual) / usual))

    segments: list[slice] = []
    for piece in pieces:
        control, treated = design.by_condition(sample_shares(piece))
        if not _differs(treated / (control + treated), usual, reads.counts[:, piece].sum()):
            continue
        goes_on = (
            len(segments) > 0
            and segments[-1].stop == piece.start
            and reads.chromosome[piece.start] == reads.chromosome[segments[-1].start]
            and abs(log2_ratio(piece) - log2_ratio(segments[-1])) < _LEAST_LOG2_RATIO
        )
        start = segments.pop().start if goes_on else piece.start
        segments.append(slice(start, piece.stop))

    rows = []
    by_call = np.full(len(reads.start), np.nan)
    for segment in segments:
        start = reads.start[segment.start]
        end = reads.end[segment.stop - 1]
        if end - start < shortest_bp:
            continue
        ratio = np.clip(log2_ratio(segment), -_ABSENT_LOG2, _ABSENT_LOG2)
        by_call[segment] = ratio
        copies = np.log2(sample_shares(segment) / usual_shares)
        of_pairs = np.sign(ratio) * (copies[design.treated, None] - copies[~design.treated])
        rows.append(
            {
                "chromosome": reads.chromosome[segment.start],
                "start": start,
                "end": end,
                "nucleosomes": segment.stop - segment.start,
                "log2_ratio": ratio,
                "in_all_replicates": bool(of_pairs.min() > _LEAST_LOG2_RATIO / 2),
            }
        )
    return pd.DataFrame(rows, columns=SEGMENT_COLUMNS), by_call
