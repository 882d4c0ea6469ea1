"""MATLAB files: one vector per chromosome, whose first element is the first base."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from scipy.io import loadmat
from scipy.sparse import csc_array, issparse

from nucmech.atomic import PathLike
from nucmech.formats.chromosomes import ChromosomeMatcher, some
from nucmech.formats.maps.records import Declared, Stream, on_one_chromosome
from nucmech.formats.source import fault
from nucmech.genome.tiles import spans
from nucmech.settings import Reading


def read_matlab(
    path: PathLike, file: Path, is_hdf5: bool, options: Reading, lengths: Mapping[str, int]
) -> Stream:
    with file.open("rb") as stream:
        variables = _load_hdf5(stream) if is_hdf5 else loadmat(stream, simplify_cells=True)
    vectors = _find_vectors(path, variables, options, lengths)
    yield Declared({name: len(vector) for name, vector in vectors.items()})
    for name, vector in vectors.items():
        for first, last in spans(len(vector)):
            values = vector[first:last].astype(np.float64)
            kept = np.flatnonzero(np.ones_like(values) if options.is_occupancy else values)
            yield on_one_chromosome(name, kept + first, kept + first + 1, values[kept])


def _load_hdf5(stream: IO[bytes]) -> dict[str, Any]:
    """Version 7.3, in the shapes that scipy gives the older ones."""
    import h5py

    def plain(node: Any) -> Any:
        if "MATLAB_sparse" in node.attrs:
            shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
            return csc_array(
                tuple(node[k][()] if k in node else [] for k in ("data", "ir", "jc")), shape
            )
        if isinstance(node, h5py.Group):
            return {name: plain(child) for name, child in node.items() if name[0] != "#"}
        if node.dtype == h5py.ref_dtype:
            return [plain(node.file[reference]) for reference in node[()].ravel()]
        is_numbers = "MATLAB_empty" not in node.attrs and node.attrs.get("MATLAB_class") != b"char"
        return node[()].squeeze() if is_numbers else None

    with h5py.File(stream) as file:
        return dict(plain(file))


def _find_vectors(
    path: PathLike, variables: dict[str, Any], options: Reading, lengths: Mapping[str, int]
) -> dict[str, np.ndarray]:
    """From a cell array, a struct with a field per chromosome, or a variable per chromosome."""
    maps = {name: found for name, value in variables.items() if (found := _vectors(value, lengths))}
    if isinstance(options.value_column, str):
        wanted = [name for name in maps if name == options.value_column]
    else:
        usual = ("occ", "occupancy") if options.is_occupancy else (options.signal,)
        wanted = [name for name in maps if name.lower() in usual]
        by_name = _vectors({name: variables[name] for name in maps}, lengths)
        if not wanted and any(ChromosomeMatcher(lengths).match_all(by_name)):
            return by_name
        wanted = wanted or list(maps)
    if len(wanted) != 1:
        names = some([name for name in variables if not name.startswith("__")]) or "none"
        raise fault(
            path,
            f"expected one cell array with a vector per chromosome; the variables are {names}. "
            "Call it Dyads, or name it in the data set's value_column.",
        )
    return maps[wanted[0]]


def _vectors(value: Any, lengths: Mapping[str, int]) -> dict[str, np.ndarray]:
    if isinstance(value, dict):
        return {name: v for name, cell in value.items() if (v := _vector(cell)) is not None}
    is_cell_array = isinstance(value, list) or (
        isinstance(value, np.ndarray) and value.dtype.kind == "O"
    )
    cells = value.ravel() if isinstance(value, np.ndarray) else value
    vectors = [_vector(cell) for cell in (cells if is_cell_array else [value])]
    sizes = [0 if vector is None else len(vector) for vector in vectors]
    names = _name_cells(sizes, lengths) if any(sizes) else []
    return {name: v for name, v in zip(names, vectors, strict=False) if v is not None}


def _vector(cell: Any) -> np.ndarray | None:
    if issparse(cell) and min(cell.shape) == 1:
        cell = cell.toarray().ravel()
    is_vector = isinstance(cell, np.ndarray) and cell.ndim == 1 and cell.dtype.kind in "buif"
    return cell if is_vector and len(cell) else None


def _name_cells(sizes: list[int], lengths: Mapping[str, int]) -> list[str]:
    """Cells have no names, and a FASTA may be in another order (chrIX before chrV)."""
    order = list(lengths)
    by_length = defaultdict(list)
    for chrom, length in lengths.items():
        by_length[length].append(chrom)
    numbered = ChromosomeMatcher(lengths).match_all([str(i + 1) for i in range(len(sizes))])
    names: dict[str, None] = {}
    for index, size in enumerate(sizes):
        guesses = [numbered[index], order[index] if index < len(order) else None]
        fitting = [chrom for chrom in guesses if chrom and lengths[chrom] == size]
        fitting += by_length[size] if len(by_length[size]) == 1 else []
        # With no chromosome of this length, the likeliest one shows that the assembly differs.
        fitting += filter(None, guesses if len(sizes) == len(order) else guesses[:1])
        free = [chrom for chrom in fitting if chrom not in names]
        names[free[0] if free else f"cell {index + 1} ({size:,} bp)"] = None
    return list(names)
