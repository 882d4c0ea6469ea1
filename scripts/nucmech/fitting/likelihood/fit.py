"""Training the learned models: words, then motifs a few at a time, then profiles at gene ends."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from nucmech.fitting.likelihood import design
from nucmech.fitting.likelihood.agreement import gc_r, model_r
from nucmech.fitting.likelihood.observation import ObservationModel, Protocol
from nucmech.fitting.likelihood.parameters import rounded
from nucmech.fitting.likelihood.pieces import (
    TrainingData,
    TrainingPiece,
    distinct_reads_per_bp,
    even_sample,
    training_pieces,
)
from nucmech.fitting.likelihood.seeds import Seed, find_seeds, spelt
from nucmech.fitting.likelihood.training import PIECES_PER_STEP, TrainableModel, TrainableProtocol
from nucmech.genome.bases import Codes
from nucmech.genome.genes import ANCHORS
from nucmech.models.model import Model
from nucmech.models.terms.learned import Motifs
from nucmech.physics.fluid import homogeneous_fluid
from nucmech.settings import AUTO, Learning

log = logging.getLogger(__name__)

DECIMALS = 5
_DYAD_WEIGHT = 0.1
_MOTIFS_PER_ROUND = 8
# The motifs' frequencies are counted in up to this many pieces.
_SAMPLE_PIECES = 40
# The optimiser needs a few hundred steps, however small the genome.
_FEWEST_STEPS = 700
_STEPS_PER_PHI = 8
# How the steps are shared among the stages.
_SEARCH_SHARE = 0.3
_SEQUENCE_SHARE = 0.4
_GENES_SHARE = 0.3
# What `auto` means for a deep map. docs/learned.md shows how these were chosen.
_USUAL_OCCUPANCY = 0.75
_USUAL_MOTIFS = 32
_USUAL_PENALTY = 3.0
# A map is shallow below this many distinct reads per bp. Each motif then needs so many reads.
_DEEP_READS_PER_BP = 0.4
_READS_PER_MOTIF = 25_000
# A model whose r is less than this multiple of that of G+C alone is tried again as a dilute one,
_WELL_BEYOND_GC = 1.3
_DILUTE_OCCUPANCY = 0.25
# which is kept if its r is this multiple of the first one's.
_CLEARLY_BETTER = 1.05


class LearnedFit(NamedTuple):
    model: Model
    protocols: dict[str, Protocol]


class _Chosen(NamedTuple):
    """The settings that may be `auto`, settled."""

    mean_occupancy: float
    motifs: int
    penalty: float


def fit_learned(
    data: TrainingData,
    chroms: Sequence[str],
    has_gene_ends: Mapping[str, bool],
    settings: Learning,
    threads: int = 1,
) -> Iterator[LearnedFit]:
    """Each model in `has_gene_ends`, trained on from the one before. Those with ends come last.

    Crowded rods resist any change in their occupancy. So they cannot follow a map whose protocol
    recovers G+C-rich DNA much better than other DNA, while a dilute model, like the paper's, can.
    """
    pieces = training_pieces(data, chroms, settings.training_bp)
    chosen = _choose(settings, data, pieces)
    fits = _fit_in_turn(data, pieces, has_gene_ends, settings, chosen, threads)
    first = next(fits)
    sample = even_sample(pieces, _SAMPLE_PIECES)
    r = model_r(first.model, sample)
    may_be_too_crowded = r < _WELL_BEYOND_GC * gc_r(sample, data.footprint)
    if may_be_too_crowded and settings.mean_occupancy == AUTO:
        dilute = chosen._replace(mean_occupancy=_DILUTE_OCCUPANCY)
        dilute_fits = _fit_in_turn(data, pieces, has_gene_ends, settings, dilute, threads)
        dilute_first = next(dilute_fits)
        dilute_r = model_r(dilute_first.model, sample)
        if dilute_r > _CLEARLY_BETTER * r:
            log.warning(
                f"{data.maps[0].name} follows G+C more closely than crowded nucleosomes can, as if "
                f"DNA was recovered unevenly. So the learned models are fitted at a mean occupancy "
                f"of {_DILUTE_OCCUPANCY} (r = {dilute_r:.2f}), not {chosen.mean_occupancy} "
                f"(r = {r:.2f}). They predict the map, and their occupancy is only relative."
            )
            first = dilute_first
            fits = dilute_fits
    yield first
    yield from fits


def _choose(settings: Learning, data: TrainingData, pieces: Sequence[TrainingPiece]) -> _Chosen:
    """`auto` gives less freedom to a shallow map, whose noise would be learned by heart.

    The loss takes a map at a mean of 1 however few its reads, so it is the prior that must change.
    """
    depth = distinct_reads_per_bp(pieces)
    motifs = _USUAL_MOTIFS
    penalty = _USUAL_PENALTY
    if depth < _DEEP_READS_PER_BP and all(one.is_counts for one in data.maps):
        reads = depth * sum(piece.positions for piece in pieces) / len(data.maps)
        motifs = min(motifs, int(reads / _READS_PER_MOTIF))
        penalty = round(penalty * _DEEP_READS_PER_BP / depth, 2)
    chosen = _Chosen(
        _USUAL_OCCUPANCY if settings.mean_occupancy == AUTO else float(settings.mean_occupancy),
        motifs if settings.motifs == AUTO else int(settings.motifs),
        penalty if settings.penalty == AUTO else float(settings.penalty),
    )
    log.info(
        "at %.2g distinct reads per bp: penalty %g, and %d motifs",
        depth,
        chosen.penalty,
        chosen.motifs,
    )
    return chosen


def _fit_in_turn(
    data: TrainingData,
    pieces: Sequence[TrainingPiece],
    has_gene_ends: Mapping[str, bool],
    settings: Learning,
    chosen: _Chosen,
    threads: int,
) -> Iterator[LearnedFit]:
    steps = max(settings.passes * len(pieces) / PIECES_PER_STEP, _FEWEST_STEPS)
    trainable = initial_model(
        data, pieces, chosen.mean_occupancy, settings.phi, settings.cutting_bias
    )
    trainable.steps_per_phi = _STEPS_PER_PHI
    trainable.terms = design.smooth_words(pieces, data.footprint) + trainable.terms
    sample = typical_bases(pieces)
    if chosen.motifs:
        _add_motifs(trainable, pieces, sample, _SEARCH_SHARE * steps, chosen, threads)
        sequence_share = _SEQUENCE_SHARE
    else:
        sequence_share = _SEQUENCE_SHARE + _SEARCH_SHARE

    has_gene_profiles = False
    for name, at_genes in has_gene_ends.items():
        if at_genes and not has_gene_profiles:
            trainable.terms += [design.gene_profile(anchor) for anchor in ANCHORS]
            has_gene_profiles = True
        share = _GENES_SHARE if at_genes else sequence_share
        loss = trainable.train(pieces, round(share * steps), chosen.penalty, threads)
        log.info("%s: deviance %.4f per base", name, loss)
        model, protocols = current_fit(
            name, trainable, data, pieces, settings._asdict() | chosen._asdict()
        )
        yield LearnedFit(with_centred_motifs(model, sample), protocols)


def typical_bases(pieces: Sequence[TrainingPiece]) -> Codes:
    """The sequence in which the motifs' frequencies are counted."""
    return np.concatenate([piece.region.codes() for piece in even_sample(pieces, _SAMPLE_PIECES)])


