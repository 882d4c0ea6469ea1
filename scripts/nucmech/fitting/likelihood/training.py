"""Stochastic gradient descent on a learned model, a few pieces at a time, through the solver.

The loss depends on the energies u through the equilibrium density n(u). With v its gradient in n,
its gradient in u is (dn/du)' v. That matrix holds the second derivatives of the free energy, so it
is symmetric, and the product is a derivative along v:

    grad_u = (n(u + e v) - n(u)) / e,    for a small e.

That is one more solve. The gradient in Phi is likewise the change in the expected linker counts.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from nucmech.arrays import Floats
from nucmech.fitting.likelihood.observation import TINY, ObservationModel, Protocol, Traits
from nucmech.fitting.likelihood.parameters import Parameter, Trainable, TrainableTerm
from nucmech.fitting.likelihood.pieces import TrainingPiece
from nucmech.genome.bases import gc_shares
from nucmech.parallel import thread_map
from nucmech.physics.forward import equilibrium
from nucmech.physics.pairs import linker_counts

PIECES_PER_STEP = 2
# The learning rates rise over this share of the steps.
_WARM_UP = 0.05
# The largest change e v in any energy.
_FINITE_DIFFERENCE_KT = 1e-4
_DEVIANCE_DECAY = 0.99
# The first map is the one to predict. The others steady the fit, and count for this much.
_LATER_MAP_WEIGHT = 0.5


@dataclass(eq=False)
class TrainableProtocol:
    """One map's own parameters. They act on its signal alone, never on the nucleosomes.

    `mean_deviance` is a running mean of its coverage's deviance per base, or 0 before any step.
    """

    observation: ObservationModel
    bias: TrainableTerm | None
    traits: Parameter | None
    mean_deviance: float = 0.0

    def snapshot(self, decimals: int | None, dtype: DTypeLike) -> Protocol:
        return Protocol(
            bias=self.bias.term(decimals, dtype) if self.bias else None,
            traits=Traits.of(self.traits.value()) if self.traits else Traits(),
        )

    def note_deviance(self, deviance: float) -> None:
        if self.mean_deviance:
            self.mean_deviance = deviance + _DEVIANCE_DECAY * (self.mean_deviance - deviance)
        else:
            self.mean_deviance = deviance


class Snapshot(NamedTuple):
    """The energies at one step, and each map's protocol."""

    terms: list[Any]
    protocols: list[Protocol]
    mu: float
    phi: Floats


class PieceLoss(NamedTuple):
    """A piece's loss over all maps, and by map's number the deviance of its coverage per base.

    `gradients` are in the value of each parameter that the piece bears on.
    """

    value: float
    deviances: dict[int, float]
    grad_energy: Floats
    gradients: dict[Trainable, Floats]


class _SignalLoss(NamedTuple):
    """As PieceLoss, but only as far back as the density: `gradients` are the protocols'."""

    value: float
    deviances: dict[int, float]
    grad_density: Floats
    gradients: dict[Trainable, Floats]


