"""Every model's agreement with every map."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from nucmech.analysis.scores.per_base import END_BP, per_base_r
from nucmech.genome.coverage import typical_coverage
from nucmech.genome.genes import Anchor, Genes
from nucmech.genome.metagene import covered, gene_windows, metagene
from nucmech.genome.tiles import tiles
from nucmech.genome.tracks import Track
from nucmech.stats.correlation import pearson

log = logging.getLogger(__name__)

_COLUMNS = ["model", "map", "held_out", "chromosomes", "per_bp_r", "tss_r", "tts_r"]


class ObservedTracks(NamedTuple):
    """A map's raw coverage, for the per-bp score, and its preprocessed occupancy, for metagenes."""

    coverage: Track
    occupancy: Track


def score_tables(
    models: Mapping[str, Track],
    maps: Mapping[str, ObservedTracks],
    genes: Genes | None,
    held_out: Sequence[str],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summary, whose per_bp_r is the mean over chromosomes, and each chromosome's r.

    A map with no reads on the held-out chromosomes is scored on those it has, and marked so.
    """
    summary = []
    details = []
    maps_by_lost = defaultdict(list)
    for name, (coverage, occupancy) in maps.items():
        typical, is_held_out = scored_chromosomes(coverage, held_out)
        if lost := tuple(chrom for chrom in held_out if chrom not in typical):
            maps_by_lost[lost].append(name)
        tss_r = _metagene_r(models, occupancy, genes, "tss", list(typical))
        tts_r = _metagene_r(models, occupancy, genes, "tts", list(typical))
        for model, track in models.items():
            defined = []
            for chrom, median in typical.items():
                r = per_base_r(track, coverage, chrom, median)
                details.append((model, name, chrom, r))
                if np.isfinite(r):
                    defined.append(r)
            mean = np.mean(defined) if defined else np.nan
            summary.append(
                (model, name, is_held_out, len(defined), mean, tss_r[model], tts_r[model])
            )
    for lost, names in maps_by_lost.items():
        _warn_of_lost_holdout(lost, held_out, names if len(names) < len(maps) else ["any map"])
    return (
        pd.DataFrame(summary, columns=_COLUMNS),
        pd.DataFrame(details, columns=["model", "map", "chromosome", "per_bp_r"]),
    )


def _warn_of_lost_holdout(lost: Sequence[str], held_out: Sequence[str], maps: list[str]) -> None:
    if len(lost) == len(held_out):
        scored = "the other chromosomes, and are not held out"
    else:
        scored = "the rest of `holdout`"
    log.warning(
        "holdout: nothing to score on %s in %s, for lack of reads or because of `only`. "
        "The scores come from %s.",
        *(", ".join(lost), ", ".join(maps), scored),
    )


def scored_chromosomes(coverage: Track, held_out: Sequence[str]) -> tuple[dict[str, float], bool]:
    """The median coverage of each chromosome to score, and whether those are held out."""
    typical = _typical(coverage, held_out)
    if typical:
        return typical, True
    return _typical(coverage, list(coverage.lengths)), False


def _typical(coverage: Track, chroms: Sequence[str]) -> dict[str, float]:
    """The median coverage of those chromosomes that can be scored."""
    long_enough = (chrom for chrom in chroms if coverage.lengths[chrom] > 2 * END_BP)
    return {chrom: median for chrom in long_enough if (median := typical_coverage(coverage, chrom))}


def _metagene_r(
    models: Mapping[str, Track],
    observed: Track,
    genes: Genes | None,
    anchor: Anchor,
    chroms: Sequence[str],
) -> dict[str, float]:
    """Each model's r with the map's metagene, over the genes that the map covers."""
    if genes is None:
        return dict.fromkeys(models, np.nan)
    within = tiles({chrom: observed.lengths[chrom] for chrom in chroms})
    rows = gene_windows(observed, genes, anchor, within).values
    usable = covered(rows)
    target = metagene(rows).profile
    profiles = {
        name: metagene(gene_windows(track, genes, anchor, within).values[usable]).profile
        for name, track in models.items()
    }
    return {name: pearson([(profile, target)]) for name, profile in profiles.items()}
