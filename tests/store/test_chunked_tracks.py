"""Compressed tracks against plain arrays."""

import numpy as np
import pytest

from nucmech.analysis.calls.peaks import call_table
from nucmech.errors import InputError
from nucmech.genome.coverage import Coverage
from nucmech.genome.preprocessing import Map, prepare
from nucmech.genome.tiles import Tile, tiles, total, with_data
from nucmech.genome.tracks import ArrayTrack, PooledTrack, known_constant, points
from nucmech.settings import Preprocessing
from nucmech.store.chunks import CHUNK_BP
from nucmech.store.preprocessed import write_preprocessed
from nucmech.store.tracks import TrackFile, write_coverage, write_track

LENGTH = 9 * CHUNK_BP + 123


def store(path, values):
    with write_track(path, {"c": len(values)}) as writer:
        writer.write("c", values)
    return TrackFile(path)


def written_at_random(path, rng):
    """Pieces of every kind, which overlap and come in any order."""
    expected = np.zeros(LENGTH, np.float32)
    with write_track(path, {"c": LENGTH}) as writer:
        for _ in range(8):
            start = rng.integers(LENGTH)
            size = min(rng.integers(3 * CHUNK_BP), LENGTH - start)
            sparse = rng.poisson(0.01, size).astype(np.float32)
            if rng.random() < 0.3:
                writer.add_points("c", start + np.flatnonzero(sparse), sparse[sparse > 0])
                expected[start : start + size] += sparse
                continue
            kinds = [sparse, rng.random(size), np.full(size, rng.choice([np.nan, np.inf, 2, 0]))]
            expected[start : start + size] = kinds[rng.integers(3)]
            writer.write("c", expected[start : start + size], start)
    return TrackFile(path), expected


@pytest.mark.parametrize("seed", range(10))
def test_every_way_of_reading_agrees_with_the_array(tmp_path, seed):
    rng = np.random.default_rng(seed)
    first, one = written_at_random(tmp_path / "1", rng)
    second, other = written_at_random(tmp_path / "2", rng)
    for track, expected in ((first, one), (PooledTrack([first, second]), one + other)):
        edges = [0, LENGTH, *rng.integers(LENGTH, size=4), *CHUNK_BP * rng.integers(9, size=4)]
        for start, end in np.sort(rng.choice(edges, (15, 2))).tolist():
            np.testing.assert_array_equal(track.read("c", start, end), expected[start:end])
            found = points(track, "c", start, end)
            np.testing.assert_array_equal(found.as_array(start, end), expected[start:end])
            if (constant := known_constant(track, "c", start, end)) is not None:
                np.testing.assert_array_equal(expected[start:end], constant)


@pytest.mark.parametrize("footprint", [147, 100])
def test_coverage_is_the_same_from_points_and_is_not_stored(tmp_path, footprint):
    counts = np.random.default_rng(0).poisson(0.02, LENGTH).astype(np.float32)
    counts[CHUNK_BP - 9 : 6 * CHUNK_BP] = 0
    counts[[0, -1]] = 3
    store(tmp_path / "dyads", counts)
    write_coverage(tmp_path / "coverage", tmp_path / "dyads", footprint)
    stored = TrackFile(tmp_path / "coverage")
    expected = Coverage(ArrayTrack({"c": counts}), footprint).read("c")
    for start, end in ((0, LENGTH), (50, 60), (2 * CHUNK_BP, 3 * CHUNK_BP), (LENGTH - 9, LENGTH)):
        np.testing.assert_array_equal(stored.read("c", start, end), expected[start:end])
    assert stored.mean() == pytest.approx(expected.mean())
    assert (tmp_path / "coverage").stat().st_size < 500
    (tmp_path / "dyads").unlink()
    with pytest.raises(InputError, match="which is gone"):
        TrackFile(tmp_path / "coverage")


def test_size_follows_the_reads_and_not_the_genome(tmp_path):
    positions = np.unique(np.random.default_rng(0).integers(10**6, size=10_000)) + 10**8
    with write_track(tmp_path / "t", {"c": 250_000_000}) as writer:
        writer.add_points("c", positions, np.ones(len(positions)))
    assert (tmp_path / "t").stat().st_size < 3 * len(positions)
    found = points(TrackFile(tmp_path / "t"), "c", 0, 250_000_000)
    np.testing.assert_array_equal(found.positions, positions)


def test_the_bytes_do_not_depend_on_the_order_of_writing(tmp_path):
    values = np.random.default_rng(0).random(LENGTH)
    store(tmp_path / "whole", values)
    with write_track(tmp_path / "backwards", {"c": LENGTH}) as writer:
        writer.write("c", values[100_000:], 100_000)
        writer.write("c", values[:100_000])
    assert (tmp_path / "whole").read_bytes() == (tmp_path / "backwards").read_bytes()


def test_a_damaged_chunk_is_refused(tmp_path):
    store(tmp_path / "t", np.arange(1000.0))
    content = (tmp_path / "t").read_bytes()
    (tmp_path / "t").write_bytes(content[:8] + bytes(40) + content[48:])
    with pytest.raises(InputError, match="not a whole nucmech track"):
        TrackFile(tmp_path / "t").read("c")


@pytest.mark.parametrize("depth", [0.02, 2])
def test_a_stored_map_is_prepared_and_called_as_one_in_memory(tmp_path, depth):
    counts = np.random.default_rng(0).poisson(depth, LENGTH).astype(np.float32)
    counts[200_000:550_000] = 0
    recipe = Preprocessing(9, 1500, False, 2, 0.99)
    excluded = [Tile("c", 5000, 6000)]
    in_memory = Map(ArrayTrack({"c": counts}), 147)
    on_disk = Map(store(tmp_path / "counts", counts), 147)
    write_preprocessed(
        tmp_path / "density", tmp_path / "occupancy", on_disk, ["c"], excluded, recipe
    )
    expected = ArrayTrack({"c": prepare(in_memory, "c", excluded, recipe).density})
    density = TrackFile(tmp_path / "density")
    np.testing.assert_allclose(density.read("c"), expected.read("c"), rtol=1e-6)
    occupancy = TrackFile(tmp_path / "occupancy")
    assert np.nanmax(occupancy.read("c")) == pytest.approx(0.99)
    assert total(occupancy, "c") == pytest.approx(total(Coverage(expected, 147), "c"))
    assert len(with_data(tiles(density.lengths), density)) == 2
    assert call_table(on_disk, density).equals(call_table(in_memory, expected))
