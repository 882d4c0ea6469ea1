"""Tells a map's signal from its first records, for the callers that have no config to say it.

Each signal's reader is tried on the file, so every format that can be read can be told. A wrong
signal gives wrong nucleosomes and no error, so what could be two things is refused.
"""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

from nucmech.atomic import PathLike
from nucmech.errors import InputError
from nucmech.formats.account import Understood
from nucmech.formats.maps.detection import read_records
from nucmech.formats.maps.records import Records
from nucmech.formats.maps.sam import is_sam
from nucmech.formats.source import FETCH_AGAIN, fault, signature
from nucmech.formats.text.delimited import Table
from nucmech.settings import OTHER_MATE, Reading

_SAMPLED_RECORDS = 50_000
_LONGEST_FRAGMENT_BP = 500  # as a median
_SHORTEST_MOLECULE_BP = 1000
_SHORTEST_READ_BP = 20
# Many reads have the sequencer's length. No length of fragments is nearly so common.
_SHARE_OF_READ_LENGTH = 0.3
_MOST_OVERLAPS_IN_TRACK = 0.01
_FEWEST_JOINS_IN_TRACK = 0.1
# Coverage has peaks as wide as fragments, and counts have peaks of a few bases or bins.
_NARROWEST_COVERAGE_BP = 100
_NARROWEST_COVERAGE_BINS = 8
_WIDEST_COUNTS_BP = 12
_WIDEST_COUNTS_BINS = 4
_WIDEST_BIN_OF_COUNTS = 10
_SMOOTH_CORRELATION = 0.8


class ToldSignal(NamedTuple):
    signal: str
    evidence: str


class _FirstRecords(NamedTuple):
    """`rows` has chrom, start, end, value and strand, which is 0 where there is none."""

    format: str
    rows: pd.DataFrame
    dropped: Counter[str]
    is_whole_file: bool


def tell_signal(path: PathLike, options: Reading) -> ToldSignal:
    """`options` are the data set's, whose own signal is not looked at."""
    kind = signature(path)
    if kind in ("MATLAB", "MATLAB 7.3", "R"):
        why = f"{kind} files can hold any values, and cannot be read in part"
        raise _unclear(path, why, "dyads, starts or occupancy")
    if kind in ("BAM", "CRAM") or (kind is None and any(map(is_sam, Table(path).top))):
        return _of_alignments(path, _read(path, options, "reads"))

    as_dyads = _read_if_possible(path, options, "dyads")
    if as_dyads and as_dyads.format in ("narrowPeak", "summit table"):
        raise _unclear(path, "it holds called peaks, and no reads", "dyads, to take the summits")
    if as_dyads and as_dyads.format == "scIDX":
        raise _unclear(path, "scIDX may count 5' ends or dyads", "reads or dyads")
    if as_track := _read_if_possible(path, options, "occupancy"):
        is_track_format = as_track.format not in ("BED", "bedGraph", "table")
        if is_track_format or _is_track(as_track.rows):
            return _of_track(path, as_track, options)
    if as_dyads and _widths(as_dyads.rows).max() == 1:
        as_fragments = _read_if_possible(path, options, "fragments")
        if not as_fragments or _widths(as_fragments.rows).median() == 1:
            return _of_single_bases(path, as_dyads.rows)
    if kind == "bigWig":
        _read(path, options, "occupancy")  # which says what is wrong with it
    return _of_intervals(path, _read(path, options, "fragments"), options)


def _unclear(path: PathLike, why: str, choices: str) -> InputError:
    return fault(
        path,
        f"its signal cannot be told safely: {why}. Give --signal (in Python, signal=): {choices}.",
    )


def _of_alignments(path: PathLike, first: _FirstRecords) -> ToldSignal:
    """Read as single reads, a pair is one record, and one that is dropped as its other mate."""
    if _widths(first.rows).median() >= _SHORTEST_MOLECULE_BP:
        return ToldSignal("molecules", "long reads")
    paired_share = first.dropped[OTHER_MATE] / len(first.rows)
    if paired_share > 0.5:
        return ToldSignal("fragments", "paired alignments")
    if paired_share > 0.05:
        raise _unclear(path, "some reads are paired, and most are not", "fragments or reads")
    return ToldSignal("reads", "single-end alignments")


def _of_single_bases(path: PathLike, rows: pd.DataFrame) -> ToldSignal:
    if _has_both_strands(rows):
        raise _unclear(path, "single bases with strands may be reads' 5' ends", "reads or dyads")
    return ToldSignal("dyads", "a list of single bases")


def _of_intervals(path: PathLike, first: _FirstRecords, options: Reading) -> ToldSignal:
    if first.format == "BEDPE":
        return ToldSignal("fragments", "read pairs")
    widths = _widths(first.rows)
    median = widths.median()
    if median == 1:
        return _of_single_bases(path, first.rows)
    if median > _LONGEST_FRAGMENT_BP:
        raise _unclear(path, f"its intervals are about {median:,.0f} bp", "molecules or fragments")
    commonest = widths.mode().iloc[0]
    if (widths == commonest).mean() < _SHARE_OF_READ_LENGTH:
        return ToldSignal("fragments", f"intervals of many lengths, around {median:.0f} bp")
    if _has_both_strands(first.rows) and commonest != options.footprint:
        return ToldSignal("reads", f"intervals of {commonest} bp with strands")
    shortest, longest = options.fragment_lengths
    if shortest <= commonest <= longest:
        return ToldSignal("fragments", f"intervals of {commonest} bp")
    why = f"intervals of {commonest} bp with no strands may be bins, or trimmed fragments"
    raise _unclear(path, why, "dyads or occupancy for bins; fragments, with their lengths")


