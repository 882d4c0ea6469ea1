"""liftOver chains, which move a map from the assembly it was made on to the genome."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nucmech.arrays import Ints
from nucmech.atomic import PathLike
from nucmech.formats.chromosomes import LARGEST_GENOME, ChromosomeMatcher, check_lengths
from nucmech.formats.maps.assembly import Assembly
from nucmech.formats.source import FETCH_AGAIN, fault
from nucmech.formats.text.lines import lines


class _Side(NamedTuple):
    name: str
    size: int
    reverse: bool
    start: int
    end: int


class _Alignment(NamedTuple):
    """`blocks` has a row per ungapped block: its old start, its new start and its length."""

    score: float
    old: _Side
    new: _Side
    blocks: list[tuple[int, int, int]]


class Chain:
    """`old` is the assembly that it lifts from. Where chains overlap, the best score wins."""

    def __init__(self, path: PathLike, genome: Assembly) -> None:
        alignments = sorted(_read_alignments(path), key=lambda alignment: alignment.score)
        self.old = Assembly({old.name: old.size for _, old, _, _ in alignments})
        if not 0 < self.old.size <= LARGEST_GENOME:
            raise fault(path, "not a liftOver chain of a genome. Give an .over.chain file.")
        matcher = ChromosomeMatcher(genome.names, path)
        remedy = "The chain must lead from the map's assembly to the genome, not the other way."
        sizes = {new.name: new.size for _, _, new, _ in alignments}
        check_lengths(path, sizes, matcher, genome.lengths, remedy)
        matcher.finish()
        rows = []
        for _, old, new, blocks in alignments:
            if (old.size, new.size) != (self.old.lengths[old.name], sizes[new.name]):
                raise fault(path, f"{old.name} or {new.name} has two lengths. {FETCH_AGAIN}")
            if (chrom := matcher.match(new.name)) is not None:
                source = self.old.offsets[self.old.index[old.name]]
                origin = genome.offsets[genome.index[chrom]] + new.reverse * (new.size - 1)
                way = -1 if new.reverse else 1
                rows += [(source + a, source + a + n, origin + way * b, way) for a, b, n in blocks]
        self._start, end, self._target, self._way = np.array(rows, np.int64).T
        self._edges = np.unique([0, *self._start, *end])
        self._block = np.full(len(self._edges), -1)
        for block, (a, b) in enumerate(np.searchsorted(self._edges, [self._start, end]).T):
            self._block[a:b] = block

    def lift(self, places: Ints) -> Ints:
        """The genome's places for those of `old`, or -1 where there is none."""
        block = self._block[np.searchsorted(self._edges, places, side="right") - 1]
        lifted = self._target[block] + self._way[block] * (places - self._start[block])
        return np.where(block < 0, -1, lifted)


def _read_alignments(path: PathLike) -> Iterator[_Alignment]:
    current, old_at, new_at, number = None, 0, 0, 0
    for number, line in lines(path):
        words = re.findall(r'[^\s,;"]+', line)
        try:
            if current is None:
                current = _header(words)
                old_at, new_at = current.old.start, current.new.start
                continue
            length, old_gap, new_gap = map(int, words if len(words) > 1 else [*words, "0", "0"])
            current.blocks.append((old_at, new_at, length))
            old_at, new_at = old_at + length + old_gap, new_at + length + new_gap
            if min(length, old_gap, new_gap) < 0:
                raise ValueError(line)
            if len(words) == 1:
                if (old_at, new_at) != (current.old.end, current.new.end):
                    raise ValueError(line)
                yield current
                current = None
        except ValueError as error:
            problem = f"not part of a liftOver chain, or at odds with its header. {FETCH_AGAIN}"
            raise fault(path, problem, number) from error
    if current is not None:
        raise fault(path, f"the last chain is truncated. {FETCH_AGAIN}", number)


def _header(words: list[str]) -> _Alignment:
    keyword, score, *rest = words
    old, new = _side(rest[:5]), _side(rest[5:10])
    if keyword.lower() != "chain" or old.reverse:
        raise ValueError(keyword)
    return _Alignment(float(score), old, new, [])


def _side(words: list[str]) -> _Side:
    name, size, strand, start, end = words
    if strand not in ("+", "-") or not 0 <= int(start) <= int(end) <= int(size) < 2**32:
        raise ValueError(words)
    return _Side(name, int(size), strand == "-", int(start), int(end))
