"""The rows of variants.tsv and scan.tsv."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from nucmech.analysis.edits.effects import EditEffect, EditSolver, misses_changes
from nucmech.analysis.edits.frames import changes_seen_frames
from nucmech.analysis.edits.percentiles import EditClass, RandomEdits
from nucmech.formats.exports import write_intervals
from nucmech.formats.vcf import Allele
from nucmech.genome.bases import UNKNOWN_BASE
from nucmech.genome.edits import Edit, EditedChromosome
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import Track, is_circular, read_padded
from nucmech.models.scope import doubts_within
from nucmech.spreadsheets import as_text

log = logging.getLogger(__name__)

Work = TypeVar("Work")

COLUMNS = (
    *("id", "chromosome", "position", "ref", "alt"),
    *("occupancy_change", "percentile", "clearing_energy_change", "nucleosome_shift"),
    *("occupancy_before", "occupancy_after", "clearing_energy_before", "clearing_energy_after"),
    *("nucleosome_dyad", "nucleosome_mean_shift"),
    *("nucleosome_probability_before", "nucleosome_probability_after"),
    *("edit_start", "removed_bp", "added_bp", "compared_with", "note"),
)
# A shorter move to the left leaves nearly the same bases to be averaged.
_NOTED_MOVE_BP = 10
_OUT_OF_SCOPE = "do not trust the model here"
_FIRST_REPORT_SECONDS = 5
_LATER_REPORT_SECONDS = 30


class ScoredAllele(NamedTuple):
    """An allele that has no edit has no effect either."""

    allele: Allele
    effect: EditEffect | None = None
    percentile: float | None = None
    compared_with: str = ""
    cautions: tuple[str, ...] = ()

    @property
    def occupancy_change(self) -> float:
        assert self.effect
        return self.effect.occupancy_change

    @property
    def rank(self) -> str:
        """The percentile in words, to stand before `compared_with`."""
        if self.percentile is None:
            return ""
        if self.percentile == 100:
            return "above all"
        if self.percentile == 0:
            return "below all"
        return f"percentile {self.percentile:.1f} among"


def strongest(solved: Iterable[ScoredAllele]) -> ScoredAllele:
    return max(solved, key=lambda one: abs(one.occupancy_change))


def score(alleles: Sequence[Allele], solver: EditSolver, random: RandomEdits) -> list[ScoredAllele]:
    classes = {EditClass.of(a.edit) for a in alleles if a.edit and _is_ranked(a.edit)}
    for edit_class in _with_progress(sorted(classes), "sets of random edits"):
        random.changes(edit_class)
    scored = [_scored(allele, solver, random) for allele in _with_progress(alleles, "edits")]
    if doubted := sum(any(_OUT_OF_SCOPE in text for text in one.cautions) for one in scored):
        log.warning(
            "Do not trust %s in %s of %s rows, for a tandem repeat or unusual G+C at the "
            "edit. The column `note` says which.",
            solver.model.name,
            f"{doubted:,}",
            f"{len(scored):,}",
        )
    return scored


def _is_ranked(edit: Edit) -> bool:
    return not edit.changes_nothing and not misses_changes(edit)


def _scored(allele: Allele, solver: EditSolver, random: RandomEdits) -> ScoredAllele:
    edit = allele.edit
    if edit is None:
        return ScoredAllele(allele)
    cautions = (
        *_spelling_cautions(allele, edit, solver.sequence),
        *_place_cautions(edit, solver.sequence, solver.model.footprint),
        *_scope_cautions(edit, solver),
    )
    scored = ScoredAllele(allele, solver.effect(edit), cautions=cautions)
    if edit.changes_nothing:
        return scored._replace(percentile=0)
    if not _is_ranked(edit):
        return scored
    edit_class = EditClass.of(edit)
    percentile = random.percentile(edit_class, scored.occupancy_change)
    if percentile is None:
        return scored
    compared_with = f"{len(random.changes(edit_class))} {edit_class}"
    return scored._replace(percentile=percentile, compared_with=compared_with)


def _with_progress(items: Sequence[Work], what: str) -> Iterator[Work]:
    """Work that takes more than a few seconds says how long it has to go."""
    began = time.monotonic()
    next_report = _FIRST_REPORT_SECONDS
    for done, item in enumerate(items):
        seconds = time.monotonic() - began
        if done and seconds > next_report:
            left = seconds * (len(items) - done) / done
            shown = f"{left:.0f} s" if left < 120 else f"{left / 60:,.0f} minutes"
            print(f"Solved {done:,} of {len(items):,} {what}; about {shown} left.", file=sys.stderr)
            next_report = int(seconds) + _LATER_REPORT_SECONDS
        yield item


def write_table(path: Path, scored: Iterable[ScoredAllele], solver: EditSolver) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        yield COLUMNS
        for one in scored:
            values = _values(one, solver)
            yield tuple(_cell(values.get(column)) for column in COLUMNS)

    write_intervals(path, rows())


def _values(scored: ScoredAllele, solver: EditSolver) -> dict[str, object]:
    """By column. Positions count from 1."""
    allele = scored.allele
    named: dict[str, object] = {
        "id": allele.id,
        "chromosome": allele.chrom,
        "position": allele.position,
        "ref": allele.ref,
        "alt": allele.alt,
    }
    edit = allele.edit
    effect = scored.effect
    if edit is None or effect is None:
        return named | {"note": f"not scored: {allele.reason}"}
    move = effect.move
    dyad = None
    if move.dyad is not None:
        dyad = (edit.start + move.dyad) % solver.sequence.lengths[edit.chrom] + 1
    notes = [*scored.cautions, move.note]
    return named | {
        "occupancy_change": effect.occupancy_change,
        "percentile": None if scored.percentile is None else round(scored.percentile, 1),
        "clearing_energy_change": effect.clearing_change,
        "nucleosome_shift": move.shift,
        "occupancy_before": effect.occupancy_before,
        "occupancy_after": effect.occupancy_after,
        "clearing_energy_before": effect.clearing_before,
        "clearing_energy_after": effect.clearing_after,
        "nucleosome_dyad": dyad,
        "nucleosome_mean_shift": move.mean_shift,
        "nucleosome_probability_before": move.probability_before,
        "nucleosome_probability_after": move.probability_after,
        "edit_start": edit.start + 1,
        "removed_bp": edit.removed,
        "added_bp": len(edit.added),
        "compared_with": scored.compared_with,
        "note": "; ".join(filter(None, notes)),
    }


def _spelling_cautions(allele: Allele, edit: Edit, sequence: Track) -> Iterator[str]:
    if edit.changes_nothing:
        yield "ALT is the same as REF"
    if misses_changes(edit):
        yield "the 147 bp that are averaged miss some of the changes, so there is no percentile"
    into_ref = edit.start - (allele.position - 1)
    length = sequence.lengths[edit.chrom]
    if is_circular(sequence, edit.chrom):
        into_ref %= length
        if into_ref > len(allele.ref):
            into_ref -= length
    # As written, an insertion or deletion begins after REF's first base.
    moved = 1 - into_ref
    if moved > _NOTED_MOVE_BP:
        yield f"moved {moved} bp left in a repeat"


def _place_cautions(edit: Edit, sequence: Track, footprint: int) -> Iterator[str]:
    start = edit.start - footprint
    end = edit.end + footprint
    if UNKNOWN_BASE in read_padded(sequence, edit.chrom, start, end, fill=0):
        yield f"unknown bases (N) within {footprint} bp"
    is_at_an_end = start < 0 or end > sequence.lengths[edit.chrom]
    if is_at_an_end and not is_circular(sequence, edit.chrom):
        yield f"the sequence ends within {footprint} bp"


def _scope_cautions(edit: Edit, solver: EditSolver) -> Iterator[str]:
    """For the DNA of any nucleosome that touches the edit."""

    def doubts(sequence: Track, start: int, length: int) -> list[str]:
        reach = solver.model.footprint
        region = Tile(edit.chrom, start - reach, start + length + reach)
        return list(doubts_within(solver.model, sequence, region))

    edited = EditedChromosome(solver.sequence, edit)
    before = doubts(solver.sequence, edit.start, edit.removed)
    after = doubts(edited, edited.start, len(edit.added))
    found = [doubt if doubt in after else f"{doubt} before the edit" for doubt in before]
    found += [f"{doubt} after the edit" for doubt in after if doubt not in before]
    if found:
        yield f"{_OUT_OF_SCOPE}: {' and '.join(found)}"
    if changes_seen_frames(edit, solver.model, solver.sequence):
        yield "changes an open reading frame, which the model takes for a gene: may be an artefact"


def _cell(value: object) -> object:
    if value is None:
        return ""
    return f"{value:.6g}" if isinstance(value, float) else as_text(value)
