"""Which samples can stand for the variation between cultures."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from nucmech.analysis.compare import summary
from nucmech.analysis.compare.counting import Counting, counting_noise, pair_of
from nucmech.analysis.compare.samples import Experiment
from nucmech.analysis.findings import Finding
from nucmech.arrays import Floats

Groups = list[list[int]]

# A pair's `between` over its `within` is 1 for lanes. Its standard error is this over the root of
# the number of calls, and it has a small bias besides.
_RATIO_ERROR = 2.4
_RATIO_BIAS = 0.05
_CULTURES_FROM = 1.35
# Separate cultures hardly ever agree more closely than this in occupancy.
_LEAST_CULTURE_CV = 0.07


class Independent(NamedTuple):
    """`molecules_per_unit` is by sample, and `findings` tell of those that were pooled."""

    experiment: Experiment
    molecules_per_unit: Floats
    findings: list[Finding]


def independent_samples(experiment: Experiment) -> Independent:
    """Pool lanes and copies of one file. Pool each side whole if their kinds of map differ."""
    findings = []
    if not experiment.has_like_signals:
        findings.append(summary.unlike_signals(experiment))
        everything = list(combinations(range(len(experiment.samples)), 2))
        experiment = experiment.pooling(_groups(everything, experiment))
    counting = counting_noise(experiment)

    copies = _groups(counting.copies, experiment)
    if len(copies) < len(experiment.samples):
        findings.append(summary.copies(experiment, copies))
        experiment = experiment.pooling(copies)
        counting = counting_noise(experiment)

    if lanes := _lanes(experiment, counting):
        # The user's own word on what is a replicate stands.
        is_declared = any(sample.replicate.is_declared for sample in experiment.samples)
        is_pooled = not is_declared and _are_surely_lanes(experiment, counting, lanes)
        findings.append(summary.lanes(experiment, lanes, is_pooled))
        if is_pooled:
            experiment = experiment.pooling(lanes)
            counting = counting_noise(experiment)
    return Independent(experiment, counting.molecules_per_unit, findings)


def _groups(links: Sequence[tuple[int, int]], experiment: Experiment) -> Groups:
    """The samples of one condition that are linked, directly or not."""
    is_treated = experiment.design.treated
    is_linked = np.zeros((len(is_treated), len(is_treated)), bool)
    for first, second in links:
        is_linked[first, second] = is_treated[first] == is_treated[second]
    count, labels = connected_components(is_linked, directed=False)
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def _lanes(experiment: Experiment, counting: Counting) -> Groups | None:
    """Groups that differ by counting alone, though others differ by far more. None if no such."""
    if experiment.is_occupancy or experiment.is_molecules or not counting.pairs:
        return None
    if np.isnan(list(counting.pairs.values())).any():
        return None  # Too few reads to tell lanes from cultures.
    tolerance = 1 + _RATIO_BIAS + 3 * _ratio_error(counting)
    links = [
        samples for samples, pair in counting.pairs.items() if max(pair) < tolerance * min(pair)
    ]
    groups = _groups(links, experiment)
    if len(groups) < len(experiment.samples) and _any_differ(groups, counting):
        return groups
    return None


def _are_surely_lanes(experiment: Experiment, counting: Counting, groups: Groups) -> bool:
    """A treatment with large effects also sets the groups apart, so that is not enough.

    Either groups of one condition differ too, or the maps are deep enough to rule out cultures.
    """
    is_treated = experiment.design.treated
    for side in (False, True):
        if _any_differ([group for group in groups if is_treated[group[0]] == side], counting):
            return True
    pairs = [counting.pairs[samples] for group in groups for samples in combinations(group, 2)]
    within, between = np.mean(pairs, axis=0)
    # Each of the two samples would add its CV squared.
    largest_excess = between - within + 2 * _ratio_error(counting) * within
    return largest_excess / 2 < _LEAST_CULTURE_CV**2


def _ratio_error(counting: Counting) -> float:
    return _RATIO_ERROR / np.sqrt(counting.parts.shape[1])


def _any_differ(groups: Groups, counting: Counting) -> bool:
    """Whether occupancy varies between some of these far more than counting makes it."""
    pooled = [counting.parts[group].sum(axis=0) for group in groups]
    pairs = (pair_of(first, second) for first, second in combinations(pooled, 2))
    return any(pair.between > _CULTURES_FROM * pair.within for pair in pairs)
