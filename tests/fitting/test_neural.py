"""The neural term: its gradients and symmetry, and its training on several simulated maps."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from nucmech.analysis.edits.effects import EditSolver
from nucmech.fitting.likelihood import design
from nucmech.fitting.likelihood.pieces import TrainingData, training_pieces
from nucmech.fitting.maps import TrainingMap
from nucmech.fitting.neural import checkpoints, fit, trainable
from nucmech.genome.bases import UNKNOWN_BASE, encode, reverse_complement
from nucmech.genome.edits import Edit
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.tracks import ArrayTrack, by_start
from nucmech.models.model import Model, Region
from nucmech.models.prediction import predict
from nucmech.models.terms.learned import Motifs
from nucmech.models.terms.neural import filters
from nucmech.models.terms.neural.inputs import read_strand
from nucmech.models.terms.neural.network import Network
from nucmech.physics.forward import occupancy
from nucmech.settings import Neural, typed
from nucmech.simulation.maps import simulate_genome, true_models
from nucmech.stats.correlation import pearson
from nucmech.store.models import read_model, write_model
from project import plan

SETTINGS = typed(Neural, plan().config["neural"])._replace(channels=8)


def random_weights():
    rng = np.random.default_rng(0)
    first = trainable.initial_weights(8, rng)
    noisy = {name: array + rng.normal(0, 0.1, array.shape) for name, array in first.items()}
    return {name: array.astype(np.float16).astype(np.float32) for name, array in noisy.items()}


def test_the_filters_are_a_pooled_convolution_with_the_right_gradient():
    rng = np.random.default_rng(0)
    weights = random_weights()
    codes = rng.integers(0, 5, 8 * 6 + 15).astype(np.uint8)

    def plain(table, bias):
        one_hot = np.vstack([np.eye(4) - 0.25, np.zeros(4)])[codes]
        found = np.array([one_hot[at : at + 16].ravel() @ table + bias for at in range(48)]).clip(0)
        triangle = (8 - np.abs(np.arange(16) - 7.5)) / 64
        return np.array([triangle @ np.c_[found, found**2][at : at + 16] for at in range(0, 40, 8)])

    given = weights["filters"], weights["filters_bias"]
    cells, pullback = filters.apply_filters(codes, *given)
    np.testing.assert_allclose(cells, plain(*given), rtol=1e-4, atol=1e-6)
    grad_cells = rng.normal(size=cells.shape).astype(np.float32)
    moves = [rng.normal(size=array.shape) for array in given]
    step = 1e-7
    before = plain(*(array.astype(float) for array in given))
    after = plain(*(array + step * move for array, move in zip(given, moves, strict=True)))
    slope = sum(np.sum(grad * move) for grad, move in zip(pullback(grad_cells), moves, strict=True))
    assert slope == pytest.approx(np.sum(grad_cells * (after - before)) / step, rel=1e-3)


@pytest.mark.parametrize("footprint", [147, 60])
def test_energies_do_not_depend_on_the_strand_the_tile_or_the_file(tmp_path, footprint):
    genome, genes = simulate_genome({"c": 9003}, np.random.default_rng(0))
    codes = genome.read("c")
    codes[3000:4200] = encode(b"ATG" + b"GCA" * 399)
    codes[6000:6020] = UNKNOWN_BASE
    model = Model("", footprint, (Network(trainable.GAPS, random_weights(), True, 0.3),), 0)
    energy = model.landscape(ArrayTrack({"c": codes}), genes, "c")
    other = ArrayTrack({"c": reverse_complement(codes)})
    turned = Genes(Gene(g.name, "c", -g.strand, 9002 - g.tss, 9002 - g.tts) for g in genes)
    mirrored = by_start(model.landscape(other, turned, "c"), footprint)[::-1]
    assert np.nanstd(energy) > 0.05 and not energy[6000:6020].any()
    np.testing.assert_allclose(mirrored, by_start(energy, footprint), atol=1e-4)
    write_model(tmp_path / "model.json", model)
    for start in (1001, 2500, 5210):
        region = Region(ArrayTrack({"c": codes}), genes, "c", start, start + 90)
        part = read_model(tmp_path / "model.json").binding_energy(region)
        np.testing.assert_allclose(part, energy[start : start + 90], atol=1e-4)


def test_a_reading_frame_is_marked_from_its_start_to_its_stop_however_it_is_cut():
    stops = b"TTAATTAATTAA" * 50
    sequence = ArrayTrack({"c": encode(stops + b"ATG" + b"CTAACTAAC" * 150 + b"TAA" + stops)})
    region = Region(sequence, None, "c", 0, 0)
    marks = read_strand(region, 0, 2556, 1, False).marks
    assert np.flatnonzero(marks[:, 0]).tolist() == list(range(600, 1953))
    for first in range(0, 2500, 170):
        part = read_strand(region, first, first + 50, 1, False).marks
        np.testing.assert_array_equal(part, marks[first : first + 50])


@pytest.fixture(autouse=True, scope="module")
def compile_once(tmp_path_factory):
    trainable.jax.config.update("jax_compilation_cache_dir", str(tmp_path_factory.mktemp("xla")))
    trainable.jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)


class Simulation(NamedTuple):
    truth: Model
    genome: ArrayTrack
    genes: Genes
    counts: dict[str, dict[str, np.ndarray]]


def simulated(length, factor=None):
    """One truth, seen sharply by one protocol, and blurred and with a taste for G+C by another."""
    rng = np.random.default_rng(0)
    lengths = {"training": length, "held_out": 30_000}
    genome, genes = simulate_genome(lengths, rng)
    truth = true_models(genome, genes, np.empty(0), 147, rng)["in_vivo"]
    truth = replace(truth, mu=truth.mu + 3.2)
    if factor:
        truth = replace(truth, terms=(*truth.terms, factor))
    counts = {"sharp": {}, "soft": {}}
    for chrom in lengths:
        _, density = predict(truth, genome, genes, chrom)
        density = np.pad(density, 73)
        gc = np.convolve(np.isin(genome.read(chrom), (1, 2)), np.ones(147) / 147, "same")
        rates = {"sharp": density, "soft": gaussian_filter1d(density * np.exp(4 * gc), 12)}
        for name, rate in rates.items():
            counts[name][chrom] = rng.poisson(3 * rate / rate.mean()).astype(float)
    return Simulation(truth, genome, genes, counts)


def train(world, folder, passes, threads=1, motifs=None):
    maps = [
        TrainingMap(name, world.genome, ArrayTrack(counts), ArrayTrack(counts), 73.5)
        for name, counts in world.counts.items()
    ]
    data = TrainingData(maps, world.genes, 147)
    models = {"neural_sequence": False, "neural_combined": True}
    settings = SETTINGS._replace(passes=passes, motifs=motifs or {})
    _, combined = fit.fit_neural(
        data, ["training"], models, settings, folder / "state", "", threads
    )
    return combined


@pytest.mark.slow
def test_two_maps_give_one_energy_and_each_its_own_traits(tmp_path, monkeypatch):
    # A hundredth of a genome's steps would not carry the traits far enough.
    slow = design.traits
    monkeypatch.setattr(design, "traits", lambda: replace(slow(), learning_rate=0.1))
    world = simulated(120_000)
    truth, genome, genes, _ = world
    model, protocols = train(world, tmp_path, passes=25)
    found, true = (occupancy(predict(m, genome, genes, "held_out")[1], 147) for m in (model, truth))
    assert pearson([(found, true)]) > 0.85
    sharp, soft = (protocol.traits for protocol in protocols.values())
    assert soft.recovery - sharp.recovery == pytest.approx(4, abs=1)
    assert sharp.blur < 5 and soft.blur == pytest.approx(12, abs=4)


@pytest.mark.slow
def test_a_named_motif_gets_its_factors_effect_and_one_that_binds_nothing_gets_none(tmp_path):
    site = "TTACCC"
    letters = np.full((1, 16, 4), -8 / 16)
    letters[0, 5:11] += 20 * (np.arange(4) != encode(site.encode())[:, None])
    factor = Motifs(40, letters, np.array([[1.0, 2.5, 3, 2.5, 1]]), np.zeros(1))
    world = simulated(200_000, factor)
    motifs = {"real": site.lower(), "idle": "GATYAGC"}
    write_model(tmp_path / "model.json", train(world, tmp_path, passes=25, motifs=motifs).model)
    found = read_model(tmp_path / "model.json")
    assert found.term(Motifs).names == ("real", "idle")

    def effect(model, word):
        """The mean change in occupancy when the word is written into held-out sequence."""
        solver = EditSolver(model, world.genome, world.genes)
        codes = encode(word.encode()).tobytes()
        edits = [Edit("held_out", at, len(word), codes) for at in range(2000, 28_000, 1000)]
        return np.mean([solver.rough_occupancy_change(edit) for edit in edits])

    assert effect(world.truth, site) < -0.15
    assert effect(found, site) == pytest.approx(effect(world.truth, site), rel=0.3)
    # Any word has a small effect, through its G+C.
    assert effect(found, "GATCAGC") == pytest.approx(effect(world.truth, "GATCAGC"), abs=0.03)


@pytest.mark.slow
def test_neither_held_out_reads_nor_threads_nor_a_kill_change_the_model(
    tmp_path, monkeypatch, caplog
):
    def file_of(model):
        write_model(tmp_path / "model.json", model)
        return (tmp_path / "model.json").read_bytes()

    world = simulated(120_000)
    run = partial(train, world, tmp_path, passes=1, motifs={"Reb1": "TTACCCG"})
    whole = file_of(run().model)
    for counts in world.counts.values():
        np.random.default_rng(0).shuffle(counts["held_out"])
    save = checkpoints.Checkpoints._save

    def save_and_die(self, path, step):
        save(self, path, step)
        if step == 5:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoints, "SAVE_SECONDS", 0)
        patch.setattr(checkpoints.Checkpoints, "_save", save_and_die)
        run()
    assert file_of(run(threads=2).model) == whole
    assert "going on from step 5" in caplog.text and not list(tmp_path.glob("state*"))


def test_a_checkpoint_is_not_taken_up_with_another_mask_or_kind_of_map():
    world = simulated(30_000)
    counts = world.counts["sharp"]
    plain = TrainingMap("map", world.genome, ArrayTrack(counts), ArrayTrack(counts), 73.5)

    def fingerprint(one, uncounted=slice(0)):
        data = TrainingData([one], None, 147)
        pieces = training_pieces(data, ["training"], 30_000)
        pieces[0].observed[0].counted[uncounted] = False
        return fit._fingerprint(data, pieces, {"model": False}, SETTINGS, "")

    assert fingerprint(plain) == fingerprint(plain)
    assert fingerprint(plain) != fingerprint(plain, uncounted=slice(1000, 1010))
    assert fingerprint(plain) != fingerprint(plain._replace(is_counts=False))
