"""First guesses at motifs: the spaced words around which a model is most wrong.

A barrier of height h on each copy of a word changes the loss by h times g, the sum of the loss's
gradient in the energy over the nucleosomes that cover those copies. A score test ranks the words:

    z = -(g - copies * the mean of g per copy over all words) / sqrt(copies).
"""

from collections.abc import Sequence

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.compiled import kernel
from nucmech.fitting.likelihood.pieces import TrainingPiece
from nucmech.genome.bases import BASES, UNKNOWN_BASE, reverse_complement
from nucmech.genome.coverage import window_sums
from nucmech.models.terms.knots import numbered_words, reverse_complements, word_letters

ANY_BASE = UNKNOWN_BASE
_HALF_BP = 3
_GAPS = range(9)
# Two seeds that can be laid over each other with this many bases in common are one motif.
_SHARED_BASES = 4

# Base codes, with ANY_BASE in the gap.
Seed = tuple[int, ...]


def find_seeds(
    pieces: Sequence[TrainingPiece],
    grad_energies: Sequence[Floats],
    footprint: int,
    count: int,
    tried: Sequence[Seed],
) -> list[Seed]:
    """The best `count` distinct words of two halves and a gap. None of `tried` comes again.

    `grad_energies` has the gradient of each piece's loss in its energies.
    """
    scores = _scores(pieces, grad_energies, footprint)
    letters = word_letters(2 * _HALF_BP).tolist()
    seeds: list[Seed] = []
    for index in np.argsort(-scores, axis=None, kind="stable"):
        if len(seeds) == count:
            break
        gap, word = divmod(int(index), len(letters))
        seed = (*letters[word][:_HALF_BP], *[ANY_BASE] * gap, *letters[word][_HALF_BP:])
        readings = (seed, _other_strand(seed))
        was_tried = any(reading in tried for reading in readings)
        is_taken = any(_alike(reading, taken) for reading in readings for taken in seeds)
        if not was_tried and not is_taken:
            seeds.append(seed)
    return seeds


def spelt(seed: Seed) -> str:
    """In IUPAC codes."""
    return "".join("N" if base == ANY_BASE else BASES[base] for base in seed)


def _scores(
    pieces: Sequence[TrainingPiece], grad_energies: Sequence[Floats], footprint: int
) -> Floats:
    """z for each [gap, word], where the word is the two halves joined."""
    # The last number stands for a half with an unknown base.
    half_count = 4**_HALF_BP + 1
    longest_bp = 2 * _HALF_BP + _GAPS[-1]
    gradient_sums = np.zeros((len(_GAPS), half_count, half_count))
    copies = np.zeros_like(gradient_sums)
    for piece, grad_energy in zip(pieces, grad_energies, strict=True):
        padded = np.pad(grad_energy, (footprint // 2, (footprint - 1) // 2))
        over_covering = window_sums(padded, footprint)
        codes = piece.region.codes(flank=longest_bp)[longest_bp:]
        halves = numbered_words(codes, _HALF_BP)
        for gap in _GAPS:
            seconds = halves[_HALF_BP + gap :]
            _add_by_pair(over_covering, halves, seconds, gradient_sums[gap], copies[gap])

    def known_on_both_strands(sums: Floats) -> Floats:
        known = sums[:, :-1, :-1].reshape(len(_GAPS), -1)
        return known + known[:, reverse_complements(2 * _HALF_BP)]

    g = known_on_both_strands(gradient_sums)
    # One more copy of each, so that a word that never occurs has a score.
    n = known_on_both_strands(copies) + 1
    return -(g - n * g.sum() / n.sum()) / np.sqrt(n)


@kernel()
def _add_by_pair(values: Floats, firsts: Ints, seconds: Ints, sums: Floats, copies: Floats) -> None:
    for i in range(len(values)):
        sums[firsts[i], seconds[i]] += values[i]
        copies[firsts[i], seconds[i]] += 1


def _other_strand(seed: Seed) -> Seed:
    return tuple(reverse_complement(np.array(seed)).tolist())


def _alike(first: Seed, second: Seed) -> bool:
    """Whether they agree on enough bases, and differ in none, at some shift."""
    for shift in range(1 - len(second), len(first)):
        overlap = zip(first[max(shift, 0) :], second[max(-shift, 0) :], strict=False)
        agree = [a == b for a, b in overlap if ANY_BASE not in (a, b)]
        if sum(agree) >= _SHARED_BASES and all(agree):
            return True
    return False
