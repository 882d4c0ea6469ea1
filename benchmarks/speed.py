"""Measure the speed of the solver, of prediction and of metagenes, each against its yardstick.

All inputs are simulated. Times are the best of a few tries, in CPU-seconds on one thread.
The solver and the matrix product take turns, so that a busy machine slows both. Their ratio is fair
only if both use the same vector instructions, which OPENBLAS_CORETYPE can prevent: leave it unset.

    python benchmarks/speed.py [solver] [prediction] [metagenes]
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

from nucmech import load_model
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.metagene import gene_windows
from nucmech.physics.forward import equilibrium
from nucmech.physics.interaction import damped_cosine
from nucmech.store.tracks import TrackFile, write_track

LENGTH = 12_000_000
ROUNDS = 7
# Two sweeps, each with a multiplication and an addition for each of 147 linkers.
OPERATIONS_PER_BP = 2 * 2 * 147
# deepTools 4's computeMatrix on 5,700 regions of 2,000 bp, measured apart on the same kind of CPU.
COMPUTE_MATRIX_SECONDS = 5.9


def cpu_seconds(work: Callable[[], object], tries: int = 5) -> float:
    times = []
    for _ in range(tries):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def solver(rng: np.random.Generator) -> None:
    matrix = rng.random((2500, 2500))
    energy = rng.normal(4.5, 0.6, LENGTH)
    phi = damped_cosine(5, 10, 50)
    rates = np.empty(ROUNDS)
    seconds = np.empty(ROUNDS)
    for turn in range(ROUNDS):
        rates[turn] = 2 * len(matrix) ** 3 / cpu_seconds(lambda: matrix @ matrix, tries=2)
        seconds[turn] = cpu_seconds(lambda: equilibrium(energy, phi).occupancy, tries=2)
    ratios = seconds / (OPERATIONS_PER_BP * LENGTH / rates)
    kernels = sorted({pool["architecture"] for pool in threadpool_info() if "architecture" in pool})
    speed = LENGTH / seconds.min() / 1e6
    limit = OPERATIONS_PER_BP * LENGTH / rates.max()
    print("The solver's figures for docs/benchmarks.md (targets: 15 Mbp, and 1.6 times the limit):")
    print(
        f"| Forward solve with a 147-value Φ, to occupancy | {speed:.0f} Mbp per CPU-second "
        f"| {seconds.min() / limit:.1f} times the arithmetic limit: {OPERATIONS_PER_BP} operations "
        f"per bp at numpy's {rates.max() / 1e9:.0f} GFLOP/s (kernel `{', '.join(kernels)}`). "
        f"Single rounds: {ratios.min():.1f} to {ratios.max():.1f} |"
    )


def prediction(rng: np.random.Generator) -> None:
    sequence = rng.choice(np.frombuffer(b"ACGT", np.uint8), LENGTH).tobytes().decode()
    for name, target in (
        ("sequence", " (target 10)"),
        ("learned_sequence", ""),
        ("neural_sequence", " (target 0.5)"),
        ("yeast", ""),
    ):
        model = load_model(name)
        seconds = cpu_seconds(partial(model.predict, sequence), tries=2)
        print(f"Sequence to occupancy, {name}: {LENGTH / seconds / 1e6:.2f} Mbp per CPU-s{target}")


def metagenes(rng: np.random.Generator) -> None:
    sites = zip(rng.integers(0, LENGTH, 5700), rng.choice([1, -1], 5700), strict=True)
    genes = Genes(Gene("", "chr", int(strand), int(tss), None) for tss, strand in sites)
    with TemporaryDirectory() as folder:
        path = Path(folder, "occupancy.track")
        with write_track(path, {"chr": LENGTH}) as track:
            track.write("chr", rng.random(LENGTH))
        seconds = cpu_seconds(lambda: gene_windows(TrackFile(path), genes, "tss", flank=1000))
    print(f"Metagene matrix from a stored track, 5,700 regions of 2,001 bp: {seconds:.3f} s")
    print(f"  {COMPUTE_MATRIX_SECONDS / seconds:.0f} times faster than computeMatrix (target 10)")


if __name__ == "__main__":
    measures = {"solver": solver, "prediction": prediction, "metagenes": metagenes}
    with threadpool_limits(1):
        for chosen in sys.argv[1:] or measures:
            measures[chosen](np.random.default_rng(0))
