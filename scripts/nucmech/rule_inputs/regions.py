"""The regions that `exclude` and `only` take out of every map."""

from collections.abc import Iterable, Mapping
from typing import Any

from nucmech.formats.regions import read_typed_regions
from nucmech.genome.masks import outside
from nucmech.genome.tiles import Tile


def excluded_regions(inputs: Any, typed: Iterable[str], lengths: Mapping[str, int]) -> list[Tile]:
    """`inputs` has the tables `excluded` and `only`, each of which may be empty."""
    excluded = read_typed_regions(typed, lengths, "exclude")
    if inputs.excluded:
        excluded += read_tiles(inputs.excluded)
    if inputs.only:
        excluded += outside(read_tiles(inputs.only), lengths)
    return excluded


def read_tiles(path: str) -> list[Tile]:
    from nucmech.store.tables import read_table  # pandas is slow to load, and seldom needed

    table = read_table(path)
    return list(map(Tile, table["chromosome"], table["start"].tolist(), table["end"].tolist()))
