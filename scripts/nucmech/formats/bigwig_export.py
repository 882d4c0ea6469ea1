"""Tracks as bigWig (Kent et al. 2010), written in one pass and in constant memory.

The libraries are slower several times over, and libBigWig's zoom levels and its index of many
contigs are wrong.

A file holds, in order: a header, a header for each zoom level, a summary of all values, the tree of
chromosome names, the data in compressed blocks, their index, and each zoom level's blocks and
index. The headers point to the rest, so they are written last.
"""

import shutil
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.atomic import PathLike, atomic
from nucmech.formats.bigwig_trees import Block, Bounds, write_index, write_names
from nucmech.genome.tiles import TILE_BP, Tile, spans, tiles
from nucmech.genome.tracks import Track, is_masked

_MAGIC = 0x888FFC26
_VERSION = 4
_HEADER_BYTES = 64
# The bin's width, a reserved field, and the offsets of the level's records and of their index.
_ZOOM_HEADER = struct.Struct("<IIQQ")
# Count, minimum, maximum, sum and sum of squares.
_TOTAL_SUMMARY = struct.Struct("<Qdddd")
# Chromosome, start, end, step, span, the kind of section, a reserved field, and the item count.
_SECTION_HEADER = struct.Struct("<IIIIIBBH")
_BLOCK_COUNT = struct.Struct("<Q")

_BEDGRAPH = 1
_VARIABLE_STEP = 2
_FIXED_STEP = 3
_SECTION_BP = 8192
_VARIABLE_STEP_ITEM = np.dtype([("start", "<u4"), ("value", "<f4")])
_BEDGRAPH_ITEM = np.dtype([("start", "<u4"), ("end", "<u4"), ("value", "<f4")])
_SECTION_RUNS = 4096
# A run takes the room of three values, so it pays only where runs are longer than that.
_SHORTEST_MEAN_RUN = 3
# Where fewer values repeat their neighbour's, zlib saves a fifth and takes most of the time.
_LEAST_SHARE_REPEATED = 0.1
_ZLIB_STORED = 0
_ZLIB_FASTEST = 1

_FINEST_ZOOM_BP = 256
_ZOOM_FACTOR = 4
_ZOOM_RECORD = np.dtype(
    [(name, "<u4") for name in ("chrom", "start", "end", "count")]
    + [(name, "<f4") for name in ("min", "max", "sum", "squares")]
)
_ZOOM_RECORDS_PER_BLOCK = 1024
# Tiles with fewer zoom records than this, such as short contigs, share a block.
_FEW_ZOOM_RECORDS = 128
_MOST_TILES_PER_BLOCK = 256

# Each statistic, with a value for each bin or one for the whole track.
_Summary = dict[str, Any]
_COMBINE = {"count": np.add, "min": np.fmin, "max": np.fmax, "sum": np.add, "squares": np.add}


class _ZoomLevel:
    """Summaries in bins of `width` bases, which wait in a scratch file until the data end."""

    def __init__(self, width: int, scratch: IO[bytes]) -> None:
        self._width = width
        self._scratch = scratch
        self._blocks: list[Block] = []
        self._record_count = 0
        self._waiting: list[np.ndarray] = []

    def add_tile(self, chrom: int, start: int, end: int, summary: _Summary) -> None:
        starts = np.arange(start, end, self._width)
        records = np.empty(len(starts), _ZOOM_RECORD)
        records["chrom"] = chrom
        records["start"] = starts
        records["end"] = np.minimum(starts + self._width, end)
        for statistic, values in summary.items():
            records[statistic] = values
        records = records[summary["count"] > 0]
        self._waiting.append(records)
        self._record_count += len(records)
        if len(self._waiting) >= _MOST_TILES_PER_BLOCK or len(records) >= _FEW_ZOOM_RECORDS:
            self._flush()

    def append_to(self, file: IO[bytes]) -> bytes:
        """Write the level's records and their index, and return its header."""
        self._flush()
        level_at = file.tell()
        file.write(struct.pack("<I", self._record_count))
        blocks_at = file.tell()
        self._scratch.seek(0)
        shutil.copyfileobj(self._scratch, file)
        moved = [block._replace(offset=blocks_at + block.offset) for block in self._blocks]
        index_at = write_index(file, moved)
        return _ZOOM_HEADER.pack(self._width, 0, level_at, index_at)

    def _flush(self) -> None:
        records = np.concatenate([np.empty(0, _ZOOM_RECORD), *self._waiting])
        self._waiting = []
        for start, end in spans(len(records), _ZOOM_RECORDS_PER_BLOCK):
            first = records[start]
            last = records[end - 1]
            bounds = Bounds(first["chrom"], first["start"], last["chrom"], last["end"])
            data = records[start:end].tobytes()
            self._blocks.append(_write_block(self._scratch, bounds, data, _ZLIB_FASTEST))


