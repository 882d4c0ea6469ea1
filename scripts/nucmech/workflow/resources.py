"""Threads, memory and time for each rule, from the size of the genome and of its inputs.

`python benchmarks/usage.py` compares these with what a run used.
"""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from nucmech.workflow.plan import Plan

# A job gets one thread for each so many seconds of work.
_SECONDS_PER_THREAD = 8
# Cluster nodes and file systems can be several times slower than the machine these came from.
_TIME_MARGIN = 4
_BASE_MINUTES = 5
# Assumed for a genome that has yet to be downloaded.
_LARGEST_BP = 10**10
# The size of a simulated input file.
_SIMULATED_MB_PER_MBP = 10


class Cost(NamedTuple):
    """Memory and time, each as a base plus terms that grow with the genome and the input files.

    A rule that samples the genome has a `cap_mbp`, beyond which its size does not count.
    """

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
    "theory": Cost(base_mb=900, base_seconds=20),
    "simulate": Cost(mb_per_mbp=1, mb_per_longest_mbp=17, seconds_per_mbp=2),
    "read_genome": Cost(seconds_per_input_mb=0.05),
    "index_genome": Cost(mb_per_mbp=19, seconds_per_mbp=1),
    "align": Cost(
        base_mb=1000,
        mb_per_mbp=3,
        base_seconds=30,
        seconds_per_mbp=3,
        seconds_per_input_mb=5,
        threaded=True,
    ),
    "read_genes": Cost(mb_per_input_mb=10, seconds_per_input_mb=0.5),
    "read_map": Cost(
        base_mb=1000, mb_per_longest_mbp=4, seconds_per_mbp=0.01, seconds_per_input_mb=0.3
    ),
    "read_molecules": Cost(mb_per_input_mb=15, seconds_per_input_mb=1),
    "fit_molecules": Cost(
        base_mb=2000, mb_per_input_mb=5, base_seconds=120, seconds_per_input_mb=10
    ),
    "preprocess": Cost(seconds_per_mbp=0.5, split=True),
    "infer": Cost(seconds_per_mbp=0.2, split=True, threaded=True),
    "infer_with_phi": Cost(base_mb=900, seconds_per_mbp=4, split=True, threaded=True),
    "estimate_phi": Cost(base_mb=1000, base_seconds=10, seconds_per_mbp=6, cap_mbp=12),
    "fit_sequence": Cost(base_mb=800, seconds_per_mbp=0.3, cap_mbp=50, threaded=True),
    "fit_barriers": Cost(base_mb=900, base_seconds=10, seconds_per_mbp=2, cap_mbp=3, threaded=True),
    "fit_learned": Cost(mb_per_mbp=30, base_seconds=30, seconds_per_mbp=10, cap_mbp=12),
    "fit_neural": Cost(base_mb=1500, mb_per_mbp=30, seconds_per_mbp=200, cap_mbp=12, threaded=True),
    "fit_intrinsic": Cost(base_mb=1400, base_seconds=30, seconds_per_mbp=30, cap_mbp=4),
    "predict": Cost(
        base_mb=1000, mb_per_longest_mbp=3, seconds_per_mbp=0.8, split=True, threaded=True
    ),
    "whole_genome": Cost(mb_per_mbp=20, seconds_per_mbp=1, cap_mbp=150),
    "configuration": Cost(base_mb=2000, seconds_per_mbp=0.5),
    # A comparison's cost follows the reads, and so does the size of its compressed tracks.
    "compare": Cost(base_mb=900, mb_per_input_mb=1.5, base_seconds=4, seconds_per_input_mb=0.15),
    "compare_at_genes": Cost(
        base_mb=900, mb_per_mbp=20, base_seconds=10, seconds_per_mbp=0.5, cap_mbp=150
    ),
    "compare_groups": Cost(
        base_mb=900, mb_per_longest_mbp=1, base_seconds=4, seconds_per_input_mb=0.15
    ),
    "export": Cost(seconds_per_mbp=0.1),
}


