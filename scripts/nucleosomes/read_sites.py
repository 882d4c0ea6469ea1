"""Read one set of sites."""

from typing import TYPE_CHECKING

from nucmech.formats.sites import import_sites
from nucmech.store.genome import Genome
from nucmech.store.tables import write_table
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    lengths = Genome(snakemake.input.genome).lengths
    sites = import_sites(snakemake.input.sites, snakemake.params.settings, lengths)
    write_table(snakemake.output.table, sites)
