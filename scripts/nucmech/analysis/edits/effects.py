"""What one edit does: to the occupancy, to the cost of clearing its site, and to a nucleosome."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from nucmech.analysis.edits.nearest import Move, margin_needed, nearest_move
from nucmech.analysis.edits.window import Chromosome, LocalState
from nucmech.arrays import Floats
from nucmech.genome.alignment import Change, undone
from nucmech.genome.edits import Edit, EditedChromosome, MovedGenes
from nucmech.genome.genes import Genes
from nucmech.genome.tracks import Track
from nucmech.models.model import Model

# The occupancy is averaged over this far to each side of the edit's middle, whatever the footprint.
AVERAGED_FLANK_BP = 73
# With these, a single base's site has 11 bp, as a factor's has.
SITE_FLANK_BP = 5
_REMEMBERED_MEANS = 4096


class EditEffect(NamedTuple):
    """Mean occupancies and clearing energies, and the nearest nucleosome's move."""

    occupancy_before: float
    occupancy_after: float
    clearing_before: float
    clearing_after: float
    move: Move

    @property
    def occupancy_change(self) -> float:
        return self.occupancy_after - self.occupancy_before

    @property
    def clearing_change(self) -> float:
        return self.clearing_after - self.clearing_before


def middle(start: int, length: int) -> int:
    """The middle base of an allele: the left of two, or the one before an allele of no bases."""
    return start + (length - 1) // 2


def averaged(centre: int) -> range:
    return range(centre - AVERAGED_FLANK_BP, centre + AVERAGED_FLANK_BP + 1)


def misses_changes(edit: Edit) -> bool:
    """Whether one of the edit's changes lies outside the averaged bases of both sequences."""
    return any(
        _is_outside(change, edit.removed) and _is_outside(reverse, len(edit.added))
        for change, reverse in zip(edit.changes, undone(edit.changes), strict=True)
    )


def _is_outside(change: Change, allele_length: int) -> bool:
    window = averaged(middle(0, allele_length))
    return change.end <= window.start or change.start >= window.stop


class EditSolver:
    """Solves edits of one genome under one model, each by itself."""

    def __init__(self, model: Model, sequence: Track, genes: Genes | None) -> None:
        self.model = model
        self.sequence = sequence
        self._genes = genes if model.needs_genes else None
        # The alleles of one record or base follow each other, and random edits share their places.
        self._original_state = lru_cache(1)(self._solve_original)
        self._original_mean = lru_cache(_REMEMBERED_MEANS)(self._solve_original_mean)

    def effect(self, edit: Edit) -> EditEffect:
        footprint = self.model.footprint
        margin = max(margin_needed(footprint), AVERAGED_FLANK_BP + 1)
        before, after = self.states(edit, margin)
        return EditEffect(
            _mean_around(before.occupancy, middle(margin, edit.removed)),
            _mean_around(after.occupancy, middle(margin, len(edit.added))),
            before.clearing_energy,
            after.clearing_energy,
            nearest_move(before.dyad_probability, after.dyad_probability, edit, margin, footprint),
        )

    def states(self, edit: Edit, margin: int) -> tuple[LocalState, LocalState]:
        """Before and after, on the edit's own bases and `margin` bp to each side."""
        before = self._original_state(edit.chrom, edit.start, edit.removed, margin)
        edited, start = self._edited(edit)
        return before, _solve_allele(edited, start, len(edit.added), margin)

    def rough_occupancy_change(self, edit: Edit) -> float:
        """That of `effect`, to about 0.0001, with walls only as far away as the original needs."""
        before, reach = self._original_mean(edit.chrom, middle(edit.start, edit.removed))
        edited, start = self._edited(edit)
        return _mean_within(edited, middle(start, len(edit.added)), reach) - before

    def _edited(self, edit: Edit) -> tuple[Chromosome, int]:
        """The edited chromosome, and where the edit starts on it."""
        sequence = EditedChromosome(self.sequence, edit)
        genes = None if self._genes is None else MovedGenes(self._genes, edit, sequence)
        return Chromosome(self.model, sequence, genes, edit.chrom), sequence.start

    def _original(self, chrom: str) -> Chromosome:
        return Chromosome(self.model, self.sequence, self._genes, chrom)

    def _solve_original(self, chrom: str, start: int, length: int, margin: int) -> LocalState:
        return _solve_allele(self._original(chrom), start, length, margin)

    def _solve_original_mean(self, chrom: str, centre: int) -> tuple[float, int]:
        """The mean, and the reach of its walls. The edit gets the same, so their effects cancel."""
        original = self._original(chrom)
        reach = original.converge(averaged(centre)).reach
        return _mean_within(original, centre, reach), reach


def _solve_allele(chromosome: Chromosome, start: int, length: int, margin: int) -> LocalState:
    stretch = range(start - margin, start + length + margin)
    site = range(start - SITE_FLANK_BP, start + length + SITE_FLANK_BP)
    return chromosome.solve(stretch, site)


def _mean_within(chromosome: Chromosome, centre: int, reach: int) -> float:
    state = chromosome.solve_within(averaged(centre), reach)
    return _mean_around(state.occupancy, AVERAGED_FLANK_BP)


def _mean_around(occupancy: Floats, centre: int) -> float:
    """Near a chromosome's end, of the bases that there are."""
    around = occupancy[centre - AVERAGED_FLANK_BP : centre + AVERAGED_FLANK_BP + 1]
    return float(around[~np.isnan(around)].mean())
