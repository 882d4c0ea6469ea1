"""`nucmech variants` and `nucmech predict --scan`: what edits do, as a table and pictures."""

import logging
import re
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from nucmech._api import _solve_records, load_model
from nucmech._construct import is_typed, ranking_caution, write_predictions
from nucmech._edit_table import ScoredAllele, score, strongest, write_table
from nucmech.analysis.edits.effects import EditSolver, averaged, middle
from nucmech.analysis.edits.percentiles import EditClass, RandomEdits, single_base_edits
from nucmech.analysis.edits.window import Chromosome, LocalState
from nucmech.atomic import atomic
from nucmech.errors import InputError
from nucmech.file_entries import slug
from nucmech.formats.chromosomes import ChromosomeMatcher, some
from nucmech.formats.given_sequences import from_bases, in_memory, on_disk
from nucmech.formats.regions import read_regions
from nucmech.formats.source import shown
from nucmech.formats.vcf import Allele, read_variants
from nucmech.genome.alignment import Change, columns, undone
from nucmech.genome.bases import BASES
from nucmech.genome.edits import Edit, letters_of
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import Track
from nucmech.plots.edits import Curves, Ranking, draw_edit, draw_scan
from nucmech.plots.style import save_figure

log = logging.getLogger(__name__)

_DRAWN_FLANK_BP = 500
_NAME_LETTERS = 50
_DPI = 200
_PNG_HEADER_BYTES = 2000
# On more than this, the usual files of `predict` would take far longer than a scan.
_LARGEST_PREDICTED_BP = 1_000_000
_LARGEST_IN_MEMORY_BP = 50_000_000
_BARE_SPAN = re.compile(r"\s*\d[\d,]*\s*(([-–]|\.\.)\s*\d[\d,]*\s*)?")
_LAST_NUMBER = re.compile(r":.*\D(?<!,)(\d[\d,]*)\s*$")


def score_variants(arguments: Namespace) -> str:
    """Returns what to tell the user."""
    saved = load_model(arguments.model)
    folder = arguments.out
    with _opened(arguments.sequence, arguments.circular) as sequence:
        alleles, has_samples = read_variants(arguments.vcf, sequence)
        _check_drawn(arguments.draw, alleles)
        _warn_of_unscored(arguments.vcf, alleles)
        options = (arguments.genes, arguments.mu, arguments.mean_occupancy)
        model, genes = saved._prepared(sequence, *options, names_stretches=False)
        solver = EditSolver(model, sequence, genes)
        random = RandomEdits(solver)
        scored = score(alleles, solver, random)
        solved = [one for one in scored if one.effect]
        write_table(folder / "variants.tsv", scored, solver)
        pictures = _write_pictures(folder, solved, arguments.draw, solver, random)

    lines = [f"Scored {len(solved):,} of {len(scored):,} alleles with the model {model.name}."]
    if has_samples:
        lines.append("Genotypes are ignored: each allele is put into the genome alone.")
    if solved:
        lines.append(_strongest_in_words(solved))
    lines += ranking_caution(saved)
    return "\n".join([*lines, f"In {folder}: {', '.join(['variants.tsv', *pictures])}"])


def scan_region(arguments: Namespace) -> str:
    """Returns what to tell the user."""
    saved = load_model(arguments.model)
    folder = arguments.out
    with _opened(arguments.sequence, arguments.circular) as sequence:
        region = _scanned_region(arguments.scan, sequence.lengths)
        where = f"{region.chrom}:{region.start + 1}-{region.end}"
        alleles = list(_single_base_alleles(sequence, region))
        if not alleles:
            raise InputError(f"--scan: all the bases of {where} are unknown (N).")
        options = (arguments.genes, arguments.mu, arguments.mean_occupancy)
        predicts_all = arguments.bigwig or sum(sequence.lengths.values()) <= _LARGEST_PREDICTED_BP
        model, genes = saved._prepared(sequence, *options, names_stretches=predicts_all)
        solver = EditSolver(model, sequence, genes)
        scored = score(alleles, solver, RandomEdits(solver))
        original = Chromosome(model, sequence, genes, region.chrom)
        figure = _scan_figure(scored, original, region)
        if predicts_all:
            lines = [write_predictions(saved, _solve_records(model, sequence, genes), arguments)]
        else:
            lines = ["Only the region was solved. For the whole genome's files, leave out --scan."]
            lines += ranking_caution(saved)
        write_table(folder / "scan.tsv", scored, solver)
        save_figure(figure, [str(folder / "scan.png")])

    lines.append(f"Tried {len(scored):,} changes in {where} with the model {model.name}.")
    if unknown := region.end - region.start - len({allele.position for allele in alleles}):
        lines.append(f"Left out {unknown:,} unknown bases (N).")
    lines.append(_strongest_in_words(scored))
    return "\n".join([*lines, f"In {folder}: scan.tsv, scan.png"])


