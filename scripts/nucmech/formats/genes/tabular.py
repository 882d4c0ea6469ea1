"""Genes from BED, and from tables with a header."""

import logging
from collections.abc import Collection, Iterator

import numpy as np

from nucmech.arrays import Bools, Floats, Ints
from nucmech.formats.account import ONE_BASED, ZERO_BASED, Account, Understood
from nucmech.formats.chromosomes import check_column
from nucmech.formats.genes.transcripts import BACKWARDS, GIVE_STRANDS, NO_STRAND, Transcript
from nucmech.formats.source import fault, shown
from nucmech.formats.text.cells import MISSING, Cells
from nucmech.formats.text.columns import stated_first_base
from nucmech.formats.text.delimited import Table, mostly
from nucmech.genome.genes import Gene

log = logging.getLogger(__name__)

_BED = {"chromosome": 0, "start": 1, "end": 2, "name": 3, "strand": 5}
_BED12 = _BED | {"coding_start": 6, "coding_end": 7}


def read_gene_table(
    table: Table, account: Account, genome: Collection[str]
) -> Iterator[Transcript]:
    """Every row, under the file's own chromosome names. A gene with no name has ""."""
    kind, roles = _roles(table, genome)
    by_site = "tss" in roles and ("tts" in roles or "start" not in roles or "end" not in roles)
    by_site |= "tts" in roles and "start" not in roles
    ends = ["tss", "tts"] if by_site else ["start", "end", "coding_start", "coding_end"]
    places = {role: roles[role] for role in ends if role in roles}
    label = "gene" if "gene" in roles else "name"
    words = {role: roles[role] for role in ("chromosome", "strand", label) if role in roles}
    first_base = _first_base(table, next(iter(places.values())), by_site)
    account.understood = Understood(
        kind, table.named(words | places), ONE_BASED if first_base else ZERO_BASED
    )
    account.dropped["a row above the first whole one cannot be read"] = table.unread_rows
    for cells in table.cells(places.values(), words.values()):
        strands = cells.strands(roles["strand"])
        tss, tts, backwards = (_sites if by_site else _ends)(cells, places, strands, first_base)
        coding = _coding_starts(cells, places, strands, first_base)
        names = cells.words(roles[label]) if label in roles else [""] * len(cells)
        genes = map(
            Gene,
            names,
            cells.words(roles["chromosome"]),
            strands.tolist(),
            _known(tss),
            _known(tts),
        )
        for gene, line, is_backwards, start_codon in zip(
            genes, cells.lines.tolist(), backwards, _known(coding), strict=True
        ):
            if not gene.strand:
                account.odd(NO_STRAND, line, GIVE_STRANDS)
            elif is_backwards:
                account.odd(
                    BACKWARDS,
                    line,
                    "On the minus strand a TSS is the larger number, and a start the smaller.",
                )
            else:
                owner = gene.name if label == "gene" and gene.name not in MISSING else None
                yield Transcript(
                    gene, owner, None if start_codon is None else start_codon == gene.tss
                )


def _roles(table: Table, genome: Collection[str]) -> tuple[str, dict[str, int]]:
    kind, roles = "table", table.roles
    if not table.header and (found := _gene_prediction(table)):
        return found
    if not table.header and table.sample:
        check_column(table.path, [table.column(i) for i in range(min(table.width, 20))], genome)
    if not table.header and table.is_numeric(1, 2):
        known = _BED12 if table.is_numeric(6, 7) and table.width in (8, 9, 12) else _BED
        kind, roles = (
            "BED",
            {role: column for role, column in known.items() if column < table.width},
        )
        if table.width in (4, 5) and set(table.column(table.width - 1)) <= {"+", "-"}:
            roles = {role: column for role, column in roles.items() if column < table.width - 1}
            roles["strand"] = table.width - 1
    has_ends = {"tss", "tts"} & set(roles) or {"start", "end"} <= set(roles)
    if "chromosome" not in roles or not has_ends:
        raise fault(
            table.path,
            "not BED, GFF3, GTF, genePred or a gene table, whose header must name the columns "
            f"gene, chromosome, strand, TSS and TTS. The file begins {table.top[0][:80]!r}.",
        )
    if "strand" not in roles:
        raise fault(table.path, f"there is no strand column. {GIVE_STRANDS}")
    return kind, roles


def _gene_prediction(table: Table) -> tuple[str, dict[str, int]] | None:
    """UCSC's genePred, perhaps after a bin or with a gene's name in column 12, and refFlat."""
    for at in (2, 3):
        if mostly([cell in "+-" for cell in table.column(at)]) and table.is_numeric(
            *range(at + 1, at + 6)
        ):
            names = ("name", "chromosome", "strand", "start", "end", "coding_start", "coding_end")
            roles = {role: column for column, role in enumerate(names, at - 2)}
            if table.width >= at + 13:
                return "genePred", roles | {"gene": at + 9}
            return (
                ("refFlat", roles | {"gene": 0})
                if at == 3 and not table.is_numeric(0)
                else ("genePred", roles)
            )
    return None


def _first_base(table: Table, column: int, by_site: bool) -> int:
    if not table.header:
        return 0
    if (stated := stated_first_base(table.header, column)) is not None:
        return stated
    if by_site:
        return 1
    if all(table.roles[role] == _BED[role] for role in ("chromosome", "start", "end", "strand")):
        return 0
    log.warning(
        "%s: start and end are taken as 1-based. If they are as in BED, name them chromStart and "
        "chromEnd.",
        shown(table.path),
    )
    return 1


def _positions(cells: Cells, column: int | None, first_base: int) -> Floats:
    if column is None:
        return np.full(len(cells), np.nan)
    positions = cells.positions(column, optional=True) - first_base
    problem = f"lies before the first base, which is {first_base} here. Write NA if it is unknown."
    cells.refuse(positions < 0, column, problem)
    return positions


def _sites(
    cells: Cells, places: dict[str, int], strands: Ints, first_base: int
) -> tuple[Floats, Floats, Bools]:
    """The TSS, the TTS, and where they contradict the strand."""
    tss, tts = (_positions(cells, places.get(role), first_base) for role in ("tss", "tts"))
    return tss, tts, (tts - tss) * strands < 0


def _ends(
    cells: Cells, places: dict[str, int], strands: Ints, first_base: int
) -> tuple[Floats, Floats, Bools]:
    left, right = (
        _positions(cells, places["start"], first_base),
        cells.positions(places["end"], optional=True) - 1,
    )
    # Some 1-based tables give the minus strand's start and end in the direction of transcription.
    backwards = (right < left) & ((strands > 0) | (first_base == 0) | (right < 0))
    swapped = (strands < 0) & ~(right < left)
    return np.where(swapped, right, left), np.where(swapped, left, right), backwards


def _coding_starts(cells: Cells, places: dict[str, int], strands: Ints, first_base: int) -> Floats:
    """NaN where there is no coding sequence."""
    if not {"coding_start", "coding_end"} <= places.keys():
        return np.full(len(cells), np.nan)
    left, right = (
        cells.numbers(places[role], whole=True) for role in ("coding_start", "coding_end")
    )
    return np.where(right > left, np.where(strands < 0, right - 1, left - first_base), np.nan)


def _known(positions: Floats) -> list[int | None]:
    return [None if np.isnan(position) else int(position) for position in positions]
