"""One-body energies from a map's density."""

from collections.abc import Callable

import numpy as np
from tqdm import tqdm

from nucmech.arrays import Floats
from nucmech.errors import ConvergenceError
from nucmech.genome.coverage import window_sums
from nucmech.genome.tiles import Tile, tiles, total
from nucmech.genome.tracks import Track, by_start, is_masked
from nucmech.parallel import thread_map
from nucmech.physics.fluid import homogeneous_fluid
from nucmech.physics.inverse import flank_bp, invert_within

# Long enough that the flanks cost little, and short enough to share among threads.
SECTION_BP = 1 << 19
_MOST_OCCUPANCY = 0.999
# Of ln n. A track holds float32, whose steps at 10 kT are this large.
_TOLERANCE = 1e-6
# Takes a chromosome, values, and the base of the first value.
Writer = Callable[[str, Floats, int], None]


def infer_track(
    density: Track, phi: Floats, footprint: int, write: Writer, threads: int
) -> dict[str, float | None]:
    """Hand each section's u to `write`. Returns the mu that was removed from each chromosome."""
    mus = {chrom: chemical_potential(density, chrom, phi, footprint) for chrom in density.lengths}

    def store(section: Tile) -> None:
        energy = infer_energy(density, section, mus[section.chrom], phi, footprint)
        write(section.chrom, energy, section.start)
        bar.update(len(energy))

    with tqdm(
        desc="Inversion",
        total=sum(density.lengths.values()),
        unit="bp",
        unit_scale=True,
        mininterval=5,
        disable=not phi.any(),  # Without Phi there is no wait.
    ) as bar:
        thread_map(store, tiles(density.lengths, SECTION_BP), threads)
    return mus


def chemical_potential(density: Track, chrom: str, phi: Floats, footprint: int) -> float | None:
    """mu of the homogeneous fluid with the chromosome's mean density. None if it has no data."""
    summed, present = total(density, chrom)
    if summed == 0:
        return None
    # Scraps between masks, or a short contig, can hold more dyads per base than any fluid.
    mean = min(summed / present, _MOST_OCCUPANCY / footprint)
    return homogeneous_fluid(density=mean, phi=phi, footprint=footprint).mu


def infer_energy(
    density: Track, section: Tile, mu: float | None, phi: Floats, footprint: int
) -> Floats:
    """u for each dyad of a section: +inf where the density is 0, NaN in or beside a mask."""
    chrom, start, end = section
    if mu is None or is_masked(density, *section):
        return np.full(end - start, np.nan, np.float32)
    flank = flank_bp(footprint)
    first = max(start - flank, 0)
    last = min(end + flank, density.lengths[chrom])
    dyads = density.read(chrom, first, last)
    by_starts = np.nan_to_num(by_start(dyads, footprint))
    try:
        inverted = invert_within(_TOLERANCE, by_starts, phi, footprint)
    except ConvergenceError as error:
        raise ConvergenceError(f"{chrom}:{start + 1}-{end}: {error}") from error
    energy = np.full(len(dyads), np.nan)
    by_start(energy, footprint)[:] = inverted + mu
    # The unknown nucleosomes of a mask would have overlapped these.
    masked = np.pad(np.isnan(dyads), footprint - 1)
    energy[window_sums(masked, 2 * footprint - 1) > 0] = np.nan
    return energy[start - first : end - first]
