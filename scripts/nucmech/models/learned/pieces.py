"""The training data, as pieces that are solved one at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from nucmech.arrays import Bools, Floats
from nucmech.errors import InputError
from nucmech.genome.genes import Genes
from nucmech.genome.preprocessing import Map
from nucmech.genome.tiles import Tile, spread, with_data
from nucmech.genome.tracks import Track, dyad_offset
from nucmech.models.model import Region
from nucmech.models.words import known_windows

_LONGEST_BP = 1 << 15
_SHORTEST_FOOTPRINTS = 40
_WANTED_PIECES = 50
# A piece is solved between walls, so this many footprints at each cut are left out of the loss.
_MARGIN_FOOTPRINTS = 5
# Further than any term looks.
_CONTEXT_FOOTPRINTS = 10


@dataclass(frozen=True)
class TrainingMap:
    """A map to learn from. `signal` is per dyad; `mask` is NaN wherever it is not to be used."""

    sequence: Track
    genes: Genes | None
    signal: Track
    mask: Track
    footprint: int
    is_counts: bool = True

    @classmethod
    def of(cls, data: Map, density: Track, sequence: Track, genes: Genes | None) -> Self:
        """The map, where its `density` is unmasked."""
        signal = data.at_dyads(density)
        return cls(sequence, genes, signal, density, data.footprint, not data.is_occupancy)


class Piece(NamedTuple):
    """Per dyad of `region`: whether it counts, and the signal relative to its mean (else 0)."""

    region: Region
    counted: Bools
    signal: Floats
    total: float


class _Excerpt:
    """One stretch of a sequence, held in memory under its own coordinates."""

    def __init__(self, sequence: Track, chrom: str, start: int, end: int) -> None:
        self.lengths: Mapping[str, int] = {chrom: sequence.lengths[chrom]}
        self._first = max(start, 0)
        self._codes = sequence.read(chrom, self._first, min(end, self.lengths[chrom]))

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> NDArray[Any]:
        end = self.lengths[chrom] if end is None else end
        return self._codes[start - self._first : end - self._first].copy()


def training_pieces(data: TrainingMap, chroms: Sequence[str], most_bp: int) -> list[Piece]:
    """An even sample of `chroms`. Nothing is read of the other chromosomes."""
    footprint, first = data.footprint, dyad_offset(data.footprint)
    lengths = data.mask.lengths
    starts = {c: lengths[c] - footprint + 1 for c in chroms if lengths[c] >= footprint}
    shortest = _SHORTEST_FOOTPRINTS * footprint
    size = max(min(min(sum(starts.values()), most_bp) // _WANTED_PIECES, _LONGEST_BP), shortest)
    usable = []
    for chrom, count in starts.items():
        edges = np.linspace(first, first + count, -(-count // size) + 1).astype(int).tolist()
        tiles = (Tile(chrom, *span) for span in pairwise(edges))
        usable += with_data(tiles, data.mask)
    # A short contig takes as long to set up as a whole piece.
    cost = sum(max(tile.end - tile.start, shortest) for tile in usable)
    share = min(most_bp / max(cost, 1), 1)
    chosen = spread(usable, round(share * sum(tile.end - tile.start for tile in usable)))
    pieces = [piece for tile in chosen if (piece := _piece(data, tile))]
    if not pieces:
        raise InputError(
            "no training chromosome has usable reads on known sequence, so no model can be "
            "learned. Check the quality table and `holdout`, or set steps: {learned: false}."
        )
    return pieces


def _piece(data: TrainingMap, tile: Tile) -> Piece | None:
    chrom, footprint = tile.chrom, data.footprint
    first, margin = dyad_offset(footprint), _MARGIN_FOOTPRINTS * footprint
    start = max(tile.start - margin, first)
    end = min(tile.end + margin, first + data.mask.lengths[chrom] - footprint + 1)
    context = _CONTEXT_FOOTPRINTS * footprint
    sequence = _Excerpt(data.sequence, chrom, start - context, end + context)
    region = Region(sequence, data.genes, chrom, start, end)
    counted = known_windows(region.wrapped(footprint), footprint)
    counted &= np.isfinite(data.mask.read(chrom, start, end))
    counted[: tile.start - start] = counted[tile.end - start :] = False
    signal = np.where(counted, data.signal.read(chrom, start, end), 0).astype(np.float32)
    total = float(signal.sum(dtype=np.float64))
    if not total > 0:
        return None
    return Piece(region, counted, signal * np.float32(counted.sum() / total), total)
