"""Settings that name chromosomes or regions, read against the genome."""

import re
from collections.abc import Iterable, Mapping

from nucmech.errors import InputError
from nucmech.formats.chromosomes import ChromosomeMatcher, some
from nucmech.genome.tiles import Tile

_REGION = re.compile(
    r"(?P<chrom>.+?)\s*:\s*(?P<first>\d[\d,]*)(?:\s*(?:[-–]|\.\.)\s*(?P<last>\d[\d,]*))?"
)


def held_out_chromosomes(lengths: Mapping[str, int], holdout: list[str]) -> list[str]:
    """The genome's names for `holdout`, in the genome's order."""
    named = {_genome_name(name, lengths, "holdout") for name in holdout}
    return [chrom for chrom in lengths if chrom in named]


def training_chromosomes(lengths: Mapping[str, int], holdout: list[str]) -> list[str]:
    held_out = set(held_out_chromosomes(lengths, holdout))
    if len(held_out) == len(lengths):
        raise InputError("holdout: every chromosome is held out, which leaves none to fit.")
    return [chrom for chrom in lengths if chrom not in held_out]


def read_regions(texts: Iterable[str], lengths: Mapping[str, int], key: str) -> list[Tile]:
    """Regions or bases as typed in a genome browser (1-based, closed), or whole chromosomes."""
    return [_region(text, lengths, key) for text in texts]


def read_typed_regions(texts: Iterable[str], lengths: Mapping[str, int], key: str) -> list[Tile]:
    """The entries of `exclude` or `only` that name no file, though they may have been meant to."""
    regions = []
    for text in texts:
        try:
            regions.append(_region(text, lengths, key))
        except InputError as error:
            raise InputError(f"{error} No file '{text}' exists either.") from error
    return regions


def _region(text: str, lengths: Mapping[str, int], key: str) -> Tile:
    # A chromosome's own name may look like a region.
    typed = None if text in lengths else _REGION.fullmatch(text.strip())
    chrom = _genome_name(typed["chrom"] if typed else text, lengths, key)
    length = lengths[chrom]
    start = 0
    end = length
    if typed:
        first = int(typed["first"].replace(",", ""))
        last = int(typed["last"].replace(",", "")) if typed["last"] else first
        if last < first:
            raise InputError(
                f"{key}: {text} is empty, since it ends before it begins. A region cannot cross "
                "a circle's origin: give each side by itself."
            )
        start = max(first - 1, 0)
        end = min(last, length)
    if start >= end:
        raise InputError(f"{key}: {text} is empty, or lies past the {length:,} bp of {chrom}.")
    return Tile(chrom, start, end)


def _genome_name(name: str, lengths: Mapping[str, int], key: str) -> str:
    if name in lengths:
        return name
    # A matcher for each name, since typed names may mix spellings, as a file's may not.
    chrom = ChromosomeMatcher(lengths).match(name)
    if chrom is None:
        raise InputError(f"{key}: '{name}' is not on the genome, which has {some(lengths)}.")
    return chrom
