"""Read one file of a data set into a track."""

from typing import TYPE_CHECKING

from nucmech.formats.maps.importing import import_map
from nucmech.store.genome import Genome
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    import_map(
        snakemake.input.map,
        snakemake.output.track,
        Genome(snakemake.input.genome).lengths,
        snakemake.params.dataset,
        snakemake.params.footprint,
        chain=snakemake.input.get("chain") or None,
    )
