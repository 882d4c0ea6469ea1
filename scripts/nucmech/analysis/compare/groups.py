"""Tests that pool many nucleosomes: the profile around sites, and the repeat length.

They keep their power where the map is too shallow for single nucleosomes. Each is a measure of one
sample, so its error comes from the replicates. It is never less than the jackknife's, which leaves
out one block of sites or of the genome at a time. Without replicates that is all there is.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from nucmech.analysis.compare.repeat_length import repeat_lengths
from nucmech.analysis.compare.samples import Experiment
from nucmech.analysis.compare.windows import coverage_windows, has_data
from nucmech.arrays import TINY, Floats
from nucmech.genome.tiles import total
from nucmech.genome.tracks import dyad_offset, points
from nucmech.stats.contrasts import Design, between_replicates
from nucmech.stats.significance import q_values

_BLOCKS = 40
_FEWEST_BLOCKS = 5
_PROFILE_POINTS = 200
_ESTIMATES = ["control", "treated", "change", "low", "high"]
_TEST_COLUMNS = ["measure", "sites", "group", "offset", *_ESTIMATES, "q", "errors_from", "warning"]
_PROFILE_COLUMNS = ["sites", "group", "offset", *_ESTIMATES]
_ENRICHMENT_WARNING = (
    "A better or poorer enrichment alone changes the occupancy at sites, and q does not allow for "
    "that. The summary has the peaks' heights, and a spike-in `size_factor` settles it."
)


class SiteTable(NamedTuple):
    """`sites` has the columns chromosome, position, strand and group."""

    sites: pd.DataFrame
    flank: int


def group_tests(
    experiment: Experiment, site_sets: Mapping[str, SiteTable]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each test, and the profile around each group of sites."""
    tests = [{"measure": "repeat length (bp)", "warning": "", **_repeat_length(experiment)}]
    profiles = []
    chromosomes = {chrom for one in site_sets.values() for chrom in one.sites["chromosome"]}
    units = {chrom: _units(experiment, chrom) for chrom in chromosomes}
    warning = _ENRICHMENT_WARNING if experiment.is_enriched and not experiment.size_factors else ""
    for name, (sites, flank) in site_sets.items():
        for group, profile in _profiles(experiment, sites, flank, units).items():
            label = {"sites": name, "group": group, "warning": warning}
            profiles.append(profile.assign(**label))
            at_sites = profile[profile["offset"] == 0].iloc[0]
            tests.append({"measure": "occupancy at the sites", **label, **at_sites})
            tests.append({"measure": "occupancy anywhere near", **label, **_clearest(profile)})
    table = pd.DataFrame(tests).reindex(columns=[*_TEST_COLUMNS, "p"])
    table["q"] = q_values(table.pop("p").to_numpy(float))
    if experiment.design.freedom:
        table["errors_from"] = "replicates"
    else:
        table["errors_from"] = "sampling alone"
    if not profiles:
        return table, pd.DataFrame(columns=_PROFILE_COLUMNS)
    return table, pd.concat(profiles, ignore_index=True)[_PROFILE_COLUMNS]


def _clearest(profile: pd.DataFrame) -> dict[str, Any]:
    """The offset with the clearest change, with Simes's p-value for the profile as a whole."""
    if profile["p"].isna().all():
        return {}
    simes = np.nanmin(q_values(profile["p"].to_numpy()))
    return {**profile.loc[profile["p"].idxmin()], "p": simes}


def _contrast(values: Floats, without_a_block: Floats, design: Design) -> pd.DataFrame:
    """A row for each feature, from values[sample, feature] and without_a_block[block, ...]."""
    change, error = between_replicates(values, design)
    blocks = len(without_a_block)
    if blocks >= _FEWEST_BLOCKS:
        changes = np.array([between_replicates(one, design)[0] for one in without_a_block])
        error = np.fmax(error, np.sqrt((blocks - 1) * changes.var(axis=0)))
    freedom = design.freedom or max(blocks - 1, 1)
    margin = stdtrit(freedom, 0.975) * error
    return pd.DataFrame(
        {
            "control": values[~design.treated].mean(axis=0),
            "treated": values[design.treated].mean(axis=0),
            "change": change,
            "low": change - margin,
            "high": change + margin,
            "p": 2 * stdtr(freedom, -np.abs(change) / (error + TINY)),
        }
    )


