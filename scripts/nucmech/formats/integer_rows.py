"""BED and bedGraph of millions of rows, whose fields after the chromosome are whole numbers."""

from collections.abc import Iterable

from nucmech.arrays import Ints
from nucmech.atomic import PathLike, atomic


def write_integer_rows(path: PathLike, blocks: Iterable[tuple[str, Ints]]) -> None:
    """Each block has a chromosome and numbers[row, field]."""
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        for chrom, numbers in blocks:
            rows, fields = numbers.shape
            line = chrom.replace("%", "%%") + "\t%d" * fields + "\n"
            # One format for the whole block is several times faster than one for each row.
            file.write((line * rows) % tuple(numbers.ravel().tolist()))
