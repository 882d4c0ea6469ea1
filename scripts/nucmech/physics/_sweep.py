"""The compiled sweeps behind the forward problem.

With z = exp(-energy), w = exp(-phi) and a the footprint, the weight of all that can lie to the
left of a nucleosome starting at i is

    F(i) = 1 + sum over k <= i - a of F(k) z(k) w(i - k - a),

and R is the same from the right. F(i) needs nothing closer than a, so a block of a starts is one
small convolution plus a running sum for the linkers with w = 1. Each block is rescaled by a power
of two, which costs no precision.

Indices are cast to unsigned where numba's check for a negative one would slow a loop.
These kernels share a file because numba's cache does not notice a change to a callee elsewhere.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic

from nucmech.arrays import Floats
from nucmech.compiled import kernel

_kernel = kernel(error_model="numpy", fastmath={"contract"})

# The sums, the weights and one load fill the vector registers: 32 of AVX-512, or 16 of AVX2.
_IS_WIDE = "+avx512f" in (config.CPU_FEATURES or codegen.get_host_cpu_features())
_LANES = 8 if _IS_WIDE else 4  # float64 values in a vector
_SUMS = 19 if _IS_WIDE else 13  # vectors of running sums
_SHARED = 4 if _IS_WIDE else 2  # weights that share one load
_STRIP = _LANES * _SUMS


@intrinsic
def _correlate_strip(typing: Any, out: Any, values: Any, weights: Any, at: Any) -> Any:
    """out[at + j] = sum over t of weights[t] * values[at + j + t], for j < _STRIP.

    Spelt out in vectors, because the compiler will not hold so many sums in registers by itself.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        out, values, weights = (
            context.make_array(signature.args[i])(context, builder, arguments[i]) for i in range(3)
        )
        at = arguments[3]
        vector = ir.VectorType(ir.DoubleType(), _LANES)

        def address(array: Any, index: Any, plus: int) -> Any:
            return builder.gep(array.data, [builder.add(index, index.type(plus))])

        def as_vector(pointer: Any) -> Any:
            return builder.bitcast(pointer, vector.as_pointer())

        def repeat(scalar: Any) -> Any:
            lanes = vector(None)
            for lane in range(_LANES):
                lanes = builder.insert_element(lanes, scalar, ir.IntType(32)(lane))
            return lanes

        sums = [cgutils.alloca_once_value(builder, vector(None)) for _ in range(_SUMS)]
        # Taps one vector apart meet the same values, so each load serves several sums.
        done = at.type(0)
        for shared in (_SHARED, 1):
            size = at.type(shared * _LANES)
            groups = builder.sdiv(builder.sub(weights.nitems, done), size)
            with (
                cgutils.for_range(builder, groups) as group,
                cgutils.for_range(builder, at.type(_LANES)) as lane,
            ):
                tap = builder.add(builder.add(done, builder.mul(group.index, size)), lane.index)
                held = [
                    repeat(builder.load(address(weights, tap, k * _LANES))) for k in range(shared)
                ]
                for step in range(_SUMS + shared - 1):
                    pointer = address(values, builder.add(at, tap), step * _LANES)
                    loaded = builder.load(as_vector(pointer), align=8)
                    for k, weight in enumerate(held):
                        if 0 <= step - k < _SUMS:
                            term = builder.fmul(weight, loaded, flags=["contract"])
                            total = builder.load(sums[step - k])
                            builder.store(
                                builder.fadd(total, term, flags=["contract"]), sums[step - k]
                            )
            done = builder.add(done, builder.mul(groups, size))
        for index, total in enumerate(sums):
            builder.store(builder.load(total), as_vector(address(out, at, index * _LANES)), align=8)
        return context.get_dummy_value()

    return types.void(out, values, weights, types.intp), generate


_TAYLOR = tuple(1 / math.factorial(power) for power in range(12, -1, -1))
# A float64 is its mantissa times 2 ** (e - _EXPONENT_BIAS), with e in the bits above the mantissa.
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
# Adding this rounds a float64 to a whole number, which then stands in the sum's lowest bits.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
# ln 2 in two parts, of which the first can be multiplied by a whole number without rounding.
_LN2_HIGH = 6.93147180369123816490e-01
_LN2_LOW = 1.90821492927058770002e-10
# Above this, exp(-energy) underflows.
_HIGHEST_ENERGY = 708.0


