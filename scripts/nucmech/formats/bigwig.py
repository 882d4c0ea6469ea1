"""bigWig tracks."""

from pathlib import Path

import numpy as np
import pyBigWig

from nucmech.atomic import PathLike, atomic
from nucmech.formats.maps.records import Declared, Stream, on_one_chromosome
from nucmech.formats.source import tail
from nucmech.genome.tiles import spans, tiles
from nucmech.genome.tracks import Track


def read_bigwig(file: Path) -> Stream:
    with file.open("rb") as stream:
        head = stream.read(6)
    # Since version 4, a whole file ends with the signature that it begins with.
    if head[4] >= 4 and tail(file, 4) != head[:4]:
        raise EOFError("its end mark is missing")
    with pyBigWig.open(str(file)) as track:
        lengths = track.chroms()
        yield Declared(lengths)
        for name, length in lengths.items():
            for first, last in spans(length):
                if intervals := track.intervals(name, first, last):
                    start, end, value = np.array(intervals).T
                    start, end = start.astype(np.int64), end.astype(np.int64)
                    if (end <= start).any():
                        raise ValueError("an interval ends before it starts")
                    # An interval across two tiles comes twice, and counts in the first.
                    records = on_one_chromosome(name, start, end, value)
                    yield records.without(start < first, None)
                else:
                    yield Declared({})  # Shows that the reader is not stuck.


def write_bigwig(path: PathLike, track: Track) -> None:
    """One value per base, with zoom levels. Missing and infinite values are left out."""
    with atomic(path) as scratch, pyBigWig.open(str(scratch), "w") as file:
        file.addHeader(list(track.lengths.items()))
        for chrom, start, end in tiles(track.lengths):
            values = track.read(chrom, start, end).astype(np.float32, copy=False)
            finite = np.isfinite(values)
            if finite.all():
                file.addEntries(chrom, start, values=values, span=1, step=1)
            elif finite.any():
                file.addEntries(
                    chrom, start + np.flatnonzero(finite), values=values[finite], span=1
                )
