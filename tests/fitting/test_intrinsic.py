"""Histone-DNA energies: recovery of a simulated truth, and the shipped model on Widom 601."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import nucmech
from libraries import ROTATIONAL_ENERGY, simulated_library
from nucmech.analysis.terms.intrinsic import score_table, window_scores
from nucmech.fitting.intrinsic.fit import fit_intrinsic
from nucmech.fitting.intrinsic.rotation import Rotation
from nucmech.fitting.intrinsic.scale import fit_scale
from nucmech.fitting.intrinsic.windows import cut
from nucmech.fitting.maps import TrainingMap
from nucmech.formats.saved_models import open_model
from nucmech.genome.tracks import ArrayTrack
from nucmech.models.terms.positional import PositionalWords
from nucmech.settings import Intrinsic, typed
from project import CASES, plan

SETTINGS = typed(Intrinsic, plan().config["intrinsic"])._replace(word_length=2)
ARRAY = (CASES / "widom601_array.fa").read_text().split()[1]


def library(name, cuts_at, seed):
    templates, signals, energies = simulated_library(200, cuts_at, seed)
    held_out = list(templates)[::5]
    signal = ArrayTrack(signals)
    return TrainingMap(name, ArrayTrack(templates), signal, signal, cuts_at, held_out), energies


def agreement(model, data, energies):
    """r with the true energies on held-out templates, and the ratio of their spreads."""

    def centred(per_template):
        return np.concatenate([values - values.mean() for values in per_template])

    found = centred(model.landscape(data.sequence, None, name)[73:152] for name in data.held_out)
    truth = centred(energies[name] for name in data.held_out)
    return np.corrcoef(found, truth)[0, 1], found.std() / truth.std()


def test_two_protocols_give_the_energy_without_either_ones_bias():
    first, energies = library("a", 52, 0)
    second, _ = library("b", 3, 1)
    model, fits = fit_intrinsic([first, second], open_model("in_vitro"), SETTINGS)
    r, size = agreement(model, first, energies)
    # The penalty shrinks the energies of so small a library.
    assert r > 0.97 and 0.75 < size < 1.05
    assert fits["a"].background < 1.2 * 4 * 79 / (1500 + 4 * 79)
    assert window_scores(model, [first])["windows"].tolist() == [40]
    scales = score_table(model, [first, second], fits)["scale"]
    # The check sees the shrinkage, though not all of it, since the bias is known only roughly.
    assert 1.05 < scales[0] < 1 / size and np.isnan(scales[1])
    # Told the wrong place, it takes the bias for energy.
    misled, _ = fit_intrinsic([first._replace(cuts_at=20)], open_model("in_vitro"), SETTINGS)
    assert agreement(misled, first, energies)[0] < 0.8


def test_held_out_templates_do_not_touch_the_model():
    data, _ = library("a", 52, 0)
    other = {name: data.signal.read(name) for name in data.signal.lengths}
    for name in data.held_out:
        other[name] = other[name][::-1]
    first, second = (
        fit_intrinsic([given], open_model("in_vitro"), SETTINGS)[0].terms[1].energies
        for given in (data, data._replace(signal=ArrayTrack(other)))
    )
    np.testing.assert_array_equal(first, second)


def checked_scale(model, truth, background, blur_bp=0.0, lacking_kt=0.0):
    """The check of `model` on a library simulated from `truth`, and from energy that both lack."""
    rng = np.random.default_rng(0)
    templates = ArrayTrack({str(name): rng.integers(0, 4, 225, np.uint8) for name in range(40)})
    signals = {}
    for name in templates.lengths:
        energy = truth(templates, name)[73:152]
        if lacking_kt:
            energy = energy + rng.normal(0, lacking_kt, 79)
        weights = gaussian_filter(np.exp(-energy), blur_bp)
        rate = (1 - background) * weights / weights.sum() + background / 79
        signals[name] = np.pad(rng.poisson(500 * rate), 73).astype(float)
    signal = ArrayTrack(signals)
    batches = cut(TrainingMap("a", templates, signal, signal, 52), list(signals), 147, 10_000)
    no_bias = np.zeros((4, 147))
    return fit_scale(model, Rotation(no_bias, no_bias, background, np.zeros(225)), batches)


def scaled(model, *factors):
    """The model's energy on a template, with a factor on each term."""
    return lambda templates, name: sum(
        factor * replace(model, terms=(term,)).landscape(templates, None, name)
        for factor, term in zip(factors, model.terms, strict=True)
    )


