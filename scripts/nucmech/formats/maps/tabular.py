"""Maps in columns: BED, BEDPE, bedGraph, position tables, and any of them under a header."""

import logging

import numpy as np

from nucmech.arrays import Ints
from nucmech.formats.maps.layout import Layout, find_layout
from nucmech.formats.maps.records import Records, Stream
from nucmech.formats.source import shown
from nucmech.formats.text.cells import Cells
from nucmech.formats.text.delimited import Table
from nucmech.settings import Reading

log = logging.getLogger(__name__)


_MATE_CHROM, _MATE_START, _MATE_END = 3, 4, 5


def read_tabular(table: Table, options: Reading) -> Stream:
    layout = find_layout(table, options)
    log.info("%s: read as %s", shown(table.path), layout.describe())
    numbers = [c for c in (layout.start, layout.end, layout.value) if c is not None]
    words = [c for c in (layout.chrom, layout.strand) if c is not None]
    if layout.paired:
        numbers, words = [*numbers, _MATE_START, _MATE_END], [*words, _MATE_CHROM]
    for cells in table.cells(numbers, words):
        yield (_pairs if layout.paired else _intervals)(cells, layout, options)


def _intervals(cells: Cells, layout: Layout, options: Reading) -> Records:
    names, chrom = cells.categories(layout.chrom)
    nameless = np.array([not name for name in names], bool)[chrom]
    cells.refuse(nameless, layout.chrom, "is empty, and must name a chromosome.")
    start = cells.integers(layout.start) - layout.first_base
    remedy = "If the file counts from 0, set first_base: 0." if layout.first_base else "Correct it."
    cells.refuse(start < 0, layout.start, f"lies before base {layout.first_base}. {remedy}")
    end = start + 1
    if layout.end is not None:
        end = cells.integers(layout.end)
        problem = "is not after the start. If the file is 1-based and closed, set first_base: 1."
        cells.refuse(end <= start, layout.end, problem)
    strand = _strands(cells, layout, options)
    if layout.value is not None:
        value = cells.numbers(layout.value)
        if not options.is_occupancy:
            problem = "is empty: the row is incomplete or the file truncated. Correct the row."
            cells.refuse(cells.empty(layout.value), layout.value, problem)
    else:
        value = np.ones(len(cells))
        if layout.end is not None and not options.is_molecules:
            # Without values a row is one nucleosome, which only its left end can place.
            backwards = options.signal == "dyads" or (strand is not None and strand < 0)
            problem = f"makes an interval longer than 1 bp, which signal: {options.signal} cannot "
            remedy = "place. Use signal: fragments or reads."
            cells.refuse((end - start > 1) & backwards, layout.end, problem + remedy)
            end = start + 1
    return Records(names, chrom, start, end, value, strand, cells.lines)


def _strands(cells: Cells, layout: Layout, options: Reading) -> Ints | None:
    if layout.strand is None:
        return None
    strand = cells.strands(layout.strand)
    if options.signal == "reads":
        problem = "is not a strand, which signal: reads needs. For whole fragments use fragments."
        cells.refuse(strand == 0, layout.strand, problem)
    return strand


def _pairs(cells: Cells, layout: Layout, options: Reading) -> Records:
    """A fragment spans both mates; a read is the first mate. An unmapped mate is at -1."""
    unmapped = (cells.integers(layout.start) < 0) | (cells.integers(_MATE_START) < 0)
    cells = cells.select(~unmapped)
    records = _intervals(cells, layout, options)
    records.dropped["mate unmapped"] = int(unmapped.sum())
    if options.signal == "reads":
        return records
    np.minimum(records.start, cells.integers(_MATE_START) - layout.first_base, out=records.start)
    np.maximum(records.end, cells.integers(_MATE_END), out=records.end)
    mate_names, mate_chrom = cells.categories(_MATE_CHROM)
    index = {name: code for code, name in enumerate(records.names)}
    own = np.array([index[name] for name in records.names])[records.chrom]
    apart = np.array([index.get(name, -1) for name in mate_names])[mate_chrom] != own
    return records.without(apart, "not a proper pair")