@_kernel
def _boltzmann(values: Floats) -> None:
    """Replace each energy by exp(-energy), to the last bit or two. Unlike libm's, it vectorises.

    exp(x) = 2^k exp(x - k ln 2), where k is x / ln 2 rounded, so that a short series will do.
    """
    for j in range(len(values)):
        power = -min(values[j], _HIGHEST_ENERGY)
        rounded = power * (1 / math.log(2)) + _ROUNDER
        doublings = rounded - _ROUNDER
        rest = power - doublings * _LN2_HIGH - doublings * _LN2_LOW
        series = 0.0
        for coefficient in _TAYLOR:
            series = series * rest + coefficient
        exponent = np.float64(rounded).view(np.int64) + _EXPONENT_BIAS
        scale = np.int64(exponent << _MANTISSA_BITS).view(np.float64)
        values[j] = series * scale if power > -_HIGHEST_ENERGY else 0.0


@_kernel
def _workspace(linker_weights: Floats, footprint: int) -> tuple[Floats, Floats, Floats, Floats]:
    """The arrays that `_advance` takes, padded to whole strips. `taps` is w, backwards."""
    reach = len(linker_weights)
    taps = np.zeros(math.ceil(reach / _LANES) * _LANES)
    for linker in range(reach):
        taps[reach - 1 - linker] = linker_weights[linker]
    width = math.ceil(footprint / _STRIP) * _STRIP
    past = np.zeros(width + len(taps) + _LANES)
    weights = np.zeros(width)
    fugacity = np.zeros(footprint)
    return taps, past, weights, fugacity


@_kernel
def _advance(
    taps: Floats, past: Floats, reach: int, far: float, fugacity: Floats, weights: Floats
) -> tuple[float, int]:
    """Fill `weights` with F for the next block, and move the state past it.

    `past` holds F z for the last footprint + reach starts, and `far` is 1 plus the sum of all
    earlier ones. Returns the new `far`, and the power of two that the state was divided by.
    """
    footprint = len(fugacity)
    shifted = past[1:]
    for at in range(0, len(weights), _STRIP):
        _correlate_strip(weights, shifted, taps, at)
    for j in range(footprint):
        far += past[j]
        weights[j] += far
    kept = past[footprint:]
    fresh = past[reach:]
    # The largest of these bounds the state closely enough, and integers compare in vectors.
    largest = np.float64(far).view(np.int64)
    for j in range(reach):
        largest = max(largest, np.float64(kept[j]).view(np.int64))
    for j in range(footprint):
        largest = max(largest, np.float64(weights[j] * fugacity[j]).view(np.int64))
    doublings = (largest >> _MANTISSA_BITS) - _EXPONENT_BIAS
    scale = np.int64((_EXPONENT_BIAS - doublings) << _MANTISSA_BITS).view(np.float64)
    for j in range(reach):
        past[j] = kept[j] * scale
    for j in range(footprint):
        fresh[j] = weights[j] * fugacity[j] * scale
    return float(far * scale), int(doublings)


@_kernel
def sweep_left(
    energy: Floats, linker_weights: Floats, footprint: int, left: Floats, doublings: Any
) -> tuple[float, int]:
    """Fill in F(i) = left[i] * 2 ** doublings[i // footprint]. Returns Z in the same two parts."""
    taps, past, weights, fugacity = _workspace(linker_weights, footprint)
    far = 1.0
    total_doublings = 0
    for block in range(len(doublings)):
        energies = energy[block * footprint : (block + 1) * footprint]
        out = left[block * footprint : (block + 1) * footprint]
        for j in range(len(energies)):
            fugacity[j] = energies[j]
        for j in range(len(energies), footprint):
            fugacity[j] = np.inf
        _boltzmann(fugacity)
        doublings[block] = total_doublings
        far, step = _advance(taps, past, len(linker_weights), far, fugacity, weights)
        total_doublings += step
        for j in range(len(out)):
            out[j] = weights[j]
    for value in past:
        far += value
    return far, total_doublings


