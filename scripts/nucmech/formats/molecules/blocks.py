"""BED12 with a row for each molecule, and a block for each footprint."""

from collections.abc import Iterator

import numpy as np

from nucmech.atomic import PathLike
from nucmech.formats.molecules.calls import Called
from nucmech.formats.source import fault
from nucmech.formats.text.cells import whole_number
from nucmech.formats.text.columns import is_header
from nucmech.formats.text.lines import lines


def read_blocks(path: PathLike) -> Iterator[Called]:
    for line, text in lines(path):
        cells = [cell.strip(' "') for cell in text.split("\t" if "\t" in text else None)]
        if is_header(cells):
            continue
        if len(cells) < 12:
            problem = f"{len(cells)} columns. Give BED12, or BAM or SAM with footprint tags."
            raise fault(path, problem, line)
        try:
            start, end, count = (_whole(cells[column]) for column in (1, 2, 9))
            sizes, offsets = (
                np.array([int(n) for n in cell.split(",") if n.strip(" .")], np.int64)
                for cell in cells[10:12]
            )
        except (ValueError, OverflowError):
            raise fault(path, "a position or a block is not a whole number.", line) from None
        if not count == len(sizes) == len(offsets):
            problem = f"{count} blocks, but {len(sizes)} sizes and {len(offsets)} starts."
            raise fault(path, f"{problem} Check that the row is whole.", line)
        inside = (sizes >= 0) & (offsets >= 0) & (offsets + sizes <= end - start)
        if not (0 <= start < end and inside.all()):
            problem = "a block lies outside its molecule. Blocks count from the row's own start."
            raise fault(path, problem, line)
        # BED12 needs a block at each end, so writers add empty ones or ones of a single base.
        order = np.argsort(offsets)
        order = order[sizes[order] > 1]
        left, sizes = start + offsets[order], sizes[order]
        dyads = left + (sizes - 1) // 2
        yield Called(cells[0], start, end, left, left + sizes, dyads, dyads, sizes)


def _whole(cell: str) -> int:
    if (number := whole_number(cell)) is None:
        raise ValueError(cell)
    return number
