"""Prediction from Python, with a saved model."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from nucmech.arrays import Floats, Ints
from nucmech.atomic import PathLike
from nucmech.errors import InputError
from nucmech.formats.given_sequences import Bases, from_bases, from_file
from nucmech.formats.saved_models import open_model
from nucmech.genome.genes import Genes
from nucmech.genome.tracks import ArrayTrack, Track, dyad_offset, is_circular
from nucmech.models.model import Model
from nucmech.models.placement import Placement, place
from nucmech.models.prediction import at_dyads, predict, with_density
from nucmech.models.scope import warn_outside_scope
from nucmech.physics.forward import occupancy
from nucmech.store.models import stored_record

if TYPE_CHECKING:
    import pandas as pd

Quantity = Literal["energy", "dyad_probability", "occupancy"]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)


@dataclass(frozen=True, eq=False)
class _SolvedTogether:
    """The records of one call, whose nucleosomes are placed together when first asked for."""

    model: Model
    energies: Track

    @cached_property
    def placements(self) -> dict[str, Placement]:
        return place(self.model, self.energies)


@dataclass(frozen=True, eq=False, repr=False)
class Prediction:
    """One sequence's nucleosomes, as `SavedModel.predict` returns them.

    Attributes:
        occupancy: For each base, the probability that a nucleosome covers it.
        dyad_probability: For each base, the probability that a dyad lies on it.
        energy: u - mu in kT for a dyad on each base; NaN where no nucleosome fits. The energies of
            `intrinsic` and `in_vitro` rank positions, and are no measured free energies.
    """

    occupancy: Floats
    dyad_probability: Floats
    energy: Floats
    _records: _SolvedTogether
    _sequence: Track
    _chrom: str

    def __repr__(self) -> str:
        shape = f"{len(self.energy):,} bp, {'circular' if self.circular else 'linear'}"
        return f"<Prediction of {self._records.model.name} on {self._chrom} ({shape})>"

    @property
    def circular(self) -> bool:
        """Whether the sequence was solved as a ring."""
        return is_circular(self._sequence, self._chrom)

    @property
    def nucleosomes(self) -> Ints:
        """The 0-based starts of about as many nucleosomes as are bound on average.

        Of a file's records, that holds for all together: the likeliest of them are rounded up.
        """
        return self._placement.starts

    @property
    def nucleosome_probability(self) -> Floats:
        """For each of `nucleosomes`, the probability that a dyad lies within 10 bp of its own."""
        return self._placement.probability

    def to_dataframe(self, rows: Literal["bases", "nucleosomes"] = "bases") -> "pd.DataFrame":
        """The prediction as a table of intervals, 0-based with the end excluded.

        Args:
            rows: Whether each base or each placed nucleosome gets a row.

        Returns:
            `chrom`, `start` and `end`. Then `energy`, `dyad_probability` and `occupancy` for
            bases, or `dyad` and `probability` for nucleosomes. One that crosses a circle's origin
            ends past the sequence's length.
        """
        import pandas as pd  # Only now, since `nucmech predict` starts faster without it.

        _check_choice("rows", rows, ("bases", "nucleosomes"))
        values: dict[str, Floats | Ints]
        if rows == "bases":
            starts = np.arange(len(self.energy))
            width = 1
            values = {quantity: getattr(self, quantity) for quantity in QUANTITIES}
        else:
            starts = self.nucleosomes.astype(np.int64)
            width = self._records.model.footprint
            dyads = (starts + dyad_offset(width)) % len(self.energy)
            values = {"dyad": dyads, "probability": self.nucleosome_probability}
        return pd.DataFrame({"chrom": self._chrom, "start": starts, "end": starts + width} | values)

    def to_bigwig(self, path: PathLike, quantity: Quantity = "occupancy") -> None:
        """Write one track for a genome browser.

        Args:
            path: The file to write.
            quantity: "occupancy", "dyad_probability" or "energy".
        """
        Predictions({self._chrom: self}).to_bigwig(path, quantity)

    @property
    def _placement(self) -> Placement:
        return self._records.placements[self._chrom]


class Predictions(dict[str, Prediction]):
    """A dict of a file's predictions by record, which can be exported together."""

    def __repr__(self) -> str:
        from nucmech.formats.chromosomes import some

        return f"<Predictions on {some(self, most=3)}>"

    def to_dataframe(self, rows: Literal["bases", "nucleosomes"] = "bases") -> "pd.DataFrame":
        """As `Prediction.to_dataframe`, with all records in one table."""
        import pandas as pd

        return pd.concat([one.to_dataframe(rows) for one in self.values()], ignore_index=True)

    def to_bigwig(self, path: PathLike, quantity: Quantity = "occupancy") -> None:
        """As `Prediction.to_bigwig`, with all records in one file."""
        from nucmech.formats.bigwig_export import write_bigwig

        _check_choice("quantity", quantity, QUANTITIES)
        write_bigwig(path, ArrayTrack({name: getattr(one, quantity) for name, one in self.items()}))


