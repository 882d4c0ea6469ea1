"""The paper's minimal and combined models: barrier heights and offsets fitted to metagenes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from nucmech.arrays import Floats
from nucmech.errors import ConvergenceError, InputError
from nucmech.fitting.metagenes import padded_tiles, predicted_metagenes, predicted_windows
from nucmech.genome.genes import ANCHORS, Anchor, Genes
from nucmech.genome.metagene import (
    OFFSETS,
    covered,
    gene_windows,
    metagene,
    relative,
)
from nucmech.genome.tiles import Tile, spread, tiles, with_data
from nucmech.genome.tracks import Track
from nucmech.models.model import Model, Scope
from nucmech.models.prediction import energy_moments
from nucmech.models.stretches import sequenced_genome
from nucmech.models.terms.barriers import Barrier, GeneBarriers
from nucmech.parallel import thread_map
from nucmech.settings import BarrierFit

_PIECE_BP = 1 << 17
_COST_TOLERANCE = 1e-4
# As a share of a parameter's scale.
_DIFFERENCE_STEP = 0.01
_FIRST_HEIGHT_KT = 2.0
_FIRST_OFFSET_WITHIN_BP = 150


class _Range(NamedTuple):
    """A parameter's bounds, and the `scale` of a notable change."""

    low: float
    high: float
    scale: float


_RANGES = {
    "height": _Range(low=0.0, high=30.0, scale=1.0),
    "offset": _Range(low=-400.0, high=400.0, scale=20.0),
}


class FittedBarriers(NamedTuple):
    """`influence` has each gene's first-order effect on each of the `free` parameters.

    `refit` gives, to first order, how they would move if fitted to another track.
    """

    model: Model
    free: list[tuple[Anchor, str]]
    influence: dict[str, Floats]
    refit: Callable[[Track], Floats]


def flat_model(name: str, footprint: int, phi: Floats, words: Model | None) -> Model:
    """What barriers are added to: nothing, or the terms of a sequence model."""
    if words is None:
        return Model(name, footprint, (), 0.0, phi)
    # The words decide which DNA the model suits. Its condition will be that of the barriers' map.
    scope = Scope(
        gc_range=words.scope.gc_range,
        made_for_gc=words.scope.made_for_gc,
        energies_only_rank=words.scope.energies_only_rank,
    )
    return Model(name, footprint, words.terms, 0.0, phi, {"words": words.trained_on}, scope)


def fit_barrier_model(
    base: Model,
    sequence: Track,
    genes: Genes,
    observed: Track,
    training: Sequence[str],
    settings: BarrierFit,
    threads: int = 1,
    solution: GeneBarriers | None = None,
) -> FittedBarriers:
    """Add barriers to `base`, and set mu so that the genome's mean of u - mu is `mean_energy`.

    Given the `solution` of the same fit, only the genes' influence is computed anew.
    """
    free = [
        (anchor, parameter)
        for anchor in ANCHORS
        for parameter in _RANGES
        if getattr(getattr(settings, anchor), parameter) is None
    ]
    model_for = _model_builder(base, sequence, genes, settings, free)
    if not free:
        return FittedBarriers(model_for([]), free, {}, lambda track: np.empty(0))

    chosen = _training_tiles(sequence, genes, observed, training, settings.training_bp)
    windows = {anchor: gene_windows(observed, genes, anchor, chosen) for anchor in ANCHORS}
    usable = {anchor: covered(windows[anchor].values) for anchor in ANCHORS}
    anchors = [anchor for anchor in ANCHORS if usable[anchor].any()]
    if not anchors:
        raise InputError(
            "no gene on the training chromosomes is covered by the map, so barriers cannot be "
            "fitted. Check `genes` and `holdout`, or fix the barriers in the config."
        )
    pieces = padded_tiles(base, sequence, genes, chosen, usable)
    targets = {anchor: metagene(windows[anchor].values).profile for anchor in anchors}

    def less_targets(profiles: dict[Anchor, Floats]) -> Floats:
        differences = [profiles[anchor] - targets[anchor] for anchor in anchors]
        return np.nan_to_num(np.concatenate(differences))

    # The Jacobian starts where the last residuals were taken.
    @lru_cache(maxsize=1)
    def predicted(*values: float) -> dict[Anchor, Floats]:
        return predicted_metagenes(model_for(values), pieces, anchors, threads)

    def residuals(values: Floats) -> Floats:
        return less_targets(predicted(*values))

    ranges = [_RANGES[parameter] for _, parameter in free]
    if solution is None:
        guess = [_first_guess(parameter, targets.get(anchor)) for anchor, parameter in free]
        fit = _least_squares(residuals, guess, ranges)
        if not fit.success:
            raise ConvergenceError(f"the barriers of {base.name} did not converge: {fit.message}")
        best = fit.x
        jacobian = fit.jac
    else:
        best = np.array([getattr(getattr(solution, end), parameter) for end, parameter in free])
        jacobian = _jacobian(residuals, best, ranges)

    # If the targets move by d, the parameters move by pinv(J) d, for the residuals' Jacobian J.
    # A gene's part of d is its own residual, less the genes' mean, over the number of genes.
    response = np.linalg.pinv(jacobian)
    influence: dict[str, Floats] = defaultdict(lambda: np.zeros(len(free)))
    model = model_for(best)
    parts = thread_map(lambda piece: predicted_windows(model, piece), pieces, threads)
    for anchor, columns in zip(anchors, np.split(response, len(anchors), axis=1), strict=True):
        names = windows[anchor].names[usable[anchor]]
        seen = relative(windows[anchor].values[usable[anchor]])
        expected = relative(np.concatenate([part[anchor] for part in parts], dtype=np.float32))
        by_gene = np.nan_to_num(seen - expected)
        effects = (by_gene - by_gene.mean(axis=0)) @ columns.T / len(names)
        for name, effect in zip(names, effects, strict=True):
            influence[name] += effect

    def refit(track: Track) -> Floats:
        profiles = {
            anchor: metagene(gene_windows(track, genes, anchor, chosen).values).profile
            for anchor in anchors
        }
        return response @ less_targets(profiles)

    facts = {
        "chromosomes": list(dict.fromkeys(tile.chrom for tile in chosen)),
        "genes": int(max(rows.sum() for rows in usable.values())),
        "fitted": [f"{anchor} {parameter}" for anchor, parameter in free],
    }
    model = replace(model, trained_on=base.trained_on | facts)
    return FittedBarriers(model, free, dict(influence), refit)


