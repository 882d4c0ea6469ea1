"""What every model is: a sum of energy terms, a constant, and perhaps a Phi."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol, Self, TypeVar

import numpy as np

from nucmech.arrays import Floats
from nucmech.errors import InputError
from nucmech.genome.bases import UNKNOWN_BASE, Codes
from nucmech.genome.genes import Anchor, GeneEnds, Genes
from nucmech.genome.tiles import spans
from nucmech.genome.tracks import Track, by_start, dyad_offset, is_circular, read_padded


@dataclass(frozen=True)
class Region:
    """The nucleosomes whose dyads lie on [start, end) of a chromosome."""

    sequence: Track
    genes: Genes | None
    chrom: str
    start: int
    end: int

    def __len__(self) -> int:
        return self.end - self.start

    def codes(self, footprint: int = 1, flank: int = 0) -> Codes:
        """The codes of the bases in or within `flank` of these nucleosomes; unknown off the end."""
        start = self.start - dyad_offset(footprint) - flank
        end = start + len(self) + footprint - 1 + 2 * flank
        return read_padded(self.sequence, self.chrom, start, end, UNKNOWN_BASE)

    def ends(self, anchor: Anchor, reach: int) -> GeneEnds:
        """The gene ends within `reach` bp."""
        if self.genes is None:
            raise InputError("this model has barriers at gene ends, so it needs genes.")
        sites = self.genes.ends(anchor, self.chrom)
        if is_circular(self.sequence, self.chrom):
            length = self.sequence.lengths[self.chrom]
            # Unroll the circle: repeat its genes for each turn that `reach` can touch.
            turns = np.arange(-1 - reach // length, 2 + reach // length)
            positions = np.add.outer(turns * length, sites.positions).ravel()
            sites = GeneEnds(
                positions, np.tile(sites.strands, len(turns)), sites.names * len(turns)
            )
        return sites.within(self.start - reach, self.end + reach)


class Term(Protocol):
    """One part of the one-body energy. `kind` names it in model files.

    A term that needs genes says so by a true `at_genes`.
    """

    kind: ClassVar[str]

    @property
    def format_version(self) -> int:
        """The oldest version of the model format that holds this term."""

    def energy(self, region: Region, footprint: int) -> Floats:
        """In kT, for each dyad of the region."""

    def to_dict(self) -> dict[str, Any]:
        """The parameters, as readable JSON values."""

    @classmethod
    def from_dict(cls, parameters: dict[str, Any]) -> Self:
        """The reverse of `to_dict`."""


AnyTerm = TypeVar("AnyTerm", bound=Term)


@dataclass(frozen=True)
class Scope:
    """Where a model applies, and how it is to be used. None stands for not known."""

    condition: str | None = None
    """That of the training map, such as in_vivo or in_vitro."""
    gc_range: tuple[float, float] | None = None
    """The lowest and highest share of G+C in the training DNA's nucleosomes."""
    place_expected_number: bool = False
    """Whether placement first tries the most probable configuration of the expected number."""
    made_for_gc: tuple[float, float] | None = None
    """The shares of G+C that the model is designed for, if these go beyond `gc_range`."""
    energies_only_rank: bool = False
    """Whether the energies are known to give the order of positions, but no free energies."""


@dataclass(frozen=True, eq=False)
class Model:
    """u - mu = sum of the terms - mu, in kT.

    `trained_on` is a free-form record of where the model came from. Whatever changes how the model
    is applied belongs in `scope`.
    """

    name: str
    footprint: int
    terms: tuple[Term, ...]
    mu: float
    phi: Floats = field(default_factory=lambda: np.empty(0))
    trained_on: dict[str, Any] = field(default_factory=dict)
    scope: Scope = Scope()

    @property
    def needs_genes(self) -> bool:
        return any(getattr(term, "at_genes", False) for term in self.terms)

    def term(self, kind: type[AnyTerm]) -> AnyTerm:
        """The model's term of this class."""
        return next(term for term in self.terms if isinstance(term, kind))

    def noting(self, facts: dict[str, Any]) -> Self:
        """The same model, with these facts about its data at the head of `trained_on`.

        A model that does not yet know its condition takes the data's.
        """
        scope = self.scope
        if scope.condition is None:
            scope = replace(scope, condition=facts.get("condition"))
        return replace(self, trained_on=facts | self.trained_on, scope=scope)

    def binding_energy(self, region: Region) -> Floats:
        """u for each dyad of the region."""
        energy = np.zeros(len(region))
        for term in self.terms:
            energy += term.energy(region, self.footprint)
        return energy

    def solver_arguments(self, energy: Floats) -> tuple[Floats, Floats, int]:
        """The arguments of the physics' solvers, for u - mu per dyad."""
        return by_start(energy, self.footprint), self.phi, self.footprint

    def landscape(
        self,
        sequence: Track,
        genes: Genes | None,
        chrom: str,
        start: int = 0,
        end: int | None = None,
    ) -> Floats:
        """u for each dyad of a chromosome, as float32; NaN where no nucleosome fits.

        `start` and `end` take a part of a linear chromosome, as if between two walls.
        """
        end = sequence.lengths[chrom] if end is None else end
        energy = np.empty(end - start, np.float32)
        for low, high in spans(len(energy)):
            region = Region(sequence, genes, chrom, start + low, start + high)
            energy[low:high] = self.binding_energy(region)
        if is_circular(sequence, chrom) and len(energy) >= self.footprint:
            return energy
        fits = by_start(energy, self.footprint)
        first = dyad_offset(self.footprint)
        energy[:first] = energy[first + len(fits) :] = np.nan
        return energy
