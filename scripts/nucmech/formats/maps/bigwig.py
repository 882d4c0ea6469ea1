"""bigWig tracks."""

from itertools import chain, islice
from pathlib import Path

import numpy as np
import pybigtools

from nucmech.formats.maps.records import BATCH, Declared, Stream, on_one_chromosome
from nucmech.formats.source import tail


def read_bigwig(file: Path) -> Stream:
    with file.open("rb") as stream:
        head = stream.read(6)
        # Since version 4, a whole file ends with the signature that it begins with.
        if head[4] >= 4 and tail(file, 4) != head[:4]:
            raise EOFError("its end mark is missing")
        stream.seek(0)
        track = pybigtools.open(stream)
        yield Declared(lengths := track.chroms())
        for name in lengths:
            intervals = track.records(name)
            while len(flat := np.fromiter(chain.from_iterable(islice(intervals, BATCH)), float)):
                start, end, value = (
                    flat[0::3].astype(np.int64),
                    flat[1::3].astype(np.int64),
                    flat[2::3],
                )
                if (end <= start).any():
                    raise ValueError("an interval ends before it starts")
                yield on_one_chromosome(name, start, end, value)
