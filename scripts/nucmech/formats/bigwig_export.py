"""Tracks as bigWig (Kent et al. 2010), written in one pass and in constant memory.

The libraries are slower several times over, and libBigWig's zoom levels and its index of many
contigs are wrong.
"""

import shutil
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np

from nucmech.arrays import Floats
from nucmech.atomic import PathLike, atomic
from nucmech.genome.tiles import TILE_BP, Tile, spans, tiles
from nucmech.genome.tracks import Track

_BIGWIG, _NAME_TREE, _PLACE_TREE = 0x888FFC26, 0x78CA8C91, 0x2468ACE0
_VARIABLE_STEP, _FIXED_STEP = 2, 3
_SECTION_BP, _ZOOM_RECORDS, _BRANCHES = 8192, 1024, 256
_FINEST_ZOOM_BP, _ZOOM_STEP = 64, 4
_PLACED = np.dtype([("start", "<u4"), ("value", "<f4")])
_ZOOMED = np.dtype(
    [(n, "<u4") for n in ("chrom", "start", "end", "count")]
    + [(n, "<f4") for n in ("min", "max", "sum", "squares")]
)
_COMBINE = (np.add, np.fmin, np.fmax, np.add, np.add)

# The first chromosome and base, the last chromosome and end, and the block's offset and size.
_Block = tuple[int, int, int, int, int, int]


class _Level:
    """The compressed blocks of the data, or of one zoom level, and where they lie."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.blocks, self.records = file, list[_Block](), 0
        self._held: list[np.ndarray] = []

    def write(self, bounds: tuple[int, int, int, int], data: bytes) -> None:
        # Measured values hold few repeats, and searching for them is most of zlib's time.
        packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
        at = self.file.tell()
        self.blocks.append((*bounds, at, self.file.write(packer.compress(data) + packer.flush())))

    def add_zoomed(self, records: np.ndarray) -> None:
        self._held.append(records)
        self.records += len(records)
        if len(self._held) >= _BRANCHES or len(records) >= _ZOOM_RECORDS // 8:
            self.flush()

    def flush(self) -> None:
        records, self._held = np.concatenate([np.empty(0, _ZOOMED), *self._held]), []
        for part in (records[a:b] for a, b in spans(len(records), _ZOOM_RECORDS)):
            self.write((*part[0].item()[:2], *part[-1].item()[:3:2]), part.tobytes())


def write_bigwig(path: PathLike, track: Track, within: Iterable[Tile] | None = None) -> None:
    """One value per base, with zoom levels. Missing and infinite values are left out.

    `within` names, in order, those of the genome's `tiles` that hold any value.
    """
    widths = [_FINEST_ZOOM_BP]
    while widths[-1] < min(TILE_BP, max(track.lengths.values())):
        widths.append(widths[-1] * _ZOOM_STEP)
    numbers = {chrom: number for number, chrom in enumerate(track.lengths)}
    with atomic(path) as scratch, scratch.open("wb") as file, ExitStack() as stack:
        zooms = [_Level(stack.enter_context(TemporaryFile(dir=scratch.parent))) for _ in widths]
        summary_at = 64 + 24 * len(widths)
        names_at = file.seek(summary_at + 40)
        _write_names(file, [(name.encode(), n, track.lengths[name]) for name, n in numbers.items()])
        data_at, data, totals = file.tell(), _Level(file), [0, np.nan, np.nan, 0.0, 0.0]
        file.write(bytes(8))
        for chrom, start, end in tiles(track.lengths) if within is None else within:
            values = track.read(chrom, start, end).astype("<f4", copy=False)
            values[np.isinf(values)] = np.nan
            _write_sections(data, numbers[chrom], start, values)
            for zoom, width, sums in zip(zooms, widths, _summaries(values), strict=False):
                zoom.add_zoomed(_zoomed(numbers[chrom], start, end, width, sums))
            totals = [
                f.reduce(part, initial=total)
                for f, part, total in zip(_COMBINE, sums, totals, strict=True)
            ]
        index_at, headers = _write_index(file, data.blocks), b""
        for zoom, width in zip(zooms, widths, strict=True):
            zoom.flush()
            zoom.file.seek(0)
            at = file.tell()
            file.write(struct.pack("<I", zoom.records))
            shutil.copyfileobj(zoom.file, file)
            moved = [(*block[:4], block[4] + at + 4, block[5]) for block in zoom.blocks]
            headers += struct.pack("<IIQQ", width, 0, at, _write_index(file, moved))
        file.write(struct.pack("<I", _BIGWIG))
        file.seek(0)
        largest = 24 + _SECTION_BP * _PLACED.itemsize
        file.write(
            struct.pack(
                "<IHHQQQHHQQIQ",
                _BIGWIG,
                4,
                len(widths),
                names_at,
                data_at,
                index_at,
                0,
                0,
                0,
                summary_at,
                largest,
                0,
            )
        )
        file.write(headers + struct.pack("<Qdddd", int(totals[0]), *np.nan_to_num(totals[1:])))
        file.seek(data_at)
        file.write(struct.pack("<Q", len(data.blocks)))


def _write_sections(data: _Level, chrom: int, first: int, values: Floats) -> None:
    for start, end in spans(len(values), _SECTION_BP):
        part = items = values[start:end]
        bases, kind = np.flatnonzero(~np.isnan(part)), _FIXED_STEP
        if not len(bases):
            continue
        if len(bases) < len(part):
            items, kind = (
                np.rec.fromarrays([bases + first + start, part[bases]], _PLACED),
                _VARIABLE_STEP,
            )
        left, right = first + start + int(bases[0]), first + start + int(bases[-1]) + 1
        header = struct.pack(
            "<IIIIIBBH", chrom, left, right, kind == _FIXED_STEP, 1, kind, 0, len(bases)
        )
        data.write((chrom, left, chrom, right), header + items.tobytes())


def _summaries(values: Floats) -> Iterator[list[Floats]]:
    """For ever wider bins: the count, least, greatest, sum and sum of squares."""
    present = ~np.isnan(values)
    filled = np.where(present, values, 0).astype(np.float64)
    sums: list[Any] = [present.astype(np.int32), values, values, filled, filled * filled]
    step = _FINEST_ZOOM_BP
    while True:
        firsts, step = np.arange(0, len(sums[0]), step), _ZOOM_STEP
        sums = [f.reduceat(part, firsts) for f, part in zip(_COMBINE, sums, strict=True)]
        yield sums


def _zoomed(chrom: int, start: int, end: int, width: int, sums: list[Floats]) -> np.ndarray:
    records, starts = np.empty(len(sums[0]), _ZOOMED), np.arange(start, end, width)
    for name, column in zip(
        _ZOOMED.names or (), [chrom, starts, np.minimum(starts + width, end), *sums], strict=True
    ):
        records[name] = column
    return records[sums[0] > 0]


def _write_names(file: IO[bytes], chroms: list[tuple[bytes, int, int]]) -> None:
    """UCSC's reader searches this tree, so its keys are sorted."""
    chroms, size = sorted(chroms), max(len(name) for name, _, _ in chroms)
    branches = min(_BRANCHES, len(chroms))
    file.write(struct.pack("<IIIIQQ", _NAME_TREE, branches, size, 8, len(chroms), 0))
    leaves = [struct.pack(f"<{size}sII", *chrom) for chrom in chroms]
    _write_tree(file, leaves, branches, size + 8, lambda first, last: leaves[first][:size])


