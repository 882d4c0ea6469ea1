"""Write a model's most probable configuration."""

from typing import TYPE_CHECKING

from nucmech.formats.exports import write_nucleosomes
from nucmech.models.prediction import place
from nucmech.store.models import read_model
from nucmech.store.tracks import TrackFile
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    model, energy = read_model(snakemake.input.model), TrackFile(snakemake.input.energy)
    starts = ((c, place(model, energy.read(c), c in energy.circular)) for c in energy.lengths)
    write_nucleosomes(snakemake.output.bed, starts, model.footprint)
