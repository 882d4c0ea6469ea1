"""Write the scoreboard."""

from typing import TYPE_CHECKING

from nucmech.analysis.scores.scoreboard import Predictor, scoreboard
from nucmech.formats.regions import held_out_chromosomes
from nucmech.rule_inputs.only import limited
from nucmech.store.genome import Genome
from nucmech.store.models import read_model
from nucmech.store.tables import write_table
from nucmech.store.tracks import TrackFile, pool_replicates
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    params = snakemake.params
    genome = Genome(inputs.genome)
    predictors = {}
    for name, path in zip(params.models, inputs.models, strict=True):
        occupancy = TrackFile(inputs[f"occupancy {name}"])
        predictors[name] = Predictor.of(occupancy, read_model(path).trained_on, params.files)
    for name, peer in params.peers.items():
        unseen = held_out_chromosomes(genome.lengths, peer.get("held_out", []))
        predictors[name] = Predictor(
            TrackFile(inputs[f"read {name}"]),
            maps=peer.get("trained_on", []),
            chromosomes=set(genome.lengths) - set(unseen),
            is_peer=True,
        )
    maps = {}
    for name, signal in params.signals.items():
        if inputs[f"read {name}"]:
            data = pool_replicates(inputs[f"read {name}"], signal, params.footprint)
            maps[name] = limited(data, inputs.only)
    held_out = held_out_chromosomes(genome.lengths, params.holdout)
    write_table(snakemake.output.table, scoreboard(predictors, maps, genome, held_out))
