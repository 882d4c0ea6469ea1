"""Which column of a map holds what, from its header, its content and the data set's signal."""

import logging
from collections.abc import Collection
from typing import NamedTuple

from nucmech.formats.chromosomes import check_column
from nucmech.formats.source import fault, shown
from nucmech.formats.text.cells import MISSING, is_number, tidy, whole_number
from nucmech.formats.text.columns import plain, stated_first_base
from nucmech.formats.text.delimited import Table, mostly
from nucmech.settings import Reading

log = logging.getLogger(__name__)


class Layout(NamedTuple):
    """Column indices. With no `end` a row is one base, and with no `value` it counts once.

    `summit` counts from `start`. `forward` and `reverse` count the reads on each strand.
    """

    chromosome: int
    start: int
    end: int | None = None
    strand: int | None = None
    value: int | None = None
    mapping_quality: int | None = None
    summit: int | None = None
    forward: int | None = None
    reverse: int | None = None
    first_base: int = 0
    format: str = "table"

    @property
    def columns(self) -> dict[str, int]:
        named = zip(self._fields, self[:9], strict=False)
        return {role: column for role, column in named if isinstance(column, int)}

    @property
    def paired(self) -> bool:
        return self.format == "BEDPE"


def find_layout(table: Table, options: Reading, genome: Collection[str]) -> Layout:
    if not table.sample:
        raise fault(table.path, "the file is empty below its header. Fetch or make it again.")
    if not table.header:
        check_column(table.path, [table.column(i) for i in range(min(table.width, 20))], genome)
    layout = _from_header(table, options) or _from_content(table, options)
    layout = layout._replace(
        value=_value_column(table, layout, options),
        mapping_quality=_quality_column(table, layout) if options.is_sequenced else None,
        first_base=_first_base(table, layout, options),
    )
    if problem := _mismatch(table, layout, options):
        raise fault(table.path, f"signal: {options.signal} {problem}")
    return layout


def _from_header(table: Table, options: Reading) -> Layout | None:
    roles = table.roles
    if "chromosome" not in roles or _is_bedpe(table):
        return None
    chrom, strand, position = roles["chromosome"], roles.get("strand"), roles.get("position")
    if "start" in roles and "end" in roles:
        interval = Layout(chrom, roles["start"], roles["end"], strand)
        return (
            interval
            if position is None or options.signal != "dyads"
            else _at_summit(table, interval, position)
        )
    if (position := roles.get("start") if position is None else position) is None:
        return None
    _check_position(table, position)
    if "forward" in roles and "reverse" in roles:
        return Layout(
            chrom, position, forward=roles["forward"], reverse=roles["reverse"], format="scIDX"
        )
    return Layout(
        chrom,
        position,
        None,
        strand,
        format="scIDX" if plain(table.header[position]) == "index" else "table",
    )


def _at_summit(table: Table, interval: Layout, summit: int) -> Layout:
    """A summit wins over its interval. Some tools count it from the interval's start."""
    assert interval.end is not None
    rows = zip(
        *(map(whole_number, table.column(c)) for c in (interval.start, summit, interval.end)),
        strict=True,
    )
    known = [(a, at, b) for a, at, b in rows if a is not None and at is not None and b is not None]
    if mostly([a <= at <= b for a, at, b in known]):
        return Layout(interval.chromosome, summit, None, interval.strand, format="summit table")
    if mostly([-1 <= at <= b - a for a, at, b in known]):
        return interval._replace(summit=summit, format="summit table")
    problem = f"{table.header[summit]} neither lies between start and end, nor counts from start."
    raise fault(table.path, f"{problem} Rename it if it is no position.")


def _check_position(table: Table, position: int) -> None:
    """Refuse a "position" that repeats small numbers, beside a nameless column that rises."""
    cells = list(zip(table.column(table.roles["chromosome"]), table.column(position), strict=True))
    for other in set(range(table.width)) - set(table.roles.values()):
        is_larger = table.typical(other) > 10 * table.typical(position) > 0 and table.header[other]
        if is_larger and 2 * len(set(cells)) < len(set(table.column(other))):
            names = table.header[position], table.header[other]
            raise fault(
                table.path,
                "{} holds counts, and {} positions. Name them count and position.".format(*names),
            )


def _quality_column(table: Table, layout: Layout) -> int | None:
    """bedtools writes MAPQ as the score. A score that is nearly always small is something else."""
    if "mapq" in table.roles:
        return table.roles["mapq"]
    column = 7 if layout.paired else 4
    is_score = not table.header or (column < table.width and plain(table.header[column]) == "score")
    scores = [whole_number(cell) for cell in table.column(column)]
    if (
        (layout.paired or layout.strand == 5)
        and is_score
        and all(n is not None and 0 <= n <= 255 for n in scores)
    ):
        return column if 5 * sum(n is not None and n >= 10 for n in scores) >= len(scores) else None
    return None


def _from_content(table: Table, options: Reading) -> Layout:
    if not table.is_numeric(1):
        raise fault(
            table.path,
            "not a map in any known format: its rows should begin with a chromosome and a "
            f"position, but one is {table.top[-1][:80]!r}. See docs/inputs.md.",
        )
    if _is_bedpe(table):
        return Layout(0, 1, 2, 8 if _is_strand(table, 8) else None, format="BEDPE")
    if options.signal == "dyads" and table.width == 10 and table.is_numeric(2, 6, 7, 8, 9):
        return Layout(0, 1, 2, value=6, summit=9, format="narrowPeak")
    strand = next((column for column in (5, 3, 4, 2) if _is_strand(table, column)), None)
    # Three columns are BED or a position table: an end follows its start, and a value need not.
    lengths = _lengths(table, 1, 2)
    has_end = sum(length >= 0 for length in lengths) > 0.8 * len(table.sample)
    if options.is_sequenced:
        has_end = table.is_numeric(2)
    elif table.width == 3 and options.is_occupancy:
        has_end = has_end and max(lengths) <= 10 * options.footprint and len(lengths) > 10
    kind = "bedGraph" if table.width == 4 and _holds_values(table, 3) else "BED"
    return Layout(0, 1, 2, strand, format=kind) if has_end else Layout(0, 1, None, strand)


