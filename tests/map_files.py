"""One map, written in every format by code that shares nothing with the readers."""

import gzip
from itertools import pairwise

import h5py
import numpy as np
import pandas as pd
import pyBigWig
import pysam
import rdata
from scipy.io import savemat

from nucmech.formats.maps.importing import import_map
from nucmech.store.tracks import TrackFile
from nucmech.workflow.plan import reading
from project import plan

LENGTHS = {"chrI": 1500, "chrII": 1100}
DEFAULTS = plan().config["dataset_defaults"]


def random_counts(seed):
    rng = np.random.default_rng(seed)
    depth = rng.choice([0.05, 0.4])
    counts = {c: rng.poisson(depth * rng.exponential(size=n)) for c, n in LENGTHS.items()}
    for values in counts.values():
        values[:100] = values[-100:] = 0
        values[[200, 300]] = 1, 3
    return counts


def read(path, signal="dyads", lengths=LENGTHS, footprint=147, chain=None, **options):
    """The values by chromosome, and the track's notes."""
    target = path.with_name("read.track")
    dataset = DEFAULTS | {"name": "map", "signal": signal} | options
    import_map(path, target, lengths, reading(dataset, footprint), chain)
    track = TrackFile(target)
    return {chrom: track.read(chrom) for chrom in lengths}, track.notes


def assert_same(found, expected):
    assert list(found) == list(expected)
    for chrom in expected:
        np.testing.assert_array_equal(found[chrom], expected[chrom], chrom)


def _bases(counts):
    return [(c, int(i), int(v[i])) for c, v in counts.items() for i in np.flatnonzero(v)]


def _fragments(counts):
    """Odd and even lengths around each dyad, in no order."""
    dyads = [(chrom, base) for chrom, base, count in _bases(counts) for _ in range(count)]
    rng = np.random.default_rng(0)
    for index in rng.permutation(len(dyads)):
        (chrom, dyad), length = dyads[index], int(rng.integers(120, 181))
        yield chrom, dyad - (length - 1) // 2, dyad + length // 2 + 1


def _reads(counts):
    for index, (chrom, start, end) in enumerate(_fragments(counts)):
        dyad = (start + end - 1) // 2
        yield (
            (chrom, dyad - 73, dyad - 37, "+") if index % 2 else (chrom, dyad + 38, dyad + 74, "-")
        )


