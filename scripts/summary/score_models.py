"""Score every model on every map."""

from typing import TYPE_CHECKING

from nucmech.analysis.scores.agreement import ObservedTracks, score_tables
from nucmech.formats.regions import held_out_chromosomes
from nucmech.rule_inputs.only import limited
from nucmech.store.genes import read_genes
from nucmech.store.tables import write_table
from nucmech.store.tracks import TrackFile, pool_replicates
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    params = snakemake.params
    genes = read_genes(inputs.genes) if inputs.genes else None
    models = {name: TrackFile(inputs[f"occupancy {name}"]) for name in params.models}
    maps = {}
    for name, signal in params.signals.items():
        data = pool_replicates(inputs[f"read {name}"], signal, params.footprint)
        occupancy = TrackFile(inputs[f"occupancy {name}"])
        maps[name] = ObservedTracks(limited(data, inputs.only).coverage, occupancy)
    held_out = held_out_chromosomes(models[params.models[0]].lengths, params.holdout)
    scores, by_chromosome = score_tables(models, maps, genes, held_out)
    write_table(snakemake.output.table, scores)
    write_table(snakemake.output.by_chromosome, by_chromosome)
