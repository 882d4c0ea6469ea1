"""A simulated map as the rows of files: its counts, and the paired fragments of its cultures."""

from collections.abc import Iterator, Mapping

import numpy as np

from nucmech.arrays import Ints
from nucmech.genome.tiles import spans

# How much occupancy varies between cultures, beyond counting. It is little, so that the mutant,
# which differs at promoters alone, still stands apart.
_CULTURE_CV = 0.03
# The lengths of fragments, in footprints. All lie within the default `fragment_lengths`.
_LENGTH_SD = 0.06
_SHORTEST = 0.83
_LONGEST = 1.21


def split_among_cultures(
    counts: Mapping[str, Ints], cultures: int, footprint: int, rng: np.random.Generator
) -> list[dict[str, Ints]]:
    """Give each read to one culture, whose share of them drifts along the chromosome.

    The cultures add up to `counts`, so their variation cancels in the pooled map. A test against
    that variation is therefore more cautious than it need be.
    """
    split = {chrom: _split(values, cultures, footprint, rng) for chrom, values in counts.items()}
    return [{chrom: split[chrom][index] for chrom in split} for index in range(cultures)]


def _split(counts: Ints, cultures: int, footprint: int, rng: np.random.Generator) -> Ints:
    """[culture, base], on one chromosome."""
    knots = np.arange(0, len(counts) + footprint, footprint)
    at_knots = rng.lognormal(sigma=_CULTURE_CV, size=(cultures, len(knots)))
    split = np.empty((cultures, len(counts)), counts.dtype)
    for start, end in spans(len(counts)):
        weights = np.array([np.interp(np.arange(start, end), knots, row) for row in at_knots])
        shares = weights / weights.sum(axis=0)
        split[:, start:end] = rng.multinomial(counts[start:end], shares.T).T
    return split


def fragments_around(
    counts: Mapping[str, Ints], footprint: int, rng: np.random.Generator
) -> Iterator[tuple[str, Ints]]:
    """Tile by tile, the chromosome and the start and end of a fragment around each dyad."""
    for chrom, per_base in counts.items():
        for first, last in spans(len(per_base)):
            dyads = np.arange(first, last).repeat(per_base[first:last])
            relative = rng.normal(1, _LENGTH_SD, len(dyads)).clip(_SHORTEST, _LONGEST)
            longest_that_fits = 2 * np.minimum(dyads, len(per_base) - 1 - dyads) + 1
            lengths = np.minimum((footprint * relative).round().astype(int), longest_that_fits)
            starts = dyads - (lengths - 1) // 2
            yield chrom, np.column_stack([starts, starts + lengths])


def counted_bases(counts: Mapping[str, Ints]) -> Iterator[tuple[str, Ints]]:
    """Tile by tile, the chromosome and the start, end and count of each base that has dyads."""
    for chrom, per_base in counts.items():
        for first, last in spans(len(per_base)):
            bases = first + np.flatnonzero(per_base[first:last])
            yield chrom, np.column_stack([bases, bases + 1, per_base[bases]])
