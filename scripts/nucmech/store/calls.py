"""A map's nucleosome calls as BED6, followed by occupancy, fuzziness and uncertainty."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd

from nucmech.atomic import PathLike, atomic
from nucmech.genome.tiles import spans
from nucmech.genome.tracks import dyad_offset
from nucmech.store.rows import RowStyle, write_rows

_MEASURES = ["occupancy", "fuzziness", "uncertainty"]
_TYPICAL_SCORE = 500  # for an occupancy of 1, which is typical
_HIGHEST_BED_SCORE = 1000
_STYLE = RowStyle(digits=3, missing="NA", quoted=False)


def write_calls(path: PathLike, calls: pd.DataFrame, footprint: int) -> None:
    with atomic(path) as scratch, scratch.open("wb") as file:
        for first, last in spans(len(calls)):
            bed = _as_bed(calls.iloc[first:last], first, footprint)
            write_rows(file, bed, _STYLE, prefixes={"number": "nucleosome_"})


def _as_bed(calls: pd.DataFrame, calls_before: int, footprint: int) -> pd.DataFrame:
    start = calls["dyad"] - dyad_offset(footprint)
    score = (_TYPICAL_SCORE * calls["occupancy"]).round().clip(upper=_HIGHEST_BED_SCORE)
    return calls[["chromosome"]].assign(
        start=start,
        end=start + footprint,
        number=calls_before + 1 + np.arange(len(calls)),
        score=score.astype(int),
        strand=".",
        **{measure: calls[measure] for measure in _MEASURES},
    )


def read_calls(path: PathLike, footprint: int) -> pd.DataFrame:
    """The table that `write_calls` was given."""
    # The file has each start where the table has the dyad.
    names = ["chromosome", "dyad", "end", "name", "score", "strand", *_MEASURES]
    wanted = ["chromosome", "dyad", *_MEASURES]
    if not Path(path).stat().st_size:
        return pd.DataFrame(columns=wanted)
    calls = pd.read_csv(
        path,
        sep="\t",
        names=names,
        usecols=wanted,
        dtype={"chromosome": str} | dict.fromkeys(_MEASURES, float),
        keep_default_na=False,
        na_values=dict.fromkeys(_MEASURES, _STYLE.missing),
        quoting=csv.QUOTE_NONE,
    )
    return calls.assign(dyad=calls["dyad"] + dyad_offset(footprint))
