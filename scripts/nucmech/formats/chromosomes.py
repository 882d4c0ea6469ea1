"""The one way that a file's chromosome names are matched to the genome's.

Uses the standard library only.
"""

import logging
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence

from nucmech.atomic import PathLike
from nucmech.formats.source import fault, shown

log = logging.getLogger(__name__)

MOST_CHROMOSOMES = 1_000_000
LARGEST_GENOME = 50_000_000_000

_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (number // 10) + _UNITS[number % 10]: str(number) for number in range(1, 40)}
_MITOCHONDRION = ("mt", "mito", "mtdna", "mitochondrion", "mitochondria", "mitochondrial")
_NUMERAL = re.compile(r"\d+|(?!x$)[ivx]+")
_PREFIX = re.compile(r"^(?:chromosome|chrom|chr)[ _.-]?(?=.)")
_ACCESSION = re.compile(r"(?:^|\|)([a-z]{1,2}_?\d{5,})(?:\.\d+)?(?:\||$)")


def _refseq(first: int, labels: Iterable[object]) -> dict[str, str]:
    return {f"nc_{first + index:06}": str(label) for index, label in enumerate(labels)}


_REFSEQ = {
    **_refseq(1133, range(1, 17)),  # S. cerevisiae
    **_refseq(1, [*range(1, 23), "x", "y"]),  # human
    **_refseq(67, [*range(1, 20), "x", "y"]),  # mouse
    **_refseq(3279, [*range(1, 6), "x"]),  # C. elegans
    **dict.fromkeys(("nc_001224", "nc_012920", "nc_005089", "nc_001328"), "m"),
}


class NamesChangedError(Exception):
    """A late name undid an earlier match. Read again, with the names in `args[0]` as `known`."""


class ChromosomeMatcher:
    """Matches the names of one file, which may arrive a few at a time.

    An exact name wins; then the same name but for case, "chr", zeros or an accession; then the
    same number in the other numerals. X is ten only among Roman numerals.

    A file that spells its chromosomes in two ways holds two genomes, as with a spike-in. Only the
    closer spelling is then matched, so two names never merge. `known` has names that are to come.
    """

    def __init__(
        self, genome: Iterable[str], path: PathLike = "config", known: Collection[str] = ()
    ) -> None:
        self._genome = dict.fromkeys(genome)
        self._path = path
        self._by_label = _unique((_label(name), name) for name in self._genome)
        labels = self._by_label
        roman = any(label in _ROMAN for label in labels if label != "x")
        self._x_is_ten = roman and not any(label.isdecimal() for label in labels)
        self._by_number = _unique(
            (_ROMAN.get(label, label), name)
            for label, name in labels.items()
            if label != "x" or self._x_is_ten
        )
        self._file_is_arabic = self._file_is_roman = False
        self.matches: dict[str, str | None] = {}
        self._found: dict[str, tuple[str | None, int]] = {}
        self._ranks, self._claimed, self._claims = set[int](), set[str | None](), 0
        self.match_all(known)

    def match(self, name: str) -> str | None:
        """The genome's name for this chromosome, or None."""
        return self.match_all([name])[0]

    def match_all(self, names: Collection[str]) -> list[str | None]:
        """As `match`, but the names are judged together."""
        new = {name: _label(name) for name in names if name not in self.matches}
        self._file_is_arabic |= any(label.isdecimal() for label in new.values())
        self._file_is_roman |= any(label in _ROMAN for label in new.values() if label != "x")
        self._found |= {name: self._ranked(name, label) for name, label in new.items()}
        claims = [self._found[name] for name in new if self._found[name][0]]
        self._ranks.update(rank for _, rank in claims)
        self._claimed.update(chrom for chrom, _ in claims)
        self._claims += len(claims)
        if claims and (len(self._ranks) > 1 or len(self._claimed) < self._claims):
            self._settle()
        self.matches |= {name: self._found[name][0] for name in new if name not in self.matches}
        if len(self.matches) > MOST_CHROMOSOMES:
            problem = f"more than {MOST_CHROMOSOMES:,} chromosome names. Check the columns' order."
            raise fault(self._path, problem)
        return [self.matches[name] for name in names]

    def finish(self, against: str = "the genome") -> None:
        """Log how the names were matched, and refuse a file in which none was."""
        for name, chrom in self.matches.items():
            if chrom is not None and chrom != name and self._find(name, _label(name)) is None:
                problem = f"{name} may or may not be {chrom} of {against}. Use the same names."
                raise fault(self._path, problem)
        unknown = [name for name, chrom in self.matches.items() if chrom is None]
        if unknown and len(unknown) == len(self.matches):
            raise fault(
                self._path,
                f"no chromosome name matches {against}. The file has {some(unknown)}; {against} "
                f"has {some(self._genome)}. Rename them, or use the assembly the file was made on.",
            )
        renamed = [f"{name} = {to}" for name, to in self.matches.items() if to not in (None, name)]
        if renamed:
            log.info("%s: matched %s", shown(self._path), some(renamed, 100))

    def _ranked(self, name: str, label: str) -> tuple[str | None, int]:
        """The candidate, and how far its spelling is from the genome's."""
        chrom = self._find(name, label)
        return chrom, 0 if chrom == name else 1 if self._by_label.get(label) == chrom else 2

    def _settle(self) -> None:
        found = {name: both for name, both in self._found.items() if both[0]}
        numbered = {name for name in found if _NUMERAL.fullmatch(_label(name))}
        closest = min((found[name][1] for name in numbered), default=2)
        owners: dict[str | None, str] = {}
        for name, (chrom, rank) in sorted(found.items(), key=lambda item: item[1][1]):
            if name in numbered and rank > closest:
                continue
            if found[owner := owners.setdefault(chrom, name)][1] == rank and owner != name:
                problem = f"{owner} and {name} could both be {chrom}. Use the genome's names."
                raise fault(self._path, problem)
        settled = dict.fromkeys(found) | {name: chrom for chrom, name in owners.items()}
        if any(self.matches.get(name, chrom) != chrom for name, chrom in settled.items()):
            raise NamesChangedError(list(self._found))
        self.matches |= settled

    def _find(self, name: str, label: str) -> str | None:
        if name in self._genome:
            return name
        if label == "x" and self._file_is_arabic and not self._file_is_roman:
            return None if self._x_is_ten and "ix" in self._by_label else self._by_label.get("x")
        if label in self._by_label:
            return self._by_label[label]
        return self._by_number.get(_ROMAN.get(label, label))


def check_lengths(
    path: PathLike,
    declared: Mapping[str, int],
    matcher: ChromosomeMatcher,
    lengths: Mapping[str, int],
    remedy: str,
) -> None:
    """Refuse a file whose own chromosome lengths are not those of the assembly."""
    different = [
        f"{name} has {declared[name]:,} bp, not {lengths[chrom]:,}"
        for name, chrom in zip(declared, matcher.match_all(declared), strict=True)
        if chrom is not None and declared[name] != lengths[chrom]
    ]
    if different:
        raise fault(path, f"made on another assembly: {some(different, 3, '; ')}. {remedy}")


def check_past_the_end(path: PathLike, past: int, total: int, example: str, remedy: str) -> None:
    """Refuse a file with more than a stray few of its records beyond their chromosome's end."""
    if past > 3 + 0.005 * total or past > total / 2:
        raise fault(
            path,
            f"{past:,} of {total:,} records lie past the end of their chromosome ({example}), "
            f"so the file was made on another assembly. {remedy}",
        )


def check_column(path: PathLike, columns: Sequence[Sequence[str]], genome: Collection[str]) -> None:
    """Refuse a table with no header whose chromosomes stand in another column than the first."""
    labels = {_label(name) for name in genome}
    named = [
        any(not cell.isdecimal() and _label(cell) in labels for cell in cells) for cells in columns
    ]
    if any(named) and not named[0] and not ChromosomeMatcher(genome).match(columns[0][0]):
        raise fault(
            path,
            f"the chromosomes stand in column {named.index(True) + 1}, and no header says what the "
            "other columns are. Add one, with names such as chromosome, start, end and strand.",
        )


def some(names: Collection[str], most: int = 20, between: str = ", ") -> str:
    """The first few names, for a message."""
    listed = between.join(name[:80] for name, _ in zip(names, range(most), strict=False))
    return listed if len(names) <= most else f"{listed} and {len(names) - most:,} more"


def _label(name: str) -> str:
    label = unicodedata.normalize("NFKC", name).strip().casefold()
    if accession := _ACCESSION.search(label):
        return _REFSEQ.get(accession[1], accession[1])
    label = _PREFIX.sub("", label)
    if number := re.fullmatch(r"0*(\d+)(?:\.0+)?", label):
        return number[1]
    return "m" if label in _MITOCHONDRION else label


def _unique(pairs: Iterable[tuple[str, str | None]]) -> dict[str, str | None]:
    """A mapping in which a key with several values has None."""
    found: dict[str, str | None] = {}
    for key, value in pairs:
        found[key] = None if key in found else value
    return found
