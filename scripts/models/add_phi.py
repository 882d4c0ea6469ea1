"""Write the sequence model with Phi."""

from dataclasses import replace
from typing import TYPE_CHECKING

from nucmech.formats.phi import chosen_phi
from nucmech.store.models import read_model, write_model
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    model = read_model(snakemake.input.model)
    phi = chosen_phi(snakemake.input.phi, snakemake.params.formula, model.footprint)
    write_model(snakemake.output.model, replace(model, name=snakemake.wildcards["model"], phi=phi))
