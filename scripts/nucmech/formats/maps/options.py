"""How one data set's files are to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from nucmech.errors import InputError
from nucmech.genome.tracks import dyad_offset

# 120 to 180 bp for a nucleosome, and in proportion for other footprints.
_USUAL_LENGTHS = (120 / 147, 180 / 147)


@dataclass(frozen=True)
class Options:
    """A data set's entry in the config, where each option is explained, and the footprint."""

    signal: str
    footprint: int
    fragment_lengths: list[int] | None
    read_shift: int | str | None
    min_mapq: int
    drop_duplicates: bool
    scale: str
    value_column: int | str | None
    first_base: int | None

    @classmethod
    def of(cls, dataset: Mapping[str, Any], footprint: int) -> "Options":
        settings = {**dataset, "footprint": footprint}
        options = cls(**{field.name: settings[field.name] for field in fields(cls)})
        if options.length_range[0] > options.length_range[1]:
            raise InputError(f"{dataset['name']}: fragment_lengths must be [shortest, longest].")
        return options

    @property
    def is_molecules(self) -> bool:
        """Whether a record is a piece of DNA, rather than a value at a place."""
        return self.signal in ("fragments", "reads")

    @property
    def is_occupancy(self) -> bool:
        return self.signal == "occupancy"

    @property
    def offset(self) -> int:
        return dyad_offset(self.footprint)

    @property
    def length_range(self) -> list[int]:
        """The shortest and the longest fragment to keep."""
        return self.fragment_lengths or [round(self.footprint * s) for s in _USUAL_LENGTHS]
