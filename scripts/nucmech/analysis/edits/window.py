"""The whole chromosome's equilibrium on a short stretch, from a window around it.

The energies are always the whole chromosome's. Only the walls at the window's ends are false, so
they are moved outwards until walls half as far away give the same answer.
"""

from typing import NamedTuple

import numpy as np

from nucmech.arrays import Floats
from nucmech.errors import ConvergenceError
from nucmech.genome.genes import Genes
from nucmech.genome.tracks import Track, dyad_offset, is_circular
from nucmech.models.model import Model, Region
from nucmech.models.prediction import check_energies, start_density
from nucmech.physics.clearing import clearing_energy
from nucmech.physics.forward import equilibrium, occupancy

# These only save time: the shipped models seldom need more. Phi carries a wall's effect further.
_FIRST_REACH_FOOTPRINTS = 6
_FIRST_REACH_FOOTPRINTS_WITH_PHI = 14
_LONGEST_REACH_BP = 1 << 21
_OCCUPANCY_TOLERANCE = 1e-4
_ENERGY_TOLERANCE_KT = 1e-3


class LocalState(NamedTuple):
    """Values for each base of a stretch, and the free energy of clearing a site in it.

    Off a linear chromosome's end, the occupancy is NaN.
    """

    dyad_probability: Floats
    occupancy: Floats
    clearing_energy: float


class Converged(NamedTuple):
    """Walls at `reach` bp from the stretch no longer matter. `state` had them twice as far."""

    state: LocalState
    reach: int


class Chromosome(NamedTuple):
    """One chromosome under a model. On a circle, positions may run past the origin."""

    model: Model
    sequence: Track
    genes: Genes | None
    name: str

    @property
    def length(self) -> int:
        return self.sequence.lengths[self.name]

    def solve(self, stretch: range, site: range | None = None) -> LocalState:
        """With no site, the clearing energy is 0."""
        return self.converge(stretch, site).state

    def converge(self, stretch: range, site: range | None = None) -> Converged:
        has_phi = bool(self.model.phi.any())
        footprints = _FIRST_REACH_FOOTPRINTS_WITH_PHI if has_phi else _FIRST_REACH_FOOTPRINTS
        reach = footprints * self.model.footprint
        while reach <= _LONGEST_REACH_BP:
            if self._is_felt_all_round(stretch, reach):
                return Converged(self._as_ring(stretch, site), reach)
            wide = self._window(stretch, 2 * reach)
            narrow = self._window(stretch, reach)
            energy = self._energy(wide)
            state = self._between_walls(energy, wide.start, stretch, site)
            inner = energy[narrow.start - wide.start : narrow.stop - wide.start]
            if _agree(state, self._between_walls(inner, narrow.start, stretch, site)):
                return Converged(state, reach)
            reach *= 2
        raise ConvergenceError(
            f"{self.model.name} packs nucleosomes so tightly on {self.name} that they keep in step "
            f"for over {reach // 2:,} bp, so an edit has no local effect to give. Lower mu."
        )

    def solve_within(self, stretch: range, reach: int) -> LocalState:
        """Between walls at a reach that is known to be enough. Much quicker than `solve`."""
        if self._is_felt_all_round(stretch, reach):
            return self._as_ring(stretch, site=None)
        window = self._window(stretch, reach)
        return self._between_walls(self._energy(window), window.start, stretch, site=None)

    def _is_felt_all_round(self, stretch: range, reach: int) -> bool:
        """Any larger circle behaves like an endless repeat of itself, which a window can cut."""
        return is_circular(self.sequence, self.name) and len(stretch) + reach > self.length

    def _window(self, stretch: range, flank: int) -> range:
        if is_circular(self.sequence, self.name):
            return range(stretch.start - flank, stretch.stop + flank)
        return range(max(stretch.start - flank, 0), min(stretch.stop + flank, self.length))

    def _energy(self, window: range) -> Floats:
        """u - mu for each dyad, rounded as `predict` rounds it."""
        # A term may count its positions from the origin, so each turn of a circle is taken alone.
        turns = []
        for origin in range(window.start - window.start % self.length, window.stop, self.length):
            start = max(window.start - origin, 0)
            end = min(window.stop - origin, self.length)
            turns.append(self._landscape(start, end))
        with np.errstate(over="ignore"):  # as in `predict`
            energy = np.concatenate(turns) - np.float32(self.model.mu)
        check_energies(self.model, energy)
        return energy

    def _landscape(self, start: int, end: int) -> Floats:
        region = Region(self.sequence, self.genes, self.name, start, end)
        return self.model.binding_energy(region).astype(np.float32)

    def _between_walls(
        self, energy: Floats, first: int, stretch: range, site: range | None
    ) -> LocalState:
        """`energy` is for the dyads from `first` on."""
        footprint = self.model.footprint
        system = self.model.solver_arguments(energy)
        solved = equilibrium(*system)
        # The starts of all nucleosomes that touch the stretch, of which some may not fit.
        lowest = stretch.start - footprint + 1 - first
        touching = np.zeros(len(stretch) + footprint - 1)
        fitting = solved.density[max(lowest, 0) : max(stretch.stop - first, 0)]
        touching[max(-lowest, 0) :][: len(fitting)] = fitting
        clearing = 0.0
        if site is not None:
            in_window = range(site.start - first, site.stop - first)
            clearing = clearing_energy(*system, in_window, circular=False, log_z=solved.log_z)
        state = _state(touching, footprint, clearing)
        state.occupancy[: max(first - stretch.start, 0)] = np.nan
        state.occupancy[first + len(energy) - stretch.start :] = np.nan
        return state

    def _as_ring(self, stretch: range, site: range | None) -> LocalState:
        footprint = self.model.footprint
        energy = self._energy(range(self.length))
        density = start_density(self.model, energy, circular=True)
        touching = density.take(range(stretch.start - footprint + 1, stretch.stop), mode="wrap")
        clearing = 0.0
        if site is not None:
            by_starts = np.roll(energy, -dyad_offset(footprint))
            clearing = clearing_energy(by_starts, self.model.phi, footprint, site, circular=True)
        return _state(touching, footprint, clearing)


def _state(touching: Floats, footprint: int, clearing: float) -> LocalState:
    """From the probabilities of all starts whose nucleosomes touch a stretch."""
    length = len(touching) - footprint + 1
    dyads = touching[footprint - 1 - dyad_offset(footprint) :][:length]
    covered = occupancy(touching, footprint)[footprint - 1 :][:length]
    return LocalState(dyads, covered, clearing)


def _agree(first: LocalState, second: LocalState) -> bool:
    # NaN, off the chromosome's end, is not greater than anything.
    if (np.abs(first.occupancy - second.occupancy) > _OCCUPANCY_TOLERANCE).any():
        return False
    return abs(first.clearing_energy - second.clearing_energy) <= _ENERGY_TOLERANCE_KT
