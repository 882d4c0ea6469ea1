"""A map's signal is told from its content, or asked for."""

import numpy as np
import pytest

from map_files import BINARIES, DEFAULTS, FORMATS, TEXTS, random_counts, write
from nucmech.errors import InputError
from nucmech.formats.maps import signals
from nucmech.workflow.plan import reading

LENGTH = 20_000
RNG = np.random.default_rng(0)
CENTRES = np.arange(300, LENGTH - 300, 170)
DYADS = np.sort(np.round(RNG.normal(RNG.choice(CENTRES, 8000), 20)).astype(int))
WIDTHS = np.round(RNG.normal(150, 12, len(DYADS))).astype(int)
STARTS = DYADS - WIDTHS // 2
STRANDS = RNG.choice(["+", "-"], len(DYADS))
COUNTS = np.bincount(DYADS, minlength=LENGTH)
COVERAGE = np.convolve(COUNTS, np.ones(147), "same")
ASKED_FOR = (".xls", ".narrowPeak", ".scidx", ".mat", ".mat4", ".mat73", ".RData")


def told(path, **options):
    options = reading(DEFAULTS | {"name": "map", "signal": "starts"} | options, 147)
    return signals.tell_signal(path, options).signal


def saved(folder, rows):
    path = folder / "map.txt"
    path.write_text("".join("\t".join(map(str, ("chrI", *row))) + "\n" for row in rows))
    return path


def bedgraph(values):
    """Equal neighbours are one row, and zeros none, as from bedtools genomecov -bg."""
    starts = np.flatnonzero(np.diff(values, prepend=np.inf))
    ends = np.r_[starts[1:], len(values)]
    return [(s, e, f"{values[s]:g}") for s, e in zip(starts, ends, strict=True) if values[s]]


def binned(values, width):
    return np.repeat(values.reshape(-1, width).sum(axis=1), width)


def fragments(*more, every=1):
    return list(zip(STARTS, STARTS + WIDTHS, *more, strict=True))[::every]


def reads(width, strands=STRANDS):
    return [(at, at + width, "r", 40, strand) for at, strand in zip(STARTS, strands, strict=True)]


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_is_told_or_asked_for(tmp_path, name):
    path, _ = write(tmp_path, name, random_counts(1))
    if name.endswith(ASKED_FOR):
        with pytest.raises(InputError, match="--signal"):
            told(path)
    else:
        signal = TEXTS[name].signal if name in TEXTS else BINARIES[name]
        assert told(path) == signal.replace("starts", "dyads")  # which look the same


CLEAR = {
    "fragments with their lengths": (fragments(WIDTHS), "fragments"),
    "sparse fragments with a number": (fragments(WIDTHS, every=150), "fragments"),
    "BED6 fragments": (fragments(WIDTHS, WIDTHS % 60, STRANDS), "fragments"),
    "reads extended to 147 bp": (reads(147), "fragments"),
    "fragments of one length": (reads(150, "." * len(STARTS)), "fragments"),
    "reads of 150 bp": (reads(150), "reads"),
    "a row for each dyad": ([(at, at + 1) for at in DYADS], "dyads"),
    "a list of positions": ([(at,) for at in DYADS], "dyads"),
    "deep counts": (bedgraph(RNG.poisson(COUNTS * 20)), "dyads"),
    "scaled counts": (bedgraph(COUNTS * 0.37), "dyads"),
    "three middle bases": (bedgraph(np.convolve(COUNTS, np.ones(3), "same")), "dyads"),
    "coverage": (bedgraph(COVERAGE), "occupancy"),
    "scaled coverage in bins": (bedgraph(binned(COVERAGE, 10) / 77), "occupancy"),
    "coverage by position": (list(enumerate(COVERAGE.astype(int), 1)), "occupancy"),
}
UNCLEAR = {
    "log ratios": bedgraph(np.log2((COVERAGE + 1) / 50)),
    "counts in wide bins": bedgraph(binned(COUNTS, 50)),
    "smoothed counts": bedgraph(np.convolve(COUNTS, np.hanning(31), "same")),
    "coverage at every tenth base": list(enumerate(COVERAGE, 1))[::10],
    "5' ends": reads(1),
    "short intervals with no strands": [(at, at + 50) for at in STARTS],
    "long intervals": [(at, at + 20 * width) for at, width in zip(STARTS, WIDTHS, strict=True)],
}


@pytest.mark.parametrize("name", CLEAR)
def test_what_is_clear_is_told(tmp_path, name, caplog):
    rows, signal = CLEAR[name]
    assert told(saved(tmp_path, rows)) == signal
    assert not caplog.records


@pytest.mark.parametrize("name", UNCLEAR)
def test_what_could_be_two_things_is_asked_for(tmp_path, name):
    with pytest.raises(InputError, match=r"cannot be told safely.*--signal"):
        told(saved(tmp_path, UNCLEAR[name]))


def test_the_start_of_a_shuffled_track_shows_no_peaks(tmp_path, monkeypatch):
    path = saved(tmp_path, np.random.default_rng(1).permutation(bedgraph(COVERAGE)))
    assert told(path) == "occupancy"
    monkeypatch.setattr(signals, "_SAMPLED_RECORDS", 100)
    with pytest.raises(InputError, match="in no order"):
        told(path)


def test_log_ratios_are_occupancy_once_they_are_declared(tmp_path):
    assert told(saved(tmp_path, UNCLEAR["log ratios"]), scale="log2") == "occupancy"


@pytest.mark.parametrize("name", ["pairs.bam", "counts.bw"])
def test_a_damaged_file_is_called_so(tmp_path, name):
    path, _ = write(tmp_path, name, random_counts(1))
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="truncated"):
        told(path)
