"""`nucmech predict`: sequences to nucleosomes, a table and pictures, with no workflow."""

import logging
import re
from argparse import Namespace
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path

import numpy as np

from nucmech._api import QUANTITIES, Prediction, Predictions, SavedModel, load_model
from nucmech.arrays import Floats
from nucmech.file_entries import slug
from nucmech.formats.exports import write_intervals, write_nucleosomes
from nucmech.formats.given_sequences import from_bases, from_file
from nucmech.genome.bases import BASES
from nucmech.genome.tiles import spans
from nucmech.physics.placement import NEAR_BP
from nucmech.plots.construct import draw_construct
from nucmech.plots.style import save_figure
from nucmech.spreadsheets import as_text

log = logging.getLogger(__name__)

_TYPED = re.compile(r"[-\s\dACGTUNRYSWKMBDHV]{20,}", re.IGNORECASE)
_COLUMNS = ("chromosome", "position", "base", "energy", "dyad_probability", "occupancy")
_MOST_PICTURES = 24
_LONGEST_FILE_NAME = 255
_NAME_LETTERS_IN_FILE = 100
_NAME_LETTERS_IN_TITLE = 60
_LETTER_OF_CODE = BASES + "N"


def predict_to_folder(arguments: Namespace) -> str:
    """Returns what to tell the user."""
    model = load_model(arguments.model)
    return write_predictions(model, _predict(model, arguments), arguments)


def write_predictions(model: SavedModel, predictions: Predictions, arguments: Namespace) -> str:
    """Returns what to tell the user."""
    folder = arguments.out
    placements = {name: prediction._placement for name, prediction in predictions.items()}
    write_nucleosomes(folder / "nucleosomes.bed", placements.items(), model.footprint)
    write_intervals(folder / "per_base.tsv", _per_base_rows(predictions))
    written = ["nucleosomes.bed", "per_base.tsv"]
    if arguments.bigwig:
        for quantity in QUANTITIES:
            predictions.to_bigwig(folder / f"{quantity}.bw", quantity)
            written.append(f"{quantity}.bw")
    written += _draw(model, predictions, folder, taken=["scan"] if arguments.scan else [])
    for name, prediction in predictions.items():
        if len(prediction.energy) < model.footprint:
            log.warning("%s is shorter than a nucleosome's %d bp.", name, model.footprint)
            break
    files = f"In {folder}: {', '.join(written)}"
    return "\n".join([*_summary(model, predictions, arguments.mean_occupancy), files])


def _summary(
    model: SavedModel, predictions: Mapping[str, Prediction], mean_occupancy: float | None
) -> Iterator[str]:
    records = predictions.values()
    probabilities = np.concatenate([record.nucleosome_probability for record in records])
    expected = sum(record.dyad_probability.sum() for record in records)
    yield f"Placed {len(probabilities):,} nucleosomes; {expected:,.1f} are bound on average."
    if len(probabilities):
        yield (
            f"A dyad lies within {NEAR_BP} bp of a placed one with a mean probability of "
            f"{probabilities.mean():.0%}."
        )
    if mean_occupancy is not None and len(records) > 1:
        yield f"All {len(records):,} records share one mu, so each has an occupancy of its own."
    yield from ranking_caution(model)


def ranking_caution(model: SavedModel) -> Iterator[str]:
    if model._model.scope.energies_only_rank:
        yield f"The energies of {model.name} are a ranking, not free energies in kT."


def _predict(model: SavedModel, arguments: Namespace) -> Predictions:
    """By record. The argument is a file's name, or else the bases themselves."""
    source = arguments.sequence
    read = from_bases if is_typed(source) else from_file
    track = read(source, arguments.circular)
    return model._predict_all(track, arguments.genes, arguments.mu, arguments.mean_occupancy)


def is_typed(argument: str) -> bool:
    # Asking whether a file exists is an error if its name is too long.
    if max(len(part.encode(errors="replace")) for part in argument.split("/")) > _LONGEST_FILE_NAME:
        return True
    looks_typed = "\n" in argument or bool(_TYPED.fullmatch(argument))
    return looks_typed and not Path(argument).exists()


def _draw(
    model: SavedModel, predictions: Mapping[str, Prediction], folder: Path, taken: list[str]
) -> list[str]:
    """Save a picture of each of the first records, under no stem that is `taken`.

    Returns the names of the files.
    """
    # By lower-case stem, because some file systems ignore case.
    files: dict[str, str] = {}
    for number, (name, prediction) in enumerate(islice(predictions.items(), _MOST_PICTURES), 1):
        stem = slug(name)[:_NAME_LETTERS_IN_FILE]
        if stem.lower() in [*files, *taken]:
            stem = f"{stem}.{number}"
        files[stem.lower()] = f"{stem}.png"
        shape = f"{len(prediction.energy):,} bp, {'circular' if prediction.circular else 'linear'}"
        title = f"{name[:_NAME_LETTERS_IN_TITLE]} ({shape}): predicted by {model.name}"
        figure = draw_construct(
            prediction.energy,
            prediction.occupancy,
            prediction.nucleosomes,
            prediction.nucleosome_probability,
            model.footprint,
            title,
            is_ranking=model._model.scope.energies_only_rank,
        )
        save_figure(figure, [str(folder / f"{stem}.png")])
    if len(predictions) > _MOST_PICTURES:
        log.warning("only the first %d records are drawn; the tables have all.", _MOST_PICTURES)
    return list(files.values())


def _per_base_rows(predictions: Mapping[str, Prediction]) -> Iterator[tuple[object, ...]]:
    yield _COLUMNS
    for name, prediction in predictions.items():
        chromosome = as_text(name)
        for start, end in spans(len(prediction.energy)):
            codes = prediction._sequence.read(prediction._chrom, start, end)
            rows = zip(
                range(start, end),
                (_LETTER_OF_CODE[code] for code in codes),
                _cells(prediction.energy[start:end]),
                _cells(prediction.dyad_probability[start:end]),
                _cells(prediction.occupancy[start:end]),
                strict=True,
            )
            for row in rows:
                yield chromosome, *row


def _cells(values: Floats) -> list[str]:
    return ["" if np.isnan(value) else f"{value:.6g}" for value in values.tolist()]
