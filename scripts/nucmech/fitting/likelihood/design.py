"""Which terms the learned models have, and their priors.

Widths are in kT. Distances are in bp for a footprint of 147, and scale with another.
benchmarks/learned_choices.py scores the choices on a validation part of the training chromosomes.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from nucmech.arrays import Floats
from nucmech.fitting.likelihood.parameters import Parameter, TrainableTerm, cosines, word_contrasts
from nucmech.fitting.likelihood.pieces import TrainingPiece
from nucmech.fitting.likelihood.seeds import ANY_BASE, Seed
from nucmech.genome.bases import Codes
from nucmech.genome.genes import Anchor
from nucmech.models.terms.knots import knot_offsets, numbered_words, reverse_complements
from nucmech.models.terms.learned import MOTIF_BP, GeneProfile, Motifs
from nucmech.models.terms.positional import PositionalWords

# Priors narrow for waves shorter than these, which keeps profiles smooth.
_SMOOTH_BP = 300
_GENE_SMOOTH_BP = 200
_PHI_SMOOTH_BP = 100
# MNase's preference reaches this far to either side of a cut.
_CUT_BP = 8

_MOTIF_KNOTS = 75
_MOTIF_SPACING_BP = 16
# The prior on a motif's profile narrows beyond this distance from the motif.
_MOTIF_FADE_BP = 200
# A new motif binds its seed with the first energy, and each wrong base adds the second.
_SEED_MATCH_KT = 1.0
_SEED_MISMATCH_KT = 2.5

# Upstream and downstream.
_GENE_REACH_BP = {"tss": (600, 1500), "tts": (600, 600)}
_GENE_SPACING_BP = 10
_GENE_FADE_KNOTS = 10


def smooth_words(pieces: Sequence[TrainingPiece], footprint: int) -> list[TrainableTerm]:
    """Words of up to four bases: closely followed near the nucleosome, and coarsely far from it."""

    def within(reach: int, spacing: int, prior_width: float) -> TrainableTerm:
        return _words(
            pieces,
            length=4,
            spacing=_scaled(spacing, footprint),
            envelope=np.ones(2 * (reach // spacing) + 1),
            prior_width=prior_width,
            learning_rate=0.06,
            smooth_bp=_SMOOTH_BP,
        )

    return [
        within(reach=200, spacing=16, prior_width=0.1),
        within(reach=900, spacing=32, prior_width=0.03),
    ]


def rotational_words(pieces: Sequence[TrainingPiece], footprint: int) -> TrainableTerm:
    """Dinucleotides at each base of the nucleosome, short of its ends."""
    inside = np.ones(footprint - 1 - 2 * _cut_bp(footprint))
    return _words(
        pieces, length=2, spacing=1, envelope=inside, prior_width=0.02, learning_rate=0.03
    )


def cutting_bias(pieces: Sequence[TrainingPiece], footprint: int, cuts_at: float) -> TrainableTerm:
    """Dinucleotides at each base around the two places where a protocol cuts."""
    reach = _cut_bp(footprint)
    beyond_nucleosome = reach + math.ceil(cuts_at - footprint / 2)
    distances = np.abs(knot_offsets(footprint - 1 + 2 * beyond_nucleosome, 1))
    at_cuts = np.where(distances > cuts_at - reach - 1, 1.0, 0.0)
    return _words(
        pieces, length=2, spacing=1, envelope=at_cuts, prior_width=0.05, learning_rate=0.03
    )


def traits() -> Parameter:
    """Recovery, ln blur and ln background. The energy takes the G+C preference all maps share."""
    return Parameter(
        prior_widths=np.array([1.0, 2.0, 2.0]),
        column_basis=np.eye(3),
        learning_rate=0.01,
        origin=np.array([0, np.log(3), np.log(0.1)]),
    )


def motifs(
    seeds: Sequence[Seed], earlier: Motifs | None, sample: Codes, footprint: int
) -> TrainableTerm:
    """The `earlier` motifs, and one for each seed. `sample` is typical sequence."""
    spacing = _scaled(_MOTIF_SPACING_BP, footprint)
    letters = _seed_letters(seeds)
    profiles = np.zeros((len(seeds), _MOTIF_KNOTS))
    frequencies = Motifs(spacing, letters, profiles, np.zeros(len(seeds))).frequencies_in(sample)
    if earlier:
        letters = np.concatenate([earlier.letters, letters])
        profiles = np.concatenate([earlier.profiles, profiles])
        frequencies = np.concatenate([earlier.frequencies, frequencies])
    letter_energies = Parameter(
        prior_widths=np.ones(letters.shape),
        column_basis=np.eye(4),
        learning_rate=0.05,
        origin=letters,
    )
    waves, wave_frequencies = cosines(_MOTIF_KNOTS, spacing)
    fading = _taper(knot_offsets(_MOTIF_KNOTS, spacing) / _scaled(_MOTIF_FADE_BP, footprint))
    profile_energies = Parameter(
        prior_widths=np.tile(_taper(wave_frequencies * _SMOOTH_BP), (len(letters), 1)),
        column_basis=waves * fading,
        learning_rate=0.05,
        origin=profiles,
    )
    build = partial(Motifs, spacing, frequencies=frequencies)
    return TrainableTerm(build, [letter_energies, profile_energies])


def gene_profile(anchor: Anchor) -> TrainableTerm:
    """A free-form profile that fades to 0 at both ends."""
    upstream, downstream = _GENE_REACH_BP[anchor]
    knots = np.arange((upstream + downstream) // _GENE_SPACING_BP + 1)
    waves, wave_frequencies = cosines(len(knots), _GENE_SPACING_BP)
    from_nearer_end = np.minimum(knots, knots[::-1])
    fading = np.minimum(from_nearer_end / _GENE_FADE_KNOTS, 1)
    energies = Parameter(
        prior_widths=2 * _taper(wave_frequencies * _GENE_SMOOTH_BP),
        column_basis=waves * fading,
        learning_rate=0.1,
    )
    return TrainableTerm(partial(GeneProfile, anchor, -upstream, _GENE_SPACING_BP), [energies])


def interaction(footprint: int) -> Parameter:
    """A free-form Phi that fades to 0 at a linker of one footprint."""
    waves, wave_frequencies = cosines(footprint, 1)
    fading = 1 - np.arange(footprint) / footprint
    return Parameter(
        prior_widths=3 * _taper(wave_frequencies * _PHI_SMOOTH_BP),
        column_basis=waves * fading,
        learning_rate=0.1,
    )


def chemical_potential(start: float) -> Parameter:
    return Parameter(
        prior_widths=np.full(1, 10.0), column_basis=np.eye(1), learning_rate=0.002, origin=start
    )


def _seed_letters(seeds: Sequence[Seed]) -> Floats:
    """[motif, place, base], with each seed in the middle of its motif."""
    letters = np.full((len(seeds), MOTIF_BP, 4), _SEED_MATCH_KT / MOTIF_BP)
    for motif, seed in enumerate(seeds):
        for place, base in enumerate(seed, start=(MOTIF_BP - len(seed)) // 2):
            if base != ANY_BASE:
                wrong_bases = np.arange(4) != base
                letters[motif, place, wrong_bases] += _SEED_MISMATCH_KT
    return letters


def _words(
    pieces: Sequence[TrainingPiece],
    *,
    length: int,
    spacing: int,
    envelope: Floats,
    prior_width: float,
    learning_rate: float,
    smooth_bp: float = 0,
) -> TrainableTerm:
    """Word energies by position. `envelope` has a factor for each knot."""
    counts = np.ones(4**length)
    for piece in pieces:
        words = numbered_words(piece.region.codes(), length)
        # The last number stands for the words with an unknown base.
        counts += np.bincount(words, minlength=4**length + 1)[:-1]
    contrasts, contrast_widths = word_contrasts(length, counts / counts.sum())
    waves, wave_frequencies = cosines(len(envelope), spacing)
    widths = np.outer(prior_width * contrast_widths, _taper(wave_frequencies * smooth_bp))
    energies = Parameter(
        # The waves have unit norm over knots; the root makes that a unit norm over bases.
        prior_widths=widths / spacing**0.5,
        column_basis=waves * envelope,
        learning_rate=learning_rate,
        row_basis=contrasts,
        complements=reverse_complements(length),
    )
    return TrainableTerm(partial(PositionalWords, spacing), [energies])


def _taper(ratio: Floats) -> Floats:
    """1 / sqrt(1 + ratio ** 2): near 1 for a small ratio, and 1 / ratio for a large one."""
    return 1 / np.hypot(1, ratio)


def _scaled(bp: int, footprint: int) -> int:
    return max(round(bp * footprint / 147), 1)


def _cut_bp(footprint: int) -> int:
    return min(_CUT_BP, footprint // 4)
