"""Training the neural models: on sequence alone, and from there with gene ends too."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from nucmech.fitting.likelihood import design
from nucmech.fitting.likelihood.fit import (
    DECIMALS,
    LearnedFit,
    current_fit,
    initial_model,
    typical_bases,
    with_centred_motifs,
)
from nucmech.fitting.likelihood.parameters import TrainableTerm
from nucmech.fitting.likelihood.pieces import (
    TrainingData,
    TrainingPiece,
    even_sample,
    training_pieces,
)
from nucmech.fitting.likelihood.training import PIECES_PER_STEP
from nucmech.fitting.neural.checkpoints import Checkpoints
from nucmech.fitting.neural.trainable import TrainableNetwork
from nucmech.genome.genes import ANCHORS
from nucmech.models.terms.neural.network import Network
from nucmech.settings import Neural

_PIECE_BP = 14_000
# The ridge penalty on all but the network.
_PENALTY = 3.0
# See ObservationModel.
_COVERAGE_FLOOR = 2.0
# Unchecked, a long training can run off to nucleosomes that bind only in sticky clusters.
_PHI_LEARNING_RATE = 0.03
_PHI_LIMIT_KT = 2.5
# The stage with gene ends takes this share of `passes`.
_GENES_SHARE = 0.15
_CENTRING_PIECES = 100


def fit_neural(
    data: TrainingData,
    chroms: Sequence[str],
    has_gene_ends: Mapping[str, bool],
    settings: Neural,
    checkpoint_prefix: Path,
    code: str = "",
    threads: int = 1,
) -> Iterator[LearnedFit]:
    """Each model in `has_gene_ends` in turn. `code` changes whenever the training's source does."""
    pieces = training_pieces(data, chroms, settings.training_bp, _PIECE_BP)
    trainable = initial_model(
        data, pieces, settings.mean_occupancy, phi=True, cutting_bias=True, floor=_COVERAGE_FLOOR
    )
    trainable.phi = replace(
        design.interaction(data.footprint), learning_rate=_PHI_LEARNING_RATE, limit=_PHI_LIMIT_KT
    )
    sample = typical_bases(pieces)
    if settings.motifs:
        trainable.terms.append(design.factors(settings.motifs, sample, data.footprint))
    network = TrainableNetwork(settings, max(len(piece.region) for piece in pieces))
    network_index = len(trainable.terms)
    # The network's value is a term already.
    trainable.terms.append(TrainableTerm(lambda term: term, [network]))
    fingerprint = _fingerprint(data, pieces, has_gene_ends, settings, code)
    checkpoints = Checkpoints(checkpoint_prefix, fingerprint, trainable)
    for name, at_genes in has_gene_ends.items():
        if at_genes and not network.at_genes:
            network.at_genes = True
            trainable.terms += [design.gene_profile(anchor) for anchor in ANCHORS]
        passes = settings.passes * _GENES_SHARE if at_genes else settings.passes
        steps = max(round(passes * len(pieces) / PIECES_PER_STEP), 1)
        trainable.train(pieces, steps, _PENALTY, threads, partial(checkpoints.steps_left, name))

        # The stored network takes the place of the one in training, which has dropout.
        stored = _centred(network.network(), pieces, data.footprint)
        terms = list(trainable.terms)
        terms[network_index] = TrainableTerm.fixed(stored)
        finished = replace(trainable, terms=terms)
        model, protocols = current_fit(name, finished, data, pieces, settings._asdict())
        model = with_centred_motifs(model, sample)
        yield LearnedFit(replace(model, mu=round(model.mu - stored.mean, DECIMALS)), protocols)
    checkpoints.clear()


def _centred(network: Network, pieces: Sequence[TrainingPiece], footprint: int) -> Network:
    """With its `mean` over a sample of the training sequence."""
    sample = even_sample(pieces, _CENTRING_PIECES)
    energies = np.concatenate([network.energy(piece.region, footprint) for piece in sample])
    # A nucleosome with an unknown base has the energy 0.
    known = energies[energies != 0]
    return replace(network, mean=round(float(known.mean()), DECIMALS))


def _fingerprint(
    data: TrainingData,
    pieces: Sequence[TrainingPiece],
    has_gene_ends: Mapping[str, bool],
    settings: Neural,
    code: str,
) -> str:
    protocols = [(one.cuts_at, one.is_counts) for one in data.maps]
    about = (dict(has_gene_ends), settings, code, data.footprint, protocols, list(data.genes or ()))
    digest = hashlib.sha256(repr(about).encode())
    for piece in pieces:
        region = piece.region
        digest.update(repr((region.chrom, region.start, list(piece.observed))).encode())
        digest.update(region.codes(data.footprint).data)
        for observed in piece.observed.values():
            digest.update(observed.counted.tobytes())
            digest.update(observed.signal.data)
    return digest.hexdigest()
