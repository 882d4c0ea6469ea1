"""The two stored data sets of a comparison."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from nucmech.analysis.compare.samples import Experiment, Side, experiment_of
from nucmech.atomic import PathLike
from nucmech.settings import Dataset
from nucmech.spreadsheets import as_typed
from nucmech.store.molecules import read_molecules
from nucmech.store.tracks import TrackFile, pool_replicates


def stored_experiment(
    inputs: Any,
    datasets: Sequence[Dataset],
    footprint: int,
    enriched: Sequence[bool] = (False, False),
) -> Experiment:
    """`inputs` has the rule's named files, and `datasets` the control and then the treated."""
    sides = []
    for dataset, is_enriched in zip(datasets, enriched, strict=True):
        data = pool_replicates(inputs[f"read {dataset.name}"], dataset.signal, footprint)
        density = TrackFile(inputs[f"density {dataset.name}"])
        molecules = [read_molecules([path])[0] for path in inputs[f"molecules {dataset.name}"]]
        masks = {chrom: density.notes[chrom]["masked"] for chrom in density.lengths}
        sides.append(Side(dataset, data, masks, molecules, is_enriched))
    return experiment_of(*sides)


def read_shifts(path: PathLike) -> pd.DataFrame:
    """Only the columns that place the nucleosomes, of a table that may have millions of rows."""
    kinds = {"chromosome": "category", "dyad": "int64", "shift": "float64"}
    kinds |= {"control_signal": "float32", "treated_signal": "float32"}
    table = pd.read_csv(
        path, sep="\t", usecols=list(kinds), dtype=kinds, keep_default_na=False, na_values=[""]
    )
    return table.assign(chromosome=table["chromosome"].cat.rename_categories(as_typed))
