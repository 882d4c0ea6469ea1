"""Every replicate of a run, opened for the table of samples."""

from collections.abc import Iterator, Sequence
from typing import Any

from nucmech.analysis.overview.samples import StoredReplicate
from nucmech.genome.molecules import MoleculeTrack
from nucmech.genome.tracks import JointlyMasked, Track
from nucmech.settings import Dataset
from nucmech.store.molecules import read_molecules
from nucmech.store.notes import read_notes
from nucmech.store.tables import read_table
from nucmech.store.tracks import TrackFile


def stored_replicates(inputs: Any, datasets: Sequence[Dataset]) -> Iterator[StoredReplicate]:
    """`inputs` has the rule's named files. Only a map on the genome has a depth and a mask."""
    for dataset in datasets:
        name = dataset.name
        depth = inputs.get(f"depth {name}")
        covered_bp = read_notes(depth)["covered_bp"] if depth else None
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
                covered_bp=covered_bp,
                repeat_length=spacing,
            )


def _repeat_length(quality: str) -> float:
    return float(read_table(quality).set_index("item")["value"]["repeat length (bp)"])
