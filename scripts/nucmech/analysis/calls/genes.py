"""How the called nucleosomes lie around each gene's start: the -1, the +1 and the array."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nucmech.arrays import Floats, Ints
from nucmech.genome.coverage import window_sums
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.tracks import Track, dyad_offset, read_padded

ARRAY_LENGTH = 5
# In footprints: where the +1 dyad may lie from the TSS, how far before it the -1 may, and the
# distance between neighbours at which a nucleosome counts as missing.
_EARLIEST_PLUS_ONE = -0.2
_LATEST_PLUS_ONE = 1.4
_FURTHEST_MINUS_ONE = 5
_BROKEN_ARRAY = 2
# Weaker calls, as in a depleted region, are not numbered.
_LEAST_OCCUPANCY = 0.25
_COLUMNS = ["gene", "chromosome", "strand", "tss", "minus_one", "plus_one"]
_COLUMNS += ["depleted_width", "depleted_depth", "spacing", "regularity"]
_NO_ROWS = np.empty(0, np.int64)


class Numbered(NamedTuple):
    """A gene's rows in a table of calls: its -1, if any, and its +1, +2 and so on."""

    gene: Gene
    minus_one: int | None
    array: Ints


def numbered(calls: pd.DataFrame, genes: Genes, footprint: int) -> Iterator[Numbered]:
    """The nucleosomes of each gene that has a TSS."""
    strong = calls[calls["occupancy"] >= _LEAST_OCCUPANCY]
    by_chrom = {
        chrom: (rows["dyad"].to_numpy(), rows.index.to_numpy())
        for chrom, rows in strong.groupby("chromosome")
    }
    reach = (_BROKEN_ARRAY * ARRAY_LENGTH + _FURTHEST_MINUS_ONE) * footprint
    for gene in genes:
        if gene.tss is None:
            continue
        dyads, rows = by_chrom.get(gene.chrom, (_NO_ROWS, _NO_ROWS))
        near = np.arange(*np.searchsorted(dyads, [gene.tss - reach, gene.tss + reach]))
        if gene.strand < 0:
            near = near[::-1]
        yield _number(gene, (dyads[near] - gene.tss) * gene.strand, rows[near], footprint)


def gene_table(calls: pd.DataFrame, signal: Track, genes: Genes, footprint: int) -> pd.DataFrame:
    dyads = calls["dyad"].to_numpy()
    rows = []
    for gene, minus_one, array in numbered(calls, genes, footprint):
        row: dict[str, Any] = {
            "gene": gene.name,
            "chromosome": gene.chrom,
            "strand": gene.sign,
            "tss": gene.tss,
        }
        if len(array):
            row["plus_one"] = dyads[array[0]]
        if minus_one is not None:
            row["minus_one"] = dyads[minus_one]
            left, right = sorted((row["minus_one"], row["plus_one"]))
            row["depleted_width"] = max(right - left - footprint, 0)
            row["depleted_depth"] = _depletion(signal, gene.chrom, left, right, footprint)
        if len(array) > 2:
            row["spacing"], row["regularity"] = _spacing_and_regularity(
                signal, gene.chrom, np.sort(dyads[array])
            )
        rows.append(row)
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"minus_one": "Int64", "plus_one": "Int64"})


def without_biased_columns(table: pd.DataFrame) -> pd.DataFrame:
    """For a shallow map, where calls are missed: gaps then look wider and arrays looser."""
    biased = ["minus_one", "depleted_width", "depleted_depth", "spacing", "regularity"]
    return table.assign(**dict.fromkeys(biased, np.nan))


def plus_one_sites(table: pd.DataFrame) -> Genes:
    """The +1 dyads of a `gene_table`, each as the start of its gene."""
    return Genes(
        Gene(row.gene, row.chromosome, 1 if row.strand == "+" else -1, int(row.plus_one), None)
        for row in table.dropna(subset="plus_one").itertuples()
    )


def _number(gene: Gene, offsets: Ints, rows: Ints, footprint: int) -> Numbered:
    """`offsets` are those of the calls in `rows` from the TSS, rising along the gene."""
    first = int(np.searchsorted(offsets, _EARLIEST_PLUS_ONE * footprint))
    if first == len(offsets) or offsets[first] > _LATEST_PLUS_ONE * footprint:
        return Numbered(gene, None, _NO_ROWS)

    start, stop = gene.extent
    gene_bp = np.inf if gene.tts is None else stop - start
    end = first + 1
    while end < min(first + ARRAY_LENGTH, len(offsets)):
        is_missing_one = offsets[end] - offsets[end - 1] >= _BROKEN_ARRAY * footprint
        if is_missing_one or offsets[end] >= gene_bp:
            break
        end += 1

    minus_one = None
    if first > 0 and offsets[first] - offsets[first - 1] <= _FURTHEST_MINUS_ONE * footprint:
        minus_one = int(rows[first - 1])
    return Numbered(gene, minus_one, rows[first:end])


def _depletion(signal: Track, chrom: str, left: int, right: int, footprint: int) -> float:
    """How far coverage between two dyads falls below the mean of theirs, as a share of it."""
    start = left - dyad_offset(footprint)
    end = right - dyad_offset(footprint) + footprint
    coverage = window_sums(_read(signal, chrom, start, end), footprint)
    at_dyads = (coverage[0] + coverage[-1]) / 2
    return 1 - coverage.min() / at_dyads


def _spacing_and_regularity(signal: Track, chrom: str, dyads: Ints) -> tuple[float, float]:
    """Regularity is the signal's Fourier amplitude at the spacing: 0 if flat, 1 if exact."""
    spacing = float(np.polyfit(np.arange(len(dyads)), dyads - dyads[0], 1)[0])
    start = round(dyads[0] - spacing / 2)
    values = _read(signal, chrom, start, start + round(len(dyads) * spacing))
    wave = np.exp(2j * np.pi * np.arange(len(values)) / spacing)
    return spacing, abs(values @ wave) / values.sum()


def _read(signal: Track, chrom: str, start: int, end: int) -> Floats:
    return np.nan_to_num(read_padded(signal, chrom, start, end, 0))