class JobCosts:
    """The estimates as Snakemake's directives take them. `kind` is a key of COSTS."""

    def __init__(self, plan: Plan, genome_index: str) -> None:
        planned = plan.config["simulation"]["chromosomes"] if plan.simulated else []
        self._plan = plan
        self._genome = Path(genome_index.removesuffix(".fai"))
        self._estimator = Estimator(genome_index, plan.groups, plan.config["max_threads"], planned)

    def is_brief(self, kind: str) -> bool:
        """Whether a cluster's queue would take longer than the job, which then runs on the spot."""
        seconds = self._estimator.seconds_at_most(kind, self._plan.genome_bp, self._plan.simulated)
        return seconds < self._plan.config["local_seconds"]

    def threads(self, kind: str) -> Callable[[Any], int]:
        return lambda wildcards: self._estimator.threads(kind)

    def resources(self, kind: str) -> dict[str, Callable[..., int]]:
        """Memory and minutes that follow the input's size, and grow with each retry."""

        def mem_mb(wildcards: Any, input: Iterable[str], threads: int, attempt: int) -> int:
            return self._estimator.memory_mb(kind, self._size_mb(input), threads, attempt)

        def runtime(wildcards: Any, input: Iterable[str], attempt: int) -> int:
            return self._estimator.minutes(kind, self._size_mb(input), attempt)

        return {"mem_mb": mem_mb, "runtime": runtime}

    def _size_mb(self, files: Iterable[str]) -> float:
        """Of those that exist so far. Snakemake's own `size_mb` fills `--report` with warnings.

        The genome is left out: jobs only look things up in it, and its length has its own terms.
        """
        paths = [path for path in map(Path, files) if path != self._genome and path.exists()]
        return sum(path.stat().st_size for path in paths) / 1e6


class Estimator:
    """`index` is the genome's .fai. Snakemake asks again just before each job, when it exists.

    Until then, the chromosomes are taken to have the `planned` lengths.
    """

    def __init__(self, index: str, groups: int, max_threads: int, planned: Iterable[int]) -> None:
        self._index = Path(index)
        self._groups = groups
        self._max_threads = max_threads
        self._planned = tuple(planned)

    def threads(self, kind: str) -> int:
        cost = COSTS[kind]
        if not cost.threaded:
            return 1
        if cost.seconds_per_input_mb:
            return self._max_threads  # The work is in a file, whose size is not known yet.
        worthwhile = int(self._job_mbp(cost) * cost.seconds_per_mbp / _SECONDS_PER_THREAD)
        return max(1, min(self._max_threads, worthwhile))

    def memory_mb(self, kind: str, input_mb: float, threads: int, attempt: int) -> int:
        cost = COSTS[kind]
        # Each thread holds one chromosome, and at worst they hold the longest ones.
        held_mbp = min(sum(self._longest_first()[:threads]) / 1e6, self._job_mbp(cost))
        return attempt * math.ceil(
            cost.base_mb
            + cost.mb_per_mbp * self._job_mbp(cost)
            + cost.mb_per_longest_mbp * held_mbp
            + cost.mb_per_input_mb * input_mb
        )

    def minutes(self, kind: str, input_mb: float, attempt: int) -> int:
        cost = COSTS[kind]
        seconds = cost.seconds_per_mbp * self._job_mbp(cost) + cost.seconds_per_input_mb * input_mb
        seconds += cost.base_seconds
        return attempt * math.ceil(_BASE_MINUTES + _TIME_MARGIN * seconds / 60)

    def seconds_at_most(self, kind: str, genome_bp: int | None, simulated: bool) -> float:
        """Before anything has been read, and so for a genome whose size may be unknown."""
        cost = COSTS[kind]
        seconds_per_mbp = cost.seconds_per_mbp
        if simulated:
            seconds_per_mbp += cost.seconds_per_input_mb * _SIMULATED_MB_PER_MBP
        elif cost.seconds_per_input_mb and kind != "figure":
            return math.inf  # A user's file may have any size, but a figure's table is small.
        mbp = (sum(self._longest_first()) or genome_bp or _LARGEST_BP) / 1e6
        return cost.base_seconds + seconds_per_mbp * min(mbp, cost.cap_mbp)

    def _job_mbp(self, cost: Cost) -> float:
        """How much of the genome one job works on. A group has at least one whole chromosome."""
        lengths = self._longest_first()
        bp: float = sum(lengths)
        if cost.split:
            bp = max(bp / self._groups, max(lengths, default=0))
        return min(bp / 1e6, cost.cap_mbp)

    def _longest_first(self) -> tuple[int, ...]:
        """The chromosomes' lengths."""
        if not self._index.exists():
            return tuple(sorted(self._planned, reverse=True))
        return _indexed_lengths(self._index, self._index.stat().st_mtime_ns)


@lru_cache(maxsize=1)
def _indexed_lengths(index: Path, modified: int) -> tuple[int, ...]:
    """`modified` is there so that the cache forgets an index that has changed."""
    lengths = []
    for row in index.read_bytes().splitlines():
        _name, length, *_ = row.split(b"\t")
        lengths.append(int(length))
    return tuple(sorted(lengths, reverse=True))