@dataclass(eq=False)
class TrainableModel:
    """One energy, and a protocol for each of the maps that show it.

    The gradient in Phi is costly and has few numbers to find, so Phi moves once in `steps_per_phi`.
    """

    footprint: int
    protocols: list[TrainableProtocol]
    terms: list[TrainableTerm]
    mu: Parameter
    phi: Parameter | None
    steps_per_phi: int = 4

    def snapshot(self, decimals: int | None = None, dtype: DTypeLike = np.float64) -> Snapshot:
        return Snapshot(
            terms=[trainable.term(decimals, dtype) for trainable in self.terms],
            protocols=[protocol.snapshot(decimals, dtype) for protocol in self.protocols],
            mu=float(self.mu.value()[0]),
            phi=self.phi.value() if self.phi else np.empty(0),
        )

    def parameters(self) -> list[Trainable]:
        biases = [protocol.bias for protocol in self.protocols if protocol.bias]
        found = [parameter for term in self.terms + biases for parameter in term.parameters]
        found.append(self.mu)
        if self.phi:
            found.append(self.phi)
        return found + [protocol.traits for protocol in self.protocols if protocol.traits]

    def loss(
        self, now: Snapshot, piece: TrainingPiece, with_phi: bool = False, with_terms: bool = True
    ) -> PieceLoss:
        """The gradients in Phi and in the terms are found only where they are asked for."""
        footprint = self.footprint
        linearised = [term.linearise(piece.region, footprint) for term in now.terms]
        energies, pullbacks = zip(*linearised, strict=True)
        energy = np.full(len(piece.region), -now.mu)
        for of_term in energies:
            energy += of_term
        density = equilibrium(energy, now.phi, footprint).density
        of_signal = self._signal_loss(now, piece, density)

        epsilon = _FINITE_DIFFERENCE_KT / max(np.abs(of_signal.grad_density).max(), TINY)
        nudged = energy + epsilon * of_signal.grad_density
        grad_energy = (equilibrium(nudged, now.phi, footprint).density - density) / epsilon
        gradients = dict(of_signal.gradients)
        if with_terms:
            for term, pullback in zip(self.terms, pullbacks, strict=True):
                gradients.update(zip(term.parameters, pullback(grad_energy), strict=True))
        gradients[self.mu] = -grad_energy.sum(keepdims=True)
        if with_phi and self.phi:
            after = linker_counts(nudged, now.phi, footprint)
            before = linker_counts(energy, now.phi, footprint)
            gradients[self.phi] = (after - before)[: len(now.phi)] / epsilon
        return PieceLoss(of_signal.value, of_signal.deviances, grad_energy, gradients)

    def _signal_loss(self, now: Snapshot, piece: TrainingPiece, density: Floats) -> _SignalLoss:
        gc = self._centred_gc(piece)
        value = 0.0
        deviances = {}
        grad_density = np.zeros(len(density))
        gradients: dict[Trainable, Floats] = {}
        for number, observed in piece.observed.items():
            trainable = self.protocols[number]
            current = now.protocols[number]
            if current.bias:
                bias, pullback = current.bias.linearise(piece.region, self.footprint)
            else:
                bias = np.zeros(len(density))
            loss = trainable.observation.loss(observed, density, bias, gc, current.traits)
            weight = self._map_weight(number)
            value += weight * loss.value
            deviances[number] = loss.of_coverage / int(np.count_nonzero(observed.counted))
            grad_density += weight * loss.grad_density
            if trainable.bias:
                grad_bias = pullback(weight * loss.grad_bias)
                gradients.update(zip(trainable.bias.parameters, grad_bias, strict=True))
            if trainable.traits:
                gradients[trainable.traits] = weight * loss.grad_traits
        return _SignalLoss(value, deviances, grad_density, gradients)

    def _centred_gc(self, piece: TrainingPiece) -> Floats:
        """Each nucleosome's share of G+C less the mean; 0 for a lone map, which has no traits."""
        if len(self.protocols) == 1:
            return np.zeros(len(piece.region))
        gc = gc_shares(piece.region.codes(self.footprint), self.footprint, unknown=0)
        return gc - gc.mean()

    def _map_weight(self, number: int) -> float:
        """A noisier map counts for less."""
        if number == 0:
            return 1.0
        first = self.protocols[0].mean_deviance
        own = self.protocols[number].mean_deviance
        return first / own * _LATER_MAP_WEIGHT if first and own else _LATER_MAP_WEIGHT

    def energy_gradients(self, pieces: Sequence[TrainingPiece], threads: int) -> list[Floats]:
        """Of each piece's loss, in the energy at each dyad."""
        now = self.snapshot(dtype=np.float32)

        def of_piece(piece: TrainingPiece) -> Floats:
            return self.loss(now, piece, with_terms=False).grad_energy.astype(np.float32)

        return thread_map(of_piece, pieces, threads)

    def train(
        self,
        pieces: Sequence[TrainingPiece],
        steps: int,
        penalty: float,
        threads: int,
        steps_left: Callable[[int], Iterable[int]] = range,
    ) -> float:
        """Descend at a rate that falls to 0. Returns the last pass's loss per counted base.

        `steps_left` gives the steps that are still to be taken, and may save checkpoints.
        """
        rng = np.random.default_rng(0)
        batch_size = min(PIECES_PER_STEP, len(pieces))
        passes = math.ceil(steps * batch_size / len(pieces))
        order = np.concatenate([rng.permutation(len(pieces)) for _ in range(passes)]).tolist()
        batch_penalty = penalty * batch_size / len(pieces)
        latest_loss: dict[int, float] = {}
        for step in steps_left(steps):
            batch = order[step * batch_size : (step + 1) * batch_size]
            with_phi = step % self.steps_per_phi == 0
            # Terms add up faster in 32 bits, and a step's noise is far above their rounding.
            loss_of = partial(self.loss, self.snapshot(dtype=np.float32), with_phi=with_phi)
            losses = thread_map(loss_of, [pieces[index] for index in batch], threads)
            self._step(losses, batch_penalty, _rate_factor(step, steps))
            for index, loss in zip(batch, losses, strict=True):
                latest_loss[index] = loss.value
        positions = sum(pieces[index].positions for index in latest_loss)
        return sum(latest_loss.values()) / max(positions, 1)

    def _step(self, losses: Sequence[PieceLoss], penalty: float, rate_factor: float) -> None:
        for parameter in self.parameters():
            found = [loss.gradients[parameter] for loss in losses if parameter in loss.gradients]
            if found:
                parameter.step(reduce(np.add, found), penalty, rate_factor)
        for loss in losses:
            for number, deviance in loss.deviances.items():
                self.protocols[number].note_deviance(deviance)


def _rate_factor(step: int, steps: int) -> float:
    """The schedule of the learning rates: a linear warm-up, then a linear decay to 0."""
    done = (step + 0.5) / steps
    return min(done / _WARM_UP, 1 - done)
