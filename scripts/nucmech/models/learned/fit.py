"""Training the learned models: words, then motifs a few at a time, then profiles at gene ends."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nucmech.catalogue import has
from nucmech.genome.genes import ANCHORS
from nucmech.models.learned import design
from nucmech.models.learned.likelihood import Likelihood
from nucmech.models.learned.pieces import Piece, TrainingMap, training_pieces
from nucmech.models.learned.seeds import Seed, find_seeds
from nucmech.models.learned.terms import Motifs
from nucmech.models.learned.training import PIECES_PER_STEP, Trainee
from nucmech.models.model import Model
from nucmech.physics.fluid import homogeneous_fluid
from nucmech.settings import Learning

log = logging.getLogger(__name__)

_DYAD_WEIGHT = 0.1
_MOTIFS_PER_ROUND = 8
# Shares of the steps. The optimiser needs a few hundred steps, however small the genome.
_FOR_SEARCHES, _FOR_SEQUENCE, _FOR_GENES, _FEWEST_STEPS = 0.3, 0.4, 0.3, 700
_DECIMALS = 5


class Learned(NamedTuple):
    """A model, and the cutting bias that was fitted beside it, as a model with that one term."""

    model: Model
    bias: Model


def fit_learned(
    data: TrainingMap,
    chroms: Sequence[str],
    names: Sequence[str],
    settings: Learning,
    threads: int = 1,
) -> Iterator[Learned]:
    """Each of the named models, trained on from the one before. Those with gene ends come last."""
    footprint, penalty = data.footprint, settings.penalty
    pieces = training_pieces(data, chroms, settings.training_bp)
    steps = max(settings.passes * len(pieces) / PIECES_PER_STEP, _FEWEST_STEPS)
    trainee = _new_trainee(data, pieces, settings)
    sample = np.concatenate([piece.region.wrapped() for piece in pieces[:: 1 + len(pieces) // 40]])

    seeds: list[Seed] = []
    rounds = range(0, settings.motifs, _MOTIFS_PER_ROUND)
    for number, found in enumerate(rounds):
        trainee.train(pieces, round(_FOR_SEARCHES * steps / len(rounds)), penalty, threads)
        searched = pieces[number % 2 :: 2] or pieces
        pulls = trainee.energy_gradients(searched, threads)
        count = min(_MOTIFS_PER_ROUND, settings.motifs - found)
        new = find_seeds(searched, pulls, footprint, count, seeds)
        earlier = trainee.parts.pop().term() if seeds else None
        assert earlier is None or isinstance(earlier, Motifs)
        trainee.parts.append(design.motifs(new, earlier, sample, footprint))
        seeds += new

    facts = {
        "chromosomes": list(dict.fromkeys(piece.region.chrom for piece in pieces)),
        "positions": int(sum(piece.counted.sum() for piece in pieces)),
        "settings": settings._asdict(),
    }
    sequence_parts = len(trainee.parts)
    for name in names:
        share = (
            _FOR_GENES if has(name, "gene_ends") else _FOR_SEQUENCE + _FOR_SEARCHES * (not rounds)
        )
        if has(name, "gene_ends") and len(trainee.parts) == sequence_parts:
            trainee.parts += map(design.gene_profile, ANCHORS)
        loss = trainee.train(pieces, round(share * steps), penalty, threads)
        log.info("%s: deviance %.4f per base", name, loss)
        now = trainee.snapshot(_DECIMALS)
        model = Model(name, footprint, tuple(now.terms), now.mu, now.phi.round(_DECIMALS) + 0.0)
        bias = Model(f"{name} cutting bias", footprint, (now.bias,) if now.bias else (), 0.0)
        yield Learned(_centred(model, sample).noting(facts), bias)


def _new_trainee(data: TrainingMap, pieces: Sequence[Piece], settings: Learning) -> Trainee:
    """An occupancy track has no detail at single bases, so it gets no term that needs any."""
    footprint, occupancy, detailed = data.footprint, settings.mean_occupancy, data.is_counts
    parts = design.smooth_words(pieces, footprint)
    if detailed:
        parts.append(design.rotational_words(pieces, footprint))
    mu = homogeneous_fluid(density=occupancy / footprint, footprint=footprint).mu
    return Trainee(
        Likelihood(footprint, occupancy, _DYAD_WEIGHT * detailed),
        parts,
        design.chemical_potential(mu),
        design.interaction(footprint) if settings.phi else None,
        design.cutting_bias(pieces, footprint) if detailed and settings.cutting_bias else None,
    )


def _centred(model: Model, sample: np.ndarray) -> Model:
    """The same u - mu, with motifs that average 0 again, as unknown sequence does."""
    terms, mu = list(model.terms), model.mu
    for index, term in enumerate(terms):
        if isinstance(term, Motifs):
            terms[index] = centred = replace(term, frequencies=term.frequencies_in(sample))
            mu += term.average - centred.average
    return replace(model, terms=tuple(terms), mu=round(mu, _DECIMALS))
