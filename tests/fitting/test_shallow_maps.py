"""Likelihood fits to simulated maps that are shallow, unevenly recovered or mostly masked."""

import numpy as np
import pytest

from nucmech.fitting.likelihood import fit
from nucmech.fitting.likelihood.pieces import TrainingData, distinct_reads_per_bp, training_pieces
from nucmech.fitting.maps import TrainingMap
from nucmech.genome.tracks import ArrayTrack, by_start
from nucmech.models.prediction import predict
from nucmech.physics.forward import equilibrium, occupancy
from nucmech.settings import Learning, typed
from project import plan

SETTINGS = typed(Learning, plan().config["learned"])
LENGTH = 200_000
DEEP = {"mean_occupancy": 0.75, "motifs": 32, "penalty": 3}


@pytest.fixture(autouse=True)
def _few_steps(monkeypatch):
    monkeypatch.setattr(fit, "_FEWEST_STEPS", 150)


def patchy_genome(rng):
    """Codes whose G+C changes every 500 bp, and each start's excess of it."""
    is_gc = rng.random(LENGTH) < np.repeat(rng.uniform(0.3, 0.5, LENGTH // 500), 500)
    codes = np.where(is_gc, rng.choice([1, 2], LENGTH), rng.choice([0, 3], LENGTH))
    return codes.astype(np.uint8), np.convolve(is_gc, np.ones(147) / 147, "valid") - 0.4


def map_of(codes, rate, depth, rng, mask=None):
    counts = np.zeros(LENGTH)
    by_start(counts, 147)[:] = rng.poisson(depth * rate / rate.mean())
    reads = ArrayTrack({"c": counts})
    masked = reads if mask is None else ArrayTrack({"c": mask})
    one = TrainingMap("map", ArrayTrack({"c": codes}), reads, masked, 73.5)
    return TrainingData([one], None, 147)


def fitted(data, **asked):
    (found,) = fit.fit_learned(data, ["c"], {"model": False}, SETTINGS._replace(passes=1, **asked))
    return found.model


def r_on_new_sequence(model, rate_of, rng):
    codes, gc = patchy_genome(rng)
    _, density = predict(model, ArrayTrack({"c": codes}), None, "c")
    return np.corrcoef(occupancy(density, 147), occupancy(rate_of(gc), 147))[0, 1]


def recovered_unevenly(gc):
    return np.exp(5 * gc)


def crowded(gc):
    return equilibrium(-15 * gc + 0.5).density


def test_a_shallow_map_that_follows_gc_is_fitted_as_a_dilute_one():
    rng = np.random.default_rng(0)
    codes, gc = patchy_genome(rng)
    model = fitted(map_of(codes, recovered_unevenly(gc), 0.1, rng))
    used = model.trained_on["settings"]
    assert used["mean_occupancy"] == 0.25
    assert used["penalty"] == pytest.approx(4 * 3, rel=0.1)
    assert used["motifs"] == 0
    assert r_on_new_sequence(model, recovered_unevenly, rng) > 0.9


def test_what_the_user_sets_is_kept_at_any_depth():
    rng = np.random.default_rng(0)
    codes, gc = patchy_genome(rng)
    asked = {"mean_occupancy": 0.7, "motifs": 1, "penalty": 0.004}
    model = fitted(map_of(codes, recovered_unevenly(gc), 0.1, rng), **asked)
    assert asked.items() <= model.trained_on["settings"].items()


@pytest.mark.slow
def test_a_deep_map_of_crowded_nucleosomes_keeps_its_settings():
    rng = np.random.default_rng(0)
    codes, gc = patchy_genome(rng)
    model = fitted(map_of(codes, crowded(gc), 1.0, rng))
    assert model.trained_on["settings"] == SETTINGS._replace(passes=1, **DEEP)._asdict()


def test_the_depth_ignores_units_and_copies():
    rng = np.random.default_rng(0)
    codes, gc = patchy_genome(rng)
    data = map_of(codes, np.ones(len(gc)), 0.2, rng)
    copies = ArrayTrack({"c": data.maps[0].signal.read("c") * rng.uniform(1, 5, LENGTH)})
    data = data._replace(maps=[data.maps[0]._replace(signal=copies)])
    pieces = training_pieces(data, ["c"], LENGTH)
    assert distinct_reads_per_bp(pieces) == pytest.approx(0.2, rel=0.03)


@pytest.mark.slow
def test_short_regions_are_solved_without_the_masks_between_them():
    rng = np.random.default_rng(0)
    codes, gc = patchy_genome(rng)
    is_kept = (np.arange(LENGTH) - 2000) % 8000 < 600
    data = map_of(codes, recovered_unevenly(gc), 2.0, rng, np.where(is_kept, 0, np.nan))
    pieces = training_pieces(data, ["c"], 10**7)
    assert sum(piece.positions for piece in pieces) == is_kept.sum()
    assert sum(len(piece.region) for piece in pieces) < 0.3 * LENGTH
    assert r_on_new_sequence(fitted(data), recovered_unevenly, rng) > 0.7
