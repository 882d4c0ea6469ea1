"""The learned models: gradients, symmetry, and recovery of simulated truth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from nucmech.fitting.likelihood import design
from nucmech.fitting.likelihood.fit import fit_learned, initial_model, with_centred_motifs
from nucmech.fitting.likelihood.parameters import Parameter
from nucmech.fitting.likelihood.pieces import TrainingData, training_pieces
from nucmech.fitting.maps import TrainingMap
from nucmech.genome.bases import UNKNOWN_BASE, encode, reverse_complement
from nucmech.genome.genes import ANCHORS, Gene, Genes
from nucmech.genome.tracks import ArrayTrack, by_start
from nucmech.models.model import Model, Region
from nucmech.models.prediction import predict
from nucmech.models.terms.learned import GeneProfile, Motifs
from nucmech.settings import Learning, typed
from nucmech.simulation.maps import simulate_genome, true_models
from nucmech.stats.correlation import pearson
from nucmech.store.models import read_model, write_model
from project import plan

SETTINGS = typed(Learning, plan().config["learned"])
SITE = "CGGGTAAC"


def random_training(footprint):
    """Every kind of term and two maps, at random values, on a sequence with a run of N."""
    rng = np.random.default_rng(0)
    genome, genes = simulate_genome({"c": 5000}, rng)
    codes = genome.read("c")
    codes[2500:2520] = UNKNOWN_BASE
    sequence = ArrayTrack({"c": codes})
    maps = []
    for name, cuts_at in (("a", footprint / 2), ("b", 0)):
        counts = ArrayTrack({"c": rng.poisson(2, 5000).astype(float)})
        maps.append(TrainingMap(name, sequence, counts, counts, cuts_at))
    data = TrainingData(maps, genes, footprint)
    pieces = training_pieces(data, ["c"], 10**6)
    trainable = initial_model(data, pieces, 0.75, phi=True, cutting_bias=True)
    trainable.terms += design.smooth_words(pieces, footprint)
    seeds = ["AAANTTC", "GCAA"]
    trainable.terms.append(design.motifs(seeds, None, codes, footprint))
    trainable.terms += map(design.gene_profile, ANCHORS)
    for parameter in trainable.parameters():
        parameter.coordinates += rng.normal(0, 0.05, parameter.coordinates.shape)
    trainable.protocols[0].mean_deviance = 1
    trainable.protocols[1].mean_deviance = 3
    return trainable, pieces, data


def random_model(footprint):
    trainable, _, data = random_training(footprint)
    now = trainable.snapshot()
    return data, Model("random", footprint, tuple(now.terms), now.mu, now.phi)


@pytest.mark.parametrize("footprint", [147, 60])
def test_gradients_match_finite_differences(footprint):
    trainable, pieces, _ = random_training(footprint)
    piece = pieces[len(pieces) // 2]
    rng = np.random.default_rng(1)
    step = 1e-6
    gradients = trainable.loss(trainable.snapshot(), piece, with_phi=True).gradients
    for parameter in trainable.parameters():
        direction = rng.normal(size=parameter.coordinates.shape)
        start = parameter.coordinates
        parameter.coordinates = start + step * direction
        ahead = trainable.loss(trainable.snapshot(), piece).value
        parameter.coordinates = start - step * direction
        behind = trainable.loss(trainable.snapshot(), piece).value
        parameter.coordinates = start
        slope = np.sum(parameter.gradient(gradients[parameter]) * direction)
        assert slope == pytest.approx((ahead - behind) / (2 * step), rel=2e-3)


@pytest.mark.parametrize("footprint", [147, 60])
def test_energies_do_not_depend_on_the_strand_the_tile_or_the_file(tmp_path, footprint):
    data, model = random_model(footprint)
    energy = by_start(model.landscape(data.sequence, data.genes, "c"), footprint)
    other = ArrayTrack({"c": reverse_complement(data.sequence.read("c"))})
    turned = Genes(Gene(g.name, "c", -g.strand, 4999 - g.tss, 4999 - g.tts) for g in data.genes)
    mirrored = by_start(model.landscape(other, turned, "c"), footprint)[::-1]
    np.testing.assert_allclose(mirrored, energy, atol=1e-5)

    write_model(tmp_path / "model.json", model)
    part = read_model(tmp_path / "model.json").binding_energy(
        Region(data.sequence, data.genes, "c", 2001, 3000)
    )
    np.testing.assert_allclose(
        part, model.landscape(data.sequence, data.genes, "c")[2001:3000], atol=1e-5
    )


def test_centring_the_motifs_changes_no_prediction():
    data, model = random_model(147)
    known = ArrayTrack({"c": data.sequence.read("c") % 4})
    centred = with_centred_motifs(model, np.tile(encode(b"GCAAT"), 400))
    assert centred.mu != pytest.approx(model.mu, abs=1e-3)
    before, _ = predict(model, known, data.genes, "c")
    after, _ = predict(centred, known, data.genes, "c")
    np.testing.assert_allclose(after[1000:-1000], before[1000:-1000], atol=1e-4)


class TrainingOnly(ArrayTrack):
    def read(self, chrom, start=0, end=None):
        assert chrom != "held_out"
        return super().read(chrom, start, end)


def test_it_recovers_words_a_site_and_barriers_and_keeps_cutting_bias_apart():
    rng = np.random.default_rng(0)
    lengths = {"training": 400_000, "held_out": 100_000}
    genome, genes = simulate_genome(lengths, rng)
    codes = {chrom: genome.read(chrom) for chrom in lengths}
    for values in codes.values():
        for at in rng.integers(0, len(values) - 8, len(values) // 1500):
            values[at : at + 8] = encode(SITE.encode())
    genome = ArrayTrack(codes)
    letters = np.zeros((1, 16, 4))
    letters[0, 4:12] = 12 * (encode(SITE.encode())[:, None] != np.arange(4)) - 0.75
    site = Motifs(40, letters, np.array([[1.0, 2.5, 3, 2.5, 1]]), np.zeros(1))
    truth = true_models(genome, genes, np.empty(0), 147, rng)["in_vivo"]
    truth = replace(truth, terms=(*truth.terms, site), mu=truth.mu + 4)
    _, training_density = predict(truth, genome, genes, "training")
    true_energy, true_density = predict(truth, genome, genes, "held_out")

    def cutting(chrom):
        """Reads double for each end whose first base outside is A or T."""
        weak = np.pad(np.isin(codes[chrom], (0, 3)), 1).astype(float)
        return np.log(2) * (weak[:-148] + weak[148:])

    rate = training_density * np.exp(cutting("training"))
    counts = np.zeros(lengths["training"])
    by_start(counts, 147)[:] = rng.poisson(2 * rate / rate.mean())
    reads = TrainingOnly({"training": counts, "held_out": np.zeros(lengths["held_out"])})
    data = TrainingData([TrainingMap("map", TrainingOnly(codes), reads, reads, 73.5)], genes, 147)
    settings = SETTINGS._replace(motifs=8, mean_occupancy=147 * training_density.mean())
    _, (model, protocols) = fit_learned(
        data, ["training"], {"sequence": False, "combined": True}, settings, threads=2
    )

    found, found_density = predict(model, genome, genes, "held_out")
    assert pearson([(found, true_energy)]) > 0.9
    assert pearson([(found_density, true_density)]) > 0.9
    assert np.nanstd(found) == pytest.approx(np.nanstd(true_energy), rel=0.2)
    profile = model.term(GeneProfile)
    assert profile.offsets[profile.energies.argmax()] == pytest.approx(-60, abs=30)
    bias = Model("", 147, (protocols["map"].bias,), 0)
    found_bias = by_start(bias.landscape(genome, None, "held_out"), 147)
    assert pearson([(-found_bias, cutting("held_out"))]) > 0.9
    assert abs(pearson([(np.diff(by_start(found, 147)), np.diff(cutting("held_out")))])) < 0.2


@pytest.mark.parametrize("spread", [0.3, 1.5, 40])
def test_screening_motifs_in_whole_numbers_loses_no_match(spread):
    rng = np.random.default_rng(0)
    codes = rng.integers(0, 4, 3000).astype(np.uint8)
    letters = rng.normal(0.3, spread, (3, 16, 4))
    bound = np.zeros(3)
    for strand in (codes, reverse_complement(codes)):
        windows = np.lib.stride_tricks.sliding_window_view(strand, 16)
        energies = letters[:, np.arange(16), windows].sum(axis=2)
        bound += (expit(-energies) - expit(-4)).clip(0).mean(axis=1) / 2
    found = Motifs(16, letters, np.zeros((3, 1)), np.zeros(3)).frequencies_in(codes)
    np.testing.assert_allclose(found, bound, rtol=1e-10)


def test_a_limit_holds_back_only_the_row_that_strays():
    parameter = Parameter(np.ones((2, 3)), np.eye(3), learning_rate=0.1, origin=1.0, limit=2.0)
    wanted = np.array([[9.0, 9, 9], [2, 0, 1.5]])
    for step in range(300):
        parameter.step(parameter.value() - wanted, penalty=0, rate_factor=1 - step / 300)
    np.testing.assert_allclose(parameter.value(), [[3, 3, 3], [2, 0, 1.5]], atol=0.01)
