"""The rows of variants.tsv and scan.tsv."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from nucmech.analysis.edits.effects import EditEffect, EditSolver
from nucmech.analysis.edits.percentiles import EditClass, RandomEdits
from nucmech.formats.exports import write_intervals
from nucmech.formats.vcf import Allele
from nucmech.genome.bases import UNKNOWN_BASE
from nucmech.genome.edits import Edit
from nucmech.genome.tracks import Track, is_circular, read_padded
from nucmech.spreadsheets import as_text

Work = TypeVar("Work")

COLUMNS = (
    *("id", "chromosome", "position", "ref", "alt"),
    *("occupancy_change", "percentile", "clearing_energy_change", "nucleosome_shift"),
    *("occupancy_before", "occupancy_after", "clearing_energy_before", "clearing_energy_after"),
    *("nucleosome_dyad", "nucleosome_mean_shift"),
    *("nucleosome_probability_before", "nucleosome_probability_after"),
    *("edit_start", "removed_bp", "added_bp", "compared_with", "note"),
)
_FIRST_REPORT_SECONDS = 5
_LATER_REPORT_SECONDS = 30


class ScoredAllele(NamedTuple):
    """An allele that has no edit has no effect either."""

    allele: Allele
    effect: EditEffect | None = None
    percentile: float | None = None
    compared_with: str = ""


def score(alleles: Sequence[Allele], solver: EditSolver, random: RandomEdits) -> list[ScoredAllele]:
    classes = {EditClass.of(a.edit) for a in alleles if a.edit and not a.edit.changes_nothing}
    for edit_class in _with_progress(sorted(classes), "sets of random edits"):
        random.changes(edit_class)
    return [_scored(allele, solver, random) for allele in _with_progress(alleles, "edits")]


def _scored(allele: Allele, solver: EditSolver, random: RandomEdits) -> ScoredAllele:
    if allele.edit is None:
        return ScoredAllele(allele)
    effect = solver.effect(allele.edit)
    if allele.edit.changes_nothing:
        return ScoredAllele(allele, effect, percentile=0)
    edit_class = EditClass.of(allele.edit)
    percentile = random.percentile(edit_class, effect.occupancy_change)
    if percentile is None:
        return ScoredAllele(allele, effect)
    compared_with = f"{len(random.changes(edit_class))} {edit_class}"
    return ScoredAllele(allele, effect, percentile, compared_with)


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
    notes = [*_cautions(edit, solver.sequence, solver.model.footprint), move.note]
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


def _cautions(edit: Edit, sequence: Track, footprint: int) -> Iterator[str]:
    if edit.changes_nothing:
        yield "ALT is the same as REF"
    start = edit.start - footprint
    end = edit.end + footprint
    if UNKNOWN_BASE in read_padded(sequence, edit.chrom, start, end, fill=0):
        yield f"unknown bases (N) within {footprint} bp"
    is_at_an_end = start < 0 or end > sequence.lengths[edit.chrom]
    if is_at_an_end and not is_circular(sequence, edit.chrom):
        yield f"the sequence ends within {footprint} bp"


def _cell(value: object) -> object:
    if value is None:
        return ""
    return f"{value:.6g}" if isinstance(value, float) else as_text(value)
