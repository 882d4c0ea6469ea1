"""BED and bedGraph of millions of rows, whose fields after the chromosome are whole numbers."""

from collections.abc import Iterable

import pandas as pd

from nucmech.arrays import Ints
from nucmech.atomic import PathLike, atomic
from nucmech.store.rows import RowStyle, write_rows


def write_integer_rows(path: PathLike, blocks: Iterable[tuple[str, Ints]]) -> None:
    """Each block has a chromosome and numbers[row, field]."""
    with atomic(path) as scratch, scratch.open("wb") as file:
        for chrom, numbers in blocks:
            write_rows(file, pd.DataFrame(numbers), RowStyle(quoted=False), {"0": f"{chrom}\t"})
