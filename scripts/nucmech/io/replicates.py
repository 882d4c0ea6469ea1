"""A data set's stored replicates, as one map."""

from collections.abc import Iterable

from nucmech.atomic import PathLike
from nucmech.genome.preprocessing import Map
from nucmech.genome.tracks import PooledTrack
from nucmech.io.track import TrackFile


def pool_replicates(paths: Iterable[PathLike], signal: str, footprint: int) -> Map:
    tracks = [TrackFile(path) for path in paths]
    is_occupancy = signal == "occupancy"
    raw_counts = all(track.notes["raw_counts"] for track in tracks)
    return Map(PooledTrack(tracks, average=is_occupancy), footprint, is_occupancy, raw_counts)
