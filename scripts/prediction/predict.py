"""Solve a model on one group of chromosomes."""

from typing import TYPE_CHECKING

from nucmech.genome.tiles import chromosome_group
from nucmech.models.sections import Section, predict_section, sections
from nucmech.parallel import thread_map
from nucmech.rule_inputs.only import regions_by_chromosome
from nucmech.store.genes import read_genes
from nucmech.store.genome import Genome
from nucmech.store.models import read_model
from nucmech.store.tracks import write_coverage, write_track
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    model = read_model(snakemake.input.model)
    genome = Genome(snakemake.input.genome)
    genes = read_genes(snakemake.input.genes) if snakemake.input.genes else None
    only = regions_by_chromosome(snakemake.input.only) if snakemake.input.only else None
    chroms = chromosome_group(
        genome.lengths, int(snakemake.wildcards["group"]), snakemake.params.groups
    )

    with (
        write_track(snakemake.output.energy, genome.lengths, chroms) as energies,
        write_track(snakemake.output.density, genome.lengths, chroms) as densities,
    ):
        energies.circular = densities.circular = genome.circular

        def store(section: Section) -> None:
            chrom, start, _ = section.tile
            predicted = predict_section(model, genome, genes, section)
            energies.write(chrom, predicted.energy, start)
            densities.write(chrom, predicted.density, start)

        cut = [one for chrom in chroms for one in sections(genome, chrom, model.footprint, only)]
        thread_map(store, cut, snakemake.threads)

    write_coverage(snakemake.output.occupancy, snakemake.output.density, model.footprint)
