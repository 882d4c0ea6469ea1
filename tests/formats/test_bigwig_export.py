"""Our bigWig files, as two libraries and UCSC's search of the name tree read them."""

import struct

import numpy as np
import pybigtools
import pyBigWig
import pytest

from nucmech.formats.bigwig_export import write_bigwig
from nucmech.genome.tracks import ArrayTrack


def test_values_and_every_zoom_record_agree_with_the_bases(tmp_path):
    rng = np.random.default_rng(0)
    values = {c: rng.random(n, np.float32) for c, n in {"z": 2_200_000, "a": 5, "é": 1000}.items()}
    values["z"][10:500:3] = values["z"][20_000:600_000] = values["a"][:] = np.nan
    # Counts, runs with gaps among them, and zeros alone: each is written in its own way.
    values["z"][700_000:1_100_000] = rng.poisson(1, 400_000)
    values["z"][1_100_000:1_600_000] = rng.choice([0, 1.5, 2, np.nan], 50_000).repeat(10)
    values["zeros"] = np.zeros(300_000, np.float32)
    values["é"][7] = np.inf
    write_bigwig(path := str(tmp_path / "t.bw"), ArrayTrack(values))
    values["é"][7] = np.nan
    with pyBigWig.open(path) as file, pybigtools.open(path) as other:
        assert list(file.chroms().items()) == [(chrom, len(v)) for chrom, v in values.items()]
        assert file.header()["nBasesCovered"] == sum(np.isfinite(v).sum() for v in values.values())
        assert file.stats("z")[0] == pytest.approx(np.nanmean(values["z"]), abs=1e-3)
        for chrom, expected in values.items():
            np.testing.assert_array_equal(
                file.values(chrom, 0, len(expected), numpy=True), expected
            )
            np.testing.assert_array_equal(other.values(chrom, fillna=np.nan), expected)
            for width in other.zooms():
                records = list(other.zoom_records(width, chrom))
                assert sum(r["bases_covered"] for _, _, r in records) == np.isfinite(expected).sum()
                for start, end, record in records:
                    part = expected[start:end][np.isfinite(expected[start:end])]
                    found = [record[key] for key in ("min_val", "max_val", "sum", "sum_squares")]
                    np.testing.assert_allclose(
                        found, [part.min(), part.max(), part.sum(), part @ part], 1e-4
                    )


def test_a_run_of_equal_values_is_one_interval(tmp_path):
    values = np.repeat(np.float32([0, 2, np.nan, 2]), [5000, 1, 30, 100])
    write_bigwig(path := str(tmp_path / "t.bw"), ArrayTrack({"c": values}))
    with pyBigWig.open(path) as file:
        assert file.intervals("c") == ((0, 5000, 0), (5000, 5001, 2), (5031, 5131, 2))


def search(data, name):
    """A chromosome's length, found by descending the tree as UCSC does."""
    (at,) = struct.unpack_from("<Q", data, 8)
    (size,) = struct.unpack_from("<I", data, at + 8)
    padded = name.encode().ljust(size, b"\0")
    at += 32  # The root follows the tree's header.
    while True:
        is_leaf, _, count = struct.unpack_from("<BBH", data, at)
        items = [
            struct.unpack_from(f"<{size}sQ", data, at + 4 + i * (size + 8)) for i in range(count)
        ]
        if is_leaf:
            return dict(items)[padded] >> 32  # The low half is the id.
        at = [value for key, value in items if key <= padded][-1]


def test_every_one_of_many_contigs_is_found(tmp_path, monkeypatch):
    # A narrow tree is as deep as that of 100,000 contigs.
    monkeypatch.setattr("nucmech.formats.bigwig_trees._BRANCHES", 7)
    values = {f"contig{i}": np.full(1 + i % 5, i, np.float32) for i in range(400)}
    write_bigwig(path := tmp_path / "t.bw", ArrayTrack(values))
    with pyBigWig.open(str(path)) as file:
        for name, expected in values.items():
            assert search(path.read_bytes(), name) == len(expected)
            assert file.values(name, 0, len(expected)) == expected.tolist()


def test_a_track_with_no_value_opens(tmp_path):
    write_bigwig(path := str(tmp_path / "t.bw"), ArrayTrack({"c": np.full(99, np.nan)}))
    with pyBigWig.open(path) as file:
        assert np.isnan(file.values("c", 0, 99)).all()
