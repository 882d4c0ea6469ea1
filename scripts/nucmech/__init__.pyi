# The names that __init__.py imports on first use.

from typing import Any

from nucmech import physics as physics
from nucmech._api import Prediction as Prediction
from nucmech._api import SavedModel as SavedModel
from nucmech._api import load_model as load_model
from nucmech._maps import call_nucleosomes as call_nucleosomes
from nucmech._maps import compare_maps as compare_maps
from nucmech._maps import read_map as read_map
from nucmech._stored_map import NucleosomeMap as NucleosomeMap
from nucmech.errors import ConvergenceError as ConvergenceError
from nucmech.errors import InputError as InputError
from nucmech.errors import NucmechError as NucmechError

__version__: str

def _import_on_first_use(package: str, module_of: dict[str, str], name: str) -> Any: ...
