"""Places to align on, from any BED or table of positions."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from nucmech.atomic import PathLike
from nucmech.formats.account import ONE_BASED, ZERO_BASED, Account, Understood
from nucmech.formats.chromosomes import ChromosomeMatcher, check_past_the_end, some
from nucmech.formats.source import fault
from nucmech.formats.text.cells import MISSING, strand_of
from nucmech.formats.text.columns import plain, stated_first_base
from nucmech.formats.text.delimited import Table
from nucmech.settings import SiteSet

_BED = {"chromosome": 0, "start": 1, "end": 2, "name": 3, "score": 4, "strand": 5}
_MOST_GROUPS = 12


def import_sites(path: PathLike, settings: SiteSet, lengths: Mapping[str, int]) -> pd.DataFrame:
    """Each site's name, chromosome, 0-based position, strand, group and value to sort by.

    A site with no strand is read from left to right.
    """
    table, account = Table(path), Account(path)
    roles = _roles(table)
    extras = {
        role: _column(table, role, given)
        for role, given in (("group_by", settings.group_by), ("sort_by", settings.sort_by))
        if given is not None
    }
    stated = stated_first_base(table.header, roles["start"]) if table.header else None
    first_base = int(roles["start"] == roles["end"]) if stated is None else stated
    kind, counting = "table" if table.header else "BED", ONE_BASED if first_base else ZERO_BASED
    account.understood = Understood(kind, table.named(roles | extras), counting)
    sites = pd.concat(_read(table, roles | extras, first_base, settings.anchor), ignore_index=True)

    matcher = ChromosomeMatcher(lengths, path, dict.fromkeys(sites["chromosome"]))
    matcher.finish()
    sites["chromosome"] = sites["chromosome"].map(matcher.matches)
    unknown = sites["chromosome"].isna()
    past = ~unknown & ~sites["position"].between(0, sites["chromosome"].map(lengths) - 1)
    if past.any():
        remedy = "Use sites and a genome of the same release."
        check_past_the_end(path, past.sum(), (~unknown).sum(), sites["site"][past].iloc[0], remedy)
    account.dropped.update(
        {"chromosome not in the genome": int(unknown.sum()), "off its chromosome": int(past.sum())}
    )
    sites = sites[~unknown & ~past]
    account.kept = len(sites)
    account.report()
    if len(groups := sites["group"].unique()) > _MOST_GROUPS:
        problem = f"group_by gives {len(groups):,} groups ({some(groups, 3)}), and a figure holds"
        raise fault(path, f"{problem} {_MOST_GROUPS}. Choose another column, or use sort_by.")
    return sites


def _roles(table: Table) -> dict[str, int]:
    roles = dict(table.roles)
    if not table.header and table.is_numeric(1, 2):
        roles = {role: column for role, column in _BED.items() if column < table.width}
        stranded = (
            column
            for column in (5, 4, 3)
            if (cells := set(table.column(column))) & {"+", "-"} and cells <= {"+", "-", *MISSING}
        )
        if (column := next(stranded, None)) is not None:
            roles = {role: c for role, c in roles.items() if c != column} | {"strand": column}
    elif "position" in roles and not {"start", "end"} <= roles.keys():
        roles["start"] = roles["end"] = roles["position"]
    if not {"chromosome", "start", "end"} <= roles.keys():
        problem = "not BED, or a table whose header names a chromosome, and a start and an end"
        raise fault(table.path, f"{problem} or a position.")
    roles.setdefault("name", roles.get("gene", -1))
    wanted = ("chromosome", "start", "end", "name", "strand")
    return {role: roles[role] for role in wanted if roles.get(role, -1) >= 0}


def _column(table: Table, key: str, given: int | str) -> int:
    names = table.header or list(_BED)[: table.width]
    known = {plain(name): column for column, name in enumerate(names)}
    column = given - 1 if isinstance(given, int) else known.get(plain(given), -1)
    if not 0 <= column < table.width:
        problem = f"{key}: there is no column {given!r}. Give a number from 1 to {table.width}"
        raise fault(table.path, f"{problem}, or one of {some(names)}.")
    return column


def _read(
    table: Table, roles: Mapping[str, int], first_base: int, anchor: str
) -> Iterator[pd.DataFrame]:
    numbers = [roles[role] for role in ("start", "end", "sort_by") if role in roles]
    words = {r: roles[r] for r in ("chromosome", "name", "strand", "group_by") if r in roles}
    for cells in table.cells(numbers, words.values()):
        texts = {role: pd.Series(cells.words(column)) for role, column in words.items()}
        first = cells.integers(roles["start"]) - first_base
        end = cells.integers(roles["end"]) + (roles["start"] == roles["end"] and not first_base)
        cells.refuse(end < first, roles["end"], "lies before the start. Check the columns' order.")
        last = np.maximum(end - 1, first)
        minus = (
            texts["strand"].map(strand_of) < 0 if "strand" in texts else np.zeros(len(end), bool)
        )
        places = {
            "centre": (first + last) // 2,
            "start": np.where(minus, last, first),
            "end": np.where(minus, first, last),
        }
        label = texts["chromosome"] + ":" + (places[anchor] + 1).astype(str)
        name = texts.get("name", label)
        yield pd.DataFrame(
            {
                "site": name.where(~name.isin(MISSING), label),
                "chromosome": texts["chromosome"],
                "position": places[anchor],
                "strand": np.where(minus, -1, 1),
                "group": texts["group_by"].replace("", "none") if "group_by" in texts else "all",
                "value": cells.numbers(roles["sort_by"]) if "sort_by" in roles else np.nan,
            }
        )
