"""A coverage that leaves out its zeros, against one that has holes for other reasons."""

import numpy as np
import pytest

from nucmech.formats.maps.importing import import_map
from nucmech.settings import Reading
from nucmech.store.tracks import pool_replicates

OPTIONS = Reading("occupancy", 147, (120, 180), None, 0, False, "linear", None, None, None)


def read_back(folder, values):
    starts = np.flatnonzero(np.diff(values, prepend=-1) != 0)
    rows = zip(starts, [*starts[1:], len(values)], values[starts], strict=True)
    text = "".join(f"c\t{start}\t{end}\t{value}\n" for start, end, value in rows if value > 0)
    (folder / "map.bedGraph").write_text(text)
    import_map(folder / "map.bedGraph", folder / "track", {"c": len(values)}, OPTIONS)
    return pool_replicates([folder / "track"], "occupancy", 147).signal.read("c")


def coverage(depth):
    return np.convolve(np.random.default_rng(0).poisson(depth, 50_000), np.ones(147), "same")


@pytest.mark.parametrize("unit", [1, 0.37])
def test_absent_bases_of_a_shallow_coverage_are_zero(tmp_path, unit):
    values = coverage(0.01) * unit
    np.testing.assert_allclose(read_back(tmp_path, values), values, rtol=1e-6)


def test_holes_cut_into_a_track_stay_missing(tmp_path):
    values = coverage(0.2)
    values[np.arange(len(values)) % 1000 < 50] = 0
    np.testing.assert_array_equal(np.isnan(read_back(tmp_path, values)), values == 0)
