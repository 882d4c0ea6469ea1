"""The paper's claims that rest on a map, judged on one map with barriers fitted to it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from nucmech.analysis.paper.claims import NOT_COMPARABLE, OCCUPANCY_TOLERANCE, Claim, verdict
from nucmech.analysis.paper.estimates import FEWEST_GENES, effects_on_mean, with_interval
from nucmech.analysis.paper.models import PredictedOccupancy
from nucmech.analysis.paper.promoters import divergent_claims, measure_promoters
from nucmech.errors import NucmechError
from nucmech.fitting.barriers import FittedBarriers, fit_barrier_model
from nucmech.genome.genes import ANCHORS, Anchor, Genes
from nucmech.genome.metagene import OFFSETS, covered, gene_windows, metagene, relative
from nucmech.genome.tiles import spread, tiles, with_data
from nucmech.genome.tracks import Track
from nucmech.models.model import Model
from nucmech.models.prediction import even_sample
from nucmech.models.terms.barriers import GeneBarriers
from nucmech.settings import BarrierFit

# What the paper states.
_DEPLETIONS = {"in_vitro": (0.2, 0.3), "in_vivo": (0.6, 0.7)}
_MEAN_OCCUPANCIES = {"minimal": 0.7516, "combined": 0.7232}
_MOST_SEQUENCE_SHARE = 0.3

_DEPLETION_TOLERANCE = 0.05
# Depletion is the metagene's lowest point within this distance of the gene's end.
_DEPLETION_BP = 200
_LOWEST_BARRIER_KT = 0.01
# The models are solved on a whole genome up to this size, and on an even sample beyond it.
_SAMPLE_BP = 16_000_000
# Without and with Phi: the model of barriers alone, and that of barriers and words.
_COMPARED = {"without": ("minimal", "combined"), "with": ("minimal_phi", "combined_phi")}


@dataclass(frozen=True)
class JudgedMap:
    """A map's occupancy, with its genome and genes."""

    name: str
    condition: str
    occupancy: Track
    genome: Track
    genes: Genes


class Refit(NamedTuple):
    """How to fit one barrier model to a map. `fitted` is the run's model, if it has done so."""

    base: Model
    settings: BarrierFit
    fitted: Model | None = None


def map_claims(judged: JudgedMap, refits: Mapping[str, Refit]) -> list[Claim]:
    """`refits` has the paper's four barrier models, or none for a map that takes no barriers."""
    by_gene = {anchor: _relative_occupancy(judged, anchor) for anchor in ANCHORS}
    claims = [_depletion(judged, anchor, by_gene[anchor]) for anchor in ANCHORS]
    if refits:
        counts = {anchor: len(rows) for anchor, rows in by_gene.items()}
        claims += _about_barriers(judged, refits, counts)
    return [claim._replace(map=judged.name) for claim in claims]


def _relative_occupancy(judged: JudgedMap, anchor: Anchor) -> pd.DataFrame:
    """A row for each gene that the map covers, and a column for each offset."""
    windows = gene_windows(judged.occupancy, judged.genes, anchor)
    usable = covered(windows.values)
    return pd.DataFrame(relative(windows.values[usable]), windows.names[usable], OFFSETS)


def _depletion(judged: JudgedMap, anchor: Anchor, by_gene: pd.DataFrame) -> Claim:
    least, most = _DEPLETIONS[judged.condition]
    claim = f"Depletion at the {anchor.upper()}, {judged.condition.replace('_', ' ')}"
    paper = f"{100 * least:.0f}-{most:.0%}"
    average = metagene(by_gene.to_numpy())
    is_candidate = (np.abs(OFFSETS) <= _DEPLETION_BP) & (average.genes >= FEWEST_GENES)
    if not is_candidate.any():
        return Claim(claim, paper, "too few genes", NOT_COMPARABLE, _too_few(len(by_gene)))
    profile = pd.Series(average.profile, OFFSETS)[is_candidate]
    at_lowest = by_gene[profile.idxmin()].dropna()
    depth = with_interval(1 - profile.min(), -effects_on_mean(at_lowest), judged.genes)
    return Claim(
        claim,
        paper,
        f"{depth.value:.0%}",
        depth.verdict(least - _DEPLETION_TOLERANCE, most + _DEPLETION_TOLERANCE),
        f"The lowest point of {judged.name}'s metagene, over {len(at_lowest)} genes. Agrees within "
        f"{100 * _DEPLETION_TOLERANCE:.0f} points.",
        interval=depth.percent_interval,
    )


