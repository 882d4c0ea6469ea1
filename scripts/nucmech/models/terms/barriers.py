"""Sequence-independent barriers at the ends of each transcript."""

from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.genes import Anchor
from nucmech.models.model import Region
from nucmech.models.terms import fields

_REACH_IN_SIGMAS = 6
# For a barrier's offset and widths, as in the config.
_FARTHEST_BP = 10_000


@dataclass(frozen=True)
class Barrier:
    """A Gaussian whose two halves may differ in width. `height` is in kT, the rest in bp.

    `offset` is the dyad position of its top from the anchor, in the direction of transcription.
    """

    height: float
    offset: float
    sigma_upstream: float
    sigma_downstream: float

    def at(self, position: np.ndarray) -> Floats:
        distance = position - self.offset
        sigma = np.where(distance < 0, self.sigma_upstream, self.sigma_downstream)
        return self.height * np.exp(-0.5 * (distance / sigma) ** 2)

    def profile(self) -> Floats:
        """The energies at offsets -reach..reach, for a reach beyond which they vanish."""
        widest = max(self.sigma_upstream, self.sigma_downstream)
        reach = int(abs(self.offset) + _REACH_IN_SIGMAS * widest)
        return self.at(np.arange(-reach, reach + 1))


def profile_at_gene_ends(region: Region, anchor: Anchor, profile: Floats) -> Floats:
    """Add up `profile`, whose middle value stands at the anchor, at every gene's end."""
    energy = np.zeros(len(region))
    _add_at_gene_ends(energy, region, anchor, profile)
    return energy


def _add_at_gene_ends(energy: Floats, region: Region, anchor: Anchor, profile: Floats) -> None:
    # Here, so that a job that only reads a model does not load numba.
    from nucmech.models.terms._kernels import add_profiles

    reach = len(profile) // 2
    sites = region.ends(anchor, reach)
    firsts = sites.positions.astype(np.int64) - region.start - reach
    add_profiles(energy, firsts, sites.strands > 0, profile)


@dataclass(frozen=True)
class GeneBarriers:
    """The paper's 5' and 3' barriers. Those of neighbouring genes add up."""

    kind: ClassVar[str] = "barriers"
    format_version: ClassVar[int] = 1
    at_genes: ClassVar[bool] = True
    tss: Barrier
    tts: Barrier

    def energy(self, region: Region, footprint: int) -> Floats:
        energy = np.zeros(len(region))
        _add_at_gene_ends(energy, region, "tss", self.tss.profile())
        _add_at_gene_ends(energy, region, "tts", self.tts.profile())
        return energy

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, parameters: dict[str, Any]) -> Self:
        return cls(tss=_stored_barrier(parameters, "tss"), tts=_stored_barrier(parameters, "tts"))


def _stored_barrier(parameters: dict[str, Any], anchor: Anchor) -> Barrier:
    sigmas = ("sigma_upstream", "sigma_downstream")
    stored = fields.section(parameters, anchor, keys=("height", "offset", *sigmas))
    widths = {key: fields.number(stored, key, 0, _FARTHEST_BP) for key in sigmas}
    for key, width in widths.items():
        if width == 0:
            raise fields.refusal(key, "above 0", width)
    height = fields.kt(stored, "height", largest=fields.ANY_FINITE)
    offset = fields.number(stored, "offset", -_FARTHEST_BP, _FARTHEST_BP)
    return Barrier(height, offset, **widths)
