"""Write a model's most probable configuration."""

from typing import TYPE_CHECKING

from nucmech.formats.exports import write_nucleosomes
from nucmech.physics.configurations import most_probable_configuration
from nucmech.store.models import read_model
from nucmech.store.tracks import TrackFile
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    model, energy = read_model(snakemake.input.model), TrackFile(snakemake.input.energy)
    starts = (
        (chrom, most_probable_configuration(*model.system(energy.read(chrom))))
        for chrom in energy.lengths
    )
    write_nucleosomes(snakemake.output.bed, starts, model.footprint)