def _model_builder(
    base: Model, sequence: Track, genes: Genes, settings: BarrierFit, free: list[tuple[Anchor, str]]
) -> Callable[[Iterable[float]], Model]:
    """The function from the values of the `free` parameters to the whole model."""
    sequence_mean, _ = energy_moments(base, sequence, None)
    parts = sequenced_genome(sequence)
    sites_per_bp = {anchor: _sites_per_bp(genes, anchor, parts) for anchor in ANCHORS}

    def model_for(values: Iterable[float]) -> Model:
        fields = {anchor: getattr(settings, anchor)._asdict() for anchor in ANCHORS}
        for (anchor, parameter), value in zip(free, values, strict=True):
            fields[anchor][parameter] = float(value)
        barriers = GeneBarriers(tss=Barrier(**fields["tss"]), tts=Barrier(**fields["tts"]))
        barrier_mean = (
            barriers.tss.profile().sum() * sites_per_bp["tss"]
            + barriers.tts.profile().sum() * sites_per_bp["tts"]
        )
        mu = float(sequence_mean + barrier_mean - settings.mean_energy)
        return replace(base, terms=(*base.terms, barriers), mu=mu)

    return model_for


def _sites_per_bp(genes: Genes, anchor: Anchor, parts: list[Tile]) -> float:
    sites = sum(
        len(genes.ends(anchor, chrom).within(start, end).names) for chrom, start, end in parts
    )
    return sites / sum(part.end - part.start for part in parts)


def _training_tiles(
    sequence: Track, genes: Genes, observed: Track, training: Sequence[str], total_bp: int
) -> list[Tile]:
    """An even sample of the tiles that have both a gene end and data."""

    def has_gene_end(tile: Tile) -> bool:
        sites = (genes.ends(anchor, tile.chrom) for anchor in ANCHORS)
        return any(ends.within(tile.start, tile.end).names for ends in sites)

    candidates = tiles({chrom: sequence.lengths[chrom] for chrom in training}, _PIECE_BP)
    return spread(with_data(filter(has_gene_end, candidates), observed), total_bp)


def _least_squares(
    residuals: Callable[[Floats], Floats], guess: list[float], ranges: list[_Range]
) -> OptimizeResult:
    """scipy's bounded least squares."""
    low, high, scale = np.array(ranges).T
    return least_squares(
        residuals,
        guess,
        lambda values: _jacobian(residuals, values, ranges),
        bounds=(low, high),
        x_scale=scale,
        ftol=_COST_TOLERANCE,
    )


def _jacobian(
    residuals: Callable[[Floats], Floats], values: Floats, ranges: list[_Range]
) -> Floats:
    """[residual, parameter], by forward differences of our own size."""
    here = residuals(values)
    columns = []
    for index, allowed in enumerate(ranges):
        step = _DIFFERENCE_STEP * allowed.scale
        moved = values.copy()
        moved[index] += step
        columns.append((residuals(moved) - here) / step)
    return np.array(columns).T


def _first_guess(parameter: str, target: Floats | None) -> float:
    """A modest barrier at the deepest point near the anchor; none where there is nothing to fit."""
    if target is None:
        return 0.0
    if parameter == "height":
        return _FIRST_HEIGHT_KT
    near = np.abs(OFFSETS) <= _FIRST_OFFSET_WITHIN_BP
    deepest = np.nan_to_num(target[near], nan=np.inf).argmin()
    return float(OFFSETS[near][deepest])
