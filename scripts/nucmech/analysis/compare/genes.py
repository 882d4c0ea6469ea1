"""What changed around genes between two conditions: profiles, positions and barriers."""

import logging
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from nucmech.analysis.calls.genes import ARRAY_LENGTH, numbered
from nucmech.analysis.compare.samples import Experiment
from nucmech.analysis.compare.windows import coverage_windows, has_data
from nucmech.analysis.genes import HEAT_MAP_STEP
from nucmech.arrays import Floats
from nucmech.errors import NucmechError
from nucmech.fitting.barriers import FittedBarriers
from nucmech.genome.genes import ANCHORS, Anchor, Genes
from nucmech.genome.metagene import OFFSETS, average, covered, metagene, relative
from nucmech.genome.tracks import Track
from nucmech.models.terms.barriers import GeneBarriers
from nucmech.stats.contrasts import replicate_margin
from nucmech.stats.resampling import Z_95

log = logging.getLogger(__name__)

_PROMOTER_BP = 150
_SURVEYED_GENES = 1000
# In reads per nucleosome, in the shallower condition. With fewer, dividing a gene by its own mean
# raises the ends of its profile, so that unequal depths would look like a change.
_FEWEST_FOR_OWN_MEANS = 30
# With fewer, shifts come out too small, and barriers inherit that fault of the profile.
_FEWEST_FOR_SINGLE_GENES = 10
_UNITS = {"height": "kT", "offset": "bp"}
_BARRIER_COLUMNS = ["anchor", "quantity", "unit", "control", "treated", "change", "low", "high"]


