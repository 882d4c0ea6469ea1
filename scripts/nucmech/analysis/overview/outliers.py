"""Which samples stand out from their own replicates."""

from itertools import combinations
from typing import NamedTuple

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

RULE = (
    "Each sample is set against the median of its own data set's replicates, or against the other "
    "one of two, so that a difference between conditions marks nothing. It is marked for "
    f"{_FEWER_READS} times fewer reads or molecules; a share aligned, paired or used that is "
    f"{_SHARE * 100:.0f} points lower, or of duplicates that much higher; a fragment or repeat "
    f"length {_LENGTH_BP} bp away; or an r below {_LEAST_R} with every other replicate. If the run "
    f"has enough other replicates to tell, the difference must also be {_TIMES_USUAL} times the "
    f"median one among them. {_FEWEST_LONE_SAMPLES} or more samples of one signal that have no "
    "replicates are set against each other, in reads, molecules and alignment alone."
)


class _Limit(NamedTuple):
    """How far a column may fall and rise. `is_technical` if no condition should change it."""

    fall: float = np.inf
    rise: float = np.inf
    is_log: bool = False
    is_technical: bool = False


_OF_DEPTH = _Limit(fall=np.log(_FEWER_READS), is_log=True, is_technical=True)
_LIMITS = {
    "molecules": _OF_DEPTH,
    "share_aligned": _Limit(fall=_SHARE, is_technical=True),
    "share_properly_paired": _Limit(fall=_SHARE, is_technical=True),
    "share_used": _Limit(fall=_SHARE),
    "reads": _OF_DEPTH,
    "share_duplicates": _Limit(rise=_SHARE),
    "median_fragment": _Limit(fall=_LENGTH_BP, rise=_LENGTH_BP),
    "repeat_length": _Limit(fall=_LENGTH_BP, rise=_LENGTH_BP),
}


def outliers(samples: pd.DataFrame) -> list[str]:
    """For each sample, the columns in which it stands out by `RULE`, with commas between them."""
    marks = {column: _stands_out(samples, column, limit) for column, limit in _LIMITS.items()}
    marks["replicate_r"] = _disagrees(samples["replicate_r"].to_numpy(float))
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
            peers = group if len(group) > 2 else group[group != row]
            difference = values[row] - np.median(values[peers])
            other_pairs = pairs[(pairs != row).all(axis=1)]
            unusual = _unusual(np.abs(np.diff(values[other_pairs])))
            is_far = difference < -limit.fall or difference > limit.rise
            is_marked[row] = is_far and abs(difference) > unusual
    return is_marked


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
    return is_marked


def _unusual(differences: Floats) -> float:
    if len(differences) < _FEWEST_FOR_USUAL:
        return 0.0
    return _TIMES_USUAL * float(np.median(differences))
