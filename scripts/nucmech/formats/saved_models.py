"""A model that the user names: a shipped one, a model file or an .epsilon file."""

from pathlib import Path

from nucmech.atomic import PathLike
from nucmech.catalogue import SHIPPED
from nucmech.errors import InputError
from nucmech.formats.epsilon import is_epsilon, read_epsilon
from nucmech.models.model import Model
from nucmech.store.models import read_model


def open_model(model: PathLike) -> Model:
    if model in SHIPPED:
        return read_model(Path(__file__).parents[1] / "fitted" / f"{model}.json")
    if not Path(model).is_file():
        raise InputError(
            f"{model} is no file, nor one of the shipped models: {', '.join(SHIPPED)}."
        )
    return read_epsilon(model) if is_epsilon(model) else read_model(model)
