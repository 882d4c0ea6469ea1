"""A map's depth and recipe, and its density and occupancy, as files."""

from collections.abc import Sequence
from functools import partial

from nucmech.atomic import PathLike
from nucmech.genome.depth import MapDepth
from nucmech.genome.preprocessing import Map, Preparation, ShownOccupancy, stream_density
from nucmech.genome.tiles import Tile
from nucmech.settings import Preprocessing
from nucmech.store.notes import read_notes, write_notes
from nucmech.store.tracks import TrackFile, write_coverage, write_track


def write_depth(path: PathLike, depth: MapDepth, recipe: Preprocessing) -> None:
    write_notes(path, depth._asdict() | {"recipe": recipe._asdict()})


def read_depth(path: PathLike) -> tuple[MapDepth, Preprocessing]:
    notes = read_notes(path)
    recipe = Preprocessing(**notes.pop("recipe"))
    return MapDepth(**notes), recipe


def write_preprocessed(
    density_path: PathLike,
    occupancy_path: PathLike,
    data: Map,
    chroms: Sequence[str],
    excluded: Sequence[Tile],
    recipe: Preprocessing,
) -> None:
    """The density's notes hold each chromosome's `Preparation.notes`."""
    lengths = data.signal.lengths
    prepared: dict[str, Preparation] = {}
    with write_track(density_path, lengths, chroms) as density:
        for chrom in chroms:
            found = stream_density(data, chrom, excluded, recipe, partial(density.write, chrom))
            density.scale(chrom, found.factor)
            density.notes[chrom] = found.notes()
            prepared[chrom] = found

    if not data.is_occupancy:
        totals = {chrom: found.coverage for chrom, found in prepared.items()}
        write_coverage(occupancy_path, density_path, data.footprint, totals)
        return
    scales = {chrom: found.scale for chrom, found in prepared.items()}
    shown = ShownOccupancy(data, TrackFile(density_path), scales)
    with write_track(occupancy_path, lengths, chroms) as occupancy:
        for chrom in chroms:
            occupancy.copy(shown, chrom)
