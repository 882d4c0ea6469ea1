"""Maps in columns: BED, BEDPE, bedGraph, narrowPeak, scIDX, and any table under a header."""

import logging
from collections.abc import Collection, Generator

import numpy as np

from nucmech.arrays import Bools
from nucmech.formats.account import ONE_BASED, ZERO_BASED, Understood
from nucmech.formats.maps.layout import Layout, find_layout
from nucmech.formats.maps.pairs import NOT_PROPER, Mate, fragments, low_quality
from nucmech.formats.maps.records import Odd, Records, Stream, first_reasons
from nucmech.formats.source import shown
from nucmech.formats.text.cells import Cells
from nucmech.formats.text.delimited import Table
from nucmech.settings import Reading

log = logging.getLogger(__name__)

_MATE = Layout(3, 4, 5, 9)
_NO_STRAND = "Give each a strand, or for whole fragments use signal: fragments."


def read_tabular(table: Table, options: Reading, genome: Collection[str]) -> Stream:
    layout = find_layout(table, options, genome)
    mate = _MATE._replace(strand=None if layout.strand is None else _MATE.strand)
    columns = layout.columns | {f"mate's {k}": v for k, v in mate.columns.items() if layout.paired}
    yield Understood(
        layout.format, table.named(columns), ONE_BASED if layout.first_base else ZERO_BASED
    )
    if table.unread_rows:
        yield Odd(
            "a row above the first whole one cannot be read", 1, "Correct it.", table.unread_rows
        )
    if layout.forward is not None and not options.is_sequenced:
        log.warning(
            "%s: it counts 5' ends on each strand. Unless those are dyads, use signal: reads.",
            shown(table.path),
        )
    words = [column for role, column in columns.items() if role.endswith(("chromosome", "strand"))]
    for cells in table.cells(set(columns.values()) - set(words), words):
        if layout.paired:
            records = _pairs(cells, layout, mate, options)
        else:
            records = yield from _intervals(cells, layout, options)
        yield records.in_tracks(table.track_lines)


def _intervals(cells: Cells, layout: Layout, options: Reading) -> Generator[Odd, None, Records]:
    names, chrom = cells.categories(layout.chromosome)
    nameless = np.array([not name for name in names], bool)[chrom]
    cells.refuse(nameless, layout.chromosome, "is empty, and must name a chromosome.")
    start = cells.integers(layout.start) - layout.first_base
    if layout.first_base:
        cells.refuse(
            start == -1,
            layout.start,
            "lies before base 1. If the file counts from 0, set first_base: 0.",
        )
    end = start + 1 if layout.end is None else cells.integers(layout.end)
    strand = None if layout.strand is None else cells.strands(layout.strand)
    odd: dict[tuple[str, str], Bools] = {
        (
            "the end is not after the start",
            "If the file is 1-based and closed, set first_base: 1.",
        ): end <= start,
        ("the start is negative", "Check the columns' order."): (start < 0)
        & (not options.is_sequenced),
    }
    if options.signal == "reads" and strand is not None:
        odd["the read has no strand", _NO_STRAND] = strand == 0
    if layout.summit is not None:
        summit = cells.integers(layout.summit)
        odd["the peak has no summit", "Call summits, or use signal: occupancy."] = summit < 0
        start, end = start + summit, start + summit + 1
    value = _values(cells, layout, options)
    if layout.value is None and not options.is_sequenced and layout.end is not None:
        # Without values a row is one nucleosome, which only its left end can place.
        backwards = options.signal == "dyads" or (strand is not None and strand < 0)
        problem = f"makes an interval longer than 1 bp, which signal: {options.signal} cannot "
        cells.refuse(
            (end - start > 1) & backwards,
            layout.end,
            problem + "place. Use signal: fragments or reads.",
        )
        end = start + 1
    sound = np.ones(len(cells), bool)
    for (reason, remedy), rows in odd.items():
        if (rows := rows & sound).any():
            yield Odd(reason, int(cells.lines[rows.argmax()]), remedy, int(rows.sum()))
            sound &= ~rows
    records = Records(names, chrom, start, end, value, strand, cells.lines).without(~sound, None)
    if layout.forward is not None and layout.reverse is not None and options.signal == "reads":
        return _by_strand(
            records, *(cells.numbers(c)[sound] for c in (layout.forward, layout.reverse))
        )
    return records.without(_is_poor(cells, layout, options)[sound], low_quality(options))


def _values(cells: Cells, layout: Layout, options: Reading) -> np.ndarray:
    if layout.value is not None:
        if not options.is_occupancy:
            problem = "is empty: the row is incomplete or the file truncated. Correct the row."
            cells.refuse(cells.empty(layout.value), layout.value, problem)
        return cells.numbers(layout.value)
    if layout.forward is not None and layout.reverse is not None:
        return cells.numbers(layout.forward) + cells.numbers(layout.reverse)
    return np.ones(len(cells))


def _by_strand(records: Records, forward: np.ndarray, reverse: np.ndarray) -> Records:
    """A record for each strand that has reads at a row's base."""
    assert records.line is not None
    chrom, start, end, line = (
        np.tile(x, 2) for x in (records.chrom, records.start, records.end, records.line)
    )
    both = Records(
        records.names,
        chrom,
        start,
        end,
        np.r_[forward, reverse],
        np.repeat([1, -1], len(records)),
        line,
    )
    return both.without(np.r_[(forward == 0) & (reverse != 0), reverse == 0], None)


def _is_poor(cells: Cells, layout: Layout, options: Reading) -> Bools:
    if layout.mapping_quality is None:
        return np.zeros(len(cells), bool)
    return cells.numbers(layout.mapping_quality) < options.min_mapq


def _pairs(cells: Cells, layout: Layout, mate: Layout, options: Reading) -> Records:
    """As in BAM, a read is the first mate that is mapped. An unmapped mate is at -1."""
    numbers: dict[str, int] = {}
    mates, unmapped = list[Mate](), []
    for side in (layout, mate):
        names, codes = cells.categories(side.chromosome)
        chrom = np.array([numbers.setdefault(name, len(numbers)) for name in names])[codes]
        start, end = cells.integers(side.start), cells.integers(side.start + 1)
        # With no strands, the mate further left is the forward one.
        guess = ~mates[0].reverse if mates else start > cells.integers(mate.start)
        reverse = guess if side.strand is None else cells.strands(side.strand) < 0
        mates.append(Mate(chrom, start - layout.first_base, end, reverse))
        unmapped.append((start < 0) | (end <= start - layout.first_base))
    filters = {"unmapped": unmapped[0] & unmapped[1]}
    chrom, start, end, reverse = (np.where(unmapped[0], b, a) for a, b in zip(*mates, strict=True))
    if options.signal == "fragments":
        filters["mate unmapped"] = unmapped[0] | unmapped[1]
        start, end, filters[NOT_PROPER] = fragments(*mates)
    filters[low_quality(options)] = _is_poor(cells, layout, options)
    kept, dropped = first_reasons(filters)
    value, strand = _values(cells, layout, options), np.where(reverse, -1, 1)
    return Records(list(numbers), chrom, start, end, value, strand, cells.lines, dropped).without(
        ~kept, None
    )
