"""Write one arrangement of a model's nucleosomes, each with its probability."""

from typing import TYPE_CHECKING

from nucmech.formats.exports import write_nucleosomes
from nucmech.models.placement import place_predicted
from nucmech.store.models import read_model
from nucmech.store.tracks import TrackFile
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    model = read_model(snakemake.input.model)
    energies = TrackFile(snakemake.input.energy)
    placements = place_predicted(model, energies, TrackFile(snakemake.input.density))
    write_nucleosomes(snakemake.output.bed, placements.items(), model.footprint)
