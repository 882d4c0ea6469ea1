"""The lanes of one replicate, read one by one and added up."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from nucmech.arrays import Floats
from nucmech.atomic import PathLike
from nucmech.formats.maps.duplicates import DuplicateCounter
from nucmech.formats.maps.importing import import_map
from nucmech.genome.tiles import Tile, tiles
from nucmech.genome.tracks import PooledTrack, is_masked, points
from nucmech.settings import Reading
from nucmech.store.tracks import TrackFile, write_track

Notes = dict[str, Any]


def import_lanes(
    sources: Sequence[PathLike],
    target: PathLike,
    lengths: Mapping[str, int],
    options: Reading,
    chain: PathLike | None = None,
) -> None:
    """As `import_map`, for one or more files of the same library."""
    if len(sources) == 1:
        import_map(sources[0], target, lengths, options, chain)
        return
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    duplicates = DuplicateCounter()
    with TemporaryDirectory(dir=Path(target).parent, prefix=".lanes.") as scratch:
        lanes = []
        for number, source in enumerate(sources):
            path = Path(scratch, f"{number}.track")
            duplicates.merge(import_map(source, path, lengths, options, chain))
            lanes.append(TrackFile(path))
        with write_track(target, lengths) as track:
            track.notes = joined_notes([lane.notes for lane in lanes])
            track.notes["duplicate_share"] = duplicates.share
            for tile in tiles(lengths):
                if options.holds_occupancy:
                    track.write(tile.chrom, _pooled_occupancy(lanes, tile, options), tile.start)
                else:
                    track.add_points(tile.chrom, *points(PooledTrack(lanes), *tile))


def joined_notes(lanes: Sequence[Notes]) -> Notes:
    """The notes of reading several files, as if they had been one."""
    joined = {}
    for key, first in lanes[0].items():
        values: list[Any] = [notes.get(key) for notes in lanes]
        if key in ("kept", "flagged_duplicates"):
            joined[key] = sum(values)
        elif key in ("counts", "raw_counts", "absent_is_zero"):
            joined[key] = all(values)
        elif key == "bin_bp":
            joined[key] = max(values)
        elif key == "fragment_lengths":
            joined[key] = [sum(counts) for counts in zip_longest(*values, fillvalue=0)]
        elif isinstance(first, dict):
            joined[key] = dict(sum(map(Counter, values), Counter()))
        elif isinstance(first, str):
            joined[key] = " + ".join(dict.fromkeys(filter(None, values)))
        else:
            joined[key] = first
    return joined


def _pooled_occupancy(lanes: Sequence[TrackFile], tile: Tile, options: Reading) -> Floats:
    """Log ratios are averaged, and what all lanes skip stays missing."""
    if all(is_masked(lane, *tile) for lane in lanes):
        return lanes[0].read(*tile)
    values = np.array([lane.read(*tile) for lane in lanes])
    present = np.isfinite(values).sum(axis=0)
    total = np.where(present > 0, np.nansum(values, axis=0), np.nan)
    return total / np.maximum(present, 1) if options.scale == "log2" else total