def _about_barriers(
    judged: JudgedMap, refits: Mapping[str, Refit], gene_counts: Mapping[Anchor, int]
) -> Iterator[Claim]:
    def not_judged(reason: str) -> Claim:
        return Claim("The claims about barriers", "several", "not fitted", NOT_COMPARABLE, reason)

    most_genes = max(gene_counts.values())
    if most_genes < FEWEST_GENES:
        yield not_judged(_too_few(most_genes))
        return
    try:
        fits = {name: _fit(judged, refit) for name, refit in refits.items()}
    except NucmechError as error:
        # A map that is only there to be scored must not stop the run.
        yield not_judged(f"The fit failed: {error}")
        return

    predicted = {
        name: PredictedOccupancy(fits[name].model, judged.genome, judged.genes)
        for name in _MEAN_OCCUPANCIES
    }
    barriers = fits["minimal"].model.term(GeneBarriers)
    highest = max(barriers.tss.height, barriers.tts.height)
    for name, occupancy in predicted.items():
        yield _given_a_barrier(_mean_occupancy(judged, name, occupancy), highest)
    for interaction, (minimal, combined) in _COMPARED.items():
        for anchor in ANCHORS:
            claim = (
                f"Share of the {anchor.upper()} barrier that sequence explains, {interaction} Phi"
            )
            yield _sequence_share(
                judged, claim, anchor, gene_counts[anchor], fits[minimal], fits[combined]
            )
    mapped = spread(with_data(tiles(judged.genome.lengths), judged.occupancy), _SAMPLE_BP)
    promoters = measure_promoters(judged.occupancy, predicted, judged.genes, mapped)
    for about_promoters in divergent_claims(promoters, judged.genes):
        yield _given_a_barrier(about_promoters, barriers.tss.height)


def _given_a_barrier(claim: Claim, height: float) -> Claim:
    """A claim on what barriers do is not judged where the fit found none."""
    if height > _LOWEST_BARRIER_KT or claim.verdict == NOT_COMPARABLE:
        return claim
    note = "The minimal model has no such barrier on this map."
    return Claim(claim.claim, claim.paper, "no barrier", NOT_COMPARABLE, note)


def _fit(judged: JudgedMap, refit: Refit) -> FittedBarriers:
    """A new fit is neither scored nor kept, so it may use the held-out chromosomes too."""
    chromosomes = list(judged.genome.lengths)
    solution = None
    if refit.fitted is not None:
        chromosomes = refit.fitted.trained_on.get("chromosomes", chromosomes)
        solution = refit.fitted.term(GeneBarriers)
    return fit_barrier_model(
        refit.base,
        judged.genome,
        judged.genes,
        judged.occupancy,
        chromosomes,
        refit.settings,
        solution=solution,
    )


def _mean_occupancy(judged: JudgedMap, model: str, occupancy: Track) -> Claim:
    sample = even_sample(judged.genome)
    total = sum(occupancy.read(*tile).sum() for tile in sample)
    mean = total / sum(tile.end - tile.start for tile in sample)
    paper = _MEAN_OCCUPANCIES[model]
    return Claim(
        f"Mean occupancy of the {model} model",
        str(paper),
        f"{mean:.4f}",
        verdict(abs(mean - paper) <= OCCUPANCY_TOLERANCE),
        f"Agrees within {OCCUPANCY_TOLERANCE}. The paper sets barriers by eye on Kaplan's map; "
        f"ours are fitted to {judged.name}.",
    )


def _sequence_share(
    judged: JudgedMap,
    claim: str,
    anchor: Anchor,
    gene_count: int,
    minimal: FittedBarriers,
    combined: FittedBarriers,
) -> Claim:
    paper = f"< {_MOST_SEQUENCE_SHARE:.0%}"
    if gene_count < FEWEST_GENES:
        return Claim(claim, paper, "too few genes", NOT_COMPARABLE, _too_few(gene_count))
    alone = getattr(minimal.model.term(GeneBarriers), anchor).height
    with_words = getattr(combined.model.term(GeneBarriers), anchor).height
    words_condition = combined.model.trained_on["words"].get("condition", "unknown")
    note = (
        f"1 - combined / minimal height = 1 - {with_words:.2f} / {alone:.2f} kT, with sequence "
        f"energies fitted {words_condition.replace('_', ' ')}."
    )
    if alone <= _LOWEST_BARRIER_KT:
        return Claim(claim, paper, "no barrier", NOT_COMPARABLE, note)
    value = 1 - with_words / alone
    height = (anchor, "height")
    if height not in minimal.free or height not in combined.free:
        note += " A height is set in the config, and not fitted to this map."
        return Claim(claim, paper, f"{value:.0%}", NOT_COMPARABLE, note)

    # For the heights m and c, the share 1 - c / m moves by (c dm - m dc) / m^2.
    on_minimal = _effects(minimal, height)
    on_combined = _effects(combined, height)
    effects = pd.concat([with_words * on_minimal, -alone * on_combined]) / alone**2
    share = with_interval(value, effects, judged.genes)
    # No height is below 0, so no share is above 1.
    share = share._replace(high=min(share.high, 1))
    outcome = share.verdict(most=_MOST_SEQUENCE_SHARE)
    return Claim(claim, paper, f"{value:.0%}", outcome, note, interval=share.percent_interval)


def _effects(fit: FittedBarriers, parameter: tuple[Anchor, str]) -> pd.Series:
    """Each gene's effect on one fitted parameter."""
    column = fit.free.index(parameter)
    return pd.Series({gene: effects[column] for gene, effects in fit.influence.items()})


def _too_few(count: int) -> str:
    return f"The map covers {count} genes, and {FEWEST_GENES} are needed."