@_kernel
def sweep_right(
    energy: Floats,
    linker_weights: Floats,
    footprint: int,
    left: Floats,
    doublings: Any,
    z_mantissa: float,
    z_doublings: int,
) -> None:
    """Turn the `left` of `sweep_left` into the density F z R / Z, in place."""
    taps, past, weights, fugacity = _workspace(linker_weights, footprint)
    far = 1.0
    total_doublings = 0
    for block in range(len(doublings) - 1, -1, -1):
        energies = energy[block * footprint : (block + 1) * footprint]
        out = left[block * footprint : (block + 1) * footprint]
        missing = footprint - len(out)
        last = np.uint64(len(out) - 1)
        present = fugacity[missing:]
        right = weights[missing:]
        for j in range(missing):
            fugacity[j] = np.inf
        for j in range(len(out)):
            present[j] = energies[last - np.uint64(j)]
        _boltzmann(fugacity)
        factor = math.ldexp(1 / z_mantissa, doublings[block] + total_doublings - z_doublings)
        far, step = _advance(taps, past, len(linker_weights), far, fugacity, weights)
        total_doublings += step
        for j in range(len(out)):
            mirrored = last - np.uint64(j)
            out[j] = (out[j] * factor) * right[mirrored] * present[mirrored]


@_kernel
def weights_to_left(ending: Floats, linker_weights: Floats, footprint: int, wall: float) -> Floats:
    """F(i) = wall + the sum over k <= i - a of ending[k] w(i - k - a), all at once and unscaled."""
    taps, _, _, _ = _workspace(linker_weights, footprint)
    weights = np.empty(math.ceil(len(ending) / _STRIP) * _STRIP)
    # past[i] is of the nearest start that is beyond Phi's reach of start i.
    delay = footprint + len(linker_weights)
    past = np.zeros(delay + len(weights) + len(taps) + _LANES)
    delayed = past[delay:]
    for k in range(len(ending)):
        delayed[k] = ending[k]
    within_reach = past[1:]
    far = wall
    for at in range(0, len(weights), _STRIP):
        _correlate_strip(weights, within_reach, taps, at)
        for i in range(np.uint64(at), np.uint64(at + _STRIP)):
            far += past[i]
            weights[i] += far
    return weights[: len(ending)]


@_kernel
def sweep_left_in_logs(energy: Floats, phi: Floats, footprint: int) -> tuple[Floats, float]:
    """ln F and ln Z. Slow, but safe for energies too deep for `sweep_left`."""
    left = np.empty(len(energy))
    far = log_z = 0.0
    for start in range(len(energy)):
        beyond = start - footprint - len(phi)
        if beyond >= 0:
            far = np.logaddexp(far, left[beyond] - energy[beyond])
        total = far
        for linker in range(min(len(phi), start - footprint + 1)):
            before = start - footprint - linker
            total = np.logaddexp(total, left[before] - energy[before] - phi[linker])
        left[start] = total
        log_z = np.logaddexp(log_z, total - energy[start])
    return left, log_z


@_kernel
def cover(values: Floats, footprint: int, out: Floats) -> None:
    """out[i] = the sum of values[i - footprint + 1 .. i], counting those outside as 0.

    Each sum is a tail of one block plus a head of the next. Nothing is subtracted, so rounding
    does not build up along a chromosome, and a window of zeros gives exactly 0.
    """
    block = np.zeros(footprint)
    tails = np.zeros(footprint + 1)
    last = np.uint64(footprint - 1)
    last_blocks_tails = np.zeros(footprint)
    this_blocks_tails = tails[1:]
    for first in range(0, len(out), footprint):
        present = values[first : first + footprint]
        sums = out[first : first + footprint]
        for j in range(len(present)):
            block[j] = present[j]
        for j in range(len(present), footprint):
            block[j] = 0.0
        head = tail = 0.0
        for j in range(footprint):
            mirrored = last - np.uint64(j)
            tail += block[mirrored]
            tails[mirrored] = tail
            if j < len(sums):
                head += block[j]
                sums[j] = head + last_blocks_tails[j]
        for j in range(footprint):
            last_blocks_tails[j] = this_blocks_tails[j]
