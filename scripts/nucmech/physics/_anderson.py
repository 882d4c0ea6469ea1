"""Anderson mixing: x += residual(x), with the last few steps combined to cancel the residual."""

import numpy as np

from nucmech.arrays import Floats
from nucmech.compiled import kernel

_MEMORY, _BLOCK = 8, 1024
_kernel = kernel(fastmath={"contract", "reassoc"})


class Anderson:
    """`weights` say how much each residual counts. No step is larger than `largest`.

    Distant places hardly affect each other, so each block of them gets its own mixture.
    """

    def __init__(self, weights: Floats, largest: float) -> None:
        self._weights, self._largest = weights, largest
        self._changes, self._moves = np.zeros((2, _MEMORY, len(weights)), np.float32)
        self._overlaps = np.zeros((-(-len(weights) // _BLOCK), _MEMORY, _MEMORY))
        self._step = np.empty(len(weights))
        self._last: Floats | None = None
        self._count = 0

    def step(self, residual: Floats) -> Floats:
        """The array that is returned is used again."""
        mix = np.zeros(self._overlaps.shape[:2])
        if self._last is not None:
            slot, self._count = self._count % _MEMORY, self._count + 1
            past = self._last, self._step, self._changes, self._moves
            own = _remember(residual, self._weights, *past, slot)
            # Blocks that chose alone would disagree at their edges.
            overlaps, projection = own[:, :-2] + 2 * own[:, 1:-1] + own[:, 2:]
            self._overlaps[:, slot] = self._overlaps[:, :, slot] = overlaps
            # Unit vectors keep the small solves well scaled as the residual shrinks.
            sizes = np.sqrt(self._overlaps.diagonal(0, 1, 2)) + 1e-150
            unit = self._overlaps / (sizes[:, None] * sizes[:, :, None]) + 1e-4 * np.eye(_MEMORY)
            mix = np.linalg.solve(unit, (projection / sizes)[:, :, None])[:, :, 0] / sizes
        if _combine(residual, mix.astype(np.float32), self._moves, self._step, self._largest):
            self._step *= self._largest / np.abs(self._step).max()
        self._last = residual
        return self._step


@_kernel
def _remember(
    residual: Floats,
    weights: Floats,
    last: Floats,
    last_step: Floats,
    changes: Floats,
    moves: Floats,
    slot: int,
) -> Floats:
    """Store the latest change and move. Returns each change times that, and times the residual.

    The products are by block, between two empty ones.
    """
    products, weighted = (
        np.zeros((2, -(-len(residual) // _BLOCK) + 2, len(changes))),
        np.empty(_BLOCK, np.float32),
    )
    for first in range(0, len(residual), _BLOCK):
        part = slice(first, first + _BLOCK)
        now, before, step, weight = residual[part], last[part], last_step[part], weights[part]
        change, move = changes[slot, part], moves[slot, part]
        for i in range(len(now)):
            change[i] = (now[i] - before[i]) * weight[i]
            move[i] = step[i] + (now[i] - before[i])
            weighted[i] = now[i] * weight[i]
        for row in range(len(changes)):
            other, with_change, with_residual = changes[row, part], np.float32(0), np.float32(0)
            for i in range(len(other)):
                with_change += other[i] * change[i]
                with_residual += other[i] * weighted[i]
            products[0, first // _BLOCK + 1, row] += with_change
            products[1, first // _BLOCK + 1, row] += with_residual
    return products


@_kernel
def _combine(residual: Floats, mix: Floats, moves: Floats, step: Floats, largest: float) -> int:
    """step = residual - mix @ moves. Returns how many of its values are too large."""
    too_large = 0
    for block in range(len(mix)):
        part = slice(block * _BLOCK, (block + 1) * _BLOCK)
        now, out, totals = residual[part], step[part], np.zeros(_BLOCK, np.float32)
        for row in range(len(moves)):
            move, share = moves[row, part], mix[block, row]
            for i in range(len(move)):
                totals[i] += share * move[i]
        for i in range(len(now)):
            out[i] = now[i] - totals[i]
            too_large += abs(out[i]) > largest
    return too_large
