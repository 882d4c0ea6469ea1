"""How well the three estimates find a known Phi, and whether they find one where there is none.

All maps are simulated from the paper's Figure 4 system. Each row is over five seeds.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml
from threadpoolctl import threadpool_limits

from nucmech.analysis.paper.systems import FOOTPRINT, sequence_system
from nucmech.analysis.phi.from_map import ansatz_table
from nucmech.arrays import Floats
from nucmech.genome.bases import is_gc
from nucmech.genome.preprocessing import Map, prepare
from nucmech.genome.tracks import ArrayTrack, Track, by_start
from nucmech.phi.from_map import family
from nucmech.phi.from_map.fit import fit_interaction
from nucmech.phi.from_map.stretches import read_stretches
from nucmech.physics.forward import equilibrium
from nucmech.settings import Preprocessing, Theory, typed
from nucmech.stats.correlation import pearson

CONFIG = yaml.safe_load((Path(__file__).resolve().parents[1] / "config.yaml").read_text())
# The thresholds of the fit were set on seeds 0 to 4.
SEEDS = range(5, 10)


class Case(NamedTuple):
    """`ripple` is a 10-bp cosine in u, and `rotation` 10-bp periodic A/T preferences, both in kT.

    `roughness` is the standard deviation of a part of u that no word model explains.
    """

    name: str
    amplitude: float
    length: int = 2_000_000
    depth: float | None = 1.0
    ripple: float = 0.0
    rotation: float = 0.0
    roughness: float = 0.0


CASES = [
    Case("noise-free, A = 5", 5, 10_000, None),
    Case("noise-free, A = 2", 2, 10_000, None),
    Case("Poisson, A = 5", 5),
    Case("Poisson, A = 2", 2),
    Case("Poisson, A = 5, rough u", 5, roughness=0.5),
    Case("Poisson, A = 2, rough and rotational u", 2, rotation=0.5, roughness=0.5),
    Case("Poisson, A = 0.5, rough and rotational u", 0.5, rotation=0.5, roughness=0.5),
    Case("control: nothing", 0),
    Case("control: ripple", 0, ripple=1),
    Case("control: rotational u", 0, rotation=1),
    Case("control: noise-free ripple", 0, 10_000, None, ripple=1),
]


def simulate(case: Case, seed: int) -> tuple[Track, Track, Floats]:
    """The map, its sequence, and the true Phi."""
    theory = typed(Theory, CONFIG["theory"] | {"length": case.length})
    system = sequence_system(theory, seed, case.amplitude)
    rng = np.random.default_rng([seed, 1])
    starts = np.arange(len(system.energy))
    turning = np.cos(2 * np.pi * np.arange(FOOTPRINT) / 10) / np.sqrt(FOOTPRINT / 2)
    at_less_gc = 1 - 2 * is_gc(system.codes, unknown=0.5)
    rotational = np.correlate(at_less_gc, turning, "valid")
    energy = system.energy + case.ripple * np.cos(2 * np.pi * starts / 10)
    energy += case.rotation * rotational + rng.normal(0, case.roughness, len(starts))
    density = equilibrium(energy, system.phi).density
    counts = density if case.depth is None else rng.poisson(case.depth * density / density.mean())
    values = np.zeros(case.length)
    by_start(values, FOOTPRINT)[:] = counts
    return ArrayTrack({"": values}), ArrayTrack({"": system.codes}), system.phi


def measure(case: Case, seed: int) -> dict[str, Any]:
    counts, sequence, true_phi = simulate(case, seed)
    stretches = read_stretches(counts, counts, sequence, [""], FOOTPRINT, case.length)
    occupancy = CONFIG["phi"]["estimate"]["mean_occupancy"]
    fit = fit_interaction(stretches, FOOTPRINT, occupancy, resamples=40)
    found = {"case": case.name, "supported": fit.supported, "misfit_removed": fit.improvement}
    if not case.amplitude:
        return found
    recipe = Preprocessing(
        **CONFIG["preprocessing"] | {"pile_up": None, "gap": None, "drop_single_counts": True}
    )
    smooth = ArrayTrack({"": prepare(Map(counts, FOOTPRINT), "", [], recipe).density})
    smoothed = read_stretches(smooth, counts, sequence, [""], FOOTPRINT, case.length)
    for method, source in (("correlation", stretches), ("maxima", smoothed)):
        phi = ansatz_table(method, source, FOOTPRINT, 0)["phi"].to_numpy()
        found[f"r_{method}"] = pearson([(phi, true_phi[: len(phi)])])
    found["r_fit"] = pearson([(family.curve(fit.parameters, FOOTPRINT), true_phi)])
    amplitude, period, decay, _ = fit.parameters
    return found | {"amplitude": amplitude, "period": period, "decay": decay}


def summaries() -> Iterator[str]:
    for case in CASES:
        rows = pd.DataFrame([measure(case, seed) for seed in SEEDS])
        numbers = rows.drop(columns=["case", "supported"])
        ranges = (f"{name} {v.min():.3f} to {v.max():.3f}" for name, v in numbers.items())
        yield f"{case.name}: supported {rows['supported'].sum()} times; {'; '.join(ranges)}"


if __name__ == "__main__":
    with threadpool_limits(1):
        for line in summaries():
            print(line, flush=True)
