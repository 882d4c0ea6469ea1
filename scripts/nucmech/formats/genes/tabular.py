"""Genes from BED, and from tables with a header."""

import logging
from collections.abc import Iterator

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.formats.source import fault, shown
from nucmech.formats.text.cells import Cells
from nucmech.formats.text.columns import stated_first_base
from nucmech.formats.text.delimited import Table
from nucmech.genome.genes import Gene

log = logging.getLogger(__name__)

NO_STRAND = "so TSS and TTS cannot be told apart. Give every gene a strand, + or -."
_BED = {"chromosome": 0, "start": 1, "end": 2, "gene": 3, "strand": 5}


def read_gene_table(table: Table) -> Iterator[Gene]:
    """Every row, under the file's own chromosome names. A gene with no name has ""."""
    roles = _roles(table)
    by_site = "tss" in roles and ("tts" in roles or "start" not in roles or "end" not in roles)
    by_site |= "tts" in roles and "start" not in roles
    ends = ["tss", "tts"] if by_site else ["start", "end"]
    places = {role: roles[role] for role in ends if role in roles}
    first_base = _first_base(table, next(iter(places.values())), by_site)
    words = [roles[role] for role in ("chromosome", "strand", "gene") if role in roles]
    for cells in table.cells(places.values(), words):
        strands = cells.strands(roles["strand"])
        cells.refuse(strands == 0, roles["strand"], f"gives no strand, {NO_STRAND}")
        tss, tts = (_sites if by_site else _ends)(cells, places, strands, first_base)
        names = cells.words(roles["gene"]) if "gene" in roles else [""] * len(cells)
        columns = (
            names,
            cells.words(roles["chromosome"]),
            strands.tolist(),
            _known(tss),
            _known(tts),
        )
        yield from map(Gene._make, zip(*columns, strict=True))


def _roles(table: Table) -> dict[str, int]:
    roles = table.roles
    if not table.header and table.is_numeric(1, 2):
        roles = {role: column for role, column in _BED.items() if column < table.width}
        if table.width in (4, 5) and set(table.column(table.width - 1)) <= {"+", "-"}:
            roles = {role: column for role, column in roles.items() if column < table.width - 1}
            roles["strand"] = table.width - 1
    has_ends = {"tss", "tts"} & set(roles) or {"start", "end"} <= set(roles)
    if "chromosome" not in roles or not has_ends:
        raise fault(
            table.path,
            "not BED, GFF3, GTF or a gene table, whose header must name the columns gene, "
            f"chromosome, strand, TSS and TTS. The file begins {table.top[0][:80]!r}.",
        )
    if "strand" not in roles:
        raise fault(table.path, f"there is no strand column, {NO_STRAND}")
    return roles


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
) -> tuple[Floats, Floats]:
    tss, tts = (_positions(cells, places.get(role), first_base) for role in ("tss", "tts"))
    problem = "puts the TTS upstream of the TSS. On the minus strand the TSS is the larger number."
    cells.refuse((tts - tss) * strands < 0, places.get("tts", 0), problem)
    return tss, tts


def _ends(
    cells: Cells, places: dict[str, int], strands: Ints, first_base: int
) -> tuple[Floats, Floats]:
    left, right = (
        _positions(cells, places["start"], first_base),
        _positions(cells, places["end"], 1),
    )
    # Some 1-based tables give the minus strand's start and end in the direction of transcription.
    backwards = (right < left) & ((strands > 0) | (first_base == 0))
    cells.refuse(backwards, places["end"], "does not lie after the start. Correct the row.")
    swapped = (strands < 0) & ~(right < left)
    return np.where(swapped, right, left), np.where(swapped, left, right)


def _known(positions: Floats) -> list[int | None]:
    return [None if np.isnan(position) else int(position) for position in positions]
