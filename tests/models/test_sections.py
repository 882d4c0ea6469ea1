"""Parts of a chromosome get the values of the whole, and nothing is spent on the rest."""

from dataclasses import replace

import numpy as np
import pytest

from nucmech.formats.saved_models import open_model
from nucmech.genome.bases import UNKNOWN_BASE, random_bases
from nucmech.genome.coverage import Coverage
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import ArrayTrack
from nucmech.models import placement, sections
from nucmech.models.placement import place, place_predicted
from nucmech.models.prediction import at_dyads, energy_moments, predict, with_density
from nucmech.physics.placement import probability_near

LENGTH = 200_000
BASES = random_bases(LENGTH, 0.4, np.random.default_rng(1))
GENOME = ArrayTrack({"c": BASES})
REGIONS = [Tile("c", *span) for span in [(0, 300), (90_000, 95_000), (95_200, 95_201)]]
REGIONS.append(Tile("c", 170_000, LENGTH))
MODEL = open_model("learned_sequence")


def in_sections(model, genome, only=None):
    cut = sections.sections(genome, "c", model.footprint, only)
    parts = [sections.predict_section(model, genome, None, section) for section in cut]
    return [np.concatenate(values) for values in zip(*parts, strict=True)]


def whole(model, genome):
    energy, density = predict(model, genome, None, "c")
    return energy, at_dyads(density, len(energy), model.footprint)


def stored(values):
    return ArrayTrack({"c": values})


def with_gaps():
    bases = BASES.copy()
    bases[:60_000] = bases[100_000:105_000] = bases[150_000:170_000] = UNKNOWN_BASE
    return stored(bases)


# Crowded nucleosomes keep in step with a wall far beyond the first flank.
@pytest.mark.parametrize("model", [MODEL, replace(open_model("sequence"), mu=25.0)])
def test_regions_get_the_values_of_the_whole_chromosome(model):
    energy, density = in_sections(model, GENOME, {"c": REGIONS})
    true_energy, true_density = whole(model, GENOME)
    is_predicted = ~np.isnan(density)
    np.testing.assert_allclose(density[is_predicted], true_density[is_predicted], atol=2e-7)
    np.testing.assert_allclose(energy[is_predicted], true_energy[is_predicted], atol=1e-5)
    assert np.isnan(energy[~is_predicted]).all()


def test_a_flank_that_stays_too_short_is_reported(monkeypatch, caplog):
    monkeypatch.setattr(sections, "_LONGEST_FLANK_BP", 0)
    in_sections(replace(open_model("sequence"), mu=25.0), GENOME, {"c": REGIONS[1:2]})
    assert "may be off by" in caplog.text


def test_the_occupancy_is_known_on_the_regions_and_nowhere_else():
    regions = [REGIONS[0], REGIONS[1], REGIONS[3]]
    _, density = in_sections(MODEL, GENOME, {"c": regions})
    expected = np.concatenate([np.arange(start, end) for _, start, end in regions])
    occupancy = Coverage(stored(density), MODEL.footprint).read("c")
    np.testing.assert_array_equal(np.flatnonzero(np.isfinite(occupancy)), expected)
    assert np.isnan(in_sections(MODEL, GENOME, {"other": regions})).all()


def test_sections_join_without_a_seam(monkeypatch):
    monkeypatch.setattr(sections, "_SECTION_BP", 70_000)
    np.testing.assert_allclose(in_sections(MODEL, GENOME)[1], whole(MODEL, GENOME)[1], atol=2e-7)


def test_long_runs_of_n_are_left_out_and_short_ones_are_average_sequence():
    _, density = in_sections(MODEL, with_gaps())
    left_out = np.r_[: 60_000 - 73, 150_000 + 73 : 170_000 - 73]
    np.testing.assert_array_equal(np.flatnonzero(np.isnan(density)), left_out)
    true_density = np.delete(whole(MODEL, with_gaps())[1], left_out)
    np.testing.assert_allclose(np.delete(density, left_out), true_density, atol=2e-7)


def test_genome_wide_means_are_not_diluted_by_n():
    padded = stored(np.pad(BASES[:50_000], 100_000, constant_values=UNKNOWN_BASE))
    model = open_model("sequence")
    alone = energy_moments(model, stored(BASES[:50_000]), None)
    assert energy_moments(model, padded, None) == pytest.approx(alone, rel=0.01)
    _, density = in_sections(with_density(model, padded, None, mean_occupancy=0.6), padded)
    assert np.nanmean(density) * model.footprint == pytest.approx(0.6, abs=0.005)


def test_a_circle_is_predicted_whole_or_not_at_all():
    circle = ArrayTrack({"c": BASES[:3000]}, circular=["c"])
    _, density = in_sections(MODEL, circle, {"c": [Tile("c", 10, 20)]})
    np.testing.assert_allclose(density, whole(MODEL, circle)[1], atol=1e-7)
    assert np.isnan(in_sections(MODEL, circle, {})).all()


def test_a_whole_record_is_placed_as_from_its_energies():
    energy, density = map(stored, in_sections(MODEL, GENOME))
    placed = place_predicted(MODEL, energy, density)["c"]
    np.testing.assert_array_equal(placed.starts, place(MODEL, energy)["c"].starts)


@pytest.mark.parametrize("only", [None, {"c": REGIONS}])
def test_pieces_hold_the_expected_nucleosomes_without_overlap(monkeypatch, only):
    monkeypatch.setattr(placement, "_LONGEST_PIECE_BP", 20_000)
    energy, density = in_sections(MODEL, GENOME, only)
    starts, probability = place_predicted(MODEL, stored(energy), stored(density))["c"]
    assert starts[0] >= 0 and starts[-1] <= LENGTH - 147 and np.diff(starts).min() >= 147
    assert np.isfinite(density[starts + 73]).all()
    assert len(starts) == pytest.approx(np.nansum(density), rel=0.02)
    near = probability_near(np.nan_to_num(density).astype(float), circular=False)
    np.testing.assert_allclose(probability, near[starts + 73], atol=1e-6)


@pytest.mark.parametrize("size", [150, 200, 300, 900])
def test_many_short_regions_share_the_expected_nucleosomes(size):
    only = {"c": [Tile("c", start, start + size) for start in range(1000, 110_000, 1100)]}
    model = open_model("sequence")
    energy, density = in_sections(model, GENOME, only)
    starts = place_predicted(model, stored(energy), stored(density))["c"].starts
    assert len(starts) == pytest.approx(np.nansum(density), abs=2)
    assert np.diff(starts).min() >= 147 and np.isfinite(density[starts + 73]).all()


@pytest.mark.parametrize(("gap", "is_filled"), [(146, True), (147, False)])
def test_a_gap_shorter_than_a_nucleosome_gets_an_occupancy(gap, is_filled):
    only = {"c": [Tile("c", 1000, 2000), Tile("c", 2000 + gap, 3000)]}
    occupancy = Coverage(stored(in_sections(MODEL, GENOME, only)[1]), 147).read("c")
    assert np.isfinite(occupancy).sum() == (2000 if is_filled else 2000 - gap)
