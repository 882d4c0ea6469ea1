"""Which samples stand out from their own replicates."""

from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from nucmech.arrays import Bools, Floats, Ints

# A difference must also be this multiple of the usual one, if that rests on so many values.
_TIMES_USUAL = 5
_FEWEST_FOR_USUAL = 3
_FEWEST_LONE_SAMPLES = 3
_FEWER_READS = 5
_SHARE = 0.2
_LENGTH_BP = 10
_LEAST_R = 0.75
# Failed samples move the median and the usual difference, so these limits depend on neither.
_GROSSLY_FEWER_READS = 20
_GROSS_SHARE = 0.3
_GROSS_LENGTH_BP = 30
_GROSSLY_LOW_R = 0.5
# How much closer a sample must be to another data set than to its own.
_TIMES_CLOSER = 2
_LEAST_LEAD = 0.02
_GROSS_LEAD = 0.1
_LEAD_STANDARD_ERRORS = 3

RULE = (
    "Each sample is set against the median of its own data set's replicates, or against the other "
    "one of two, so that a difference between conditions marks nothing. It is marked for "
    f"{_FEWER_READS} times fewer reads or molecules; a share aligned, paired or used that is "
    f"{_SHARE * 100:.0f} points lower, or of duplicates that much higher; a fragment or repeat "
    f"length {_LENGTH_BP} bp away; or an r below {_LEAST_R} with every other replicate. If the run "
    f"has enough other replicates to tell, the difference must also be {_TIMES_USUAL} times the "
    f"median one among them. It is always marked for {_GROSSLY_FEWER_READS} times fewer reads or a "
    f"share {_GROSS_SHARE * 100:.0f} points worse than the best replicate has, a length "
    f"{_GROSS_LENGTH_BP} bp from most of the others, or an r below {_GROSSLY_LOW_R}. "
    f"{_FEWEST_LONE_SAMPLES} or more samples of one signal that have no replicates are set against "
    "each other, in reads, molecules and alignment alone. The closest sample is marked if it is of "
    f"another data set, and 1 - r is {_TIMES_CLOSER} times smaller than with any replicate, by "
    f"{_LEAST_LEAD} and {_LEAD_STANDARD_ERRORS} standard errors at least. Below a lead of "
    f"{_GROSS_LEAD}, one of those replicates must have a match that much closer too."
)


class _Limit(NamedTuple):
    """How far a column may go in the direction that is `worse`, and how far is beyond excuse.

    `is_technical` if no condition should change it.
    """

    worse: Literal["lower", "higher", "either"]
    far: float
    gross: float
    is_log: bool = False
    is_technical: bool = False


_OF_DEPTH = _Limit(
    "lower", np.log(_FEWER_READS), np.log(_GROSSLY_FEWER_READS), is_log=True, is_technical=True
)
_OF_ALIGNMENT = _Limit("lower", _SHARE, _GROSS_SHARE, is_technical=True)
_OF_LENGTH = _Limit("either", _LENGTH_BP, _GROSS_LENGTH_BP)
_LIMITS = {
    "molecules": _OF_DEPTH,
    "share_aligned": _OF_ALIGNMENT,
    "share_properly_paired": _OF_ALIGNMENT,
    "share_used": _Limit("lower", _SHARE, _GROSS_SHARE),
    "reads": _OF_DEPTH,
    "share_duplicates": _Limit("higher", _SHARE, _GROSS_SHARE),
    "median_fragment": _OF_LENGTH,
    "repeat_length": _OF_LENGTH,
}


def outliers(samples: pd.DataFrame, lead_error: Floats | float = 0.0) -> list[str]:
    """For each sample, the columns in which it stands out by `RULE`, with commas between them.

    `lead_error` is the standard error of closest_r - replicate_r.
    """
    marks = {column: _stands_out(samples, column, limit) for column, limit in _LIMITS.items()}
    marks["replicate_r"] = _disagrees(samples["replicate_r"].to_numpy(float))
    marks["closest_sample"] = _belongs_elsewhere(samples, lead_error)
    return [
        ",".join(column for column, is_marked in marks.items() if is_marked[row])
        for row in range(len(samples))
    ]


def _stands_out(samples: pd.DataFrame, column: str, limit: _Limit) -> Bools:
    values = samples[column].to_numpy(float)
    if limit.is_log:
        values = np.log(np.maximum(values, 1))
    groups = _peers(samples, np.isfinite(values), limit.is_technical)
    pairs = np.array([pair for group in groups for pair in combinations(group, 2)]).reshape(-1, 2)
    is_marked = np.zeros(len(values), bool)
    for group in groups:
        for row in group:
            others = group[group != row]
            peers = group if len(group) > 2 else others
            other_pairs = pairs[(pairs != row).all(axis=1)]
            unusual = _unusual(np.abs(np.diff(values[other_pairs])))
            is_far = _worse_by(values[row], np.median(values[peers]), limit) > max(
                limit.far, unusual
            )
            is_gross = _worse_by(values[row], values[others], limit) > limit.gross
            # Of lengths, none is the best.
            has_failed = is_gross.mean() > 0.5 if limit.worse == "either" else is_gross.any()
            is_marked[row] = is_far or has_failed
    return is_marked


def _worse_by(value: float, references: Floats, limit: _Limit) -> Floats:
    if limit.worse == "lower":
        return references - value
    if limit.worse == "higher":
        return value - references
    return np.abs(value - references)


def _peers(samples: pd.DataFrame, is_known: Bools, with_lone_samples: bool) -> list[Ints]:
    """The groups of rows that are set against each other."""
    known = samples.reset_index(drop=True)[is_known]
    is_lone = ~known["dataset"].duplicated(keep=False)
    groups = [rows for _, rows in known[~is_lone].groupby("dataset")]
    if with_lone_samples:
        by_signal = known[is_lone].groupby("signal")
        groups += [rows for _, rows in by_signal if len(rows) >= _FEWEST_LONE_SAMPLES]
    return [rows.index.to_numpy() for rows in groups]


def _disagrees(r: Floats) -> Bools:
    is_marked = np.zeros(len(r), bool)
    for row in np.flatnonzero(r < _LEAST_R):
        others = np.delete(r, row)
        is_marked[row] = 1 - r[row] > _unusual(1 - others[np.isfinite(others)])
    return is_marked | (r < _GROSSLY_LOW_R)


def _belongs_elsewhere(samples: pd.DataFrame, lead_error: Floats | float) -> Bools:
    own = samples["replicate_r"].to_numpy(float)
    closest = samples["closest_r"].to_numpy(float)
    least_lead = np.maximum(_LEAST_LEAD, _LEAD_STANDARD_ERRORS * lead_error)

    def is_clearly_closer(r: Floats) -> Bools:
        return (1 - own > _TIMES_CLOSER * (1 - r)) & (r - own > least_lead)

    # Where conditions do not differ, a sample with poor replicates is also closer to the others.
    # But poor replicates match nothing well, whereas those of a swapped sample do.
    datasets = samples["dataset"].to_numpy()
    is_replicate = (datasets[:, None] == datasets) & ~np.eye(len(samples), dtype=bool)
    best_of_replicates = np.where(is_replicate, np.nan_to_num(closest, nan=-1), -1).max(axis=1)
    is_gross = closest - own > _GROSS_LEAD
    return is_clearly_closer(closest) & (is_gross | is_clearly_closer(best_of_replicates))


def _unusual(differences: Floats) -> float:
    if len(differences) < _FEWEST_FOR_USUAL:
        return 0.0
    return _TIMES_USUAL * float(np.median(differences))