@contextmanager
def _opened(source: str, circular: bool | None) -> Iterator[Track]:
    """What `predict` takes, but a large genome stays on disk."""
    if is_typed(source):
        yield from_bases(source, circular)
        return
    with on_disk(source, circular) as genome:
        is_large = sum(genome.lengths.values()) > _LARGEST_IN_MEMORY_BP
        yield genome if is_large else in_memory(genome)


def _check_drawn(wanted: list[str], alleles: list[Allele]) -> None:
    drawable = dict.fromkeys(allele.id for allele in alleles if allele.edit)
    if missing := [name for name in wanted if name not in drawable]:
        raise InputError(
            f"--draw: no allele that can be scored has the id {some(missing)}. "
            f"Those that can: {some(drawable, 5) or 'none'}."
        )


def _warn_of_unscored(vcf: str, alleles: list[Allele]) -> None:
    if not alleles:
        log.warning("%s holds no variants.", shown(vcf))
    reasons = Counter(allele.reason for allele in alleles if allele.edit is None)
    if reasons:
        counts = [f"{reason} ({count:,})" for reason, count in reasons.most_common()]
        log.warning("%s: some rows are not scored: %s.", shown(vcf), some(counts, 10, "; "))


def _strongest_in_words(solved: list[ScoredAllele]) -> str:
    top = strongest(solved)
    name = top.allele.label if len(solved) == 1 else f"The strongest, {top.allele.label},"
    text = f"{name} changes the occupancy around it by {top.occupancy_change:+.3g}"
    if top.compared_with:
        text += f": {top.rank} {top.compared_with}, made at random"
    if top.cautions:
        text += f". Note: {'; '.join(top.cautions)}"
    return f"{text}."


def _write_pictures(
    folder: Path,
    solved: list[ScoredAllele],
    wanted: list[str],
    solver: EditSolver,
    random: RandomEdits,
) -> list[str]:
    """Of the strongest edit, and of those whose ids are wanted. Returns the files' names."""
    # An earlier run's pictures would pass for this one's.
    for path in folder.glob("edit*.png"):
        if _was_drawn_here(path):
            path.unlink()
    pictures = _chosen_pictures(solved, wanted)
    for name, one in pictures.items():
        figure = _edit_figure(one, solver, random)
        with atomic(folder / name) as scratch:
            figure.savefig(scratch, format="png", dpi=_DPI, metadata={"Comment": _signature(name)})
    return list(pictures)


def _signature(name: str) -> str:
    """It holds the file's name, so that a picture which the user renames is theirs."""
    return f"nucmech variants drew {name!a}"


