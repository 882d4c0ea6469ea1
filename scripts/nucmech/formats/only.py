"""The regions of `only`, from files and as typed."""

import logging
from collections.abc import Iterable, Mapping

import pandas as pd

from nucmech.atomic import PathLike
from nucmech.errors import InputError
from nucmech.formats.region_files import import_regions
from nucmech.formats.regions import read_typed_regions
from nucmech.genome.masks import excluded_by_chromosome, merge
from nucmech.genome.tiles import Tile

log = logging.getLogger(__name__)

_WIDEN = (
    "A nucleosome counts only if it lies wholly inside, so widen them, as `bedtools slop` does."
)


def import_only(
    files: Iterable[PathLike], typed: Iterable[str], lengths: Mapping[str, int], footprint: int
) -> pd.DataFrame:
    """Each chromosome, start and end, merged and in the genome's order."""
    regions = read_typed_regions(typed, lengths, "only")
    for file in files:
        regions += map(Tile._make, import_regions(file, lengths).itertuples(index=False))
    rows = [
        (chrom, start, end)
        for chrom, own in excluded_by_chromosome(regions, lengths).items()
        for start, end in merge([start, end] for start, end, _ in own)
    ]
    table = pd.DataFrame(rows, columns=["chromosome", "start", "end"])
    sizes = table["end"] - table["start"]
    if (sizes < footprint).all():
        raise InputError(f"only: every region is shorter than a nucleosome. {_WIDEN}")
    if sizes.median() < 2 * footprint:
        log.warning("only: half the regions are %d bp or shorter. %s", sizes.median(), _WIDEN)
    return table
