"""Which steps a whole run takes, by its switches and its maps."""

import pytest

from nucmech.workflow.steps import Extent, Steps, depends_on_depth
from project import plan

ALL_OFF = dict.fromkeys(["models", "theory", "interactions", "energies"], False)
COMPARED = [{"name": "change", "control": "a", "treated": "b"}]


def dataset(name, condition="in_vivo", **options):
    return {"name": name, "condition": condition, "signal": "dyads", "files": [name], **options}


def own_plan(*datasets, **settings):
    return plan(**{"genome": "genome.fa", "genes": "genes.bed"} | settings, datasets=list(datasets))


def steps_at(planned, covered_bp=12_000_000, **depths):
    return Steps(planned, {name: Extent(depth, covered_bp) for name, depth in depths.items()})


@pytest.mark.parametrize("depth", [1.0, 0.28, None])
def test_a_deep_map_and_one_that_is_not_counts_take_every_step(depth):
    planned = own_plan(dataset("a"), dataset("b"), compare=COMPARED)
    steps = steps_at(planned, a=depth, b=depth)
    assert steps.energies == steps.interactions == steps.judged == steps.occupancies == ["a", "b"]
    assert steps.models == planned.models and steps.differences == ["change"]
    assert steps.paper and steps.scores and not steps.skipped


def test_a_shallow_side_loses_its_energies_and_the_difference_but_is_still_fitted():
    planned = own_plan(dataset("a"), dataset("b"), compare=COMPARED)
    steps = steps_at(planned, a=0.1, b=1)
    assert steps.energies == steps.interactions == ["b"] and not steps.differences
    assert steps.models == planned.models and steps.scores and not steps.paper
    assert steps_at(own_plan(dataset("a"), sequence={"from": "in_vitro"}), a=0.1).paper
    assert steps.skipped[0] == (
        "Energies at single bases are skipped for a: 0.25 reads per bp are needed, and a has 0.1. "
        "The target `energies` makes them anyway."
    )
    assert "a has 0.2499." in steps_at(planned, a=0.2499).skipped[0]


def test_nothing_dense_is_made_of_a_shallow_human_map():
    steps = steps_at(own_plan(dataset("a")), 2_900_000_000, a=0.016)
    assert steps.dyads == ["a"]
    assert not any([steps.occupancies, steps.energies, steps.interactions, steps.models])
    assert not any([steps.scores, steps.paper, steps.judged])
    assert steps_at(own_plan(dataset("a")), a=0.016).occupancies == ["a"]


def test_a_model_goes_with_the_one_that_it_is_built_on():
    planned = own_plan(dataset("a"), dataset("b", "in_vitro"))
    steps = steps_at(planned, a=1, b=0.01)
    assert steps.models == ["minimal", "minimal_phi", "learned_sequence", "learned_combined"]
    assert "learned_combined" not in steps.drawn_models and not steps.paper


def test_an_enriched_map_trains_nothing_unless_it_is_named():
    atac = dataset("atac", enriched=True)
    beside_mnase = own_plan(atac, dataset("mnase"), steps={"neural": True})
    assert {name for names in beside_mnase.training.values() for name in names} == {"mnase"}
    steps = Steps(beside_mnase)
    assert steps.energies == steps.interactions == steps.judged == ["mnase"]

    alone = own_plan(atac)
    assert not Steps(alone).models and not alone.notes
    assert all("enrichment" in line for line in Steps(alone).skipped[:3])
    named = own_plan(atac, learned={"train_on": "atac"})
    assert Steps(named).models == ["learned_sequence", "learned_combined"]


def test_steps_that_are_switched_off_are_neither_taken_nor_mentioned(tmp_path):
    genome = tmp_path / "genome.fa"
    genome.write_text(">c\nACGT\n")
    settings = {"genome": str(genome), "genes": None, "compare": COMPARED}
    planned = own_plan(dataset("a"), dataset("b"), steps=ALL_OFF, **settings)
    steps = steps_at(planned, a=0.01, b=0.01)
    assert not any([steps.models, steps.differences, steps.paper, steps.skipped, planned.notes])
    assert not depends_on_depth(planned) and not depends_on_depth(plan())
    assert depends_on_depth(own_plan(dataset("a"), dataset("b"), **settings))


def line_on(subject, steps):
    (line,) = (line for line in steps.skipped if line.startswith(subject))
    return line


def test_the_advice_on_a_shallow_first_map_brings_back_every_model():
    maps = [dataset("a"), dataset("b"), dataset("c"), dataset("atac", enriched=True)]
    depths = {"a": 0.01, "b": 0.3, "c": 1, "atac": 5}
    line = line_on("Fitted models", steps_at(own_plan(*maps), **depths))
    assert line.endswith(
        "use c instead, set `train_on: c` under `sequence`, `barriers`, `learned`."
    )
    advised = own_plan(
        *maps, **{key: {"train_on": "c"} for key in ("sequence", "barriers", "learned")}
    )
    assert steps_at(advised, **depths).models == advised.models


def test_the_advice_names_only_settings_that_would_help():
    two = own_plan(dataset("a"), dataset("b"))
    assert line_on("The paper's", steps_at(two, a=0.1, b=1)).endswith("b` under `sequence`.")
    assert "target `models`" in line_on("Fitted", steps_at(two, a=0.01, b=0.02))
    marked = own_plan(dataset("a"), dataset("b", with_phi=True))
    assert line_on("Fitted", steps_at(marked, a=1, b=0.01)).endswith("set `with_phi` on a alone.")
    in_vitro = own_plan(dataset("a"), dataset("b", "in_vitro"))
    assert line_on("Fitted", steps_at(in_vitro, a=0.01, b=1)).endswith("b` under `learned`.")


@pytest.mark.parametrize("enriched", [False, True])
def test_lines_stay_short_with_many_maps(enriched):
    depths = {f"strain_{number}": 0.001 * number for number in range(1, 17)}
    planned = own_plan(*(dataset(name, enriched=enriched) for name in depths))
    lines = steps_at(planned, 3e9, **depths).skipped
    assert max(map(len, lines)) < 240
    assert "strain_1, strain_2 and 14 more" in lines[1]
    assert enriched or "16 maps have 0.001 to 0.016" in lines[1]
