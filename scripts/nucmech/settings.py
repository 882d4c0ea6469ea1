"""The config's sections as the package gets them. config.yaml has each meaning and default.

They are named tuples, because Snakemake notices a change in those, and not in other objects.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar, get_origin

Section = TypeVar("Section")
# The one reason for dropping a record that loses no molecule.
OTHER_MATE = "other mate of a pair"
DUPLICATE = "duplicate"
# Summaries and figures count a change below this q-value.
Q = 0.05
# A setting with this value follows the data.
AUTO = "auto"


def typed(kind: type[Section], values: Mapping[str, Any]) -> Section:
    """A section from its checked mapping, which may hold other keys too."""
    fields = {}
    for name, field_type in kind.__annotations__.items():
        value = values[name]
        if isinstance(value, Mapping) and get_origin(field_type) is not dict:
            value = typed(field_type, value)
        elif isinstance(value, list):
            value = tuple(value)
        fields[name] = value
    return kind(**fields)


class Reading(NamedTuple):
    """How one data set's files are to be read."""

    signal: str
    footprint: int
    fragment_lengths: tuple[int, int]
    read_shift: int | str | None
    min_mapq: int
    drop_duplicates: bool
    scale: str
    value_column: int | str | None
    first_base: int | None
    tag_frame: str | None

    @property
    def is_sequenced(self) -> bool:
        """Whether a record is a piece of DNA, rather than a value at a place."""
        return self.signal in ("fragments", "reads")

    @property
    def holds_occupancy(self) -> bool:
        return self.signal == "occupancy"


class Replicate(NamedTuple):
    """One culture of a data set. `is_declared` if a sample sheet says so."""

    name: str
    batch: str | None
    size_factor: float | None
    is_declared: bool


class Dataset(NamedTuple):
    """What a comparison must know of a data set. `is_log` if its files hold log ratios."""

    name: str
    signal: str
    replicates: tuple[Replicate, ...]
    is_log: bool


class Preprocessing(NamedTuple):
    pile_up: float | None
    gap: int | None
    drop_single_counts: bool
    sigma: float
    max_occupancy: float


class SiteSet(NamedTuple):
    anchor: str
    flank: int
    group_by: int | str | None
    sort_by: int | str | None


class Formula(NamedTuple):
    amplitude: float
    period: float
    decay: float


class PhiEstimate(NamedTuple):
    training_bp: int
    mean_occupancy: float
    resamples: int


class MoleculeFit(NamedTuple):
    energy: str | None
    blur: float | None
    resamples: int


class WordFit(NamedTuple):
    order: int
    constrained: bool
    training_bp: int


class GeneEnd(NamedTuple):
    height: float | None
    offset: float | None
    sigma_upstream: float
    sigma_downstream: float


class BarrierFit(NamedTuple):
    mean_energy: float
    training_bp: int
    tss: GeneEnd
    tts: GeneEnd


class Learning(NamedTuple):
    """A text is AUTO."""

    training_bp: int
    mean_occupancy: float | str
    phi: bool
    cutting_bias: bool
    motifs: int | str
    penalty: float | str
    passes: int


class Neural(NamedTuple):
    training_bp: int
    mean_occupancy: float
    channels: int
    passes: float
    rate: float
    weight_decay: float
    dropout: float
    motifs: dict[str, str]


class Intrinsic(NamedTuple):
    training_bp: int
    word_length: int
    penalty: float
    mean_occupancy: float


class Ansatz(NamedTuple):
    mean_energy: float
    sd: float
    well_depth: float
    well_spacing: int


class ModelSystem(NamedTuple):
    word_energy: float
    well_depth: float
    well_spacing: int
    mean_energy: float
    amplitude: float


class Phasing(NamedTuple):
    height: float
    sigma: float
    sigma_left: float
    mean_energy: float
    mean_energy_c: float
    mean_energies: tuple[float, ...]
    sigmas: tuple[float, ...]
    heights: tuple[float, ...]
    amplitudes: tuple[float, ...]


class Theory(NamedTuple):
    seed: int
    seeds: int
    length: int
    phi: Formula
    ansatz: Ansatz
    model_system: ModelSystem
    phasing: Phasing


class Simulation(NamedTuple):
    seed: int
    chromosomes: tuple[int, ...]
    depth: float