def reads_at_genes(experiment: Experiment, genes: Genes, molecules_per_unit: Floats) -> float:
    """The shallower condition's independent reads per nucleosome, around the median gene's ends."""
    if experiment.is_molecules:
        return np.inf
    ends = pd.concat([_gene_ends(experiment, genes, anchor) for anchor in ANCHORS])
    ends = ends[has_data(experiment, ends, 0)]
    if ends.empty:
        return np.inf  # There is nothing to judge, and the tables will be empty.
    by_sample = _windows(experiment, ends.iloc[:: 1 + len(ends) // _SURVEYED_GENES])
    means = np.nanmean(by_sample, axis=2) * molecules_per_unit[:, None]
    return float(np.median(experiment.design.by_condition(means), axis=1).min())


def profile_changes(
    experiment: Experiment, genes: Genes, reads: float = np.inf
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both metagenes and their difference with its 95% interval; and each gene's, at the TSS.

    Genes are sorted by the change just upstream of their start. `reads` is that of
    `reads_at_genes`, here and below.
    """
    if reads < _FEWEST_FOR_SINGLE_GENES:
        log.warning("each gene's row in the heat map is largely counting noise: %s", _few(reads))
    # A gene's own mean would also hide that its peak opened.
    by_own_mean = reads >= _FEWEST_FOR_OWN_MEANS and not experiment.is_enriched
    metagenes = []
    by_gene = {}
    for anchor in ANCHORS:
        table, by_gene[anchor] = _profile_change(experiment, genes, anchor, by_own_mean)
        metagenes.append(table)
    changes = by_gene["tss"]
    order = np.argsort(changes.loc[:, -_PROMOTER_BP:0].mean(axis=1).to_numpy(), kind="stable")
    heat_map = changes.iloc[order, ::HEAT_MAP_STEP].astype(float).round(3)
    return pd.concat(metagenes, ignore_index=True), heat_map.rename_axis("gene").reset_index()


def _profile_change(
    experiment: Experiment, genes: Genes, anchor: Anchor, by_own_mean: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The interval covers the spread between genes, and that between replicates."""
    ends = _gene_ends(experiment, genes, anchor)
    by_sample = _windows(experiment, ends)
    is_treated = experiment.design.treated
    control = _pooled(by_sample[~is_treated], experiment)
    treated = _pooled(by_sample[is_treated], experiment)
    shown = covered(control) & covered(treated) if by_own_mean else covered(control + treated)

    def scaled(rows: Floats) -> Floats:
        """The genes that are shown, each over its own mean or all over their common one."""
        rows = rows[shown]
        if by_own_mean:
            return relative(rows)
        return relative(rows.reshape(1, -1)).reshape(rows.shape)

    names = ends["name"].to_numpy(object)[shown]
    control = scaled(control)
    treated = scaled(treated)
    by_gene = pd.DataFrame(treated - control, names, OFFSETS)
    margin = _t_95(by_gene.count().to_numpy()) * by_gene.sem().to_numpy(float)
    if experiment.design.freedom:
        profiles = [
            metagene(own[shown]).profile if by_own_mean else average(own[shown])
            for own in by_sample
        ]
        margin = np.hypot(margin, replicate_margin(np.array(profiles), experiment.design))
    before = average(control)
    after = average(treated)
    counted = np.isfinite(control).sum(axis=0)
    table = pd.DataFrame(
        {
            "anchor": anchor,
            "offset": OFFSETS,
            "control": before,
            "treated": after,
            "change": after - before,
            "low": after - before - margin,
            "high": after - before + margin,
            "genes": counted,
        }
    )
    return table, by_gene


def _gene_ends(experiment: Experiment, genes: Genes, anchor: Anchor) -> pd.DataFrame:
    """As a table of sites, in the genome's order."""
    rows = [
        (chrom, *end)
        for chrom in experiment.mask.lengths
        for end in zip(*genes.ends(anchor, chrom), strict=True)
    ]
    return pd.DataFrame(rows, columns=["chromosome", "position", "strand", "name"])


def _windows(experiment: Experiment, ends: pd.DataFrame) -> Floats:
    """The coverage[sample, gene, offset]."""
    values = np.full((len(experiment.samples), len(ends), len(OFFSETS)), np.nan, np.float32)
    for numbers, windows in coverage_windows(experiment, ends, OFFSETS):
        values[:, numbers] = windows
    return values


def _pooled(by_sample: Floats, experiment: Experiment) -> Floats:
    """Reads add up. Shares wrapped are averaged over the samples that have molecules there."""
    if not experiment.is_molecules:
        return by_sample.sum(axis=0)
    with np.errstate(invalid="ignore"):
        return np.nansum(by_sample, axis=0) / np.isfinite(by_sample).sum(axis=0)


def _few(reads: float) -> str:
    return (
        f"one condition has only {reads:.1f} reads on a nucleosome at a typical gene, where "
        f"it takes {_FEWEST_FOR_SINGLE_GENES}. Read the average profiles, and the tests of groups."
    )


def _t_95(genes: ArrayLike) -> Floats:
    """The half width of the 95% interval of a mean over so many genes, in standard errors."""
    return stdtrit(np.maximum(np.subtract(genes, 1), 1), 0.975)


def position_changes(
    changes: pd.DataFrame, genes: Genes, footprint: int, reads: float = np.inf
) -> pd.DataFrame:
    """The mean shift of the -1, +1, +2 ... nucleosomes in bp downstream, with 95% intervals."""
    if reads < _FEWEST_FOR_SINGLE_GENES:
        log.warning("the positions of +1, +2 and so on are not compared: %s", _few(reads))
        changes = changes.head(0)
    signal = changes["control_signal"] + changes["treated_signal"]
    calls = changes.assign(occupancy=signal / signal.median())
    shifts = changes["shift"].to_numpy()
    found: dict[int, list[float]] = {number: [] for number in (-1, *range(1, ARRAY_LENGTH + 1))}
    for gene, minus_one, array in numbered(calls, genes, footprint):
        if minus_one is not None:
            found[-1].append(shifts[minus_one] * gene.strand)
        for number, row in enumerate(array, start=1):
            found[number].append(shifts[row] * gene.strand)
    rows = []
    for number, values in found.items():
        moved = pd.Series(values, dtype=float)
        mean = moved.mean()
        margin = _t_95(moved.count()) * moved.sem()
        rows.append((number, mean, mean - margin, mean + margin, moved.count()))
    return pd.DataFrame(rows, columns=["nucleosome", "shift", "low", "high", "genes"])


def barrier_changes(
    fit: Callable[[Track], FittedBarriers], experiment: Experiment, reads: float = np.inf
) -> pd.DataFrame:
    """Each fitted height and offset, with a 95% interval for its change.

    That covers resampling genes, in pairs, and the spread between replicates.
    """
    if experiment.is_enriched:
        return _no_barriers("an enriched map shows what was selected, and not occupancy.")
    if reads < _FEWEST_FOR_SINGLE_GENES:
        return _no_barriers(_few(reads))
    try:
        control = fit(experiment.pooled_coverage(experiment.control))
        treated = fit(experiment.pooled_coverage(experiment.treated))
    except NucmechError as error:
        return _no_barriers(str(error))
    genes = dict.fromkeys([*control.influence, *treated.influence])
    influences = [treated.influence.get(gene, 0) - control.influence.get(gene, 0) for gene in genes]
    margins = Z_95 * np.sqrt(np.square(np.array(influences)).sum(axis=0))
    if experiment.design.freedom:
        refitted = [
            side.refit(experiment.masked(sample.coverage))
            for side, samples in ((control, experiment.control), (treated, experiment.treated))
            for sample in samples
        ]
        margins = np.hypot(margins, replicate_margin(np.array(refitted), experiment.design))
    rows = []
    for index, (anchor, quantity) in enumerate(control.free):
        before = getattr(getattr(control.model.term(GeneBarriers), anchor), quantity)
        after = getattr(getattr(treated.model.term(GeneBarriers), anchor), quantity)
        change = after - before
        interval = change - margins[index], change + margins[index]
        rows.append((anchor, quantity, _UNITS[quantity], before, after, change, *interval))
    return pd.DataFrame(rows, columns=_BARRIER_COLUMNS)


def _no_barriers(reason: str) -> pd.DataFrame:
    log.warning("the barriers are not compared: %s", reason)
    return pd.DataFrame(columns=_BARRIER_COLUMNS)
