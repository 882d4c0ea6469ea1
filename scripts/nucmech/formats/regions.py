"""Settings that name chromosomes or regions, read against the genome."""

import re
from collections.abc import Iterable, Mapping

from nucmech.errors import InputError
from nucmech.formats.chromosomes import ChromosomeMatcher, some
from nucmech.genome.tiles import Tile

_REGION = re.compile(r"(.+?)\s*:\s*(\d[\d,]*)\s*(?:[-–]|\.\.)\s*(\d[\d,]*)")


def held_out_chromosomes(lengths: Mapping[str, int], holdout: list[str]) -> list[str]:
    """The genome's names for `holdout`, in the genome's order."""
    named = set(_match(holdout, lengths, "holdout"))
    return [chrom for chrom in lengths if chrom in named]


def training_chromosomes(lengths: Mapping[str, int], holdout: list[str]) -> list[str]:
    held_out = set(held_out_chromosomes(lengths, holdout))
    if len(held_out) == len(lengths):
        raise InputError("holdout: every chromosome is held out, which leaves none to fit.")
    return [chrom for chrom in lengths if chrom not in held_out]


def read_regions(texts: Iterable[str], lengths: Mapping[str, int], key: str) -> list[Tile]:
    """Regions as typed in a genome browser (1-based, closed), or whole chromosomes."""
    regions = []
    for text in texts:
        found = None if text in lengths else _REGION.fullmatch(text.strip())
        (chrom,) = _match([found[1] if found else text], lengths, key)
        length = lengths[chrom]
        first, last = (int(found[i].replace(",", "")) for i in (2, 3)) if found else (1, length)
        if not max(first, 1) <= min(last, length):
            raise InputError(f"{key}: {text} is empty, or lies past the {length:,} bp of {chrom}.")
        regions.append(Tile(chrom, max(first - 1, 0), min(last, length)))
    return regions


def _match(names: list[str], lengths: Mapping[str, int], key: str) -> list[str]:
    # Typed names may mix spellings, as a file's may not.
    matches = [
        name if name in lengths else ChromosomeMatcher(lengths).match(name) for name in names
    ]
    for name, chrom in zip(names, matches, strict=True):
        if chrom is None:
            raise InputError(f"{key}: '{name}' is not on the genome, which has {some(lengths)}.")
    return [chrom for chrom in matches if chrom is not None]