def write_bigwig(path: PathLike, track: Track, within: Iterable[Tile] | None = None) -> None:
    """Each base's value, with zoom levels. Missing and infinite values are left out.

    `within` names, in order, those of the genome's `tiles` that hold any value.
    """
    if within is None:
        within = tiles(track.lengths)
    chrom_ids = {chrom: number for number, chrom in enumerate(track.lengths)}
    with atomic(path) as scratch, scratch.open("wb") as file, ExitStack() as stack:
        zooms = [
            _ZoomLevel(width, stack.enter_context(TemporaryFile(dir=scratch.parent)))
            for width in _zoom_widths(max(track.lengths.values()))
        ]
        summary_at = _HEADER_BYTES + len(zooms) * _ZOOM_HEADER.size
        names_at = summary_at + _TOTAL_SUMMARY.size
        file.seek(names_at)
        write_names(file, track.lengths)

        data_at = file.tell()
        file.write(_BLOCK_COUNT.pack(0))  # Filled in below.
        blocks: list[Block] = []
        total: _Summary = {"count": 0, "min": np.nan, "max": np.nan, "sum": 0.0, "squares": 0.0}
        for chrom, start, end in within:
            if is_masked(track, chrom, start, end):
                continue
            values = track.read(chrom, start, end).astype("<f4", copy=False)
            present = np.isfinite(values)
            if not present.any():
                continue
            if not present.all():
                values = np.where(present, values, np.nan)
            blocks += _write_tile(file, chrom_ids[chrom], start, values)
            for zoom, summary in zip(zooms, _summaries(values), strict=False):
                zoom.add_tile(chrom_ids[chrom], start, end, summary)
            # `summary` is now the coarsest, which is the quickest to add up.
            for statistic, combine in _COMBINE.items():
                total[statistic] = combine.reduce(summary[statistic], initial=total[statistic])
        index_at = write_index(file, blocks)
        zoom_headers = [zoom.append_to(file) for zoom in zooms]
        file.write(struct.pack("<I", _MAGIC))

        file.seek(0)
        file.write(_header(len(zooms), names_at, data_at, index_at, summary_at))
        file.writelines(zoom_headers)
        statistics = np.nan_to_num([total["min"], total["max"], total["sum"], total["squares"]])
        file.write(_TOTAL_SUMMARY.pack(int(total["count"]), *statistics))
        file.seek(data_at)
        file.write(_BLOCK_COUNT.pack(len(blocks)))


def _zoom_widths(longest_chromosome: int) -> list[int]:
    widths = [_FINEST_ZOOM_BP]
    while widths[-1] < min(TILE_BP, longest_chromosome):
        widths.append(widths[-1] * _ZOOM_FACTOR)
    return widths


def _header(zoom_levels: int, names_at: int, data_at: int, index_at: int, summary_at: int) -> bytes:
    largest_unpacked_block = _SECTION_HEADER.size + _SECTION_BP * _VARIABLE_STEP_ITEM.itemsize
    # The zeros ("x") are 12 bytes of fields that only bigBed uses, and 8 that are reserved.
    return struct.pack(
        "<IHHQQQ12xQI8x",
        _MAGIC,
        _VERSION,
        zoom_levels,
        names_at,
        data_at,
        index_at,
        summary_at,
        largest_unpacked_block,
    )


