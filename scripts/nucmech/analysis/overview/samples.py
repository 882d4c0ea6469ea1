"""One table of all samples: a row for each replicate, measured on a sample of the genome."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nucmech.analysis.overview.outliers import outliers
from nucmech.analysis.overview.similarity import (
    SAMPLED_TILE_BP,
    Correlations,
    Halves,
    correlations,
    halves,
)
from nucmech.analysis.spacing import (
    autocorrelation,
    dyad_correlation,
    measure_spacing,
    repeat_length,
)
from nucmech.arrays import Floats
from nucmech.genome.masks import MaskTrack, excluded_by_chromosome
from nucmech.genome.tiles import Tile, tiles
from nucmech.genome.tracks import Track, is_blank, is_masked, points
from nucmech.settings import OTHER_MATE

COLUMNS = ["sample", "dataset", "file", "signal", "molecules", "sequenced_reads", "share_trimmed"]
COLUMNS += ["share_aligned", "share_properly_paired", "share_used", "reads", "reads_per_bp"]
COLUMNS += ["share_duplicates", "median_fragment", "repeat_length", "replicate_r"]
COLUMNS += ["closest_sample", "closest_r", "outlier_in"]

# The sample of the genome holds this many reads of the shallowest map, within these limits.
_SAMPLED_READS = 300_000
_SAMPLED_BP = (2_000_000, 32_000_000)
# The repeat length needs only this share of it.
_SHARE_FOR_SPACING = 0.5
_WIDEST_WINDOW_FOOTPRINTS = 8
# A tile or chromosome with this multiple of the usual signal is an organelle or a repeat.
_MANY_COPIES = 10
_JACKKNIFE_GROUPS = 10
_LARGEST_SPACING_ERROR_BP = 3


class StoredReplicate(NamedTuple):
    """One row's data.

    counts         the track as it was read, with its `notes`
    values         dyads or occupancy, NaN where masked; None if it does not lie on the genome
    depth          its data set's reads per bp, if they are known
    outside_depth  the regions whose reads do not count towards that
    repeat_length  its data set's, if that has no other replicate; None if it must be measured
    """

    name: str
    dataset: str
    signal: str
    counts: Track
    notes: Mapping[str, Any]
    values: Track | None
    depth: float | None
    outside_depth: Sequence[Tile]
    repeat_length: float | None

    @property
    def is_occupancy(self) -> bool:
        """Molecules are compared by the share of them that is wrapped."""
        return self.signal in ("occupancy", "molecules")


def many_copy_chromosomes(depth: Mapping[str, Any], lengths: Mapping[str, int]) -> list[Tile]:
    """The organelles and plasmids, from a data set's stored depth."""
    highest = _MANY_COPIES * (depth["depth"] or np.inf)
    means = depth["by_chromosome"]
    return [Tile(chrom, 0, lengths[chrom]) for chrom in means if means[chrom] > highest]


