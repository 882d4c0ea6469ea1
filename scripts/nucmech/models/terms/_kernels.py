"""The compiled loops of the learned terms.

Each word or motif match has a row of a table, with one energy per knot, and knots are `spacing` bp
apart. A feature at position x therefore adds

    sums[x + knot * spacing] += table[row, knot]      for each knot.

To make those places consecutive in memory, the sums are dealt into `lanes`: position x is stored at
lanes[x % spacing, x // spacing]. Each `add_` loop has a `gather_` loop, its transpose, which turns
the loss's gradient in the lanes into its gradient in the table.

Indices are unsigned, which spares numba's check for negative ones and lets it vectorise.
"""

import numpy as np

from nucmech.arrays import Bools, Floats, Ints
from nucmech.compiled import kernel
from nucmech.genome.bases import UNKNOWN_BASE, Codes

_kernel = kernel(error_model="numpy", fastmath={"contract", "reassoc"})
# Rows added one after another lie whole vectors apart, or each would wait for the last to land.
_STRIDE = 8
# So many sums stay in the processor's cache while all weights are applied to them.
_BLOCK = 1024
# Four 16-bit numbers are packed into 64 bits, and added at once. These are their highest bits.
PACKED = 4
_HIGH_BITS = np.uint64(0x8000_8000_8000_8000)


@_kernel
def number_words(codes: Codes, length: int, out: Ints) -> None:
    """Each word read as a number in base 4, or 4 ** length if it has an unknown base."""
    word_count = 1 << 2 * length
    word = 0
    known_in_a_row = 0
    for end in range(len(codes)):
        # Append the new base, and mask off the one that leaves the word.
        word = (4 * word + (codes[end] & 3)) & (word_count - 1)
        known_in_a_row = known_in_a_row + 1 if codes[end] < UNKNOWN_BASE else 0
        if end >= length - 1:
            out[end - length + 1] = word if known_in_a_row >= length else word_count


@_kernel
def correlate(values: Floats, weights: Floats, out: Floats) -> None:
    """out[i] += the sum over j of weights[j] * values[i + j]."""
    for first in range(0, len(out), _BLOCK):
        sums = out[first : first + _BLOCK]
        for j in range(len(weights)):
            shifted = values[first + j :]
            weight = weights[j]
            for i in range(len(sums)):
                sums[i] += weight * shifted[i]


@kernel(error_model="numpy")
def running_sums(values: Floats, width: int, scale: float) -> Floats:
    """`scale` times the sum of values[i : i + width], for each i that has so many."""
    sums = np.empty(len(values) - width + 1)
    entering = values[width - 1 :]
    total = values[: width - 1].astype(np.float64).sum()
    leaving = 0.0
    for i in range(len(sums)):
        total += entering[i] - leaving
        sums[i] = scale * total
        leaving = values[i]
    return sums


@_kernel
def neighbour_means(values: Floats) -> Floats:
    means = np.empty(len(values) - 1, values.dtype)
    following = values[1:]
    for i in range(len(means)):
        means[i] = (values[i] + following[i]) / 2
    return means


@_kernel
def add_profiles(out: Floats, firsts: Ints, is_forward: Bools, profile: Floats) -> None:
    """Add `profile`, or its mirror image, to `out` from each of `firsts` on, as far as it fits."""
    mirrored = profile[::-1].copy()
    for site, first in enumerate(firsts):
        values = (profile if is_forward[site] else mirrored)[max(-first, 0) :]
        part = out[max(first, 0) :]
        for i in range(min(len(values), len(part))):
            part[i] += values[i]


