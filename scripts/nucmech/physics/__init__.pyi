# The names that __init__.py imports on first use.

from nucmech.physics.configurations import (
    most_probable_configuration as most_probable_configuration,
)
from nucmech.physics.configurations import sample_configurations as sample_configurations
from nucmech.physics.fluid import Fluid as Fluid
from nucmech.physics.fluid import continuum_gas as continuum_gas
from nucmech.physics.fluid import homogeneous_fluid as homogeneous_fluid
from nucmech.physics.fluid import lattice_gas as lattice_gas
from nucmech.physics.forward import Equilibrium as Equilibrium
from nucmech.physics.forward import equilibrium as equilibrium
from nucmech.physics.interaction import damped_cosine as damped_cosine
from nucmech.physics.inverse import invert_density as invert_density
from nucmech.physics.pair_inverse import invert_pairs as invert_pairs
from nucmech.physics.pairs import pair_density as pair_density
