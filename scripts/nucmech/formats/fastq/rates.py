"""How many reads were trimmed and aligned, on the way from a lane to its replicate's notes."""

import json
from collections.abc import Sequence
from pathlib import Path

from nucmech.atomic import PathLike
from nucmech.genome.tiles import tiles
from nucmech.genome.tracks import points
from nucmech.store.tracks import TrackFile, write_track


def note_alignment(track_path: PathLike, count_files: Sequence[PathLike]) -> None:
    """Add the lanes' summed counts to a track's notes, under `alignment`."""
    lanes = [json.loads(Path(file).read_bytes()) for file in count_files]
    shared = [key for key in lanes[0] if all(key in lane for lane in lanes)]
    track = TrackFile(track_path)
    with write_track(track_path, track.lengths) as copy:
        copy.notes = track.notes | {
            "alignment": {key: sum(lane[key] for lane in lanes) for key in shared}
        }
        for tile in tiles(track.lengths):
            copy.add_points(tile.chrom, *points(track, *tile))