def _is_bedpe(table: Table) -> bool:
    same = [a == b or "." in (a, b) for a, b in zip(table.column(0), table.column(3), strict=True)]
    return table.is_numeric(1, 2, 4, 5) and mostly(same) and not _is_strand(table, 5)


def _is_strand(table: Table, column: int) -> bool:
    cells = [tidy(cell) for cell in table.column(column)]
    return mostly([cell in ("+", "-") for cell in cells]) or (
        column == 5 and set(cells) == {"1", "-1"}
    )


def _holds_values(table: Table, column: int) -> bool:
    cells = table.column(column)
    present = [cell for cell in cells if cell not in MISSING]
    return mostly([is_number(cell) for cell in present]) or "NA" in cells or "nan" in cells


def _lengths(table: Table, start: int, end: int) -> list[int]:
    """End minus start, in the sample's rows where both are whole."""
    ends = (map(whole_number, table.column(column)) for column in (start, end))
    return [b - a for a, b in zip(*ends, strict=True) if a is not None and b is not None]


def _value_column(table: Table, layout: Layout, options: Reading) -> int | None:
    if options.value_column is not None:
        return _chosen_column(table, layout, options.value_column)
    if layout.value is not None or (layout.forward is not None and options.is_sequenced):
        return layout.value
    if options.is_sequenced:
        return table.roles.get("count")
    for role in ("value", "count") if options.is_occupancy else ("count", "value"):
        column = table.roles.get(role)
        is_bed_score = column == 4 and layout.end == 2 and plain(table.header[4]) == "score"
        if column is not None and (not is_bed_score or layout.summit is not None):
            return column
    if layout.forward is not None:
        return None
    last = layout.start if layout.end is None else layout.end
    taken = (*layout.columns.values(), *map(table.roles.get, ("start", "end", "width", "mapq")))
    after = [c for c in range(last + 1, table.width) if c not in taken and _holds_values(table, c)]
    if layout.end == 2 and 4 in after and (3 not in after or layout.strand == 5):
        return 4 if options.is_occupancy else _score_column(table, layout)
    if len(after) > 1:
        log.warning(
            "%s: column %d is taken as the value; the data set's value_column chooses another.",
            *(shown(table.path), after[0] + 1),
        )
    return after[0] if after else None


def _chosen_column(table: Table, layout: Layout, choice: int | str) -> int | None:
    if choice == 0:
        return None
    names = [plain(name) for name in table.header]
    if isinstance(choice, int):
        column = choice - 1
    else:
        column = names.index(plain(choice)) if plain(choice) in names else table.width
    if column >= table.width or column in (*layout[:4], layout.summit):
        columns = ", ".join(table.header) or f"1 to {table.width}"
        raise fault(table.path, f"value_column: {choice} is no column of values among {columns}.")
    return column


def _score_column(table: Table, layout: Layout) -> int | None:
    """BED's score is a count if it varies and each place has one row; else rows are counted."""
    places = [(*row[:3], *row[5:6]) for row in table.sample]
    if len(set(table.column(4))) == 1 or max(_lengths(table, 1, 2), default=1) > 1:
        return None
    is_count = len(set(places)) == len(places)
    log.warning(
        "%s: %s. Set the data set's value_column to 5 for the scores, or to 0 to count rows.",
        shown(table.path),
        "the scores are taken as counts"
        if is_count
        else "each row counts once, whatever its score",
    )
    return 4 if is_count else None


def _first_base(table: Table, layout: Layout, options: Reading) -> int:
    if options.first_base is not None:
        return options.first_base
    stated = stated_first_base(table.header, layout.start) if table.header else None
    if layout.end is None:
        is_bed = (
            layout.format == "summit table"
            and stated_first_base(table.header, table.roles["start"]) == 0
        )
        return int(not is_bed) if stated is None else stated
    if not table.header or "0" in table.column(layout.start):
        return 0
    lengths = _lengths(table, layout.start, layout.end)
    if "width" in table.roles:
        widths = [whole_number(cell) for cell in table.column(table.roles["width"])]
        for first_base in (0, 1):
            if widths == [length + first_base for length in lengths]:
                return first_base
    if stated is not None:
        return stated
    return int(
        mostly([length == 0 for length in lengths])
        or (options.is_sequenced and set(lengths) == {options.footprint - 1})
    )


def _mismatch(table: Table, layout: Layout, options: Reading) -> str | None:
    """Why the signal cannot come from these columns."""
    if layout.paired and not options.is_sequenced:
        return "does not fit BEDPE, which holds read pairs. Use signal: fragments."
    if options.signal == "fragments":
        if layout.end is None:
            return "needs a start and an end, but the file has single positions. Try dyads."
        if not layout.paired and mostly([name[-2:] in ("/1", "/2") for name in table.column(3)]):
            return "needs whole fragments, but the rows are single mates. Give the BAM, or BEDPE."
    if options.signal == "reads" and layout.strand is None and layout.forward is None:
        return "needs each read's strand, and the file has none. For whole fragments use fragments."
    if options.is_occupancy and layout.value is None and layout.forward is None:
        return "needs a column of values, and the file has none. Try fragments or reads."
    return None
