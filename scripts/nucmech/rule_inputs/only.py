"""The regions of `only`, for the rules that predict and score."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain

from nucmech.genome.masks import MaskTrack, excluded_by_chromosome, outside
from nucmech.genome.preprocessing import Map
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import JointlyMasked
from nucmech.rule_inputs.regions import read_tiles


def regions_by_chromosome(path: str) -> dict[str, list[Tile]]:
    by_chrom = defaultdict(list)
    for region in read_tiles(path):
        by_chrom[region.chrom].append(region)
    return dict(by_chrom)


def limited(data: Map, path: str | None) -> Map:
    """The map with NaN outside the regions, if there are any."""
    if not path:
        return data
    lengths = data.signal.lengths
    rest = outside(chain(*regions_by_chromosome(path).values()), lengths)
    mask = MaskTrack(excluded_by_chromosome(rest, lengths), lengths)
    return replace(data, signal=JointlyMasked(data.signal, mask))
