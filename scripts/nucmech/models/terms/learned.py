"""The terms of the learned models. Offsets are the nucleosome's, from the word, motif or gene end.

Beside what every term does, each can be linearised for training: see knots.py.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.genome.bases import BASES, Codes
from nucmech.genome.genes import ANCHORS, Anchor
from nucmech.models.model import Region
from nucmech.models.terms import _kernels, fields
from nucmech.models.terms.barriers import profile_at_gene_ends
from nucmech.models.terms.knots import (
    MOST_KNOTS,
    WIDEST_SPAN_BP,
    Gradients,
    KnotInterpolation,
    Linearised,
    knot_offsets,
    numbered_words,
    stored_spacing,
    triangular_sums,
    word_letters,
)
from nucmech.models.terms.positional import PositionalWords
from nucmech.models.terms.words import known_windows

MOTIF_BP = 16
_MOST_MOTIFS = 256
# A match bound more weakly than this many kT counts as empty, so that few places need any work.
_WEAKEST_MATCH_KT = 4.0
_LEAST_BOUND = 1 / (1 + np.exp(_WEAKEST_MATCH_KT))
# A match's energy is looked up in blocks of a few bases, not base by base.
_BLOCKS = 4
_BLOCK_BP = MOTIF_BP // _BLOCKS
# Matches are first sought with energies in whole steps, so few that all blocks' sum fits 16 bits.
_MOST_STEPS = 8000
# Each block counts from here, so that a sum of 0 becomes 2 ** 15.
_ZERO_STEPS = 2**15 // _BLOCKS


class MotifMatches(NamedTuple):
    """Where motifs bind, which one, and with what probability.

    The motifs' reverse complements are numbered after all the motifs themselves.
    """

    positions: Ints
    motifs: Ints
    bound: Floats


@dataclass(frozen=True, eq=False)
class Motifs:
    """Motifs that act on the nucleosomes around them in proportion to how well they match.

    A match on either strand has the energy e = the sum of letters[motif, place, base], and is bound
    with probability 1 / (1 + exp(e)), less that of the weakest match. It adds that share of
    profiles[motif, knot] to u. `frequencies` holds the mean probability per bp and strand; the
    energy that goes with it is taken off, so that average and unknown sequence both give 0.
    `names`, if there are any, are those of the factors whose sites the motifs started from.
    """

    kind: ClassVar[str] = "motifs"
    format_version: ClassVar[int] = 1
    spacing: int
    letters: Floats
    profiles: Floats
    frequencies: Floats
    names: tuple[str, ...] = ()

    @property
    def offsets(self) -> Floats:
        return knot_offsets(self.profiles.shape[1], self.spacing)

    @property
    def average(self) -> float:
        """The energy that is taken off."""
        return float(2 * self.frequencies @ self.profiles.sum(axis=1) * self.spacing)

    def frequencies_in(self, codes: Codes) -> Floats:
        count = len(self.letters)
        matches = self._matches(codes)
        windows = max(int(known_windows(codes, MOTIF_BP).sum()), 1)
        return np.bincount(matches.motifs % count, matches.bound, count) / (2 * windows)

    @cached_property
    def _block_energies(self) -> Floats:
        """[block, word, motif]: parts of e less the weakest match's; infinite for unknown words."""
        # With bases in the order ACGT, reversing the last axis complements them.
        both_strands = np.concatenate([self.letters, self.letters[:, ::-1, ::-1]])
        count = len(both_strands)
        shifted = both_strands - _WEAKEST_MATCH_KT / MOTIF_BP
        blocks = shifted.reshape(count, _BLOCKS, 4 * _BLOCK_BP).transpose(1, 2, 0)
        # one_hot[word, (place, base)] @ blocks[block, (place, base), motif]
        one_hot = np.eye(4)[word_letters(_BLOCK_BP)].reshape(4**_BLOCK_BP, -1)
        unknown = np.full((_BLOCKS, 1, count), np.inf)
        return np.ascontiguousarray(np.concatenate([one_hot @ blocks, unknown], axis=1))

    @cached_property
    def _coarse_block_energies(self) -> Ints:
        """The same in whole steps. They are rounded down, so that no match is missed."""
        deepest = max(-self._block_energies.min(initial=0), 1.0)
        # No blocks can outweigh one that is higher than this.
        highest = _BLOCKS * deepest
        steps = np.minimum(self._block_energies, highest) * (_MOST_STEPS / highest)
        # The columns that fill the last group hold 0, and never match.
        missing = -steps.shape[2] % _kernels.PACKED
        whole_steps = np.pad(np.floor(steps), [(0, 0), (0, 0), (0, missing)])
        return (whole_steps + _ZERO_STEPS).astype(np.uint16)

    def _candidates(self, words: Ints) -> tuple[Ints, Ints]:
        """The positions and motifs of all matches, and of a few that are just too weak."""
        tables = self._coarse_block_energies
        room = len(words)
        while True:
            positions = np.empty(room, np.uint32)
            motifs = np.empty(room, np.uint32)
            found = _kernels.find_matches(words, tables, _BLOCK_BP, positions, motifs)
            if found <= room:
                return positions[:found], motifs[:found]
            room = found

    def _matches(self, codes: Codes) -> MotifMatches:
        words = numbered_words(codes, _BLOCK_BP)
        positions, motifs = self._candidates(words)
        tables = self._block_energies
        energies = _kernels.match_energies(words, tables, _BLOCK_BP, positions, motifs)
        is_match = energies < 0
        bound = 1 / (1 + np.exp(energies[is_match] + _WEAKEST_MATCH_KT)) - _LEAST_BOUND
        return MotifMatches(positions[is_match], motifs[is_match], bound)

    def energy(self, region: Region, footprint: int) -> Floats:
        energy, _ = self.linearise(region, footprint)
        return energy

    def linearise(self, region: Region, footprint: int) -> Linearised:
        count, knot_count = self.profiles.shape
        table = np.vstack([self.profiles, self.profiles[:, ::-1]])
        frequencies = np.tile(self.frequencies, 2)
        knots = KnotInterpolation(region, footprint, MOTIF_BP, table, self.spacing)
        codes = knots.codes()
        lanes = knots.empty_lanes()
        matches = self._matches(codes)
        _kernels.add_matches(lanes, *matches, table)
        # Take off an average position's profile everywhere, but not where a base is unknown.
        average = (frequencies @ table).astype(table.dtype)
        lanes -= average.sum()
        unknown = _unknown_windows(codes)
        _kernels.add_matches(lanes, *unknown, average[None])

        def pullback(grad_energy: Floats) -> Gradients:
            grad_lanes = knots.grad_lanes(grad_energy)
            grad_table = np.zeros_like(table)
            grad_letters = np.zeros((2 * count, MOTIF_BP, 4))
            # p = 1 / (1 + exp(e)) has dp/de = p (p - 1).
            probability = matches.bound + _LEAST_BOUND
            slopes = probability * (probability - 1)
            _kernels.gather_matches(
                grad_lanes, codes, *matches, slopes, table, grad_table, grad_letters
            )

            grad_average = np.full((1, knot_count), -grad_lanes.sum())
            no_slopes = np.zeros_like(unknown.bound)
            no_letters = np.zeros((1, 0, 4))
            _kernels.gather_matches(
                grad_lanes, codes, *unknown, no_slopes, average[None], grad_average, no_letters
            )
            grad_table += frequencies[:, None] * grad_average
            # A motif and its reverse complement share their parameters.
            return (
                grad_letters[:count] + grad_letters[count:, ::-1, ::-1],
                grad_table[:count] + grad_table[count:, ::-1],
            )

        return knots.energy(lanes), pullback

    def to_dict(self) -> dict[str, Any]:
        motifs = [
            {
                "frequency": float(frequency),
                "letters": dict(zip(BASES, letters.T.tolist(), strict=True)),
                "profile": profile.tolist(),
            }
            for letters, profile, frequency in zip(
                self.letters, self.profiles, self.frequencies, strict=True
            )
        ]
        names = {"names": list(self.names)} if self.names else {}
        return {"spacing": self.spacing, **names, "motifs": motifs}

    @classmethod
    def from_dict(cls, parameters: dict[str, Any]) -> Self:
        motifs = fields.sections(parameters, "motifs", _MOST_MOTIFS)
        knot_count = len(fields.items(motifs[0], "profile", 1, MOST_KNOTS)) if motifs else 1
        letters = np.empty((len(motifs), MOTIF_BP, len(BASES)))
        profiles = np.empty((len(motifs), knot_count))
        frequencies = np.empty(len(motifs))
        for number, motif in enumerate(motifs):
            by_base = fields.section(motif, "letters", keys=BASES)
            for code, base in enumerate(BASES):
                letters[number, :, code] = fields.kt_list(by_base, base, MOTIF_BP, MOTIF_BP)
            profiles[number] = fields.kt_list(motif, "profile", knot_count, knot_count)
            frequencies[number] = fields.number(motif, "frequency", 0, 1)
        names = []
        if "names" in parameters:
            names = fields.items(parameters, "names", len(motifs), len(motifs))
        if not all(isinstance(name, str) for name in names):
            raise fields.refusal("names", "a list of names", names)
        spacing = stored_spacing(parameters, knot_count)
        return cls(spacing, letters, profiles, frequencies, tuple(names))


