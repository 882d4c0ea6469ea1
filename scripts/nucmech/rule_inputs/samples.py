"""Every replicate of a run, opened for the table of samples."""

from collections.abc import Iterator, Sequence
from typing import Any

from nucmech.analysis.overview.samples import StoredReplicate, many_copy_chromosomes
from nucmech.genome.molecules import MoleculeTrack
from nucmech.genome.tracks import JointlyMasked, Track
from nucmech.rule_inputs.regions import excluded_regions
from nucmech.settings import Dataset
from nucmech.store.molecules import read_molecules
from nucmech.store.notes import read_notes
from nucmech.store.tables import read_table
from nucmech.store.tracks import TrackFile


def stored_replicates(
    inputs: Any, datasets: Sequence[Dataset], exclude: Sequence[str]
) -> Iterator[StoredReplicate]:
    """`inputs` has the rule's named files. Only a map on the genome has a depth and a mask."""
    for dataset in datasets:
        name = dataset.name
        depth = None
        outside_depth = []
        if depth_file := inputs.get(f"depth {name}"):
            measured = read_notes(depth_file)
            depth = measured["depth"]
            lengths = TrackFile(inputs[f"read {name}"][0]).lengths
            outside_depth = excluded_regions(inputs, exclude, lengths)
            outside_depth += many_copy_chromosomes(measured, lengths)
        density = inputs.get(f"density {name}")
        mask = TrackFile(density) if density else None
        quality = inputs.get(f"quality {name}")
        spacing = _repeat_length(quality) if quality and len(dataset.replicates) == 1 else None
        for index, replicate in enumerate(dataset.replicates):
            counts = TrackFile(inputs[f"read {name}"][index])
            values: Track | None = JointlyMasked(counts, mask) if mask else None
            if dataset.signal == "molecules":
                molecules, _ = read_molecules([inputs[f"molecules {name}"][index]])
                values = MoleculeTrack(molecules, counts.lengths, occupancy=True)
            yield StoredReplicate(
                name=f"{name} {replicate.name}",
                dataset=name,
                signal=dataset.signal,
                counts=counts,
                notes=counts.notes,
                values=values,
                depth=depth,
                outside_depth=outside_depth,
                repeat_length=spacing,
            )


def _repeat_length(quality: str) -> float:
    return float(read_table(quality).set_index("item")["value"]["repeat length (bp)"])