def initial_model(
    data: TrainingData,
    pieces: Sequence[TrainingPiece],
    occupancy: float,
    phi: bool,
    cutting_bias: bool,
    floor: float = 0.0,
) -> TrainableModel:
    """With all but the smooth terms of the energy.

    An occupancy track has no detail at single bases, so it gets no term that needs any. A lone map
    gets no traits, since nothing could tell them from the energy.
    """
    footprint = data.footprint
    protocols = []
    for one in data.maps:
        dyad_weight = _DYAD_WEIGHT if one.is_counts else 0.0
        has_bias = one.is_counts and cutting_bias
        protocols.append(
            TrainableProtocol(
                ObservationModel(footprint, occupancy, dyad_weight, floor),
                bias=design.cutting_bias(pieces, footprint, one.cuts_at) if has_bias else None,
                traits=design.traits() if len(data.maps) > 1 else None,
            )
        )
    resolves_bases = any(one.is_counts for one in data.maps)
    mu = homogeneous_fluid(density=occupancy / footprint, footprint=footprint).mu
    return TrainableModel(
        footprint,
        protocols,
        terms=[design.rotational_words(pieces, footprint)] if resolves_bases else [],
        mu=design.chemical_potential(mu),
        phi=design.interaction(footprint) if phi else None,
    )


def current_fit(
    name: str,
    trainable: TrainableModel,
    data: TrainingData,
    pieces: Sequence[TrainingPiece],
    settings: dict[str, Any],
) -> LearnedFit:
    """The model as it stands, rounded for its file."""
    now = trainable.snapshot(DECIMALS)
    protocols = dict(zip([one.name for one in data.maps], now.protocols, strict=True))
    facts = {
        "chromosomes": list(dict.fromkeys(piece.region.chrom for piece in pieces)),
        "positions": sum(piece.positions for piece in pieces),
        "settings": settings,
    }
    if len(data.maps) > 1:
        facts["protocols"] = {
            map_name: {trait: round(value, 3) for trait, value in protocol.traits._asdict().items()}
            for map_name, protocol in protocols.items()
        }
    model = Model(name, data.footprint, tuple(now.terms), now.mu, rounded(now.phi, DECIMALS), facts)
    return LearnedFit(model, protocols)


def _add_motifs(
    trainable: TrainableModel,
    pieces: Sequence[TrainingPiece],
    sample: Codes,
    steps: float,
    chosen: _Chosen,
    threads: int,
) -> None:
    """In rounds: train, then seed a few more motifs where the model is still most wrong."""
    rounds = math.ceil(chosen.motifs / _MOTIFS_PER_ROUND)
    seeds: list[Seed] = []
    for number in range(rounds):
        trainable.train(pieces, round(steps / rounds), chosen.penalty, threads)
        # The rounds search the even and the odd pieces in turn.
        searched = pieces[number % 2 :: 2] or pieces
        grad_energies = trainable.energy_gradients(searched, threads)
        count = min(_MOTIFS_PER_ROUND, chosen.motifs - number * _MOTIFS_PER_ROUND)
        new_seeds = find_seeds(searched, grad_energies, trainable.footprint, count, seeds)
        # All motifs make one term, the last, which each round replaces.
        earlier: Motifs | None = trainable.terms.pop().term() if seeds else None
        words = [spelt(seed) for seed in new_seeds]
        trainable.terms.append(design.motifs(words, earlier, sample, trainable.footprint))
        seeds += new_seeds


def with_centred_motifs(model: Model, sample: Codes) -> Model:
    """The same u - mu, with motifs that average 0 again, as unknown sequence does."""
    terms = list(model.terms)
    mu = model.mu
    for index, term in enumerate(terms):
        if isinstance(term, Motifs):
            centred = replace(term, frequencies=term.frequencies_in(sample))
            terms[index] = centred
            mu += term.average - centred.average
    return replace(model, terms=tuple(terms), mu=round(mu, DECIMALS))
