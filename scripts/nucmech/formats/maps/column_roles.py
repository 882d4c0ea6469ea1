"""Which column of a map holds what, from its header, its content and the data set's signal."""

from collections.abc import Collection

from nucmech.formats.chromosomes import check_column
from nucmech.formats.intervals.coordinates import (
    MACS_1_HEADER,
    check_is_offset,
    first_base_by_rows,
    is_inside,
)
from nucmech.formats.intervals.strands import StrandColumns
from nucmech.formats.maps.layout import (
    BED_CHROMOSOME,
    BED_END,
    BED_NAME,
    BED_SCORE,
    BED_START,
    BED_STRAND,
    BEDPE_FIRST_MATE,
    BEDPE_SCORE,
    BEDPE_SECOND_MATE,
    Layout,
    holds_values,
)
from nucmech.formats.maps.value_column import find_value_column
from nucmech.formats.source import fault
from nucmech.formats.text.cells import tidy, whole_number
from nucmech.formats.text.columns import plain, stated_first_base
from nucmech.formats.text.delimited import Table
from nucmech.formats.text.sniffing import POSITIONS_LARGER_BY, mostly
from nucmech.settings import Reading

_SEARCHED_COLUMNS = 20  # for chromosome names in the wrong place
_NARROW_PEAK_WIDTH = 10
_PEAK_SIGNAL, _PEAK_P, _PEAK_Q, _PEAK_SUMMIT = range(6, _NARROW_PEAK_WIDTH)
_BEDGRAPH_WIDTH = 4
_BEDGRAPH_VALUE = 3
_STRAND_COLUMNS = (BED_STRAND, BED_NAME, BED_SCORE, BED_END)  # the likeliest first
# A third column holds ends if most follow their starts. Occupancy can be any large number, so its
# ends must also be many, and close to their starts.
_LEAST_SHARE_OF_ENDS = 0.8
_FEWEST_ENDS = 11
_LONGEST_INTERVAL_FOOTPRINTS = 10
# Scores are mapping qualities if all are in range, and one in five or more is good.
_LARGEST_MAPQ = 255
_GOOD_MAPQ = 10
_ROWS_PER_GOOD_MAPQ = 5


