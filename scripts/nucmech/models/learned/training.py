"""Stochastic gradient descent on a learned model, a few pieces at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats
from nucmech.models.learned.likelihood import Likelihood, Loss
from nucmech.models.learned.parameters import Parameter, Part
from nucmech.models.learned.pieces import Piece
from nucmech.models.learned.terms import LearnedTerm
from nucmech.parallel import thread_map

PIECES_PER_STEP = 2
# The gradient in Phi costs as much as all the others, and has few numbers to find.
_STEPS_PER_PHI = 4
_WARM_UP = 0.05


class Snapshot(NamedTuple):
    """The energies at one step."""

    terms: list[LearnedTerm]
    bias: LearnedTerm | None
    mu: float
    phi: Floats


@dataclass(eq=False)
class Trainee:
    """A model in the making. `bias` acts on the reads alone, never on the nucleosomes."""

    likelihood: Likelihood
    parts: list[Part]
    mu: Parameter
    phi: Parameter | None
    bias: Part | None

    def snapshot(self, decimals: int | None = None) -> Snapshot:
        return Snapshot(
            [part.term(decimals) for part in self.parts],
            self.bias.term(decimals) if self.bias else None,
            float(self.mu.value()[0]),
            self.phi.value() if self.phi else np.empty(0),
        )

    def parameters(self, with_phi: bool) -> list[Parameter]:
        """In the order of `gradients`."""
        parts = [*self.parts, self.bias] if self.bias else self.parts
        own = [self.mu, self.phi] if with_phi and self.phi else [self.mu]
        return [*(parameter for part in parts for parameter in part.parameters), *own]

    def gradients(self, now: Snapshot, with_phi: bool, piece: Piece) -> tuple[Loss, list[Floats]]:
        """A piece's loss, and its gradient in the value of each of the `parameters`."""
        region, footprint = piece.region, self.likelihood.footprint
        energies, pullbacks = zip(*(t.linearise(region, footprint) for t in now.terms), strict=True)
        bias, bias_pullback = now.bias.linearise(region, footprint) if now.bias else (None, None)
        energy = sum(energies[1:], energies[0] - now.mu)
        loss = self.likelihood.loss(piece, energy, now.phi, bias, with_phi and bool(self.phi))
        found = [gradient for pullback in pullbacks for gradient in pullback(loss.by_energy)]
        if bias_pullback:
            found += bias_pullback(loss.by_bias)
        found.append(-loss.by_energy.sum(keepdims=True))
        return loss, found if loss.by_phi is None else [*found, loss.by_phi]

    def energy_gradients(self, pieces: Sequence[Piece], threads: int) -> list[Floats]:
        """Of each piece's loss, in the energy at each dyad."""
        now = self.snapshot()

        def one(piece: Piece) -> Floats:
            return self.gradients(now, False, piece)[0].by_energy.astype(np.float32)

        return thread_map(one, pieces, threads)

    def train(self, pieces: Sequence[Piece], steps: int, penalty: float, threads: int) -> float:
        """Descend at a rate that falls to 0. Returns the last pass's loss per counted base."""
        rng = np.random.default_rng(0)
        size = min(PIECES_PER_STEP, len(pieces))
        passes = -(-steps * size // len(pieces))
        order = np.concatenate([rng.permutation(len(pieces)) for _ in range(passes)])
        losses = np.full(len(pieces), np.nan)
        for step in range(steps):
            batch = order[step * size : (step + 1) * size]
            with_phi, now = step % _STEPS_PER_PHI == 0, self.snapshot()
            results = thread_map(
                partial(self.gradients, now, with_phi), [pieces[i] for i in batch], threads
            )
            losses[batch] = [loss.value for loss, _ in results]
            done = (step + 0.5) / steps
            rate = min(done / _WARM_UP, 1 - done)
            by_piece = (found for _, found in results)
            for parameter, *found in zip(self.parameters(with_phi), *by_piece, strict=True):
                parameter.descend(sum(found), penalty * size / len(pieces), rate)
        counted = np.array([piece.counted.sum() for piece in pieces])
        return float(np.nansum(losses) / counted[np.isfinite(losses)].sum())
