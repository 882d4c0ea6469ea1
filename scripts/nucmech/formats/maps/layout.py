"""The layout of a map's columns, and the looks at a sample that help to find it."""

from typing import NamedTuple

from nucmech.formats.text.cells import MISSING, is_number
from nucmech.formats.text.delimited import Table
from nucmech.formats.text.sniffing import mostly

BED_CHROMOSOME, BED_START, BED_END, BED_NAME, BED_SCORE, BED_STRAND = range(6)


class Layout(NamedTuple):
    """Column indices. With no `end` a row is one base, and with no `value` it counts once.

    `summit` counts from `start`, which it calls `summit_at_start`.
    `forward` and `reverse` count the reads on each strand.
    """

    chromosome: int
    start: int
    end: int | None = None
    strand: int | None = None
    value: int | None = None
    mapping_quality: int | None = None
    summit: int | None = None
    summit_at_start: int = 0
    forward: int | None = None
    reverse: int | None = None
    first_base: int = 0
    format: str = "table"

    @property
    def columns(self) -> dict[str, int]:
        """By role, those that the file has."""
        return {
            role: column
            for role, column in self._asdict().items()
            if role not in ("summit_at_start", "first_base", "format") and column is not None
        }

    @property
    def paired(self) -> bool:
        return self.format == "BEDPE"


BEDPE_FIRST_MATE = Layout(chromosome=0, start=1, end=2, strand=8, format="BEDPE")
BEDPE_SECOND_MATE = Layout(chromosome=3, start=4, end=5, strand=9)
BEDPE_SCORE = 7


def holds_values(table: Table, column: int) -> bool:
    cells = table.column(column)
    present = [cell for cell in cells if cell not in MISSING]
    return mostly([is_number(cell) for cell in present]) or "NA" in cells or "nan" in cells
