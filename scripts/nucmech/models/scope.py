"""What DNA a model has seen, and whether a sequence is like it."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.bases import gc_shares
from nucmech.genome.tiles import Tile, spread, tiles
from nucmech.genome.tracks import Track
from nucmech.models.model import Model
from nucmech.models.stretches import outside_gc, short_repeats

log = logging.getLogger(__name__)

# The DNA for which `intrinsic` is made, which is more than it was trained on.
INTRINSIC_GC = (0.2, 0.8)
_SAMPLE_BP = 16_000_000
_WINDOW_STEP_BP = 10
_MIDDLE_99_PERCENT = (0.005, 0.995)
_MOST_SHARE_OUTSIDE = 0.2
# A training range leaves out 1% of the training DNA, so a stretch must pass it by this much G+C.
_GC_MARGIN = 0.05
_LONGEST_CONSTRUCT_BP = 20_000
_STRETCHES_NAMED = 3
# A stretch is judged whole, so a search looks past its region, on the grid of a whole search.
_SEARCHED_FLANK_BP = 300
_SEARCH_STEP_BP = 16


def with_gc_range(model: Model, sequence: Track, chroms: Iterable[str] | None = None) -> Model:
    """The model, with the G+C range of these chromosomes' nucleosomes unless it has a range."""
    if model.scope.gc_range is not None:
        return model
    shares = _sampled_gc(sequence, model.footprint, sequence.lengths if chroms is None else chroms)
    if not len(shares):
        return model
    low, high = np.quantile(shares, _MIDDLE_99_PERCENT).round(2).tolist()
    return replace(model, scope=replace(model.scope, gc_range=(low, high)))


def warn_outside_scope(model: Model, sequence: Track, names_stretches: bool = True) -> None:
    for caution in cautions(model, sequence, names_stretches):
        log.warning("%s", caution)


def cautions(model: Model, sequence: Track, names_stretches: bool = True) -> Iterator[str]:
    """Why the model may mislead on this sequence, and which one would fit."""
    sample = spread(tiles(sequence.lengths), _SAMPLE_BP) if names_stretches else []
    shares = _sampled_gc(sequence, model.footprint, sequence.lengths)
    low, high = model.scope.made_for_gc or model.scope.gc_range or (0, 1)
    outside = _share_outside(shares, low, high)
    if outside > _MOST_SHARE_OUTSIDE:
        if _share_outside(shares, *INTRINSIC_GC) > _MOST_SHARE_OUTSIDE:
            advice = "No shipped model is made for such DNA; `intrinsic` comes closest."
        else:
            advice = "Use the model `intrinsic`, which is made for 20-80% G+C."
        yield (
            f"{outside:.0%} of this sequence lies outside the {low:.0%} to {high:.0%} G+C that "
            f"{model.name} knows, so its energies are a guess. {advice}"
        )
    elif model.scope.gc_range:
        low, high = model.scope.gc_range
        if stretches := _untrained_gc(model, sequence, sample):
            yield (
                f"{model.name} was trained on {low:.0%} to {high:.0%} G+C, so its energies are "
                f"extrapolated in {_described(stretches)}."
            )
    if repeats := _misread_repeats(model, sequence, sample):
        yield (
            f"{model.name} adds up the same few words many times in a tandem repeat, and can be "
            f"far off there. Do not trust it in {_described(repeats)}."
        )
    longest = max(sequence.lengths.values())
    if model.scope.condition == "in_vivo" and longest < _LONGEST_CONSTRUCT_BP:
        yield (
            f"{model.name} was fitted in living cells, so it includes their bound factors and "
            f"remodellers, and a sequence of {longest:,} bp looks like a construct. For histones "
            "and DNA alone, use the model `intrinsic`."
        )


def doubts_within(model: Model, sequence: Track, region: Tile) -> Iterator[str]:
    """What the region touches, of the stretches that `cautions` would name."""
    start = region.start - _SEARCHED_FLANK_BP
    start -= start % _SEARCH_STEP_BP
    searched = [Tile(region.chrom, start, region.end + _SEARCHED_FLANK_BP)]
    found = {
        "a tandem repeat": _misread_repeats(model, sequence, searched),
        "G+C beyond the training range": _untrained_gc(model, sequence, searched),
    }
    for doubt, stretches in found.items():
        if any(one.start < region.end and one.end > region.start for one in stretches):
            yield doubt


def _untrained_gc(model: Model, sequence: Track, sample: list[Tile]) -> list[Tile]:
    if model.scope.gc_range is None:
        return []
    low, high = model.scope.gc_range
    return outside_gc(sequence, sample, low - _GC_MARGIN, high + _GC_MARGIN)


def _misread_repeats(model: Model, sequence: Track, sample: list[Tile]) -> list[Tile]:
    reads_sequence = model.scope.gc_range is not None or not model.needs_genes
    return short_repeats(sequence, sample) if reads_sequence else []


def _described(stretches: list[Tile]) -> str:
    """The longest few, with coordinates as in BED."""
    longest_first = sorted(stretches, key=lambda stretch: stretch.start - stretch.end)
    named = ", ".join(
        f"{chrom}:{start}-{end}" for chrom, start, end in longest_first[:_STRETCHES_NAMED]
    )
    if len(stretches) <= _STRETCHES_NAMED:
        return named
    return f"{named} and {len(stretches) - _STRETCHES_NAMED:,} more"


def _share_outside(values: Floats, low: float, high: float) -> float:
    if not len(values):
        return 0.0
    return float(np.mean((values < low) | (values > high)))


def _sampled_gc(sequence: Track, footprint: int, chroms: Iterable[str]) -> Floats:
    """The share of G+C in evenly spaced windows of one footprint that have no unknown base."""
    lengths = {chrom: sequence.lengths[chrom] for chrom in chroms}
    found: list[Floats] = [np.empty(0)]
    for tile in spread(tiles(lengths), _SAMPLE_BP):
        shares = gc_shares(sequence.read(*tile), footprint, unknown=np.nan)[::_WINDOW_STEP_BP]
        found.append(shares[np.isfinite(shares)])
    return np.concatenate(found)
