"""The free energy of clearing a site, against a sum over all configurations."""

import numpy as np
import pytest

from nucmech.physics.clearing import clearing_energy
from oracles import configurations, ring_configurations

FOOTPRINT = 4


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("phi", [[], [-1.5, 0.8, -0.4, 1.1]])
@pytest.mark.parametrize("site", [range(7, 8), range(5, 11), range(-2, 2), range(15, 23)])
def test_it_is_minus_the_log_of_the_chance_that_the_site_is_bare(circular, phi, site):
    energy = np.random.default_rng(0).normal(-1, 1.5, 17)
    every = (ring_configurations if circular else configurations)(energy, phi, FOOTPRINT)

    def bases(positions):
        return {position % len(energy) if circular else position for position in positions}

    def is_bare(starts):
        return not any(bases(range(start, start + FOOTPRINT)) & bases(site) for start in starts)

    bare = sum(np.exp(-total) for starts, total in every if is_bare(starts))
    expected = -np.log(bare / sum(np.exp(-total) for _, total in every))
    found = clearing_energy(energy, np.array(phi), FOOTPRINT, site, circular)
    assert found == pytest.approx(expected, abs=1e-10)
