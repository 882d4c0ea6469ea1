"""The paper's claim on Figure 10: two barriers at one promoter sometimes empty it more than cells.

That is a claim about the emptiest promoters, and it has no number. We judge the mean and the tail.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from math import ceil, floor
from typing import NamedTuple

import numpy as np
import pandas as pd

from nucmech.analysis.paper.claims import NOT_COMPARABLE, Claim
from nucmech.analysis.paper.estimates import (
    FEWEST_GENES,
    IntervalEstimate,
    effects_on_mean,
    mean_with_interval,
    with_bootstrap_interval,
    with_interval,
)
from nucmech.arrays import Floats
from nucmech.genome.genes import Genes
from nucmech.genome.metagene import OFFSETS, covered, gene_windows, relative
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import Track

# A promoter is this much DNA upstream of a TSS. It is divergent if a gene of the other strand
# starts in it. Much further apart, the paper's barriers would not overlap.
PROMOTER_BP = 400
# A promoter is in the tail if its lowest point is under this percentile of the map's own.
_TAIL_PERCENTILES = (10, 25)

_TOO_DEPLETED = "Depletion of divergent promoters: minimal less the map"
_MORE_THAN_OTHERS = "Excess depletion in minimal: divergent promoters less the others"
_LESSENED = "Depletion of divergent promoters: minimal less combined"
_TAIL = "Share of divergent promoters under the map's {}th percentile: minimal less {}"
_STATED = "> 0"


class Promoters(NamedTuple):
    """Each has a row for a promoter, and a column for the "map" and for each prediction.

    Both are of the occupancy relative to the mean of Figure 10's window. Depletion is 1 less the
    promoter's mean of that.
    """

    depletion: pd.DataFrame
    lowest_point: pd.DataFrame


def divergent_genes(genes: Genes, promoter_bp: int = PROMOTER_BP) -> set[str]:
    """The names of the genes that share their promoter with one of the other strand."""
    names = set()
    for gene in genes:
        if gene.tss is None:
            continue
        first, last = sorted([gene.tss - gene.strand, gene.tss - gene.strand * promoter_bp])
        in_promoter = genes.ends("tss", gene.chrom).within(first, last + 1)
        if (in_promoter.strands != gene.strand).any():
            names.add(gene.name)
    return names


def measure_promoters(
    observed: Track,
    predicted: Mapping[str, Track],
    genes: Genes,
    tiles: list[Tile],
    promoter_bp: int = PROMOTER_BP,
) -> Promoters:
    """Those that the map covers."""
    seen = gene_windows(observed, genes, "tss", tiles)
    in_promoter = (-promoter_bp <= OFFSETS) & (OFFSETS < 0)
    # Only whole windows, so that the map and the models are averaged over the same bases.
    usable = covered(seen.values) & np.isfinite(seen.values).all(axis=1)
    windows = {"map": seen.values}
    for name, track in predicted.items():
        windows[name] = gene_windows(track, genes, "tss", tiles).values
    depletion = {}
    lowest_point = {}
    for name, rows in windows.items():
        promoters = relative(rows[usable])[:, in_promoter].astype(float)
        depletion[name] = 1 - promoters.mean(axis=1)
        lowest_point[name] = promoters.min(axis=1)
    names = seen.names[usable]
    return Promoters(pd.DataFrame(depletion, names), pd.DataFrame(lowest_point, names))


def divergent_claims(promoters: Promoters, genes: Genes) -> Iterator[Claim]:
    """`promoters` has the columns "map", "minimal" and "combined"."""
    yield from _mean_claims(promoters.depletion, genes)
    is_divergent = promoters.lowest_point.index.isin(divergent_genes(genes))
    for percentile in _TAIL_PERCENTILES:
        yield from _tail_claims(promoters.lowest_point[is_divergent], percentile, genes)


def _mean_claims(depletions: pd.DataFrame, genes: Genes) -> Iterator[Claim]:
    is_divergent = depletions.index.isin(divergent_genes(genes))
    divergent = depletions[is_divergent]
    others = depletions[~is_divergent]
    if len(divergent) < FEWEST_GENES:
        for claim in (_TOO_DEPLETED, _MORE_THAN_OTHERS, _LESSENED):
            yield _too_few(claim, f"{len(divergent)} genes with a divergent promoter")
        return

    excess = divergent["minimal"] - divergent["map"]
    means = divergent.mean()
    yield _claim(
        _TOO_DEPLETED,
        mean_with_interval(excess, genes),
        f"Over the {PROMOTER_BP} bp upstream of {len(divergent)} genes: {means['map']:.1%} in the "
        f"map, {means['minimal']:.1%} in minimal and {means['combined']:.1%} in combined.",
    )

    # A map with much background would make every promoter of a model look too depleted.
    if len(others) < FEWEST_GENES:
        yield _too_few(_MORE_THAN_OTHERS, f"{len(others)} other genes")
    else:
        elsewhere = others["minimal"] - others["map"]
        effects = pd.concat([effects_on_mean(excess), -effects_on_mean(elsewhere)])
        yield _claim(
            _MORE_THAN_OTHERS,
            with_interval(excess.mean() - elsewhere.mean(), effects, genes),
            f"At {len(others)} other genes the excess is {100 * elsewhere.mean():.1f} points.",
        )

    excess_with_sequence = divergent["combined"] - divergent["map"]
    lessened = _claim(
        _LESSENED,
        mean_with_interval(excess - excess_with_sequence, genes),
        f"The excess is {100 * excess.mean():.1f} points in minimal, and "
        f"{100 * excess_with_sequence.mean():.1f} in combined.",
    )
    yield _if_in_excess(lessened, excess.mean())


def _tail_claims(lowest: pd.DataFrame, percentile: int, genes: Genes) -> Iterator[Claim]:
    too_many = _TAIL.format(percentile, "the map")
    lessened = _TAIL.format(percentile, "combined")
    if len(lowest) < FEWEST_GENES:
        for claim in (too_many, lessened):
            yield _too_few(claim, f"{len(lowest)} genes with a divergent promoter")
        return
    threshold = np.percentile(lowest["map"], percentile)
    if threshold <= 0:
        note = "So many promoters have a base with no signal that this percentile is 0."
        for claim in (too_many, lessened):
            yield Claim(claim, _STATED, "no threshold", NOT_COMPARABLE, note)
        return

    shares = (lowest < threshold).mean()
    note = (
        f"Of {len(lowest)} genes, the promoter's lowest point is under {threshold:.3f} of the "
        f"window's mean for {shares['map']:.1%} in the map, {shares['minimal']:.1%} in minimal "
        f"and {shares['combined']:.1%} in combined."
    )
    difference = partial(_difference_in_tail, percentile=percentile)
    excess = with_bootstrap_interval(difference, lowest[["map", "minimal", "map"]], genes)
    yield _claim(too_many, excess, note)
    fewer = with_bootstrap_interval(difference, lowest[["map", "minimal", "combined"]], genes)
    yield _if_in_excess(_claim(lessened, fewer, note), excess.value)


def _difference_in_tail(lowest_points: Floats, percentile: int) -> float:
    """The threshold is found anew in each resample, since it is as unsure as the shares."""
    in_map, in_minimal, in_rival = lowest_points.T
    # np.percentile's value, at a fraction of its cost on a short array.
    rank = percentile / 100 * (len(in_map) - 1)
    below, above = np.sort(in_map)[[floor(rank), ceil(rank)]]
    threshold = below + (rank % 1) * (above - below)
    excess = np.count_nonzero(in_minimal < threshold) - np.count_nonzero(in_rival < threshold)
    return float(excess / len(in_map))


def _if_in_excess(lessened: Claim, excess: float) -> Claim:
    if excess > 0:
        return lessened
    note = f"There is no excess to lessen. {lessened.note}"
    return lessened._replace(verdict=NOT_COMPARABLE, note=note)


def _claim(claim: str, found: IntervalEstimate, note: str) -> Claim:
    ours = f"{100 * found.value:.1f} points"
    interval = f"{100 * found.low:.1f} to {100 * found.high:.1f}"
    return Claim(claim, _STATED, ours, found.verdict(least=0), note, interval=interval)


def _too_few(claim: str, what: str) -> Claim:
    note = f"The map covers {what}, and {FEWEST_GENES} are needed."
    return Claim(claim, _STATED, "too few genes", NOT_COMPARABLE, note)
