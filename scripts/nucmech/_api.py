"""Prediction from Python, with a saved model."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.atomic import PathLike
from nucmech.catalogue import MODELS
from nucmech.errors import InputError
from nucmech.genome.genes import Genes
from nucmech.genome.tracks import ArrayTrack, Track, by_start, encode
from nucmech.models.model import Model
from nucmech.models.prediction import predict, with_density
from nucmech.physics.configurations import most_probable_configuration
from nucmech.physics.forward import occupancy
from nucmech.store.models import read_model

_IUPAC = set("ACGTURYSWKMBDHVN")


@dataclass(frozen=True, eq=False)
class Prediction:
    """One sequence's nucleosomes. The three tracks have a value for each base."""

    occupancy: Floats
    dyad_probability: Floats
    energy: Floats
    """u - mu in kT for a dyad on this base; NaN where no nucleosome fits."""
    _model: Model

    @cached_property
    def nucleosomes(self) -> Ints:
        """The 0-based starts of the most probable configuration."""
        return most_probable_configuration(*self._model.system(self.energy))


class SavedModel:
    """A fitted model, as `load_model` returns it."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.name, self.footprint, self.mu = model.name, model.footprint, model.mu
        self.trained_on: dict[str, Any] = model.trained_on

    def predict(
        self, sequence: str, *, mu: float | None = None, mean_occupancy: float | None = None
    ) -> Prediction:
        """Predict on one sequence, with the model's own mu unless one of the options is given."""
        letters = "".join(sequence.split()).upper()
        if strange := set(letters) - _IUPAC:
            raise InputError(
                f"the sequence holds {min(strange)!r}, which is no base. "
                "For a file, use predict_fasta."
            )
        if not letters:
            raise InputError("the sequence is empty.")
        track = ArrayTrack({"": encode(letters.encode())})
        return self._predict_all(track, None, mu, mean_occupancy)[""]

    def predict_fasta(
        self,
        fasta: PathLike,
        genes: PathLike | None = None,
        *,
        mu: float | None = None,
        mean_occupancy: float | None = None,
    ) -> dict[str, Prediction]:
        """Predict on each record of a FASTA file. Models with barriers need a `genes` file."""
        from nucmech.formats.genes.importing import import_genes
        from nucmech.formats.sequence import import_genome
        from nucmech.store.genome import Genome

        with TemporaryDirectory() as folder:
            clean = Path(folder, "genome.fa")
            import_genome(fasta, clean)
            genome = Genome(clean)
            track = ArrayTrack({chrom: genome.read(chrom) for chrom in genome.lengths})
        transcripts = None if genes is None else import_genes(genes, track.lengths)
        return self._predict_all(track, transcripts, mu, mean_occupancy)

    def _predict_all(
        self, sequence: Track, genes: Genes | None, mu: float | None, mean_occupancy: float | None
    ) -> dict[str, Prediction]:
        model = with_density(self._model, sequence, genes, mu, mean_occupancy)
        predictions = {}
        for chrom, length in sequence.lengths.items():
            energy, density = predict(model, sequence, genes, chrom)
            dyads = np.zeros(length)
            by_start(dyads, model.footprint)[:] = density
            covered = occupancy(density, model.footprint)[:length]
            predictions[chrom] = Prediction(covered, dyads, energy, model)
        return predictions


def load_model(model: PathLike = "learned_sequence") -> SavedModel:
    """A model shipped with nucmech, by name, or a file from the models folder of a run."""
    if model in MODELS:
        return SavedModel(read_model(Path(__file__).parent / "fitted" / f"{model}.json"))
    if not Path(model).is_file():
        raise InputError(f"{model} is no file, nor one of the shipped models: {', '.join(MODELS)}.")
    return SavedModel(read_model(model))
