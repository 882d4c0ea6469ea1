"""How deep must a map be for each step? This sets the limits in nucmech/workflow/steps.py.

    python benchmarks/depth_limits.py results/yeast

The run's first map is thinned on one chromosome, and goes through each step with default settings.
Each figure is a mean over the thinnings, but for the learned model, which is trained on the first.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from finished_run import FinishedRun

from nucmech.analysis.phi.from_map import ansatz_table
from nucmech.analysis.scores.per_base import per_base_r
from nucmech.fitting.barriers import fit_barrier_model, flat_model
from nucmech.fitting.energies import chemical_potential, infer_energy
from nucmech.fitting.likelihood.fit import fit_learned
from nucmech.fitting.likelihood.pieces import TrainingData
from nucmech.fitting.maps import TrainingMap
from nucmech.fitting.sequence import fit_sequence_model
from nucmech.genome.coverage import Coverage, typical_coverage
from nucmech.genome.depth import AUTO, choose_recipe, measure_depth
from nucmech.genome.metagene import gene_windows, metagene
from nucmech.genome.preprocessing import Map, prepare
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import ArrayTrack
from nucmech.models.model import Model
from nucmech.models.prediction import at_dyads, predict
from nucmech.models.terms.barriers import GeneBarriers
from nucmech.phi.from_map.fit import fit_to_map
from nucmech.phi.from_map.stretches import read_stretches
from nucmech.settings import Learning, PhiEstimate, WordFit, typed
from nucmech.stats.correlation import pearson
from nucmech.store.genes import read_genes

TRAINING = "chrIV"
HELD_OUT = "chrXIV"
SHARES_KEPT = (0.5, 0.3, 0.2, 0.1, 0.05, 0.016)
THINNINGS = 2
NO_PHI = np.empty(0)

run = FinishedRun(Path(sys.argv[1]))
config = run.plan.config
footprint = run.footprint
full_map = run.map(run.plan.datasets[0])
genome = ArrayTrack({TRAINING: run.genome.read(TRAINING)})
genes = read_genes(run.work / "genes.json")


def held_out_r(model: Model) -> float:
    """Against the whole map."""
    _, density = predict(model, run.genome, genes, HELD_OUT)
    dyads = ArrayTrack({HELD_OUT: at_dyads(density, run.genome.lengths[HELD_OUT], footprint)})
    typical = typical_coverage(full_map.coverage, HELD_OUT)
    return per_base_r(Coverage(dyads, footprint), full_map.coverage, HELD_OUT, typical)


def tss_height(name: str, words: Model | None, occupancy: Coverage) -> float:
    base = flat_model(name, footprint, NO_PHI, words)
    settings = run.plan.barrier_settings(name)
    fit = fit_barrier_model(base, run.genome, genes, occupancy, [TRAINING], settings)
    return fit.model.term(GeneBarriers).tss.height


def take_steps(counts: np.ndarray, trains_learned: bool) -> tuple[dict[str, Any], dict[str, Any]]:
    """Numbers, and the curves that are to be correlated with those of the whole map."""
    data = Map(ArrayTrack({TRAINING: counts.astype(np.float32)}), footprint)
    depth = measure_depth(data, [], enriched=False)
    automatic = dict.fromkeys(["pile_up", "gap", "drop_single_counts"], AUTO)
    recipe = choose_recipe(config["preprocessing"] | automatic, depth, footprint)
    density = ArrayTrack({TRAINING: prepare(data, TRAINING, [], recipe).density})
    occupancy = Coverage(density, footprint)

    mu = chemical_potential(density, TRAINING, NO_PHI, footprint)
    assert mu is not None
    energy = infer_energy(density, Tile(TRAINING, 0, len(counts)), mu, NO_PHI, footprint)
    energies = ArrayTrack({TRAINING: energy})
    word_fit = typed(WordFit, config["sequence"])
    words = fit_sequence_model(genome, energies, {TRAINING: mu}, footprint, word_fit)
    word_energy = words.landscape(genome, None, TRAINING)

    estimate = typed(PhiEstimate, config["phi"]["estimate"])._replace(resamples=10)
    phi_fit = fit_to_map(data, density, genome, [TRAINING], estimate)
    ansatz = {}
    for method, signal in (("correlation", data.signal), ("maxima", density)):
        stretches = read_stretches(signal, density, genome, [TRAINING], footprint, len(counts))
        table = ansatz_table(method, stretches, footprint, estimate.resamples)
        ansatz[f"Phi by {method}, r"] = table["phi"].to_numpy()

    minimal = tss_height("minimal", None, occupancy)
    numbers = {
        "reads per bp": depth.depth,
        "bases with an energy": np.isfinite(energy).sum() / (~np.isnan(energy)).sum(),
        "Phi supported": phi_fit.supported,
        "Phi amplitude": phi_fit.parameters[0] if phi_fit.supported else np.nan,
        "sequence sd": np.nanstd(word_energy),
        "sequence held-out r": held_out_r(words),
        "TSS barrier": minimal,
        "TSS depletion": 1 - metagene(gene_windows(occupancy, genes, "tss").values).profile.min(),
        "sequence's share": 1 - tss_height("combined", words, occupancy) / minimal,
    }
    if trains_learned:
        trained_map = TrainingMap("thinned", genome, data.signal, density, footprint / 2)
        training = TrainingData([trained_map], None, footprint)
        learning = typed(Learning, config["learned"])
        (fit,) = fit_learned(training, [TRAINING], {"learned_sequence": False}, learning)
        numbers["learned held-out r"] = held_out_r(fit.model)
    curves = {"energy r": energy, "sequence r": word_energy} | ansatz
    return numbers, curves


all_counts = full_map.signal.read(TRAINING).astype(np.int64)
whole_numbers, whole_curves = take_steps(all_counts, trains_learned=True)
rows = [{"kept": 1.0} | whole_numbers | dict.fromkeys(whole_curves, 1.0)]
for share in SHARES_KEPT:
    for seed in range(THINNINGS):
        thinned = np.random.default_rng(seed).binomial(all_counts, share)
        numbers, curves = take_steps(thinned, trains_learned=seed == 0)
        agreement = {name: pearson([(curves[name], whole_curves[name])]) for name in curves}
        rows.append({"kept": share} | numbers | agreement)
print(pd.DataFrame(rows).groupby("kept", sort=False).mean().T.round(3).to_string())