def _rows(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def sam(records):
    """From (flag, chromosome, 0-based start, quality, mate's start, TLEN), mates side by side."""
    header = [("@SQ", f"SN:{chrom}", f"LN:{length}") for chrom, length in LENGTHS.items()]
    rows = [
        (
            f"r{i // (1 + flag % 2)}",
            flag,
            chrom,
            start + 1,
            quality,
            "36M",
            "*="[flag % 2],
            mate + 1,
            size,
            *"**",
        )
        for i, (flag, chrom, start, quality, mate, size) in enumerate(records)
    ]
    return _rows(header + rows)


def _paired_sam(counts):
    mates = [
        mate
        for chrom, start, end in _fragments(counts)
        for mate in (
            (99, chrom, start, 40, end - 36, end - start),
            (147, chrom, end - 36, 40, start, start - end),
        )
    ]
    return sam(mates)


def _single_sam(counts):
    return sam(
        (16 * (strand == "-"), c, start, 40, -1, 0) for c, start, _, strand in _reads(counts)
    )


def _fixed_wig(counts):
    return "".join(
        f"fixedStep chrom={chrom} start=11 step=1\n" + _rows(zip(values[10:], strict=True))
        for chrom, values in counts.items()
    )


def _variable_wig(counts):
    return "".join(
        f"variableStep chrom={chrom} span=1\n" + _rows((i + 1, n) for _, i, n in _bases({chrom: v}))
        for chrom, v in counts.items()
    )


def _runs(counts):
    for chrom, values in counts.items():
        edges = [0, *(np.flatnonzero(np.diff(values)) + 1).tolist(), len(values)]
        yield from ((chrom, a, b, values[a]) for a, b in pairwise(edges))


# By file name: the signal, and the text.
TEXTS = {
    "bases.bedGraph": ("dyads", lambda n: _rows((c, i, i + 1, v) for c, i, v in _bases(n))),
    "runs.bedGraph": ("dyads", lambda n: _rows(_runs(n))),
    "starts.bedGraph": ("starts", lambda n: _rows((c, i - 73, i - 72, v) for c, i, v in _bases(n))),
    "fixed.wig": ("dyads", _fixed_wig),
    "variable.wig": ("dyads", _variable_wig),
    "positions.tab": ("dyads", lambda n: _rows((c, i + 1, v) for c, i, v in _bases(n))),
    "headed.tsv": (
        "dyads",
        lambda n: _rows([("count", "Chr", "position"), *((v, c, i + 1) for c, i, v in _bases(n))]),
    ),
    "values.chv": (
        "dyads",
        lambda n: _rows((i, 1, len(v), ";".join(map(str, v))) for i, v in enumerate(n.values(), 1)),
    ),
    "templates.txt": (
        "dyads",
        lambda n: "".join(f">{c}\n{','.join(map(str, v))}\n" for c, v in n.items()),
    ),
    "counts.scidx": (
        "dyads",
        lambda n: _rows(
            [
                ("chrom", "index", "midpoint", "null", "value"),
                *((c, i + 1, v, 0, v) for c, i, v in _bases(n)),
            ]
        ),
    ),
    "danpos.xls": (
        "dyads",
        lambda n: _rows(
            [
                ("chr", "start", "end", "smt_pos", "smt_value"),
                *((c, i - 60, i + 80, i + 1, v) for c, i, v in _bases(n)),
            ]
        ),
    ),
    "calls.narrowPeak": (
        "dyads",
        lambda n: _rows((c, i - 60, i + 80, "p", 900, ".", v, 9, 8, 60) for c, i, v in _bases(n)),
    ),
    "fragments.bed": ("fragments", lambda n: _rows(_fragments(n))),
    "pairs.bedpe": (
        "fragments",
        lambda n: _rows((c, a, a + 36, c, b - 36, b, "p", 40, *"+-") for c, a, b in _fragments(n)),
    ),
    "reads.bed": ("reads", lambda n: _rows((c, a, b, "r", 40, s) for c, a, b, s in _reads(n))),
    "pairs.sam": ("fragments", _paired_sam),
    "reads.sam": ("reads", _single_sam),
}
BINARIES = {
    "pairs.bam": "fragments",
    "pairs.cram": "fragments",
    "reads.bam": "reads",
    "counts.bw": "dyads",
    "dyads.mat": "dyads",
    "frame.RData": "dyads",
    "dyads.mat4": "dyads",
    "dyads.mat73": "dyads",
}
FORMATS = [*TEXTS, *BINARIES]


def write(folder, name, counts, zipped=False):
    """The file, under a name that does not give its format away, and its signal."""
    path = folder / "map.dat"
    if name in TEXTS:
        path.write_text(TEXTS[name][1](counts))
    elif name.endswith(("bam", "cram")):
        text = folder / "source.sam"
        text.write_text(TEXTS[name.split(".")[0] + ".sam"][1](counts))
        mode, options = ("wc", [b"no_ref=1"]) if name.endswith("cram") else ("wb", [])
        with (
            pysam.AlignmentFile(text) as source,
            pysam.AlignmentFile(path, mode, template=source, format_options=options) as target,
        ):
            for record in source:
                target.write(record)
    elif name.endswith("RData"):
        frame = pd.DataFrame(
            [(c, i + 1, n) for c, i, n in _bases(counts)], columns=["chr", "pos", "count"]
        )
        rdata.write_rda(path, {"map": frame})
    elif name.endswith("mat4"):
        savemat(path, {chrom: v.astype(float) for chrom, v in counts.items()}, False, format="4")
    elif name.endswith("mat73"):
        with h5py.File(path, "w", userblock_size=512) as file:
            cells = [
                file.create_dataset(f"#refs#/{c}", data=v[:, None]).ref for c, v in counts.items()
            ]
            file.create_dataset("Dyads", data=np.array([cells]), dtype=h5py.ref_dtype)
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")
    elif name.endswith("bw"):
        with pyBigWig.open(str(path), "w") as file:
            file.addHeader(list(LENGTHS.items()))
            chroms, starts, ends, values = map(list, zip(*_runs(counts), strict=True))
            file.addEntries(chroms, starts, ends=ends, values=list(map(float, values)))
    else:
        cells = np.empty(len(counts), object)
        cells[:] = [values.astype(np.uint8) for values in counts.values()]
        savemat(path, {"Dyads": cells}, appendmat=False, do_compression=True)
    if zipped:
        path.write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    return path, TEXTS[name][0] if name in TEXTS else BINARIES[name]