def find_layout(table: Table, options: Reading, genome: Collection[str]) -> Layout:
    if not table.sample:
        raise fault(table.path, "the file is empty below its header. Fetch or make it again.")
    if not table.header:
        searched = range(min(table.width, _SEARCHED_COLUMNS))
        check_column(table.path, [table.column(index) for index in searched], genome)
    layout = _from_header(table, options) or _from_content(table, options)
    layout = layout._replace(
        value=find_value_column(table, layout, options),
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
    chrom = roles["chromosome"]
    strand = roles.get("strand")
    if "start" in roles and "end" in roles:
        interval = Layout(chrom, roles["start"], roles["end"], strand)
        if "position" in roles and options.signal == "dyads":
            return _at_summit(table, interval, roles["position"])
        return interval
    position = roles.get("position", roles.get("start"))
    if position is None:
        return None
    _check_position(table, position)
    if "forward" in roles and "reverse" in roles:
        return Layout(
            chrom, position, forward=roles["forward"], reverse=roles["reverse"], format="scIDX"
        )
    kind = "scIDX" if plain(table.header[position]) == "index" else "table"
    return Layout(chrom, position, strand=strand, format=kind)


def _at_summit(table: Table, interval: Layout, summit: int) -> Layout:
    """A summit wins over its interval. Some tools count it from the interval's start."""
    assert interval.end is not None
    if MACS_1_HEADER in " ".join(map(plain, table.header)):
        return interval._replace(summit=summit, summit_at_start=1, format="summit table")
    if is_inside(table, summit, interval.start, interval.end):
        return Layout(interval.chromosome, summit, strand=interval.strand, format="summit table")
    check_is_offset(table, summit, interval.start, interval.end)
    return interval._replace(summit=summit, format="summit table")


def _check_position(table: Table, position: int) -> None:
    """Refuse a "position" that repeats small numbers, beside an unknown column of large ones."""
    chroms = table.column(table.roles["chromosome"])
    places = set(zip(chroms, table.column(position), strict=True))
    size = table.median_size(position)
    for other in set(range(table.width)) - set(table.roles.values()):
        is_larger = size > 0 and table.median_size(other) > POSITIONS_LARGER_BY * size
        varies_more = len(set(table.column(other))) > 2 * len(places)
        if is_larger and table.header[other] and varies_more:
            problem = f"{table.header[position]} holds counts, and {table.header[other]} positions."
            raise fault(table.path, f"{problem} Name them count and position.")


def _from_content(table: Table, options: Reading) -> Layout:
    if not table.is_numeric(BED_START):
        raise fault(
            table.path,
            "not a map in any known format: its rows should begin with a chromosome and a "
            f"position, but one is {table.top[-1][:80]!r}. See docs/inputs.md.",
        )
    if _is_bedpe(table):
        assert BEDPE_FIRST_MATE.strand is not None
        if _is_strand(table, BEDPE_FIRST_MATE.strand):
            return BEDPE_FIRST_MATE
        return BEDPE_FIRST_MATE._replace(strand=None)
    bed = Layout(BED_CHROMOSOME, BED_START, BED_END)
    if options.signal == "dyads" and _is_narrow_peak(table):
        return bed._replace(value=_PEAK_SIGNAL, summit=_PEAK_SUMMIT, format="narrowPeak")
    strand = next((column for column in _STRAND_COLUMNS if _is_strand(table, column)), None)
    if not _has_ends(table, options):
        return bed._replace(end=None, strand=strand)
    is_bedgraph = table.width == _BEDGRAPH_WIDTH and holds_values(table, _BEDGRAPH_VALUE)
    return bed._replace(strand=strand, format="bedGraph" if is_bedgraph else "BED")


def _has_ends(table: Table, options: Reading) -> bool:
    """Whether the third column is BED's end, and not the value of a table of positions."""
    if options.is_sequenced:
        return table.is_numeric(BED_END)
    lengths = table.interval_lengths(BED_START, BED_END)
    ends = sum(length >= 0 for length in lengths)
    if ends <= _LEAST_SHARE_OF_ENDS * len(table.sample):
        # In a few rows of bedGraph or BED, one bad end is a large share.
        has_more_columns = table.width > _BEDGRAPH_VALUE and not _is_strand(table, _BEDGRAPH_VALUE)
        return has_more_columns and 0 < ends == len(table.sample) - 1
    if table.width == 3 and options.holds_occupancy:
        longest = _LONGEST_INTERVAL_FOOTPRINTS * options.footprint
        return len(lengths) >= _FEWEST_ENDS and max(lengths) <= longest
    return True


def _is_narrow_peak(table: Table) -> bool:
    numeric = (BED_END, _PEAK_SIGNAL, _PEAK_P, _PEAK_Q, _PEAK_SUMMIT)
    return table.width == _NARROW_PEAK_WIDTH and table.is_numeric(*numeric)


def _is_bedpe(table: Table) -> bool:
    mate = BEDPE_SECOND_MATE
    assert mate.end is not None
    chroms = zip(table.column(BED_CHROMOSOME), table.column(mate.chromosome), strict=True)
    # An unmapped mate's chromosome is a dot.
    same = [first == second or "." in (first, second) for first, second in chroms]
    has_two_intervals = table.is_numeric(BED_START, BED_END, mate.start, mate.end)
    return has_two_intervals and mostly(same) and not _is_strand(table, BED_STRAND)


def _is_strand(table: Table, column: int) -> bool:
    cells = [tidy(cell) for cell in table.column(column)]
    if column == BED_STRAND and StrandColumns(table, by_sample=True).are_in(column):
        return True
    return mostly([cell in ("+", "-") for cell in cells])


def _quality_column(table: Table, layout: Layout) -> int | None:
    """bedtools writes MAPQ as the score. A score that is nearly always small is something else."""
    if "mapq" in table.roles:
        return table.roles["mapq"]
    if layout.paired:
        column = BEDPE_SCORE
    elif layout.strand == BED_STRAND:
        column = BED_SCORE
    else:
        return None
    if table.header and (column >= table.width or plain(table.header[column]) != "score"):
        return None
    scores = [whole_number(cell) for cell in table.column(column)]
    qualities = [score for score in scores if score is not None and 0 <= score <= _LARGEST_MAPQ]
    if len(qualities) < len(scores):
        return None
    good = sum(quality >= _GOOD_MAPQ for quality in qualities)
    return column if good * _ROWS_PER_GOOD_MAPQ >= len(qualities) else None


def _first_base(table: Table, layout: Layout, options: Reading) -> int:
    """Unless something says otherwise, positions count from 1 and intervals from 0."""
    if options.first_base is not None:
        return options.first_base
    stated = stated_first_base(table.header, layout.start) if table.header else None
    if layout.end is None:
        if stated is not None:
            return stated
        is_summit_in_bed = (
            layout.format == "summit table"
            and stated_first_base(table.header, table.roles["start"]) == 0
        )
        return 0 if is_summit_in_bed else 1
    if not table.header:
        return 0
    if (shown := first_base_by_rows(table, layout.start, layout.end)) is not None:
        return shown
    if stated is not None:
        return stated
    # From 1, intervals include their end, so each is a base wider than end minus start.
    closed_lengths = [length + 1 for length in table.interval_lengths(layout.start, layout.end)]
    are_single_bases = mostly([length == 1 for length in closed_lengths])
    are_footprints = options.is_sequenced and set(closed_lengths) == {options.footprint}
    return 1 if are_single_bases or are_footprints else 0


def _mismatch(table: Table, layout: Layout, options: Reading) -> str | None:
    """Why the signal cannot come from these columns."""
    if layout.paired and not options.is_sequenced:
        return "does not fit BEDPE, which holds read pairs. Use signal: fragments."
    if options.signal == "fragments":
        if layout.end is None:
            return "needs a start and an end, but the file has single positions. Try dyads."
        named_as_mates = mostly([name.endswith(("/1", "/2")) for name in table.column(BED_NAME)])
        if named_as_mates and not layout.paired:
            return "needs whole fragments, but the rows are single mates. Give the BAM, or BEDPE."
    if options.signal == "reads" and layout.strand is None and layout.forward is None:
        return "needs each read's strand, and the file has none. For whole fragments use fragments."
    if options.holds_occupancy and layout.value is None and layout.forward is None:
        return "needs a column of values, and the file has none. Try fragments or reads."
    return None