@_kernel
def add_words(lanes: Floats, words: Ints, table: Floats) -> None:
    """Add each word's row of `table` at its position."""
    spacing = len(lanes)
    knots = np.uint64(table.shape[1])
    for first in range(spacing * _STRIDE):
        lane = first % spacing
        column = np.uint64(first // spacing)
        for position in range(first, len(words), spacing * _STRIDE):
            word = words[position]
            for knot in range(knots):
                lanes[lane, column + knot] += table[word, knot]
            column += np.uint64(_STRIDE)


@_kernel
def gather_words(grad_lanes: Floats, words: Ints, grad_table: Floats) -> None:
    """The transpose of `add_words`: add to each word's row what lies at its positions."""
    spacing = len(grad_lanes)
    knots = np.uint64(grad_table.shape[1])
    for lane in range(spacing):
        column = np.uint64(0)
        for position in range(lane, len(words), spacing):
            word = words[position]
            for knot in range(knots):
                grad_table[word, knot] += grad_lanes[lane, column + knot]
            column += np.uint64(1)


@_kernel
def add_runs(lane: Floats, runs: Ints, table: Floats, step: int) -> None:
    """As `add_words` on one lane, for words that stand `step` bp apart."""
    for first in range(_STRIDE):
        for index in range(first, len(runs), _STRIDE):
            column = np.uint64(index * step)
            word = runs[index]
            for knot in range(np.uint64(table.shape[1])):
                lane[column + knot] += table[word, knot]


@_kernel
def gather_runs(grad_lane: Floats, runs: Ints, grad_table: Floats, step: int) -> None:
    """The transpose of `add_runs`."""
    for index in range(len(runs)):
        column = np.uint64(index * step)
        word = runs[index]
        for knot in range(np.uint64(grad_table.shape[1])):
            grad_table[word, knot] += grad_lane[column + knot]


@_kernel
def find_matches(words: Ints, tables: Ints, step: int, positions: Ints, motifs: Ints) -> int:
    """List each x and motif whose sum over four blocks b of tables[b, words[x + b * step], motif]
    is below 2 ** 15, and so lacks the highest bit. The tables hold uint16, and no sum overflows.

    Returns the number of matches, which may be more than the lists had room for.
    """
    packed = tables.view(np.uint64)
    blocks, _, groups = packed.shape
    sums = np.empty(groups, np.uint64)
    sums_by_motif = sums.view(np.uint16)
    found = 0
    for position in range(len(words) - (blocks - 1) * step):
        first = words[position]
        second = words[position + step]
        third = words[position + 2 * step]
        fourth = words[position + 3 * step]
        set_in_all = _HIGH_BITS
        for group in range(groups):
            total = packed[0, first, group] + packed[1, second, group]
            total += packed[2, third, group] + packed[3, fourth, group]
            sums[group] = total
            set_in_all &= total
        if set_in_all == _HIGH_BITS:
            continue
        for group in range(groups):
            if sums[group] & _HIGH_BITS == _HIGH_BITS:
                continue
            for motif in range(group * PACKED, (group + 1) * PACKED):
                if sums_by_motif[motif] < 2**15:
                    if found < len(positions):
                        positions[found] = position
                        motifs[found] = motif
                    found += 1
    return found


@_kernel
def match_energies(words: Ints, tables: Floats, step: int, positions: Ints, motifs: Ints) -> Floats:
    """The sums of `find_matches`, for the matches that it listed."""
    energies = np.zeros(len(positions))
    for match in range(len(positions)):
        for block in range(len(tables)):
            energies[match] += tables[block, words[positions[match] + block * step], motifs[match]]
    return energies


@_kernel
def add_matches(lanes: Floats, positions: Ints, motifs: Ints, bound: Floats, table: Floats) -> None:
    """Add each match's row of `table` at its position, times `bound`."""
    knots = np.uint64(table.shape[1])
    for match in range(len(positions)):
        lane = positions[match] % len(lanes)
        column = np.uint64(positions[match] // len(lanes))
        motif = motifs[match]
        weight = bound[match]
        for knot in range(knots):
            lanes[lane, column + knot] += weight * table[motif, knot]


@_kernel
def gather_matches(
    grad_lanes: Floats,
    codes: Codes,
    positions: Ints,
    motifs: Ints,
    bound: Floats,
    slopes: Floats,
    table: Floats,
    grad_table: Floats,
    grad_letters: Floats,
) -> None:
    """The transpose of `add_matches`: add to `grad_table`, and to grad_letters[motif, place, base].

    `slopes` is the derivative of `bound` in the energy of any one of the match's letters.
    """
    knots = np.uint64(table.shape[1])
    for match in range(len(positions)):
        position = positions[match]
        motif = motifs[match]
        weight = bound[match]
        lane = position % len(grad_lanes)
        column = np.uint64(position // len(grad_lanes))
        grad_bound = 0.0
        for knot in range(knots):
            grad_bound += grad_lanes[lane, column + knot] * table[motif, knot]
            grad_table[motif, knot] += weight * grad_lanes[lane, column + knot]
        for place in range(grad_letters.shape[1]):
            grad_letters[motif, place, codes[position + place]] += grad_bound * slopes[match]