def _write_index(file: IO[bytes], blocks: Sequence[_Block]) -> int:
    def bounds(first: int, last: int) -> bytes:
        return struct.pack("<4I", *blocks[first][:2], *blocks[last][2:4]) if blocks else bytes(16)

    at = file.tell()
    file.write(struct.pack("<IIQ", _PLACE_TREE, _BRANCHES, len(blocks)) + bounds(0, -1))
    file.write(struct.pack("<QII", at, 1, 0))
    _write_tree(file, [struct.pack("<4IQQ", *block) for block in blocks], _BRANCHES, 24, bounds)
    return at


def _write_tree(
    file: IO[bytes],
    leaves: list[bytes],
    branches: int,
    pointer_size: int,
    key: Callable[[int, int], bytes],
) -> None:
    """Root first. `key` describes the leaves from a first to a last; every node has one size."""
    reach, leaf_size = 1, len(leaves[0]) if leaves else 32
    while reach * branches < len(leaves):
        reach *= branches
    while reach:
        groups = list(spans(len(leaves), reach))
        nodes = list(spans(len(groups), branches)) or [(0, 0)]
        size, child_size = (
            4 + branches * (leaf_size if r <= 1 else pointer_size)
            for r in (reach, reach // branches)
        )
        children_at = file.tell() + len(nodes) * size
        for first, last in nodes:
            items = [
                key(a, b - 1) + struct.pack("<Q", children_at + i * child_size)
                if reach > 1
                else leaves[a]
                for i, (a, b) in enumerate(groups[first:last], first)
            ]
            file.write(
                (struct.pack("<BBH", reach == 1, 0, len(items)) + b"".join(items)).ljust(
                    size, b"\0"
                )
            )
        reach = reach // branches if reach > 1 else 0
