"""The coordinates in which the learned terms are fitted, and their optimiser.

Profiles are sums of cosines, and words are sums of uncorrelated contrasts between bases. In these
the loss is nearly diagonal, which is what an optimiser with one step size per coordinate needs.
Each coordinate is in units of its prior's width, so one ridge penalty serves them all.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike

from nucmech.arrays import Floats, Ints
from nucmech.models.terms.knots import reverse_complements

# Adam's constants, as Kingma and Ba name them.
_BETA_1 = 0.9
_BETA_2 = 0.99
_EPSILON = 1e-12


class Trainable(Protocol):
    """Numbers with an optimiser of their own. `state` holds all that the next step depends on."""

    state: list[Any]

    def value(self) -> Any: ...

    def step(self, grad_value: Floats, penalty: float, rate_factor: float) -> None:
        """One step of the optimiser, at its learning rate times `rate_factor`."""


@dataclass(eq=False)
class Parameter:
    """An array of energies: origin + row_basis @ (prior_widths * coordinates) @ column_basis.

    `complements` makes it the same on both strands: see `strand_symmetric`. `learning_rate` is in
    units of the prior's widths. A row of energies that strays further than `limit` from its origin
    is scaled back; that needs there to be no `row_basis` or `complements`.
    """

    prior_widths: Floats
    column_basis: Floats
    learning_rate: float
    row_basis: Floats | None = None
    complements: Ints | None = None
    origin: Floats | float = 0.0
    limit: float = np.inf
    coordinates: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.coordinates = np.zeros(self.prior_widths.shape)
        self._first_moment = np.zeros_like(self.coordinates)
        self._second_moment = np.zeros_like(self.coordinates)
        self._steps = 0

    @property
    def state(self) -> list[Any]:
        return [self.coordinates, self._first_moment, self._second_moment, self._steps]

    @state.setter
    def state(self, saved: list[Any]) -> None:
        self.coordinates, self._first_moment, self._second_moment, steps = saved
        self._steps = int(steps)

    def value(self) -> Floats:
        value: Floats = (self.prior_widths * self.coordinates) @ self.column_basis
        if self.row_basis is not None:
            value = self.row_basis @ value
        if self.complements is not None:
            value = strand_symmetric(value, self.complements)
        return self.origin + value

    def gradient(self, grad_value: Floats) -> Floats:
        """From a gradient in `value` to that in the coordinates: its steps transposed."""
        if self.complements is not None:
            grad_value = strand_symmetric(grad_value, self.complements)
        if self.row_basis is not None:
            grad_value = self.row_basis.T @ grad_value
        return self.prior_widths * (grad_value @ self.column_basis.T)

    def step(self, grad_value: Floats, penalty: float, rate_factor: float) -> None:
        """One step of Adam on the loss plus penalty / 2 times the squared coordinates."""
        gradient = self.gradient(grad_value) + penalty * self.coordinates
        self._steps += 1
        self._first_moment += (1 - _BETA_1) * (gradient - self._first_moment)
        self._second_moment += (1 - _BETA_2) * (gradient**2 - self._second_moment)
        # Dividing by 1 - beta ** steps corrects each moment for having started at 0.
        step_size = rate_factor * self.learning_rate / (1 - _BETA_1**self._steps)
        root_mean_square = np.sqrt(self._second_moment / (1 - _BETA_2**self._steps)) + _EPSILON
        self.coordinates -= step_size * self._first_moment / root_mean_square
        if self.limit < np.inf:
            furthest = np.abs(self.value() - self.origin).max(axis=-1, keepdims=True)
            self.coordinates /= np.maximum(furthest / self.limit, 1)


@dataclass(eq=False)
class TrainableTerm:
    """`build` makes the term from the values of `parameters`, in order."""

    build: Callable[..., Any]
    parameters: Sequence[Trainable]

    @classmethod
    def fixed(cls, term: Any) -> "TrainableTerm":
        return cls(lambda: term, [])

    def term(self, decimals: int | None = None, dtype: DTypeLike = np.float64) -> Any:
        values = [parameter.value() for parameter in self.parameters]
        if decimals is not None:
            values = [rounded(value, decimals) for value in values]
        typed = [one.astype(dtype) if isinstance(one, np.ndarray) else one for one in values]
        return self.build(*typed)


def rounded(values: Floats, decimals: int) -> Floats:
    """For a model file. Adding 0 turns -0.0 into 0.0."""
    return values.round(decimals) + 0.0


def strand_symmetric(table: Floats, complements: Ints) -> Floats:
    """The mean of table[word, knot] and its reading on the other strand. Its own transpose."""
    return (table + table[complements, ::-1]) / 2


def cosines(count: int, spacing: int) -> tuple[Floats, Floats]:
    """The orthonormal waves [wave, knot] of the cosine transform, and their frequencies per bp."""
    cycles_per_knot = np.arange(count) / (2 * count)
    waves = np.cos(2 * np.pi * np.outer(cycles_per_knot, np.arange(count) + 0.5))
    return waves / np.linalg.norm(waves, axis=1, keepdims=True), cycles_per_knot / spacing


def word_contrasts(length: int, frequencies: Floats) -> tuple[Floats, Floats]:
    """Functions [word, contrast] of mean 0, and the relative width of each one's prior.

    Each is a product over places of 1, weak against strong, A against T, or C against G. Those
    that are another one shifted are left out. The prior halves with each further base that a
    contrast spans. `frequencies` is for words of this length.
    """
    starting_with_a_or_t = frequencies.reshape(4, -1)[[0, 3]].sum()
    weak = np.clip(starting_with_a_or_t, 0.1, 0.9)
    # [base, function], each of variance 1 but the first.
    of_one_base = np.array(
        [
            [1, 1, 1, 1],
            np.array([1 - weak, -weak, -weak, 1 - weak]) / np.sqrt(weak * (1 - weak)),
            np.array([1, 0, 0, -1]) / np.sqrt(weak),
            np.array([0, 1, -1, 0]) / np.sqrt(1 - weak),
        ]
    ).T
    constant = of_one_base[:, :1]
    varying = of_one_base[:, 1:]
    blocks = []
    widths = []
    for span in range(1, length + 1):
        # A span lies in the middle of the word, and its first and last base must matter.
        inside = [varying if at in (0, span - 1) else of_one_base for at in range(span)]
        before = (length - span) // 2
        after = length - span - before
        # The Kronecker product lists every product of one function for each place.
        block = reduce(np.kron, [constant] * before + inside + [constant] * after)
        blocks.append(block)
        widths += [0.5 ** (span - 1)] * block.shape[1]
    contrasts = np.hstack(blocks)
    both_strands = (frequencies + frequencies[reverse_complements(length)]) / 2
    return contrasts - both_strands @ contrasts, np.array(widths)