def _profiles(
    experiment: Experiment, sites: pd.DataFrame, flank: int, units: Mapping[str, Floats]
) -> dict[str, pd.DataFrame]:
    """By group: the mean occupancy at each offset, in the `_units` of each site's chromosome."""
    sites = sites[sites["chromosome"].map(lambda chrom: units[chrom].all()).astype(bool)]
    offsets = np.arange(-flank, flank + 1)
    offsets = offsets[offsets % max(2 * flank // _PROFILE_POINTS, 1) == 0]
    sites = sites[has_data(experiment, sites, flank)].sort_values(
        ["chromosome", "position"], ignore_index=True
    )
    group, names = pd.factorize(sites["group"].fillna(""), sort=True)
    # Neighbouring sites share reads, so a block is a run of them along the genome.
    by_group = sites.groupby(group)
    block = (by_group.cumcount() * _BLOCKS // by_group["position"].transform("size")).to_numpy()

    sums: Floats = np.zeros((len(names), _BLOCKS, len(experiment.samples), len(offsets)))
    counts: Floats = np.zeros(sums.shape)
    chromosomes = sites["chromosome"].to_numpy()
    for rows, values in coverage_windows(experiment, sites, offsets):
        by_site = values.swapaxes(0, 1) / units[chromosomes[rows[0]]][:, None]
        np.add.at(sums, (group[rows], block[rows]), np.nan_to_num(by_site))
        np.add.at(counts, (group[rows], block[rows]), np.isfinite(by_site).astype(float))

    profiles = {}
    for name, own_sums, own_counts in zip(names, sums, counts, strict=True):
        is_used = own_counts.any(axis=(1, 2))
        summed = own_sums.sum(axis=0)
        count = own_counts.sum(axis=0)
        with np.errstate(invalid="ignore", divide="ignore"):
            means = summed / count
            without_a_block = (summed - own_sums[is_used]) / (count - own_counts[is_used])
        profile = _contrast(means, without_a_block, experiment.design)
        profiles[name] = profile.assign(offset=offsets)
    return profiles


def _units(experiment: Experiment, chrom: str) -> Floats:
    """What each sample's coverage is divided by: its mean on the chromosome, or 0 if it has none.

    With size factors it is the control's mean, scaled by them. A share wrapped stays as it is.
    """
    if experiment.is_molecules:
        return np.ones(len(experiment.samples))
    means = _mean_coverages(experiment, chrom)
    if not experiment.size_factors:
        return means
    factors = np.array(experiment.size_factors)
    return factors * (means / factors)[~experiment.design.treated].mean()


def _mean_coverages(experiment: Experiment, chrom: str) -> Floats:
    """Each sample's, over the unmasked bases of a chromosome."""
    samples = experiment.samples
    if experiment.is_occupancy:
        totals = (total(experiment.masked(sample.coverage), chrom) for sample in samples)
        return np.array([summed / max(present, 1) for summed, present in totals])
    footprint = experiment.footprint
    sums = np.zeros(len(samples))
    present = 0
    for tile in experiment.tiles:
        if tile.chrom != chrom:
            continue
        starts, ends = experiment.unmasked(tile)
        present += int((ends - starts).sum())
        # The number of unmasked bases before a place rises from each start to its end.
        edges = np.column_stack([starts, ends]).ravel()
        before_edges = np.append(0, np.repeat(np.cumsum(ends - starts), 2)[:-1])
        for index, sample in enumerate(samples):
            dyads, reads = points(sample.dyads, chrom, tile.start - footprint, tile.end + footprint)
            first = dyads - dyad_offset(footprint)
            before, after = np.interp([first, first + footprint], edges, before_edges)
            sums[index] += np.nansum(reads * (after - before))
    return sums / max(present, 1)


def _repeat_length(experiment: Experiment) -> dict[str, Any]:
    # Coverage blurs the peak over a whole footprint, which leaves it several bp in doubt.
    if experiment.is_occupancy or not experiment.tiles:
        return {}
    whole, *without_a_block = repeat_lengths(experiment, _BLOCKS)[:, :, None]
    return dict(_contrast(whole, np.array(without_a_block), experiment.design).iloc[0])
