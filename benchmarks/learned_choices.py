"""Score the learned models' settings on a validation part of the training chromosomes.

python benchmarks/learned_choices.py results/yeast chrV chrX chrXIII

Needs a finished run. Its held-out chromosomes are neither trained on nor scored.
"""

import json
import logging
import sys
from pathlib import Path

from threadpoolctl import threadpool_limits

from nucmech.analysis.scores import Observed, score_tables
from nucmech.formats.regions import training_chromosomes
from nucmech.genome.tracks import ArrayTrack
from nucmech.models.learned.fit import fit_learned
from nucmech.models.learned.pieces import TrainingMap
from nucmech.models.prediction import predict
from nucmech.physics.forward import occupancy
from nucmech.settings import Learning, typed
from nucmech.store.genes import read_genes
from nucmech.store.genome import Genome
from nucmech.store.tracks import TrackFile, pool_replicates
from nucmech.workflow.plan import Plan

CHANGES: list[dict[str, float]] = [
    {},
    {"motifs": 0},
    {"motifs": 16},
    {"phi": False},
    {"cutting_bias": False},
    {"penalty": 0.3},
    {"penalty": 30},
    {"mean_occupancy": 0.65},
    {"mean_occupancy": 0.85},
    {"passes": 10},
]


def main(results: Path, validation: list[str]) -> None:
    plan, work = Plan(json.loads((results / "run.json").read_text())["config"]), results / "work"
    footprint, trainer = plan.config["footprint"], plan.trainers["learned_sequence"]
    genome, genes = Genome(work / "genome.fa"), read_genes(work / "genes.json")

    def stored(name: str, quantity: str) -> list[Path]:
        return sorted(work.glob(f"tracks/{name}/{quantity}/*.track"))

    maps = {
        n: pool_replicates(stored(n, "read"), m["signal"], footprint) for n, m in plan.maps.items()
    }
    observed = {
        name: Observed(data.coverage, TrackFile(stored(name, "occupancy")))
        for name, data in maps.items()
        if all(data.signal.read(chrom).any() for chrom in validation)
    }
    data = TrainingMap.of(maps[trainer], TrackFile(stored(trainer, "density")), genome, genes)
    chroms = training_chromosomes(genome.lengths, plan.config["holdout"] + validation)
    for change in CHANGES:
        print(f"\n{change or 'defaults'}", flush=True)
        tracks = {}
        for model, _ in fit_learned(
            data, chroms, plan.among("likelihood"), typed(Learning, plan.config["learned"] | change)
        ):
            densities = {c: predict(model, genome, genes, c)[1] for c in validation}
            tracks[model.name] = ArrayTrack(
                {c: occupancy(n, footprint) for c, n in densities.items()}
            )
        table = score_tables(tracks, observed, genes, validation)[0]
        print(table.drop(columns=["held_out", "chromosomes"]).round(3).to_string(index=False))


if __name__ == "__main__":
    logging.basicConfig(stream=sys.stdout, level=logging.INFO, format="%(message)s")
    with threadpool_limits(1):
        main(Path(sys.argv[1]), sys.argv[2:])
