"""The training data, as pieces that are solved one at a time."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nucmech.arrays import Bools, Floats
from nucmech.errors import InputError
from nucmech.fitting.maps import TrainingMap
from nucmech.genome.genes import Genes
from nucmech.genome.tiles import Tile, spread, with_data
from nucmech.genome.tracks import Track, dyad_offset
from nucmech.models.model import Region
from nucmech.models.terms.words import known_windows

_SHORTEST_FOOTPRINTS = 40
_WANTED_PIECES = 50
# A piece is solved between walls, so this many footprints at each cut are left out of the loss.
_MARGIN_FOOTPRINTS = 5
# Further than any term looks.
_CONTEXT_FOOTPRINTS = 10
_LEAST_CONTEXT_BP = 3000
_MASK_SAMPLE_BP = 1_000_000
_LEAST_UNMASKED_SHARE = 0.5


class TrainingData(NamedTuple):
    """Maps of one genome. The first is the one to predict."""

    maps: Sequence[TrainingMap]
    genes: Genes | None
    footprint: int

    @property
    def sequence(self) -> Track:
        return self.maps[0].sequence


class ObservedSignal(NamedTuple):
    """Per dyad: whether it counts, and a map's signal relative to its mean (else 0)."""

    counted: Bools
    signal: Floats


class TrainingPiece(NamedTuple):
    """`observed` has what each map shows of `region`, by the map's number, if it shows anything."""

    region: Region
    observed: dict[int, ObservedSignal]

    @property
    def positions(self) -> int:
        """The dyads that count, summed over the maps."""
        return sum(int(np.count_nonzero(observed.counted)) for observed in self.observed.values())


class _Excerpt:
    """One stretch of a sequence, held in memory under its own coordinates."""

    def __init__(self, sequence: Track, chrom: str, start: int, end: int) -> None:
        self.lengths: Mapping[str, int] = {chrom: sequence.lengths[chrom]}
        self._first = max(start, 0)
        self._codes = sequence.read(chrom, self._first, min(end, self.lengths[chrom]))

    def read(self, chrom: str, start: int = 0, end: int | None = None) -> NDArray[Any]:
        end = self.lengths[chrom] if end is None else end
        return self._codes[start - self._first : end - self._first].copy()


def training_pieces(
    data: TrainingData, chroms: Sequence[str], most_bp: int, longest_bp: int = 1 << 15
) -> list[TrainingPiece]:
    """An even sample of `chroms`. Nothing is read of the other chromosomes."""
    lengths = data.sequence.lengths
    dyad_counts = {
        chrom: lengths[chrom] - data.footprint + 1
        for chrom in chroms
        if lengths[chrom] >= data.footprint
    }
    shortest_bp = _SHORTEST_FOOTPRINTS * data.footprint
    wanted_bp = min(sum(dyad_counts.values()), most_bp) // _WANTED_PIECES
    piece_bp = max(min(wanted_bp, longest_bp), shortest_bp)
    usable = [
        tile
        for chrom, count in dyad_counts.items()
        for tile in _equal_tiles(chrom, dyad_offset(data.footprint), count, piece_bp)
        if any(with_data([tile], one.mask) for one in data.maps)
    ]
    usable = _without_long_masks(data, usable, most_bp)
    sizes = [tile.end - tile.start for tile in usable]
    # A short contig takes as long to set up as a whole piece.
    cost = sum(max(size, shortest_bp) for size in sizes)
    share = min(most_bp / max(cost, 1), 1)
    chosen = spread(usable, round(share * sum(sizes)))
    pieces = [piece for tile in chosen if (piece := _piece(data, tile))]
    if not pieces:
        raise InputError(
            "no training chromosome has usable reads on known sequence, so no model can be "
            "learned. Check the quality table, `holdout` and `only`, or set "
            "steps: {learned: false}."
        )
    return pieces


def even_sample(pieces: Sequence[TrainingPiece], most: int) -> Sequence[TrainingPiece]:
    return pieces[:: 1 + len(pieces) // most]


def distinct_reads_per_bp(pieces: Sequence[TrainingPiece]) -> float:
    """The depth of all maps together, from the share exp(-depth) of dyads that have no read.

    Neither units nor PCR copies sway it. It is infinite for a map without zeros.
    """
    counted: Counter[int] = Counter()
    filled: Counter[int] = Counter()
    for piece in pieces:
        for number, observed in piece.observed.items():
            counted[number] += int(np.count_nonzero(observed.counted))
            filled[number] += int(np.count_nonzero(observed.signal))
    empty = math.prod(1 - filled[number] / counted[number] for number in counted)
    return -math.log(empty) if empty else math.inf


def _equal_tiles(chrom: str, first: int, count: int, longest: int) -> list[Tile]:
    """The `count` positions from `first` on, in as few tiles as `longest` allows."""
    edges = np.linspace(first, first + count, math.ceil(count / longest) + 1).astype(int)
    return [Tile(chrom, start, end) for start, end in pairwise(edges.tolist())]


def _without_long_masks(data: TrainingData, tiles: list[Tile], most_bp: int) -> list[Tile]:
    """The tiles' unmasked parts, if the maps are mostly masked, as they are when kept to peaks."""
    sample = spread(tiles, _MASK_SAMPLE_BP)
    unmasked_bp = sum(int(_is_unmasked(data, tile).sum()) for tile in sample)
    share = unmasked_bp / max(sum(tile.end - tile.start for tile in sample), 1)
    if share >= _LEAST_UNMASKED_SHARE or share == 0:
        return tiles
    # A shorter mask costs less than the two margins that a cut would add.
    shortest_cut = 2 * _MARGIN_FOOTPRINTS * data.footprint
    parts = []
    for tile in spread(tiles, round(most_bp / share)):
        unmasked = tile.start + np.flatnonzero(_is_unmasked(data, tile))
        cuts = np.flatnonzero(np.diff(unmasked) > shortest_cut) + 1
        for part in np.split(unmasked, cuts):
            parts.append(Tile(tile.chrom, int(part[0]), int(part[-1]) + 1))
    return parts


def _is_unmasked(data: TrainingData, tile: Tile) -> Bools:
    unmasked: Bools = np.logical_or.reduce([np.isfinite(one.mask.read(*tile)) for one in data.maps])
    return unmasked


def _piece(data: TrainingData, tile: Tile) -> TrainingPiece | None:
    """The tile with its margins, or None if no map has any signal on it."""
    chrom = tile.chrom
    footprint = data.footprint
    first_dyad = dyad_offset(footprint)
    dyad_count = data.sequence.lengths[chrom] - footprint + 1
    margin = _MARGIN_FOOTPRINTS * footprint
    start = max(tile.start - margin, first_dyad)
    end = min(tile.end + margin, first_dyad + dyad_count)
    context = max(_CONTEXT_FOOTPRINTS * footprint, _LEAST_CONTEXT_BP)
    sequence = _Excerpt(data.sequence, chrom, start - context, end + context)
    region = Region(sequence, data.genes, chrom, start, end)

    usable = known_windows(region.codes(footprint), footprint)
    usable[: tile.start - start] = False
    usable[tile.end - start :] = False
    observed = {}
    for number, one in enumerate(data.maps):
        counted = usable & np.isfinite(one.mask.read(chrom, start, end))
        signal = np.where(counted, one.signal.read(chrom, start, end), 0).astype(np.float32)
        total = float(signal.sum(dtype=np.float64))
        if total > 0:
            observed[number] = ObservedSignal(counted, signal * np.float32(counted.sum() / total))
    return TrainingPiece(region, observed) if observed else None