def _write_tile(file: IO[bytes], chrom: int, tile_start: int, values: Floats) -> list[Block]:
    """As runs of equal values where those are long, and otherwise base by base."""
    present = ~np.isnan(values)
    bits = values.view("<u4")  # Compared so, NaN equals NaN, and -0 differs from 0.
    starts_run = np.r_[True, bits[1:] != bits[:-1]]
    bases = np.count_nonzero(present)
    runs = np.count_nonzero(starts_run & present)
    if bases > _SHORTEST_MEAN_RUN * runs:
        return _write_runs(file, chrom, tile_start, values, np.flatnonzero(starts_run))
    has_repeats = bases - runs >= _LEAST_SHARE_REPEATED * bases
    level = _ZLIB_FASTEST if has_repeats else _ZLIB_STORED
    return _write_bases(file, chrom, tile_start, values, level)


def _write_runs(
    file: IO[bytes], chrom: int, tile_start: int, values: Floats, starts: Ints
) -> list[Block]:
    ends = np.r_[starts[1:], len(values)]
    columns = [tile_start + starts, tile_start + ends, values[starts]]
    runs = np.rec.fromarrays(columns, _BEDGRAPH_ITEM)[~np.isnan(values[starts])]
    blocks = []
    for first, last in spans(len(runs), _SECTION_RUNS):
        items = runs[first:last]
        left = int(items["start"][0])
        right = int(items["end"][-1])
        header = _SECTION_HEADER.pack(chrom, left, right, 0, 0, _BEDGRAPH, 0, len(items))
        bounds = Bounds(chrom, left, chrom, right)
        blocks.append(_write_block(file, bounds, header + items.tobytes(), _ZLIB_FASTEST))
    return blocks


def _write_bases(
    file: IO[bytes], chrom: int, tile_start: int, values: Floats, level: int
) -> list[Block]:
    """A section with no gap holds values alone; one with gaps gives each value's position too."""
    blocks = []
    for start, end in spans(len(values), _SECTION_BP):
        section = values[start:end]
        section_start = tile_start + start
        present = np.flatnonzero(~np.isnan(section))
        if not len(present):
            continue
        if len(present) == len(section):
            kind = _FIXED_STEP
            step = 1
            items = section
        else:
            kind = _VARIABLE_STEP
            step = 0
            columns = [section_start + present, section[present]]
            items = np.rec.fromarrays(columns, _VARIABLE_STEP_ITEM)
        left = section_start + int(present[0])
        right = section_start + int(present[-1]) + 1
        header = _SECTION_HEADER.pack(chrom, left, right, step, 1, kind, 0, len(present))
        bounds = Bounds(chrom, left, chrom, right)
        blocks.append(_write_block(file, bounds, header + items.tobytes(), level))
    return blocks


def _write_block(file: IO[bytes], bounds: Bounds, data: bytes, level: int) -> Block:
    offset = file.tell()
    return Block(bounds, offset, file.write(zlib.compress(data, level)))


def _summaries(values: Floats) -> Iterator[_Summary]:
    """The summary at each zoom level, from the finest on. Each merges the bins of the last."""
    padding = -len(values) % _FINEST_ZOOM_BP
    bins = np.pad(values, (0, padding), constant_values=np.nan).reshape(-1, _FINEST_ZOOM_BP)
    missing = np.isnan(bins)
    filled = bins.astype(np.float64)
    filled[missing] = 0
    summary: _Summary = {
        "count": _FINEST_ZOOM_BP - missing.sum(axis=1, dtype=np.int32),
        "min": np.fmin.reduce(bins, axis=1),
        "max": np.fmax.reduce(bins, axis=1),
        "sum": filled.sum(axis=1),
        "squares": np.einsum("ij,ij->i", filled, filled),
    }
    while True:
        yield summary
        firsts = np.arange(0, len(summary["count"]), _ZOOM_FACTOR)
        summary = {name: _COMBINE[name].reduceat(finer, firsts) for name, finer in summary.items()}
