"""The term that gives each short word an energy by its distance from the dyad."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.bases import UNKNOWN_BASE, Codes
from nucmech.models.model import Region
from nucmech.models.terms import _kernels, fields
from nucmech.models.terms.knots import (
    MOST_KNOTS,
    Gradients,
    KnotInterpolation,
    Linearised,
    knot_offsets,
    numbered_words,
    reverse_complements,
    stored_spacing,
)
from nucmech.models.terms.words import words_of_length

# A run is this many overlapping dinucleotides, looked up at once as one longer word.
_RUN = 3


@dataclass(frozen=True, eq=False)
class PositionalWords:
    """u = the sum over nearby words of energies[word, knot], interpolated between the knots.

    The energies average 0 over the training sequence. That is what a word with an unknown base
    adds, and what a nucleosome that holds an unknown base gets.
    """

    kind: ClassVar[str] = "positional_words"
    format_version: ClassVar[int] = 1
    spacing: int
    energies: Floats

    @property
    def length(self) -> int:
        """The bases in a word: there are 4 ** length rows."""
        return len(self.energies).bit_length() // 2

    @property
    def offsets(self) -> Floats:
        return knot_offsets(self.energies.shape[1], self.spacing)

    @property
    def _knot_count(self) -> int:
        return int(self.energies.shape[1])

    @cached_property
    def _table(self) -> Floats:
        """With a last row of zeros, for the words with an unknown base."""
        table = np.vstack([self.energies, np.zeros_like(self.energies[0])])
        return table.astype(np.result_type(table, np.float32), copy=False)

    @cached_property
    def _run_table(self) -> Floats:
        """[run, knot]: the rows of the run's dinucleotides added up, each shifted by its place."""
        table = np.zeros((4 ** (_RUN + 1), self._knot_count + _RUN - 1), self._table.dtype)
        for place in range(_RUN):
            self._dinucleotide_view(table, place)[...] += self.energies[:, None]
        return table

    def _dinucleotide_view(self, run_table: Floats, place: int) -> Floats:
        """The table as [bases before, dinucleotide at `place`, bases after, that one's knot]."""
        by_dinucleotide = run_table.reshape(4**place, 16, -1, run_table.shape[1])
        return by_dinucleotide[..., place : place + self._knot_count]

    def energy(self, region: Region, footprint: int) -> Floats:
        energy, _ = self.linearise(region, footprint)
        return energy

    def linearise(self, region: Region, footprint: int) -> Linearised:
        knots = KnotInterpolation(region, footprint, self.length, self._table, self.spacing)
        codes = knots.codes()
        if self.spacing == 1 and self.length == 2 and not (codes == UNKNOWN_BASE).any():
            return self._linearise_in_runs(knots, codes)
        words = numbered_words(codes, self.length)
        lanes = knots.empty_lanes()
        _kernels.add_words(lanes, words, self._table)

        def pullback(grad_energy: Floats) -> Gradients:
            grad_table = np.zeros_like(self._table)
            _kernels.gather_words(knots.grad_lanes(grad_energy), words, grad_table)
            return (grad_table[:-1],)

        return knots.energy(lanes), pullback

    def _linearise_in_runs(self, knots: KnotInterpolation, codes: Codes) -> Linearised:
        """The same for a fraction of the work, for dinucleotides with a knot at each base."""
        word_count = len(codes) - self.length + 1
        in_runs = word_count - word_count % _RUN
        runs = numbered_words(codes, _RUN + 1)[:in_runs:_RUN].copy()
        left_over = numbered_words(codes[in_runs:], self.length)
        lanes = knots.empty_lanes()
        _kernels.add_runs(lanes[0], runs, self._run_table, _RUN)
        _kernels.add_words(lanes[:, in_runs:], left_over, self._table)

        def pullback(grad_energy: Floats) -> Gradients:
            grad_lanes = knots.grad_lanes(grad_energy)
            grad_runs = np.zeros_like(self._run_table)
            _kernels.gather_runs(grad_lanes[0], runs, grad_runs, _RUN)
            grad_table = np.zeros(self.energies.shape, self._table.dtype)
            _kernels.gather_words(grad_lanes[:, in_runs:], left_over, grad_table)
            for place in range(_RUN):
                grad_table += self._dinucleotide_view(grad_runs, place).sum(axis=(0, 2))
            return (grad_table,)

        return knots.energy(lanes), pullback

    def to_dict(self) -> dict[str, Any]:
        """Of a word and its reverse complement only the first: the other is its mirror image."""
        names = words_of_length(self.length)
        words = {
            names[word]: self.energies[word].tolist()
            for word, complement in enumerate(reverse_complements(self.length))
            if word <= complement
        }
        return {"spacing": self.spacing, "words": words}

    @classmethod
    def from_dict(cls, parameters: dict[str, Any]) -> Self:
        first_word = min(fields.section(parameters, "words"), default="")
        length = len(first_word)
        if not 1 <= length <= fields.LONGEST_WORD_BP:
            raise fields.refusal("words", f"of 1 to {fields.LONGEST_WORD_BP} bases", first_word)
        names = words_of_length(length)
        complements = reverse_complements(length)
        stored = {name: word for word, name in enumerate(names) if word <= complements[word]}
        words = fields.section(parameters, "words", keys=stored)
        knot_count = len(fields.items(words, first_word, 1, MOST_KNOTS))
        rows = {}
        for name, word in stored.items():
            row = fields.kt_list(words, name, knot_count, knot_count)
            rows[complements[word]] = row[::-1]
            rows[word] = row
        energies = np.array([rows[word] for word in range(len(names))])
        return cls(stored_spacing(parameters, knot_count), energies)