def _is_track(rows: pd.DataFrame) -> bool:
    """Fragments may have a column of numbers too. They overlap, or if sparse they seldom join."""
    if _has_both_strands(rows):
        return False
    gaps = _gaps(rows.sort_values(["chrom", "start"])).dropna()
    if (gaps < 0).mean() > _MOST_OVERLAPS_IN_TRACK:
        return False
    return _widths(rows).median() < _SHORTEST_READ_BP or (gaps == 0).mean() > _FEWEST_JOINS_IN_TRACK


def _of_track(path: PathLike, first: _FirstRecords, options: Reading) -> ToldSignal:
    rows = first.rows[np.isfinite(first.rows["value"])]
    if options.scale == "log2":
        return ToldSignal("occupancy", "log ratios")
    if (rows["value"] < 0).any():
        why = "it has negative values, as log ratios do"
        raise _unclear(path, why, "occupancy, with --scale log2 (scale=) if they are log2 ratios")
    either = "dyads for counts at nucleosomes' centres, or occupancy for coverage"
    is_in_order = (_gaps(rows) >= 0).mean() > 0.75
    if not (is_in_order or first.is_whole_file):
        raise _unclear(path, "its rows are in no order", either)
    rows = rows[rows["value"] > 0].sort_values(["chrom", "start"])
    if rows.empty:
        raise _unclear(path, "its first values are all 0", either)

    bin_bp = _widths(rows).mode().iloc[0] if _is_binned(rows) else 1
    peak_bp = _mean_peak_width(rows)
    evidence = f"a track whose peaks are about {peak_bp:.0f} bp wide"
    if peak_bp >= max(_NARROWEST_COVERAGE_BP, _NARROWEST_COVERAGE_BINS * bin_bp):
        return ToldSignal("occupancy", evidence)
    is_narrow = peak_bp <= max(_WIDEST_COUNTS_BP, _WIDEST_COUNTS_BINS * bin_bp)
    if is_narrow and bin_bp <= _WIDEST_BIN_OF_COUNTS and not _varies_smoothly(rows):
        return ToldSignal("dyads", evidence)
    raise _unclear(path, "it is too smooth for counts, or too coarse to show fragments", either)


def _is_binned(rows: pd.DataFrame) -> bool:
    """Whether nearly all widths are multiples of the commonest."""
    widths = _widths(rows)
    return bool((widths % widths.mode().iloc[0] == 0).mean() > 0.9)


def _mean_peak_width(rows: pd.DataFrame) -> float:
    """The area under a track over the sum of its rises. For separate boxes that is their width."""
    value_before = rows["value"].shift().where(_gaps(rows) == 0, 0)
    rises = (rows["value"] - value_before).clip(lower=0)
    return float((rows["value"] * _widths(rows)).sum() / rises.sum())


def _varies_smoothly(rows: pd.DataFrame) -> bool:
    """Coverage that is given at every tenth base has narrow peaks too, but like neighbours."""
    if rows["value"].nunique() < 10:
        return False
    return bool(rows["value"].rank().autocorr() > _SMOOTH_CORRELATION)


def _widths(rows: pd.DataFrame) -> pd.Series:
    return rows["end"] - rows["start"]


def _gaps(rows: pd.DataFrame) -> pd.Series:
    """The bp between each row and the one before. NaN for a chromosome's first."""
    return rows["start"] - rows.groupby("chrom")["end"].shift()


def _has_both_strands(rows: pd.DataFrame) -> bool:
    return {1, -1} <= set(rows["strand"])


def _read_if_possible(path: PathLike, options: Reading, signal: str) -> _FirstRecords | None:
    try:
        return _read(path, options, signal)
    except InputError:
        return None


def _read(path: PathLike, options: Reading, signal: str) -> _FirstRecords:
    options = options._replace(signal=signal, min_mapq=0, drop_duplicates=False)
    file_format = ""
    batches = []
    dropped = Counter[str]()
    is_whole_file = True
    with TemporaryDirectory() as scratch, _no_warnings():
        for item in read_records(path, options, {}, Path(scratch)):
            if isinstance(item, Understood):
                file_format = item.format
            elif isinstance(item, Records):
                dropped.update(item.dropped)
                if len(item):
                    batches.append(_as_table(item))
            if sum(map(len, batches)) >= _SAMPLED_RECORDS:
                is_whole_file = False
                break
    if not batches:
        reasons = "; ".join(f"{why}: {count:,}" for why, count in dropped.items())
        raise fault(path, f"it has no usable reads or values ({reasons or 'none'}). {FETCH_AGAIN}")
    return _FirstRecords(file_format, pd.concat(batches, ignore_index=True), dropped, is_whole_file)


def _as_table(records: Records) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "chrom": np.array(records.names, object)[records.chrom],
            "start": records.start,
            "end": records.end,
            "value": records.value,
            "strand": 0 if records.strand is None else records.strand,
        }
    )


@contextmanager
def _no_warnings() -> Iterator[None]:
    """Those of a wrong signal would mislead, and the true reading gives the others."""
    readers = logging.getLogger("nucmech").getChild("formats")
    level = readers.level
    readers.setLevel(logging.ERROR)
    try:
        yield
    finally:
        readers.setLevel(level)