def _was_drawn_here(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return _signature(path.name).encode() in file.read(_PNG_HEADER_BYTES)
    except OSError:
        return False


def _chosen_pictures(solved: list[ScoredAllele], wanted: list[str]) -> dict[str, ScoredAllele]:
    """By the file's name. The alleles of one record share its id."""
    pictures = {"edit.png": strongest(solved)} if solved else {}
    for row, one in enumerate(solved, 1):
        if one.allele.id in wanted:
            stem = f"edit_{slug(one.allele.id)[:_NAME_LETTERS]}"
            # Some file systems ignore case.
            if f"{stem}.png".lower() in map(str.lower, pictures):
                stem = f"{stem}.{row}"
            pictures[f"{stem}.png"] = one
    return pictures


def _edit_figure(scored: ScoredAllele, solver: EditSolver, random: RandomEdits) -> Figure:
    edit = scored.allele.edit
    assert edit and scored.effect
    before, after = solver.states(edit, _DRAWN_FLANK_BP)
    random_changes = random.changes(EditClass.of(edit)) if scored.compared_with else np.empty(0)
    move = scored.effect.move
    dyad = None if move.dyad is None else int(columns(np.array(move.dyad), edit.changes))
    place = f"{edit.chrom[:_NAME_LETTERS]}:{edit.start + 1:,}"
    return draw_edit(
        _curves(before, edit.removed, list(edit.changes)),
        _curves(after, len(edit.added), list(undone(edit.changes))),
        dyad,
        move.shift,
        Ranking(scored.occupancy_change, random_changes, scored.compared_with, scored.rank),
        title=f"{scored.allele.label}\n{_edit_in_words(edit)} at {place}: predicted by "
        f"{solver.model.name}",
    )


def _curves(state: LocalState, length: int, changes: list[Change]) -> Curves:
    """`changes` turn this allele, of `length` bp, into the other."""
    offsets = np.arange(-_DRAWN_FLANK_BP, length + _DRAWN_FLANK_BP)
    changed = [offset for change in changes for offset in range(change.start, change.end)]
    return Curves(
        columns(offsets, changes),
        state.occupancy,
        state.dyad_probability,
        is_changed=np.isin(offsets, changed),
        is_averaged=np.isin(offsets, averaged(middle(0, length))),
    )


def _edit_in_words(edit: Edit) -> str:
    counts = {
        "changed": sum(min(change.removed, change.added) for change in edit.changes),
        "inserted": sum(max(change.growth, 0) for change in edit.changes),
        "deleted": sum(max(-change.growth, 0) for change in edit.changes),
    }
    parts = [f"{count:,} bp {what}" for what, count in counts.items() if count]
    return ", ".join(parts) or "No change"


def _scanned_region(text: str, lengths: Mapping[str, int]) -> Tile:
    names_a_record = text in lengths or ChromosomeMatcher(lengths).match(text) is not None
    if _BARE_SPAN.fullmatch(text) and not names_a_record:
        first_record = next(iter(lengths))
        if len(lengths) > 1:
            raise InputError(
                f"--scan: the file has {len(lengths):,} records, so name one, as in "
                f"{first_record}:{text}."
            )
        text = f"{first_record}:{text}"
    try:
        (region,) = read_regions([text], lengths, "--scan")
    except InputError as error:
        raise InputError(f"{error} Type it as NAME:FIRST-LAST, counting from 1.") from error
    last = _LAST_NUMBER.search(text)
    if last and not names_a_record and int(last[1].replace(",", "")) > region.end:
        log.warning("--scan: %s ends at %d, and so does the scan.", region.chrom, region.end)
    return region


def _single_base_alleles(sequence: Track, region: Tile) -> Iterator[Allele]:
    for position, ref in enumerate(letters_of(sequence.read(*region)), region.start):
        for edit in single_base_edits(sequence, region.chrom, position):
            alt = letters_of(edit.added)
            name = f"{region.chrom}:{position + 1}:{ref}>{alt}"
            yield Allele(name, region.chrom, position + 1, ref, alt, edit)


def _scan_figure(scored: list[ScoredAllele], original: Chromosome, region: Tile) -> Figure:
    changes = np.full((len(BASES), region.end - region.start), np.nan)
    for one in scored:
        place = one.allele.position - 1 - region.start
        changes[BASES.index(one.allele.alt), place] = one.occupancy_change
    return draw_scan(
        letters_of(original.sequence.read(*region)),
        region.start + 1,
        original.solve(range(region.start, region.end)).occupancy,
        changes,
        title=f"Every single-base change in {region.chrom[:_NAME_LETTERS]}:{region.start + 1:,}"
        f"–{region.end:,}: predicted by {original.model.name}",
    )
