"""One file of molecules on the genome, with an account of every record and footprint."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nucmech.atomic import PathLike
from nucmech.formats.account import ZERO_BASED, Account, Understood
from nucmech.formats.chromosomes import ChromosomeMatcher, check_lengths, check_past_the_end
from nucmech.formats.maps.isolation import isolated
from nucmech.formats.maps.records import Declared
from nucmech.formats.maps.sam import is_sam
from nucmech.formats.molecules.blocks import read_blocks
from nucmech.formats.molecules.calls import Called, Dropped
from nucmech.formats.molecules.tags import NO_TAGS, read_tagged
from nucmech.formats.source import fault, shown, signature, unpacked, wrong_format
from nucmech.formats.text.lines import lines
from nucmech.genome.molecules import CHROMOSOME_STEP, Molecules, joined
from nucmech.settings import Reading

log = logging.getLogger(__name__)

# A longer insertion or deletion between two dyads makes their distance on the genome untrue.
_LONGEST_INDEL = 20
_REMEDY = "Use the genome that the molecules were aligned to."
_PAST = "past the chromosome's end"


def import_molecules(
    path: PathLike, lengths: Mapping[str, int], options: Reading, scratch: Path
) -> tuple[Molecules, dict[str, Any]]:
    """The notes are those of its `Account`, and `footprints`: how many there were of each kind."""
    account, declared = Account(path), dict[str, int]()
    by_name = defaultdict[str, list[Called]](list)
    for item in _read(path, options, scratch, account):
        if isinstance(item, Called):
            by_name[item.chrom].append(item)
        elif isinstance(item, Declared):
            declared = item.lengths
        else:
            account.dropped[item.reason] += 1
    matcher = ChromosomeMatcher(lengths, path, dict.fromkeys([*by_name, *declared]))
    check_lengths(path, declared, matcher, lengths, _REMEDY)
    matcher.finish()
    parts, kinds, example = [], Counter[str](), ""
    for name, found in by_name.items():
        if (chrom := matcher.match(name)) is None:
            account.dropped["chromosome not in the genome"] += len(found)
            continue
        first = list(lengths).index(chrom) * CHROMOSOME_STEP
        for one in found:
            if one.end > lengths[chrom]:
                account.dropped[_PAST], example = account.dropped[_PAST] + 1, f"{chrom}:{one.end:,}"
            else:
                parts.append(_molecule(one, first, options.fragment_lengths, kinds))
    account.kept, past = len(parts), account.dropped[_PAST]
    check_past_the_end(path, past, past + account.kept, example, _REMEDY)
    if not any(part.single.any() for part in parts):
        counts = "; ".join(f"{kind}: {count:,}" for kind, count in (+kinds).items())
        cause = "; ".join(filter(None, (account.reasons(), counts))) or "the file is empty"
        hint = " Call them first, as `ft add-nucleosomes` does." * (NO_TAGS in account.dropped)
        raise fault(path, f"no molecule has a nucleosome ({cause}).{hint}")
    account.report()
    log.info("%s: footprints %s", shown(path), dict(kinds))
    return joined(parts), account.notes() | {"footprints": dict(kinds)}


def _read(
    path: PathLike, options: Reading, scratch: Path, account: Account
) -> Iterator[Called | Declared | Dropped]:
    kind = signature(path)
    if kind is None:
        top = next(lines(path), (0, ""))[1]
        kind = "SAM" if top.startswith("@") or is_sam(top) else "BED12"
    if kind == "BED12":
        account.understood = Understood(kind, "a molecule a row, a footprint a block", ZERO_BASED)
        yield from read_blocks(path)
    elif kind in ("BAM", "SAM"):
        account.understood = Understood(kind, "the tag MA, or ns and nl", "along the read")
        with unpacked(path, scratch) as file:
            yield from isolated(path, kind, partial(read_tagged, file, options))
    else:
        raise wrong_format(path, kind)


def _molecule(one: Called, first: int, limits: tuple[int, int], kinds: Counter[str]) -> Molecules:
    """A short footprint is another protein, and is passed over. A long one hides its dyads."""
    short, aligned = one.length < limits[0], one.dyad >= 0
    kept = aligned & ~short
    single, dyad = one.length[kept] <= limits[1], one.dyad[kept]
    kinds["single nucleosomes ({}-{} bp)".format(*limits)] += int(single.sum())
    kinds["longer, taken as merged"] += int((~single).sum())
    kinds["shorter, passed over"] += int((short & aligned).sum())
    kinds["in a clipped end"] += int((~aligned).sum())
    follows = np.zeros(len(dyad), bool)
    follows[1:] = single[1:] & single[:-1]
    follows[1:] &= np.abs(np.diff(dyad - one.middle[kept])) <= _LONGEST_INDEL
    left, right, dyad = (part[kept] + first for part in (one.left, one.right, one.dyad))
    span = np.array([[one.start], [one.end]]) + first
    return Molecules(
        span[0], span[1], np.zeros(len(dyad), np.int64), left, right, dyad, single, follows
    )
