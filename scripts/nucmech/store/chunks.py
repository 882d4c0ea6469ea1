"""A track's values in chunks, each in the form that suits it, and compressed by Blosc."""

from enum import IntEnum
from typing import NamedTuple

import blosc
import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.tracks import Points

CHUNK_BP = 1 << 16
VALUE = np.dtype("<f4")
# Values are compared by their bits, so that NaN equals NaN and all come back as they were.
_BITS = np.dtype("<u4")
_MOST_POINTS = 1 / 8  # of a chunk's bases, for it to be stored as points

# Jobs split their work themselves, and the bytes written must not depend on the cores.
blosc.set_nthreads(1)
blosc.set_releasegil(True)


class Form(IntEnum):
    ZEROS = 0  # no bytes
    CONSTANT = 1  # one value
    POINTS = 2  # the steps from each base that is not 0 to the next, then their values
    DENSE = 3  # every value


class Chunk(NamedTuple):
    form: Form
    data: bytes


def encode_chunk(values: Floats) -> Chunk:
    bits = np.ascontiguousarray(values, VALUE).view(_BITS)
    filled = np.count_nonzero(bits)
    if filled == len(bits) and (bits == bits[0]).all():
        return Chunk(Form.CONSTANT, bits[:1].tobytes())
    if filled <= _MOST_POINTS * len(bits):
        positions = np.flatnonzero(bits != 0)
        return encode_points(Points(positions, bits[positions].view(VALUE)), len(bits))
    # Smoothed single reads repeat one pattern, which shuffling their bytes would break up.
    return Chunk(Form.DENSE, compress(bits, shuffle=bool(filled > len(bits) // 2)))


def encode_points(points: Points, size: int) -> Chunk:
    """Positions count from the start of the chunk, which has `size` bases."""
    if not len(points.positions):
        return Chunk(Form.ZEROS, b"")
    if len(points.positions) > _MOST_POINTS * size:
        return encode_chunk(points.as_array(0, size))
    steps = np.diff(points.positions, prepend=0).astype(_BITS)
    bits = points.values.astype(VALUE).view(_BITS)
    return Chunk(Form.POINTS, compress(np.concatenate([steps, bits])))


def decode_points(chunk: Chunk) -> Points:
    """Of a chunk of zeros or of points."""
    if chunk.form == Form.ZEROS:
        return Points(np.empty(0, np.int64), np.empty(0, VALUE))
    both = decompress(chunk.data, _BITS)
    count = len(both) // 2
    return Points(np.cumsum(both[:count], dtype=np.int64), both[count:].view(VALUE))


def decode_chunk(chunk: Chunk, size: int) -> Floats:
    """The result may be read-only."""
    if chunk.form == Form.DENSE:
        return decompress(chunk.data, VALUE)
    if chunk.form == Form.CONSTANT:
        return np.full(size, np.frombuffer(chunk.data, VALUE)[0])
    return decode_points(chunk).as_array(0, size)


def compress(array: np.ndarray, shuffle: bool = True) -> bytes:
    order = blosc.SHUFFLE if shuffle else blosc.NOSHUFFLE
    return bytes(blosc.compress(array.data.cast("B"), array.itemsize, 5, order, "lz4"))


def decompress(data: bytes, dtype: np.dtype) -> np.ndarray:
    """Raises ValueError if the bytes are damaged."""
    try:
        return np.frombuffer(blosc.decompress(data), dtype)
    except blosc.blosc_extension.error as error:
        raise ValueError(str(error)) from error