@pytest.mark.slow
@pytest.mark.parametrize(("scale", "background"), [(1.0, 0.6), (2.5, 0.6), (0.5, 0.0)])
def test_the_scale_check_finds_rotational_energies_too_small_or_large(scale, background, caplog):
    table = np.outer([0.5, -0.5, -0.5, 0.5], 2 * ROTATIONAL_ENERGY)
    model = replace(open_model("in_vitro"), terms=(PositionalWords(1, table),))
    found = checked_scale(model, scaled(model, scale), background)
    assert found.low <= scale <= found.high < found.low + 0.3 * scale
    assert found.background == pytest.approx(background, abs=0.05)
    assert "limit" not in caplog.text


@pytest.fixture
def few_resamples(monkeypatch):
    monkeypatch.setattr("nucmech.fitting.intrinsic.scale._RESAMPLES", 5)


def test_the_scale_check_is_blind_to_composition_and_misled_by_blur(few_resamples):
    model = open_model("intrinsic")
    threefold_composition = checked_scale(model, scaled(model, 3, 1), 0.65)
    assert threefold_composition.scale == pytest.approx(1, abs=0.25)
    assert checked_scale(model, scaled(model, 2.5, 2.5), 0.65).scale == pytest.approx(2.5, abs=0.2)
    hidden = checked_scale(model, scaled(model, 2.5, 2.5), 0.65, blur_bp=1, lacking_kt=2.5)
    assert hidden.scale == pytest.approx(1, abs=0.25)


def test_a_scale_beyond_the_search_is_warned_of(few_resamples, caplog):
    model = open_model("intrinsic")
    assert checked_scale(model, scaled(model, -1, -1), 0.3).scale == 0
    assert "reached a limit" in caplog.text


def test_a_fit_that_runs_out_of_steps_says_so(monkeypatch, caplog):
    monkeypatch.setattr("nucmech.fitting.intrinsic.rotation._ITERATIONS", 2)
    fit_intrinsic([library("a", 52, 0)[0]], open_model("in_vitro"), SETTINGS)
    assert "stopped after 2 steps" in caplog.text


def random_dna(length, gc, rng):
    return "".join(rng.choice(list("GCAT"), length, p=np.repeat([gc, 1 - gc], 2) / 2))


@pytest.mark.parametrize("gc", [0.2, 0.5, 0.8])
def test_the_shipped_model_is_symmetric_and_sane_on_any_composition(gc, caplog):
    model = nucmech.load_model("intrinsic")
    dna = random_dna(20_000, gc, np.random.default_rng(0))
    found = model.predict(dna)
    turned = model.predict(dna.translate(str.maketrans("ACGT", "TGCA"))[::-1])
    np.testing.assert_allclose(turned.energy[::-1], found.energy, atol=2e-3)
    assert 0.05 < found.occupancy.mean() < 0.9 and 0.5 < np.nanstd(found.energy) < 2


def test_ordinary_dna_gets_the_best_arrangement_of_the_expected_number():
    found = nucmech.load_model("intrinsic").predict(random_dna(440, 0.4, np.random.default_rng(1)))
    energy = found.energy[73:-73]
    assert energy.min() > 0 and round(found.dyad_probability.sum()) == 1
    assert found.nucleosomes.tolist() == [energy.argmin()]


def test_601_is_among_the_best_three_of_121_positions_in_random_flanks():
    model = nucmech.load_model("intrinsic")
    rng = np.random.default_rng(0)
    ranks = []
    for _ in range(20):
        dna = random_dna(60, 0.5, rng) + ARRAY[50:197] + random_dna(60, 0.5, rng)
        energy = model.predict(dna).energy
        ranks.append((energy[73:194] <= energy[133]).sum())
    assert np.median(ranks) <= 3


@pytest.mark.parametrize("repeat", [167, 177, 208])
def test_601_arrays_of_other_spacings_are_filled(repeat):
    unit = (ARRAY[50:247] + ARRAY[197:247])[:repeat]
    starts = nucmech.load_model("intrinsic").predict(unit * 12).nucleosomes
    assert starts.tolist() == list(range(0, 12 * repeat, repeat))


def test_the_601_array_gets_its_twelve_nucleosomes():
    starts = nucmech.load_model("intrinsic").predict(ARRAY).nucleosomes
    np.testing.assert_allclose(starts, 50 + 197 * np.arange(12), atol=3)
