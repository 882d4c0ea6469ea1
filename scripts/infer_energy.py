"""Infer one-body energies on one group of chromosomes, with or without Phi."""

from typing import TYPE_CHECKING

from tqdm import tqdm

from nucmech.formats.phi import chosen_phi
from nucmech.genome.tiles import Tile, tiles
from nucmech.models.inference import SECTION_BP, chemical_potential, infer_energy
from nucmech.parallel import thread_map
from nucmech.store.genome import Genome
from nucmech.store.tracks import TrackFile, write_track
from nucmech.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    footprint = snakemake.params.footprint
    density, lengths = TrackFile(snakemake.input.density), Genome(snakemake.input.genome).lengths
    phi = chosen_phi(snakemake.input.get("phi"), snakemake.params.formula, footprint)
    mus = {chrom: chemical_potential(density, chrom, phi, footprint) for chrom in density.lengths}
    progress = tqdm(
        desc=f"{snakemake.wildcards['dataset']}: inversion with Phi",
        total=sum(density.lengths.values()),
        unit="bp",
        unit_scale=True,
        mininterval=5,
        disable=not phi.any(),
    )
    with progress, write_track(snakemake.output.energy, lengths, density.lengths) as out:

        def store(section: Tile) -> None:
            energy = infer_energy(density, section, mus[section.chrom], phi, footprint)
            out.write(section.chrom, energy, section.start)
            progress.update(len(energy))

        thread_map(store, tiles(density.lengths, SECTION_BP), snakemake.threads)
        out.notes = {chrom: {"mu": mu} for chrom, mu in mus.items()}