def _check_choice(argument: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{argument} must be one of {', '.join(choices)}, not {value!r}.")


class SavedModel:
    """A fitted model, as `load_model` returns it.

    Attributes:
        name: The model's name.
        footprint: The bp that one nucleosome covers.
        mu: The histones' chemical potential in kT, unless a prediction is given another.
        trained_on: What the model's file records of its data.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.name = model.name
        self.footprint = model.footprint
        self.mu = model.mu
        self.trained_on: dict[str, Any] = stored_record(model)

    def __repr__(self) -> str:
        return f"<SavedModel {self.name}>"

    def predict(
        self,
        sequence: Bases,
        *,
        mu: float | None = None,
        mean_occupancy: float | None = None,
        circular: bool = False,
        genes: PathLike | None = None,
    ) -> Prediction:
        """Predict on one sequence, with the model's own mu unless one of the options is given.

        Args:
            sequence: Text, or a Biopython `Seq` or `SeqRecord`. Its name is that of the record, or
                of a first line such as ">pUC19", or else "sequence".
            mu: The histones' chemical potential in kT. A higher one packs more nucleosomes.
            mean_occupancy: In place of `mu`, the share of the DNA to be wrapped.
            circular: Solve it as a ring. A record that says that it is circular is so anyway.
            genes: A file of genes on the sequence's name, for the models that need one.

        Returns:
            A `Prediction`, with a value for each base and the placed nucleosomes.
        """
        track = from_bases(sequence, circular or None)
        (prediction,) = self._predict_all(track, genes, mu, mean_occupancy).values()
        return prediction

    def predict_fasta(
        self,
        fasta: PathLike,
        genes: PathLike | None = None,
        *,
        mu: float | None = None,
        mean_occupancy: float | None = None,
        circular: bool | None = None,
    ) -> Predictions:
        """Predict on each record of a sequence file.

        Args:
            fasta: FASTA, 2bit, GenBank, EMBL or SnapGene.
            genes: A file of genes, for the models that need one.
            mu: The histones' chemical potential in kT, in place of the model's own.
            mean_occupancy: In place of `mu`, the share to be wrapped of all the records together.
            circular: Overrides what the file says of its records.

        Returns:
            A dict with a `Prediction` for each record. Its own `to_dataframe` and `to_bigwig`
            export them all.
        """
        return self._predict_all(from_file(fasta, circular), genes, mu, mean_occupancy)

    def _predict_all(
        self,
        sequence: Track,
        genes_file: PathLike | None,
        mu: float | None,
        mean_occupancy: float | None,
    ) -> Predictions:
        model, genes = self._prepared(sequence, genes_file, mu, mean_occupancy)
        return _solve_records(model, sequence, genes)

    def _prepared(
        self,
        sequence: Track,
        genes_file: PathLike | None,
        mu: float | None,
        mean_occupancy: float | None,
        names_stretches: bool = True,
    ) -> tuple[Model, Genes | None]:
        """The model at the mu that is asked for, and the genes. Warns of DNA outside its scope."""
        genes = None
        if genes_file is not None:
            from nucmech.formats.genes.importing import import_genes

            genes, _ = import_genes(genes_file, sequence)
        warn_outside_scope(self._model, sequence, names_stretches)
        return with_density(self._model, sequence, genes, mu, mean_occupancy), genes


def _solve_records(model: Model, sequence: Track, genes: Genes | None) -> Predictions:
    energies = {}
    dyads = {}
    occupancies = {}
    for chrom, length in sequence.lengths.items():
        energies[chrom], density = predict(model, sequence, genes, chrom)
        dyads[chrom] = at_dyads(density, length, model.footprint)
        covered = occupancy(density, model.footprint)
        if is_circular(sequence, chrom) and length >= model.footprint:
            # The nucleosomes that lie across the origin.
            covered[: model.footprint - 1] += covered[length:]
        occupancies[chrom] = covered[:length]
    circles = [chrom for chrom in energies if is_circular(sequence, chrom)]
    records = _SolvedTogether(model, ArrayTrack(energies, circles))
    return Predictions(
        (chrom, Prediction(occupancies[chrom], dyads[chrom], energy, records, sequence, chrom))
        for chrom, energy in energies.items()
    )


def load_model(model: PathLike = "learned_sequence") -> SavedModel:
    """Open a fitted model.

    Args:
        model: A shipped model's name, as `nucmech models` lists them; a file from the models
            folder of a run; or an .epsilon file.

    Returns:
        A `SavedModel`, whose `predict` and `predict_fasta` place nucleosomes on sequences.
    """
    return SavedModel(open_model(model))
