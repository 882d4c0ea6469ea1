"""The metagenes of a model whose last term is barriers, as often as a fit asks for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nucmech.arrays import Bools, Floats, Ints
from nucmech.compiled import kernel
from nucmech.genome.genes import ANCHORS, Anchor, GeneEnds, Genes
from nucmech.genome.metagene import FLANK, cut_windows
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import Track
from nucmech.models.model import Model, Region
from nucmech.parallel import thread_map
from nucmech.physics.forward import equilibrium

# Keeps a piece's artificial walls away from its genes.
_MARGIN_BP = 4000


@dataclass(frozen=True)
class PaddedTile:
    """A tile with its margins, and the usable gene ends that lie in the tile itself.

    A window can leave the chromosome. So `genes_at_offset` counts the genes for each offset.
    """

    region: Region
    sequence_energy: Floats
    sites: dict[Anchor, GeneEnds]
    genes_at_offset: dict[Anchor, Floats]


def padded_tiles(
    base: Model,
    sequence: Track,
    genes: Genes,
    tiles: Sequence[Tile],
    usable: Mapping[Anchor, Bools],
) -> list[PaddedTile]:
    """`usable` has a value for each gene end in `tiles`, in their order."""
    pieces = []
    passed = dict.fromkeys(ANCHORS, 0)
    for chrom, start, end in tiles:
        first = max(start - _MARGIN_BP, 0)
        last = min(end + _MARGIN_BP, sequence.lengths[chrom])
        region = Region(sequence, genes, chrom, first, last)
        sites = {}
        for anchor in ANCHORS:
            ends = genes.ends(anchor, chrom).within(start, end)
            kept = np.flatnonzero(usable[anchor][passed[anchor] :][: len(ends.names)])
            passed[anchor] += len(ends.names)
            names = [ends.names[index] for index in kept]
            sites[anchor] = GeneEnds(ends.positions[kept], ends.strands[kept], names)
        present = _windows(np.ones(len(region), np.float32), region, sites, beyond=0)
        genes_at_offset = {anchor: rows.sum(axis=0) for anchor, rows in present.items()}
        energy = base.binding_energy(region)
        pieces.append(PaddedTile(region, energy, sites, genes_at_offset))
    return pieces


def predicted_windows(model: Model, piece: PaddedTile) -> dict[Anchor, Floats]:
    """The occupancy [gene, offset] around the piece's gene ends; NaN off the chromosome."""
    return _windows(_occupancy(model, piece), piece.region, piece.sites, beyond=np.nan)


def _occupancy(model: Model, piece: PaddedTile) -> Floats:
    barriers = model.terms[-1]
    energy = barriers.energy(piece.region, model.footprint)
    energy += piece.sequence_energy
    energy -= model.mu
    return equilibrium(*model.solver_arguments(energy)).occupancy[: len(piece.region)]


def predicted_metagenes(
    model: Model, pieces: Sequence[PaddedTile], anchors: Sequence[Anchor], threads: int
) -> dict[Anchor, Floats]:
    """What `metagene` makes of all `predicted_windows`, summed piece by piece within the cache."""

    def relative_sums(piece: PaddedTile) -> dict[Anchor, Floats]:
        occupancy = _occupancy(model, piece)
        return {
            anchor: _relative_sum(occupancy, ends.positions - piece.region.start, ends.strands > 0)
            for anchor, ends in piece.sites.items()
        }

    sums = thread_map(relative_sums, pieces, threads)
    metagenes = {}
    for anchor in anchors:
        genes = np.sum([piece.genes_at_offset[anchor] for piece in pieces], axis=0)
        with np.errstate(invalid="ignore"):
            profile = np.sum([part[anchor] for part in sums], axis=0) / genes
        metagenes[anchor] = profile / np.nanmean(profile)
    return metagenes


@kernel(error_model="numpy", fastmath={"contract", "reassoc"})
def _relative_sum(values: Floats, positions: Ints, is_forward: Bools) -> Floats:
    """Over the genes, of each window divided by its mean. What lies beyond `values` adds 0."""
    forward = np.zeros(2 * FLANK + 1)
    reverse = np.zeros(2 * FLANK + 1)
    for gene, position in enumerate(positions):
        window = values[max(position - FLANK, 0) : position + FLANK + 1]
        sums = (forward if is_forward[gene] else reverse)[max(FLANK - position, 0) :]
        total = 0.0
        for i in range(len(window)):
            total += window[i]
        weight = len(window) / total
        for i in range(len(window)):
            sums[i] += weight * window[i]
    return forward + reverse[::-1]


def _windows(
    values: Floats, region: Region, sites: Mapping[Anchor, GeneEnds], beyond: float
) -> dict[Anchor, Floats]:
    padded = np.pad(values, FLANK, constant_values=beyond)
    return {anchor: cut_windows(padded, region.start - FLANK, sites[anchor]) for anchor in sites}
