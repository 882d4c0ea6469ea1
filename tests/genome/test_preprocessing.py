import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from nucmech.genome.coverage import Coverage
from nucmech.genome.masks import Masked, MaskTrack, runs
from nucmech.genome.preprocessing import Map, ShownOccupancy, prepare
from nucmech.genome.tiles import TILE_BP, Tile
from nucmech.genome.tracks import ArrayTrack
from nucmech.settings import Preprocessing

RECIPE = Preprocessing(pile_up=5, gap=500, drop_single_counts=True, sigma=2, max_occupancy=0.99)


def counts(length=300_000):
    return np.random.default_rng(0).poisson(1.5, length).astype(np.float32)


def prepared(values, recipe=RECIPE, excluded=(), **kind):
    return prepare(Map(ArrayTrack({"c": values}), 147, **kind), "c", excluded, recipe)


@pytest.mark.parametrize("raw_counts", [True, False])
def test_it_follows_the_papers_recipe(raw_counts):
    values = counts()
    kept = np.where(values == 1, 0, values) if raw_counts else values
    expected = gaussian_filter1d(kept.astype(float), 2, mode="constant")[73:-73]
    expected *= 0.99 / np.convolve(expected, np.ones(147)).max()
    density = prepared(values, raw_counts=raw_counts).density
    np.testing.assert_allclose(density[73:-73], expected, rtol=1e-5)
    assert not density[:73].any() and not density[-73:].any()


def test_masks_are_reported_and_do_not_set_the_scale():
    values = counts()
    clean = prepared(values)
    values[10_000:10_100] = 500
    values[TILE_BP - 300 : TILE_BP + 300] = 0
    values[[TILE_BP - 301, TILE_BP + 300]] = 2
    values[50_000:50_400] = 0
    result = prepared(values, excluded=[Tile("c", 2000, 3000), Tile("other", 0, 99)])
    excluded, pile_up, gap = result.found.masked
    assert excluded == (2000, 3000, "excluded")
    assert pile_up.reason == "pile-up" and pile_up.start < 10_000 < 10_100 < pile_up.end
    assert gap == (TILE_BP - 300, TILE_BP + 300, "gap")
    assert np.isnan(result.density).sum() == sum(
        end - start for start, end, _ in result.found.masked
    )
    assert result.found.scale == pytest.approx(clean.found.scale)
    assert (
        prepared(values, RECIPE._replace(pile_up=None, gap=None)).found.scale
        < clean.found.scale / 50
    )


def test_runs_join_across_tiles():
    flags = np.zeros(3 * TILE_BP, bool)
    flags[TILE_BP - 2 : 2 * TILE_BP + 3] = flags[-2:] = True
    found = runs(len(flags), lambda start, end: flags[start:end], shortest=3)
    assert found == [[TILE_BP - 2, 2 * TILE_BP + 3]]


@pytest.mark.parametrize(
    ("values", "reason"),
    [(np.zeros(5000), "no reads"), (np.ones(5000), "no reads"), (np.full(99, 5.0), "shorter")],
)
def test_chromosomes_with_nothing_to_say_are_left_out(values, reason):
    result = prepared(values)
    assert reason in result.found.left_out
    assert np.isnan(result.density).all()


def test_an_occupancy_track_is_deconvolved_but_shown_as_it_is():
    dyads = gaussian_filter1d(np.random.default_rng(1).lognormal(0, 2, 30_000), 15)
    dyads[:73] = dyads[-73:] = 0
    track = Coverage(ArrayTrack({"c": dyads}), 147).read("c")
    track[20_000:20_500] = np.nan
    data = Map(ArrayTrack({"c": track}), 147, is_occupancy=True)
    result = prepare(data, "c", [], RECIPE._replace(pile_up=None))
    assert result.found.masked == [(20_000, 20_500, "missing")]
    assert np.nanmin(result.density) >= 0
    density = ArrayTrack({"c": result.density})
    refolded = Coverage(density, 147).read("c", 0, 19_000)
    assert np.corrcoef(refolded, track[:19_000])[0, 1] > 0.995
    shown = ShownOccupancy(data, density, {"c": result.found.scale}).read("c")
    np.testing.assert_allclose(shown, track * result.found.scale)


def test_masks_as_a_track_are_nan_on_their_bases_alone():
    masks = [Masked(0, 3, "a"), Masked(10, 15, "a"), Masked(12, 20, "b"), Masked(29, 30, "a")]
    expected = np.zeros(30)
    for start, end, _ in masks:
        expected[start:end] = np.nan
    track = MaskTrack({"c": masks}, {"c": 30})
    for start in range(31):
        for end in range(start, 31):
            np.testing.assert_array_equal(track.read("c", start, end), expected[start:end])