def sample_tables(
    replicates: Sequence[StoredReplicate], footprint: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table, and the correlation of each sample with each."""
    table = pd.DataFrame(map(_counted, replicates)).reindex(columns=COLUMNS)
    table["reads_per_bp"] = _depths(replicates, table)
    sampled_bp, width = _sampling(table.loc[table["reads_per_bp"] > 0, "reads_per_bp"], footprint)
    windows = []
    spacings = []
    for replicate in replicates:
        values = _sampled(replicate, sampled_bp)
        windows.append(_windows(replicate, values, width, footprint))
        spacings.append(_repeat_length(replicate, list(values.values()), sampled_bp, footprint))
    table["repeat_length"] = spacings
    names = table["sample"].tolist()
    similarity = correlations(windows)
    r = pd.DataFrame(similarity.r, names, names)
    table = table.assign(**_closest(r, table["dataset"].to_numpy()))
    table["outlier_in"] = outliers(table, _error_of_lead(similarity, table))
    return table, r


def _counted(replicate: StoredReplicate) -> dict[str, Any]:
    """What needs no sample of the genome."""
    notes = replicate.notes
    lost = sum(count for reason, count in notes["dropped"].items() if reason != OTHER_MATE)
    row = {
        "sample": replicate.name,
        "dataset": replicate.dataset,
        "file": notes["file"],
        "signal": replicate.signal,
        "share_used": notes["kept"] / (notes["kept"] + lost),
        "share_duplicates": notes.get("duplicate_share"),
        "median_fragment": _median(notes["fragment_lengths"]),
    }
    if alignment := notes.get("alignment"):
        row["sequenced_reads"] = alignment["reads"]
        for key in {"trimmed", "aligned", "properly_paired"} & alignment.keys():
            row[f"share_{key}"] = alignment[key] / alignment["reads"]
    if replicate.signal == "molecules":
        row["molecules"] = notes["kept"]
    elif not replicate.is_occupancy and notes.get("counts", notes["raw_counts"]):
        row["reads"] = _reads(replicate.counts)
    return row


def _depths(replicates: Sequence[StoredReplicate], table: pd.DataFrame) -> pd.Series:
    """Each data set's depth, shared among its replicates by the reads that count towards it."""
    counted = table["reads"].astype(float)
    for row, replicate in enumerate(replicates):
        if replicate.outside_depth and pd.notna(counted[row]):
            counted[row] = _reads(replicate.counts, replicate.outside_depth)
    totals = counted.groupby(table["dataset"]).transform(lambda own: own.sum(skipna=False))
    return counted / totals * np.array([replicate.depth for replicate in replicates], float)


def _median(histogram: Sequence[float]) -> float:
    up_to = np.cumsum(histogram)
    return float(up_to.searchsorted(up_to[-1] / 2)) if len(up_to) else np.nan


def _reads(counts: Track, left_out: Sequence[Tile] = ()) -> int:
    unwanted = MaskTrack(excluded_by_chromosome(left_out, counts.lengths), counts.lengths)
    reads = 0.0
    for chrom, start, end in tiles(counts.lengths):
        if not is_masked(unwanted, chrom, start, end) and not is_blank(counts, chrom, start, end):
            positions, values = points(counts, chrom, start, end)
            reads += np.nansum(values[~unwanted.holds(chrom, positions)], dtype=float)
    return round(reads)


def _sampling(depths: pd.Series, footprint: int) -> tuple[int, int]:
    """How many bases to sample, and the width of a window: enough for a read of a typical map."""
    if depths.empty:
        return min(_SAMPLED_BP), footprint
    sampled_bp = np.clip(_SAMPLED_READS / depths.min(), *_SAMPLED_BP)
    width = np.clip(1 / depths.median(), footprint, _WIDEST_WINDOW_FOOTPRINTS * footprint)
    return int(sampled_bp), int(width)


def _sampled(replicate: StoredReplicate, sampled_bp: int) -> dict[Tile, Floats]:
    """The values on tiles with data. All samples try them in one order, and so share most."""
    if replicate.values is None:
        return {}
    candidates = tiles(replicate.counts.lengths, SAMPLED_TILE_BP)
    sampled = {}
    taken_bp = 0
    for index in np.random.default_rng(0).permutation(len(candidates)):
        tile = candidates[index]
        if is_blank(replicate.counts, *tile) or is_masked(replicate.values, *tile):
            continue
        values = replicate.values.read(*tile)
        if np.nansum(values) > 0:
            sampled[tile] = values
            taken_bp += len(values)
        if taken_bp >= sampled_bp:
            break
    return _without_many_copies(sampled)


def _without_many_copies(sampled: dict[Tile, Floats]) -> dict[Tile, Floats]:
    if not sampled:
        return sampled
    means = {tile: np.nanmean(values) for tile, values in sampled.items()}
    highest = _MANY_COPIES * np.median(list(means.values()))
    return {tile: values for tile, values in sampled.items() if means[tile] <= highest}


def _windows(
    replicate: StoredReplicate, sampled: Mapping[Tile, Floats], width: int, footprint: int
) -> dict[Tile, Halves]:
    return {
        tile: halves(values, width, footprint, replicate.is_occupancy)
        for tile, values in sampled.items()
        if len(values) >= width
    }


def _repeat_length(
    replicate: StoredReplicate, sampled: Sequence[Floats], sampled_bp: int, footprint: int
) -> float:
    """NaN if there is no clear peak, or its place is in doubt."""
    if replicate.repeat_length is not None:
        return replicate.repeat_length
    stretches = sampled[: round(_SHARE_FOR_SPACING * sampled_bp / SAMPLED_TILE_BP)]
    if replicate.signal == "molecules" or not stretches:
        return np.nan
    bin_bp = replicate.notes.get("bin_bp", 1)
    if replicate.is_occupancy:
        of_dyads = dyad_correlation(autocorrelation(stretches, footprint), footprint, bin_bp)
        return repeat_length(of_dyads, footprint)
    count = min(_JACKKNIFE_GROUPS, len(stretches))
    groups = [stretches[first::count] for first in range(count)]
    spacing = measure_spacing(groups, footprint, noise_bp=bin_bp, is_shallow=True)
    return np.nan if spacing.error > _LARGEST_SPACING_ERROR_BP else spacing.repeat_length


def _error_of_lead(similarity: Correlations, table: pd.DataFrame) -> Floats:
    """The standard error of each sample's closest_r - replicate_r."""
    errors = np.full(len(table), np.nan)
    datasets = table["dataset"].to_numpy()
    for row in np.flatnonzero(table["replicate_r"].notna()):
        r = similarity.r[row].copy()
        r[row] = np.nan
        closest = np.nanargmax(r)
        replicate = np.nanargmax(np.where(datasets == datasets[row], r, np.nan))
        errors[row] = np.hypot(similarity.error[row, closest], similarity.error[row, replicate])
    return errors


def _closest(r: pd.DataFrame, datasets: np.ndarray) -> dict[str, Any]:
    """The columns on each sample's best correlation: with its own replicates, and with any."""
    with_others = r.mask(np.eye(len(r), dtype=bool))
    with_replicates = with_others.where(datasets[:, None] == datasets)
    names = [row.idxmax() if row.notna().any() else None for _, row in with_others.iterrows()]
    return {
        "replicate_r": with_replicates.max(axis=1).to_numpy(),
        "closest_sample": names,
        "closest_r": with_others.max(axis=1).to_numpy(),
    }
