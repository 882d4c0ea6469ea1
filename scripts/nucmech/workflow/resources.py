"""Threads, memory and time for each rule, from the size of the genome and of its inputs.

`python benchmarks/usage.py` compares these with what a run used.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

_SECONDS_PER_THREAD = 8
# Cluster nodes and file systems can be several times slower than the machine these came from.
_TIME_MARGIN = 4
_BASE_MINUTES = 5
_LARGEST_BP, _SIMULATED_MB_PER_MBP = 10**10, 10


class Cost(NamedTuple):
    """A job's appetite. Genome sizes count only up to `cap_mbp`, where the rule samples."""

    base_mb: float = 700
    mb_per_mbp: float = 0
    mb_per_longest_mbp: float = 0  # for each thread
    mb_per_input_mb: float = 0
    base_seconds: float = 2
    seconds_per_mbp: float = 0
    seconds_per_input_mb: float = 0
    cap_mbp: float = math.inf
    split: bool = False  # one job per group of chromosomes
    threaded: bool = False


COSTS = {
    "light": Cost(),
    "figure": Cost(mb_per_input_mb=12, seconds_per_input_mb=0.2),
    "theory": Cost(900, base_seconds=20),
    "simulate": Cost(mb_per_mbp=1, mb_per_longest_mbp=17, seconds_per_mbp=2),
    "read_genome": Cost(seconds_per_input_mb=0.1),
    "read_genes": Cost(mb_per_input_mb=10, seconds_per_input_mb=0.5),
    "read_map": Cost(1000, mb_per_longest_mbp=4, seconds_per_mbp=0.1, seconds_per_input_mb=0.5),
    "read_molecules": Cost(mb_per_input_mb=15, seconds_per_input_mb=1),
    "fit_molecules": Cost(2000, mb_per_input_mb=5, base_seconds=120, seconds_per_input_mb=10),
    "preprocess": Cost(mb_per_longest_mbp=5, seconds_per_mbp=0.5, split=True, threaded=True),
    "infer": Cost(seconds_per_mbp=0.2, split=True, threaded=True),
    "infer_with_phi": Cost(900, seconds_per_mbp=4, split=True, threaded=True),
    "estimate_phi": Cost(1000, base_seconds=10, seconds_per_mbp=6, cap_mbp=12),
    "fit_sequence": Cost(800, seconds_per_mbp=0.3, cap_mbp=50, threaded=True),
    "fit_barriers": Cost(900, base_seconds=10, seconds_per_mbp=2, cap_mbp=3, threaded=True),
    "fit_learned": Cost(mb_per_mbp=30, base_seconds=30, seconds_per_mbp=10, cap_mbp=12),
    "fit_neural": Cost(1500, mb_per_mbp=30, seconds_per_mbp=200, cap_mbp=12, threaded=True),
    "fit_intrinsic": Cost(1400, base_seconds=30, seconds_per_mbp=30, cap_mbp=4),
    "predict": Cost(mb_per_longest_mbp=13, seconds_per_mbp=0.8, split=True, threaded=True),
    "whole_genome": Cost(mb_per_mbp=20, seconds_per_mbp=1, cap_mbp=150),
    "configuration": Cost(mb_per_longest_mbp=9, seconds_per_mbp=0.3),
    "compare": Cost(mb_per_mbp=12, seconds_per_mbp=1),
    "compare_at_genes": Cost(900, 20, base_seconds=10, seconds_per_mbp=0.5, cap_mbp=150),
    "export": Cost(seconds_per_mbp=0.2),
}


class Estimator:
    """`index` is the genome's .fai. Snakemake asks again just before each job, when it exists."""

    def __init__(self, index: str, groups: int, max_threads: int, planned: Iterable[int]) -> None:
        self._index, self._groups, self._max_threads = Path(index), groups, max_threads
        self._planned = tuple(planned)

    def threads(self, kind: str) -> int:
        cost = COSTS[kind]
        worthwhile = int(self._mbp(cost) * cost.seconds_per_mbp / _SECONDS_PER_THREAD)
        return max(1, min(self._max_threads, worthwhile)) if cost.threaded else 1

    def memory_mb(self, kind: str, input_mb: float, threads: int, attempt: int) -> int:
        cost = COSTS[kind]
        held_at_once = min(sum(self._lengths()[:threads]) / 1e6, self._mbp(cost))
        return attempt * math.ceil(
            cost.base_mb
            + cost.mb_per_mbp * self._mbp(cost)
            + cost.mb_per_longest_mbp * held_at_once
            + cost.mb_per_input_mb * input_mb
        )

    def minutes(self, kind: str, input_mb: float, attempt: int) -> int:
        cost = COSTS[kind]
        seconds = cost.seconds_per_mbp * self._mbp(cost) + cost.seconds_per_input_mb * input_mb
        seconds += cost.base_seconds
        return attempt * math.ceil(_BASE_MINUTES + _TIME_MARGIN * seconds / 60)

    def seconds_at_most(self, kind: str, genome_bp: int | None, simulated: bool) -> float:
        """Before anything has been read, and so for a genome whose size may be unknown."""
        cost, mbp = COSTS[kind], (sum(self._lengths()) or genome_bp or _LARGEST_BP) / 1e6
        if cost.seconds_per_input_mb and not simulated and kind != "figure":
            return math.inf
        per_mbp = (
            cost.seconds_per_mbp + cost.seconds_per_input_mb * _SIMULATED_MB_PER_MBP * simulated
        )
        return cost.base_seconds + per_mbp * min(mbp, cost.cap_mbp)

    def _mbp(self, cost: Cost) -> float:
        lengths = self._lengths()
        total = sum(lengths)
        share = max(total / self._groups, *lengths[:1], 0) if cost.split else total
        return min(share / 1e6, cost.cap_mbp)

    def _lengths(self) -> tuple[int, ...]:
        if not self._index.exists():
            return tuple(sorted(self._planned, reverse=True))
        return _indexed_lengths(self._index, self._index.stat().st_mtime_ns)


def size_mb(files: Iterable[str]) -> float:
    """Of those that exist so far. Snakemake's own `size_mb` fills `--report` with warnings."""
    return sum(path.stat().st_size for path in map(Path, files) if path.exists()) / 1e6


@lru_cache(maxsize=1)
def _indexed_lengths(index: Path, modified: int) -> tuple[int, ...]:
    rows = index.read_bytes().splitlines()
    return tuple(sorted((int(row.split(b"\t")[1]) for row in rows), reverse=True))
