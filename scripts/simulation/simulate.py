"""Write the simulated inputs, and the models that they were drawn from."""

from typing import TYPE_CHECKING

import numpy as np

from nucmech.formats.exports import write_bed, write_blocks, write_fasta
from nucmech.formats.integer_rows import write_integer_rows
from nucmech.formats.phi import chosen_phi
from nucmech.models.model import Region
from nucmech.simulation.maps import draw_counts, simulate_genome, true_models
from nucmech.simulation.molecules import DEMO_BP, demo_molecules
from nucmech.simulation.reads import counted_bases, fragments_around, split_among_cultures
from nucmech.store.models import write_model
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    output = snakemake.output
    settings = snakemake.params.settings
    footprint = snakemake.params.footprint
    rng = np.random.default_rng(settings.seed)
    lengths = {f"sim{i}": length for i, length in enumerate(settings.chromosomes, start=1)}
    genome, genes = simulate_genome(lengths, rng)
    write_fasta(output.genome, genome)
    write_bed(output.genes, genes)
    phi = chosen_phi(None, snakemake.params.formula, footprint)
    models = true_models(genome, genes, phi, footprint, rng)
    # With a generator of their own, the fragments leave all other draws as they are.
    [fragment_rng] = rng.spawn(1)
    for (name, model), truth, path in zip(models.items(), output.truth, output.maps, strict=True):
        write_model(truth, model)
        counts = {
            chrom: draw_counts(model, genome, genes, chrom, settings.depth, rng)
            for chrom in lengths
        }
        write_integer_rows(path, counted_bases(counts))
        if files := output.get(f"fragments {name}"):
            cultures = split_among_cultures(counts, len(files), footprint, fragment_rng)
            for file, culture in zip(files, cultures, strict=True):
                write_integer_rows(file, fragments_around(culture, footprint, fragment_rng))
    amplicon = Region(genome, genes, "sim1", 0, min(DEMO_BP, lengths["sim1"]))
    write_blocks(output.molecules, demo_molecules(models["in_vivo"], amplicon, rng), lengths)
