"""What is masked, outside `only` or a long run of N is named, and changes no mean."""

import numpy as np
import pytest

from nucmech.analysis.genes import region_tables
from nucmech.analysis.paper.map_claims import JudgedMap, _mean_occupancy
from nucmech.analysis.paper.models import PredictedOccupancy
from nucmech.analysis.scores.agreement import ObservedTracks, score_tables
from nucmech.fitting.barriers import fit_barrier_model, flat_model
from nucmech.genome.bases import UNKNOWN_BASE
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.tiles import Tile
from nucmech.genome.tracks import ArrayTrack
from nucmech.plots.region import draw_region
from nucmech.settings import BarrierFit, GeneEnd

LENGTH = 20_000
VALUES = np.random.default_rng(0).random(LENGTH)
WITHOUT_C = ArrayTrack({"a": VALUES, "b": VALUES, "c": np.full(LENGTH, np.nan)})


@pytest.mark.parametrize(("chrom", "is_empty"), [("a", False), ("c", True)])
def test_an_empty_region_says_so(caplog, chrom, is_empty):
    table, genes = region_tables(Tile(chrom, 1000, 4000), {"map": WITHOUT_C}, None)
    assert (f"regions: {chrom}:1001-4000 is empty" in caplog.text) == is_empty
    (panel,) = draw_region(table, genes, {"map": "map"}, "").axes
    assert any("No values" in text.get_text() for text in panel.texts) == is_empty


@pytest.mark.parametrize(
    ("held_out", "ending"),
    [([], ""), (["b"], ""), (["c"], "are not held out."), (["b", "c"], "the rest of `holdout`.")],
)
def test_a_held_out_chromosome_that_cannot_be_scored_is_named(caplog, held_out, ending):
    maps = dict.fromkeys(["one", "two"], ObservedTracks(WITHOUT_C, WITHOUT_C))
    score_tables({"model": WITHOUT_C}, maps, None, held_out)
    assert len(caplog.messages) == bool(ending)
    assert all("on c in any map" in line and line.endswith(ending) for line in caplog.messages)


def test_padding_with_n_changes_neither_mu_nor_the_mean_occupancy():
    genes = [Gene(f"g{tss}", "a", 1, tss, tss + 1000) for tss in range(1000, 18_000, 2000)]
    settings = BarrierFit(0.56, LENGTH, GeneEnd(5, -60, 80, 30), GeneEnd(3, 40, 80, 80))

    def mu_and_mean(codes, genes):
        genome = ArrayTrack(codes)
        base = flat_model("minimal", 147, np.empty(0), None)
        model = fit_barrier_model(base, genome, genes, genome, ["a"], settings).model
        occupancy = PredictedOccupancy(model, genome, genes)
        judged = JudgedMap("map", "in_vivo", occupancy, genome, genes)
        return model.mu, _mean_occupancy(judged, "minimal", occupancy)

    plain = {"a": np.zeros(LENGTH, np.uint8)}
    padded = plain | {"gap": np.full(5 * LENGTH, UNKNOWN_BASE, np.uint8)}
    hidden = Gene("hidden", "gap", 1, 5000, 6000)
    assert mu_and_mean(padded, Genes([*genes, hidden])) == mu_and_mean(plain, Genes(genes))
