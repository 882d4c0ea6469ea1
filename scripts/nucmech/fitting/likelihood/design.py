"""Which terms the learned models have, and their priors.

Widths are in kT. Distances are in bp for a footprint of 147, and scale with another.
benchmarks/learned_choices.py scores the choices on a validation part of the training chromosomes.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats
from nucmech.fitting.likelihood.parameters import Parameter, TrainableTerm, cosines, word_contrasts
from nucmech.fitting.likelihood.pieces import TrainingPiece
from nucmech.genome.bases import BASES, IUPAC_BASES, Codes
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
# Each base that is wrong for a motif's seed starts by adding this energy.
_SEED_MISMATCH_KT = 2.5

# Upstream and downstream.
_GENE_REACH_BP = {"tss": (600, 1500), "tts": (600, 600)}
_GENE_SPACING_BP = 10
_GENE_FADE_KNOTS = 10


class _Leeway(NamedTuple):
    """As the fields of `Parameter`."""

    prior_width: float
    learning_rate: float
    limit: float = np.inf


class _MotifTraining(NamedTuple):
    """`seed_match_kt` is the energy with which a new motif binds its seed."""

    seed_match_kt: float
    letters: _Leeway
    profile: _Leeway


# A seed that the fit found is a rough guess, and must be free to change.
_OF_GUESSES = _MotifTraining(
    seed_match_kt=1.0,
    letters=_Leeway(prior_width=1.0, learning_rate=0.05),
    profile=_Leeway(prior_width=1.0, learning_rate=0.05),
)
# Unchecked, a long training turns a factor's motif into another, or into one that is hardly ever
# bound and has a barrier of tens of kT. Within this limit no base overtakes those of the seed.
_OF_FACTORS = _MotifTraining(
    seed_match_kt=-1.0,
    letters=_Leeway(prior_width=0.2, learning_rate=0.1, limit=_SEED_MISMATCH_KT / 2),
    profile=_Leeway(prior_width=2.0, learning_rate=0.04, limit=5.0),
)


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
    seeds: Sequence[str],
    earlier: Motifs | None,
    sample: Codes,
    footprint: int,
    training: _MotifTraining = _OF_GUESSES,
) -> TrainableTerm:
    """The `earlier` motifs, and one for each seed in IUPAC codes. `sample` is typical sequence."""
    spacing = _scaled(_MOTIF_SPACING_BP, footprint)
    letters = _seed_letters(seeds, training.seed_match_kt)
    profiles = np.zeros((len(seeds), _MOTIF_KNOTS))
    frequencies = Motifs(spacing, letters, profiles, np.zeros(len(seeds))).frequencies_in(sample)
    if earlier:
        letters = np.concatenate([earlier.letters, letters])
        profiles = np.concatenate([earlier.profiles, profiles])
        frequencies = np.concatenate([earlier.frequencies, frequencies])
    letter_energies = Parameter(
        prior_widths=np.full(letters.shape, training.letters.prior_width),
        column_basis=np.eye(4),
        learning_rate=training.letters.learning_rate,
        origin=letters,
        limit=training.letters.limit,
    )
    waves, wave_frequencies = cosines(_MOTIF_KNOTS, spacing)
    fading = _taper(knot_offsets(_MOTIF_KNOTS, spacing) / _scaled(_MOTIF_FADE_BP, footprint))
    wave_widths = training.profile.prior_width * _taper(wave_frequencies * _SMOOTH_BP)
    profile_energies = Parameter(
        prior_widths=np.tile(wave_widths, (len(letters), 1)),
        column_basis=waves * fading,
        learning_rate=training.profile.learning_rate,
        origin=profiles,
        limit=training.profile.limit,
    )
    build = partial(Motifs, spacing, frequencies=frequencies)
    return TrainableTerm(build, [letter_energies, profile_energies])


def factors(sites: Mapping[str, str], sample: Codes, footprint: int) -> TrainableTerm:
    """A named motif for each factor, which starts from its site in IUPAC codes."""
    unnamed = motifs(list(sites.values()), None, sample, footprint, _OF_FACTORS)
    return TrainableTerm(partial(unnamed.build, names=tuple(sites)), unnamed.parameters)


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


def _seed_letters(seeds: Sequence[str], match_kt: float) -> Floats:
    """[motif, place, base], with each seed in the middle of its motif."""
    letters = np.full((len(seeds), MOTIF_BP, 4), match_kt / MOTIF_BP)
    for motif, seed in enumerate(seeds):
        for place, code in enumerate(seed.upper(), start=(MOTIF_BP - len(seed)) // 2):
            is_wrong = [base not in IUPAC_BASES[code] for base in BASES]
            letters[motif, place, is_wrong] += _SEED_MISMATCH_KT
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
