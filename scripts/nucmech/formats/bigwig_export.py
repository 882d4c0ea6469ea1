"""Tracks as bigWig."""

import numpy as np
import pyBigWig

from nucmech.atomic import PathLike, atomic
from nucmech.genome.tiles import tiles
from nucmech.genome.tracks import Track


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
