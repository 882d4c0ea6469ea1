"""Which column of a map holds what, from its header, its content and the data set's signal."""

import logging
from typing import NamedTuple

from nucmech.formats.source import fault, shown
from nucmech.formats.text.cells import MISSING, is_number, tidy, whole_number
from nucmech.formats.text.columns import plain, stated_first_base
from nucmech.formats.text.delimited import Table, mostly
from nucmech.settings import Reading

log = logging.getLogger(__name__)


class Layout(NamedTuple):
    """Column indices. With no `end` a row is one base, and with no `value` it counts once."""

    chrom: int
    start: int
    end: int | None = None
    strand: int | None = None
    value: int | None = None
    first_base: int = 0
    paired: bool = False

    def describe(self) -> str:
        columns = zip(self._fields, self[:5], strict=False)
        listed = ", ".join(f"{role} in column {i + 1}" for role, i in columns if i is not None)
        return f"{'BEDPE, ' * self.paired}{listed}; the first base is {self.first_base}"


def find_layout(table: Table, options: Reading) -> Layout:
    if not table.sample:
        raise fault(table.path, "the file is empty below its header. Fetch or make it again.")
    layout = _from_header(table) or _from_content(table, options)
    layout = layout._replace(
        value=_value_column(table, layout, options), first_base=_first_base(table, layout, options)
    )
    if problem := _mismatch(table, layout, options):
        raise fault(table.path, f"signal: {options.signal} {problem}")
    return layout


def _from_header(table: Table) -> Layout | None:
    roles = table.roles
    if "chromosome" not in roles or _is_bedpe(table):
        return None
    chrom, strand = roles["chromosome"], roles.get("strand")
    names_dyad = "position" in roles and "dyad" in plain(table.header[roles["position"]])
    if "start" in roles and "end" in roles and not names_dyad:
        return Layout(chrom, roles["start"], roles["end"], strand)
    position = roles.get("position", roles.get("start"))
    return None if position is None else Layout(chrom, position, None, strand)


def _from_content(table: Table, options: Reading) -> Layout:
    if not table.is_numeric(1):
        raise fault(
            table.path,
            "not a map in any known format: its rows should begin with a chromosome and a "
            f"position, but one is {table.top[-1][:80]!r}. See docs/inputs.md.",
        )
    if _is_bedpe(table):
        return Layout(0, 1, 2, 8 if _is_strand(table, 8) else None, paired=True)
    strand = next((column for column in (5, 3, 4, 2) if _is_strand(table, column)), None)
    # Three columns are BED or a position table: an end follows its start, and a value need not.
    lengths = _lengths(table, 1, 2)
    has_end = sum(length >= 0 for length in lengths) > 0.8 * len(table.sample)
    if options.is_molecules:
        has_end = table.is_numeric(2)
    elif table.width == 3 and options.is_occupancy:
        has_end = has_end and max(lengths) <= 10 * options.footprint and len(lengths) > 10
    return Layout(0, 1, 2 if has_end else None, strand)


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
    if options.is_molecules:
        return table.roles.get("count")
    for role in ("value", "count") if options.is_occupancy else ("count", "value"):
        column = table.roles.get(role)
        is_bed_score = column == 4 and layout.end == 2 and plain(table.header[4]) == "score"
        if column is not None and not is_bed_score:
            return column
    last = layout.start if layout.end is None else layout.end
    taken = (layout.chrom, layout.start, layout.strand, table.roles.get("width"))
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
    if column >= table.width or column in layout[:4]:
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
        return 1 if stated is None else stated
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
        or (options.is_molecules and set(lengths) == {options.footprint - 1})
    )


def _mismatch(table: Table, layout: Layout, options: Reading) -> str | None:
    """Why the signal cannot come from these columns."""
    if layout.paired and not options.is_molecules:
        return "does not fit BEDPE, which holds read pairs. Use signal: fragments."
    if options.signal == "fragments":
        if layout.end is None:
            return "needs a start and an end, but the file has single positions. Try dyads."
        if not layout.paired and mostly([name[-2:] in ("/1", "/2") for name in table.column(3)]):
            return "needs whole fragments, but the rows are single mates. Give the BAM, or BEDPE."
    if options.signal == "reads" and layout.strand is None:
        return "needs each read's strand, and the file has none. For whole fragments use fragments."
    if options.is_occupancy and layout.value is None:
        return "needs a column of values, and the file has none. Try fragments or reads."
    return None