@dataclass(frozen=True, eq=False)
class GeneProfile:
    """A free-form energy around one end of every gene. Those of neighbouring genes add up.

    `energies` stand at dyad offsets first, first + spacing, ... in the direction of transcription.
    """

    kind: ClassVar[str] = "gene_profile"
    format_version: ClassVar[int] = 1
    at_genes: ClassVar[bool] = True
    anchor: Anchor
    first: int
    spacing: int
    energies: Floats

    @property
    def offsets(self) -> Ints:
        return self.first + self.spacing * np.arange(len(self.energies))

    @cached_property
    def _profile(self) -> Floats:
        """The energy at each base, with the anchor in the middle."""
        reach = np.abs(self.offsets).max()
        return np.interp(np.arange(-reach, reach + 1), self.offsets, self.energies, left=0, right=0)

    def energy(self, region: Region, footprint: int) -> Floats:
        if footprint % 2 == 1:
            return profile_at_gene_ends(region, self.anchor, self._profile)
        # The centre lies half a base after the dyad, whichever way the gene runs.
        wider = replace(region, end=region.end + 1)
        at_bases = profile_at_gene_ends(wider, self.anchor, self._profile)
        return (at_bases[:-1] + at_bases[1:]) / 2

    def linearise(self, region: Region, footprint: int) -> Linearised:
        def pullback(grad_energy: Floats) -> Gradients:
            reach = len(self._profile) // 2
            if footprint % 2 == 1:
                grad_bases = grad_energy
                gene_ends = region.ends(self.anchor, reach)
            else:
                grad_bases = np.convolve(grad_energy, [0.5, 0.5])
                gene_ends = region.ends(self.anchor, reach + 1)
            padding = 2 * reach + 1
            padded = np.pad(grad_bases, padding)
            grad_profile = np.zeros(len(self._profile))
            for position, strand in zip(gene_ends.positions, gene_ends.strands, strict=True):
                middle = position - region.start + padding
                around = padded[middle - reach : middle + reach + 1]
                grad_profile += around if strand > 0 else around[::-1]
            # The transpose of interpolating: a triangular sum around each knot.
            within_knots = grad_profile[reach + self.first : reach + self.offsets[-1] + 1]
            sums = triangular_sums(np.pad(within_knots, self.spacing - 1), self.spacing)
            return (sums[:: self.spacing],)

        return self.energy(region, footprint), pullback

    def to_dict(self) -> dict[str, Any]:
        return {
            "anchor": self.anchor,
            "first": self.first,
            "spacing": self.spacing,
            "energies": self.energies.tolist(),
        }

    @classmethod
    def from_dict(cls, parameters: dict[str, Any]) -> Self:
        energies = fields.kt_list(parameters, "energies", 1, MOST_KNOTS)
        return cls(
            fields.choice(parameters, "anchor", ANCHORS),
            fields.whole_number(parameters, "first", -WIDEST_SPAN_BP, WIDEST_SPAN_BP),
            stored_spacing(parameters, len(energies)),
            energies,
        )


LearnedTerm = PositionalWords | Motifs | GeneProfile


def _unknown_windows(codes: Codes) -> MotifMatches:
    """Each window with an unknown base, as a fully bound match to row 0 of a table."""
    positions = np.flatnonzero(~known_windows(codes, MOTIF_BP)).astype(np.uint32)
    return MotifMatches(positions, np.zeros_like(positions), np.ones(len(positions)))
