"""Finding the stretches of a sequence whose composition is unusual."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from nucmech.genome.bases import UNKNOWN_BASE, Codes, encode
from nucmech.genome.masks import outside, runs
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import Track, read_padded

# Whatever a model's footprint, a stretch is judged on a nucleosome's worth of DNA.
_WINDOW_BP = 147
# Divides the length of a tile, so that the windows run on evenly from one tile to the next.
_STEP_BP = 16
_WORD_BP = 6
# Of a window's 142 words, about 135 differ in ordinary DNA. A repeat has one per bp of its unit.
_MOST_WORDS_IN_REPEAT = 71
# The share of words that recur nearby is over a half in a repeat, and about a tenth beside it.
_RECURRING_SHARE_AT_EDGE = 0.4
# A run of N this long is a gap in the assembly. A shorter one counts as average sequence.
_SHORTEST_GAP_BP = 10_000

Flags = NDArray[np.bool_]


def sequenced(sequence: Track, chrom: str) -> list[Tile]:
    """A chromosome without its long runs of N."""

    def is_unknown(start: int, end: int) -> Flags:
        return np.equal(sequence.read(chrom, start, end), UNKNOWN_BASE)

    length = sequence.lengths[chrom]
    gaps = runs(length, is_unknown, _SHORTEST_GAP_BP) if length >= _SHORTEST_GAP_BP else []
    return outside([Tile(chrom, start, end) for start, end in gaps], {chrom: length})


def sequenced_genome(sequence: Track) -> list[Tile]:
    """The genome without its long runs of N, unless it has nothing else."""
    parts = [part for chrom in sequence.lengths for part in sequenced(sequence, chrom)]
    return parts or [Tile(chrom, 0, length) for chrom, length in sequence.lengths.items()]


def outside_gc(sequence: Track, sample: Sequence[Tile], low: float, high: float) -> list[Tile]:
    """Where each window, for a nucleosome's length on end, has a share of G+C beyond these."""
    return _rich_in("GC", high, sequence, sample) + _rich_in("AT", 1 - low, sequence, sample)


def _rich_in(bases: str, share: float, sequence: Track, sample: Iterable[Tile]) -> list[Tile]:
    first, second = encode(bases.encode())

    def is_counted(codes: Codes) -> Flags:
        # Many times faster than np.isin.
        flags: Flags = (codes == first) | (codes == second)
        return flags

    def is_rich(codes: Codes) -> Flags:
        shares = _windows(is_counted(codes)).mean(axis=1)
        return _is_known(codes) & (shares > share)

    return [
        _trimmed(sequence, stretch, is_counted, share)
        for stretch in _stretches(sequence, sample, is_rich)
        # A short record has too few windows for that, and counts if nearly all of it is outside.
        if stretch.end - stretch.start
        >= min(2 * _WINDOW_BP, sequence.lengths[stretch.chrom] - _STEP_BP)
    ]


def short_repeats(sequence: Track, sample: Iterable[Tile]) -> list[Tile]:
    """Tandem repeats of a unit of up to half a nucleosome, and irregular ones such as telomeres."""
    return [
        _trimmed(sequence, stretch, _centres_a_recurring_word, _RECURRING_SHARE_AT_EDGE)
        for stretch in _stretches(sequence, sample, _has_few_words)
    ]


def _trimmed(sequence: Track, stretch: Tile, flag: Callable[[Codes], Flags], share: float) -> Tile:
    """Windows reach past what sets them off. This is the part with most flags beyond `share`."""
    chrom, start, end = stretch
    # The next window, which was not flagged or did not fit, may hold the last few bases.
    codes = read_padded(sequence, chrom, start, end + _STEP_BP - 1, UNKNOWN_BASE)
    surplus_before = np.concatenate([[0], np.cumsum(flag(codes) - share)])
    last = int((surplus_before - np.minimum.accumulate(surplus_before)).argmax())
    first = int(surplus_before[: last + 1].argmin())
    return Tile(chrom, start + first, start + last)


def _windows(per_base: NDArray[Any]) -> NDArray[Any]:
    return sliding_window_view(per_base, _WINDOW_BP)[::_STEP_BP]


def _is_known(codes: Codes) -> Flags:
    """For each window."""
    is_known: Flags = _windows(codes).max(axis=1) < UNKNOWN_BASE
    return is_known


def _words(codes: Codes) -> NDArray[np.int32]:
    words = np.zeros(len(codes) - _WORD_BP + 1, np.int32)
    for place in range(_WORD_BP):
        words = (UNKNOWN_BASE + 1) * words + codes[place : place + len(words)]
    return words


def _centres_a_recurring_word(codes: Codes) -> Flags:
    words = _words(codes)
    recurs = np.bincount(words)[words] > 1
    centred = np.pad(recurs, (_WORD_BP // 2, _WORD_BP // 2 - 1))
    return centred & (codes < UNKNOWN_BASE)


def _has_few_words(codes: Codes) -> Flags:
    words = _words(codes)
    in_order = np.sort(sliding_window_view(words, _WINDOW_BP - _WORD_BP + 1)[::_STEP_BP])
    different = 1 + np.count_nonzero(np.diff(in_order), axis=1)
    return _is_known(codes) & (different <= _MOST_WORDS_IN_REPEAT)


def _stretches(
    sequence: Track, sample: Iterable[Tile], flag: Callable[[Codes], Flags]
) -> Iterator[Tile]:
    """The flagged windows, joined where they overlap. On a circle, one may end past the origin."""
    current = None
    for chrom, start, end in sample:
        codes = read_padded(sequence, chrom, start, end + _WINDOW_BP - 1, UNKNOWN_BASE)
        for first in (start + _STEP_BP * np.flatnonzero(flag(codes))).tolist():
            if current and current.chrom == chrom and first <= current.end:
                current = current._replace(end=first + _WINDOW_BP)
                continue
            if current:
                yield current
            current = Tile(chrom, first, first + _WINDOW_BP)
    if current:
        yield current
