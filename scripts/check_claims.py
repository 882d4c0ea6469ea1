"""Write the paper's numbers for its data figures beside ours."""

from typing import TYPE_CHECKING

from nucmech.analysis.data_claims import Run, claims_table
from nucmech.io.gene_store import read_genes
from nucmech.io.genome import Genome
from nucmech.io.models import read_model
from nucmech.io.tables import read_table, write_table
from nucmech.io.track import TrackFile
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, params = snakemake.input, snakemake.params
    models = {model.name: model for model in map(read_model, inputs.models)}
    tracks = [params.reference, *models]
    run = Run(
        genome=Genome(inputs.genome),
        genes=read_genes(inputs.genes) if inputs.genes else None,
        models=models,
        mean_occupancy={name: TrackFile(inputs[f"occupancy {name}"]).mean() for name in tracks},
        metagenes=[read_table(path) for path in inputs.metagenes],
        conditions=params.conditions,
        reference=params.reference,
        simulated=params.simulated,
    )
    write_table(snakemake.output.table, claims_table(run))
