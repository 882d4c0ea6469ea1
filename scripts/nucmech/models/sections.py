"""Applying a model to a long chromosome, one section at a time, and only where it is wanted.

The density at a base depends on the DNA nearby alone. So a stretch that is solved with enough DNA
to each side gets the values of the whole chromosome.
"""

import logging
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.genes import Genes
from nucmech.genome.masks import merge
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import Track, dyad_offset, is_circular
from nucmech.models.model import Model
from nucmech.models.prediction import at_dyads, predict, start_density
from nucmech.models.stretches import sequenced

log = logging.getLogger(__name__)

# Solving this much takes about 400 MB.
_SECTION_BP = 1 << 23
# The flank is doubled until that moves no dyad's probability by more than the tolerance.
_FIRST_FLANK_FOOTPRINTS = 64
_LONGEST_FLANK_BP = 1 << 22
_TOLERANCE = 1e-7


class Section(NamedTuple):
    """A piece of a chromosome, and the stretches of dyads in it that are to be predicted."""

    tile: Tile
    wanted: list[Tile]


class Predicted(NamedTuple):
    """u - mu, and the probability of a dyad, at each base."""

    energy: Floats
    density: Floats


def sections(
    sequence: Track, chrom: str, footprint: int, only: Mapping[str, list[Tile]] | None = None
) -> list[Section]:
    """They cover the chromosome. A circle is one section, and is wanted whole or not at all.

    A nucleosome is wanted if it touches a region of `only`, and is not within a long run of N.
    """
    length = sequence.lengths[chrom]
    whole = Tile(chrom, 0, length)
    regions = [whole] if only is None else only.get(chrom, [])
    if is_circular(sequence, chrom):
        return [Section(whole, [whole] if regions else [])]

    known = sequenced(sequence, chrom) if regions else []
    after = dyad_offset(footprint)
    before = footprint - 1 - after
    spans = merge(
        [bases.start - before, bases.end + after] for part in known for bases in _on(part, regions)
    )
    dyads = [Tile(chrom, start, end) for start, end in spans]
    cut = [
        Tile(chrom, start, min(start + _SECTION_BP, length))
        for start in range(0, length, _SECTION_BP)
    ]
    return [Section(tile, _on(tile, dyads)) for tile in cut]


def _on(tile: Tile, stretches: Iterable[Tile]) -> list[Tile]:
    """What lies on the tile of each stretch."""
    return [
        Tile(tile.chrom, max(start, tile.start), min(end, tile.end))
        for _, start, end in stretches
        if start < tile.end and end > tile.start
    ]


def predict_section(
    model: Model, sequence: Track, genes: Genes | None, section: Section
) -> Predicted:
    """The values on the section's tile, which are NaN where none is wanted."""
    _, origin, end = section.tile
    energy = np.full(end - origin, np.nan, np.float32)
    density = energy.copy()
    # Stretches whose flanks would overlap are solved as one.
    for group in _neighbours(section.wanted, 2 * _FIRST_FLANK_FOOTPRINTS * model.footprint):
        block = group[0]._replace(end=group[-1].end)
        solved = _solve(model, sequence, genes, block)
        for stretch in group:
            in_block = slice(stretch.start - block.start, stretch.end - block.start)
            in_section = slice(stretch.start - origin, stretch.end - origin)
            energy[in_section] = solved.energy[in_block]
            density[in_section] = solved.density[in_block]
    return Predicted(energy, density)


def _neighbours(stretches: Sequence[Tile], within_bp: int) -> list[list[Tile]]:
    groups: list[list[Tile]] = []
    for stretch in stretches:
        if groups and stretch.start - groups[-1][-1].end <= within_bp:
            groups[-1].append(stretch)
        else:
            groups.append([stretch])
    return groups


def _solve(model: Model, sequence: Track, genes: Genes | None, block: Tile) -> Predicted:
    """The whole chromosome's values on a block."""
    chrom, start, end = block
    length = sequence.lengths[chrom]
    if end - start == length:
        energy, density = predict(model, sequence, genes, chrom)
        return Predicted(energy, at_dyads(density, length, model.footprint))

    flank = _FIRST_FLANK_FOOTPRINTS * model.footprint
    while True:
        first = max(start - flank, 0)
        energy = model.landscape(sequence, genes, chrom, first, min(end + flank, length))
        with np.errstate(over="ignore"):  # as in `predict`
            energy -= model.mu
        inner = slice(start - first, end - first)
        density = _density_on(inner, flank, model, energy)
        change = np.abs(density - _density_on(inner, flank // 2, model, energy)).max()
        if change <= _TOLERANCE:
            break
        if flank >= _LONGEST_FLANK_BP:
            log.warning(
                "%s packs nucleosomes so tightly that they keep in step for over %s bp. Its dyad "
                "probabilities on %s:%d-%d may be off by %.1g.",
                *(model.name, f"{flank:,}", chrom, start + 1, end, change),
            )
            break
        flank *= 2
    return Predicted(energy[inner], density)


def _density_on(inner: slice, flank: int, model: Model, energy: Floats) -> Floats:
    """Per dyad, between walls that stand `flank` bp beyond `inner`, or at the energies' ends."""
    first = max(inner.start - flank, 0)
    between_walls = energy[first : inner.stop + flank]
    by_starts = start_density(model, between_walls, circular=False)
    by_dyads = at_dyads(by_starts, len(between_walls), model.footprint)
    return by_dyads[inner.start - first : inner.stop - first]
