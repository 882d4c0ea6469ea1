"""Energies that change linearly between knots: evenly spaced distances from a nucleosome's centre.

A feature at x, such as a word, gives the nucleosome at i the energy

    the sum over knots k of table[feature, k] * triangle(i - x - offset of k),

where the triangle is 1 at its middle and 0 at the next knots. All knots have the same triangle, so
the table's values are first added up at x + offset, and the sums are interpolated only once.

A term that can be trained has a method `linearise`. It returns the term's energy, and its pullback:
the function that turns the loss's gradient in that energy into its gradients in the term's arrays.
Here and in nucmech.fitting, `grad_x` is the loss's gradient in x.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.genome.bases import Codes, reverse_complement
from nucmech.models.model import Region
from nucmech.models.terms import fields
from nucmech.models.terms._kernels import neighbour_means, number_words, running_sums
from nucmech.models.terms.words import known_windows

Gradients = tuple[Floats, ...]
Pullback = Callable[[Floats], Gradients]
Linearised = tuple[Floats, Pullback]

MOST_KNOTS = 5000
WIDEST_SPAN_BP = 50_000
_WIDEST_SPACING_BP = 1000


def stored_spacing(parameters: dict[str, Any], knot_count: int) -> int:
    spacing = fields.whole_number(parameters, "spacing", 1, _WIDEST_SPACING_BP)
    if (knot_count - 1) * spacing > WIDEST_SPAN_BP:
        raise fields.FieldError(
            f"{knot_count:,} knots at a `spacing` of {spacing:,} bp span more than the limit "
            f"of {WIDEST_SPAN_BP:,} bp"
        )
    return spacing


def knot_offsets(count: int, spacing: int) -> Floats:
    """Where the knots lie, in bp from their middle."""
    return (np.arange(count) - (count - 1) / 2) * spacing


def triangular_sums(values: Floats, spacing: int) -> Floats:
    """Each run of 2 * spacing - 1 values, weighted by a triangle: two running sums in a row."""
    if spacing == 1:
        return values
    return running_sums(running_sums(values, spacing, 1.0), spacing, 1 / spacing)


def numbered_words(codes: Codes, length: int) -> Ints:
    """The word at each base as a number in base 4, or 4 ** length if a base is unknown."""
    words = np.empty(max(len(codes) - length + 1, 0), np.uint16)
    number_words(np.ascontiguousarray(codes), length, words)
    return words


def word_letters(length: int) -> Ints:
    """[word, place]: the base codes of each numbered word."""
    return np.indices((4,) * length).reshape(length, -1).T


def reverse_complements(length: int) -> Ints:
    """The number of each numbered word as read on the other strand."""
    place_values = 4 ** np.arange(length)[::-1]
    return reverse_complement(word_letters(length)) @ place_values


@dataclass(frozen=True)
class KnotInterpolation:
    """The sum, for each nucleosome of a region, over the features around it.

    The caller finds its features in `codes()`, adds their rows to `empty_lanes()` with one of the
    loops of _kernels.py, and passes the lanes to `energy`. The lanes are as precise as
    table[feature, knot].
    """

    region: Region
    footprint: int
    feature_bp: int
    table: Floats
    spacing: int

    @property
    def _span(self) -> int:
        """From the first knot to the last, in bp."""
        return (int(self.table.shape[1]) - 1) * self.spacing

    @property
    def _is_between_bases(self) -> bool:
        """Knots are placed from the feature's centre, and read at the nucleosome's."""
        return (self._span + self.feature_bp - self.footprint) % 2 == 1

    @property
    def _triangle_bp(self) -> int:
        return 2 * self.spacing if self._is_between_bases else 2 * self.spacing - 1

    @cached_property
    def _unknown_nucleosomes(self) -> Ints:
        return np.flatnonzero(~known_windows(self.region.codes(self.footprint), self.footprint))

    def _interpolated(self, values: Floats) -> Floats:
        sums = triangular_sums(values, self.spacing)
        return neighbour_means(sums) if self._is_between_bases else sums

    def codes(self) -> Codes:
        """The bases of all features within reach."""
        flank = (self._span + self._triangle_bp - 1 + self.feature_bp - self.footprint) // 2
        return self.region.codes(self.footprint, flank)

    def empty_lanes(self) -> Floats:
        positions = len(self.region) + self._triangle_bp + 2 * self._span
        return np.zeros((self.spacing, positions // self.spacing + 1), self.table.dtype)

    def energy(self, lanes: Floats) -> Floats:
        """For each dyad; 0 where the nucleosome holds an unknown base."""
        sums = lanes.T.ravel()
        within_reach = len(self.region) + self._triangle_bp - 1
        energy = self._interpolated(sums[self._span : self._span + within_reach])
        energy[self._unknown_nucleosomes] = 0
        return energy

    def grad_lanes(self, grad_energy: Floats) -> Floats:
        """The transpose of `energy`. The triangle is symmetric, so the same sums serve."""
        reach = self._triangle_bp - 1
        dyads = len(grad_energy)
        padded = np.zeros(dyads + 2 * reach, self.table.dtype)
        padded[reach : reach + dyads] = grad_energy
        padded[reach + self._unknown_nucleosomes] = 0
        grad_sums = self.empty_lanes().ravel()
        grad_sums[self._span : self._span + dyads + reach] = self._interpolated(padded)
        return np.ascontiguousarray(grad_sums.reshape(-1, self.spacing).T)
