import pytest
import yaml

from nucmech import settings
from nucmech.catalogue import MODELS
from nucmech.errors import InputError
from nucmech.settings import GeneEnd, Theory, typed
from nucmech.workflow.resources import COSTS, Estimator
from project import ROOT, plan


def dataset(name="wt", condition="in_vivo", **more):
    return {"name": name, "condition": condition, "signal": "dyads", "files": ["a.bg"]} | more


def test_nothing_of_the_demo_leaks_into_a_users_config():
    mine = plan(name="mine", genome="ref.fa", genes="genes.bed", datasets=[dataset()])
    assert "sim" not in str({k: v for k, v in mine.config.items() if k != "simulation"})
    assert not mine.simulated and mine.datasets == ["wt"] and len(mine.models) == 8
    assert mine.label("sequence") == "sequence (fitted in vivo)"


def test_mappings_merge_over_the_defaults():
    found = plan(barriers={"minimal": {"tss": {"height": 3}}}).barrier_settings("minimal")
    assert found.mean_energy == 0.56 and found.tss == GeneEnd(3, None, 80, 30)


def test_sections_are_frozen_and_take_every_default_from_the_config():
    theory = typed(Theory, plan(theory={"phasing": {"sigmas": [1, 2]}}).config["theory"])
    assert theory.phasing.sigmas == (1, 2) and hash(theory)
    with pytest.raises(AttributeError):
        theory.phi.amplitude = 0
    sections = [kind for kind in vars(settings).values() if hasattr(kind, "_fields")]
    assert len(sections) > 10 and not any(kind._field_defaults for kind in sections)


def test_a_motif_may_be_a_block_of_yaml_and_its_name_a_number():
    given = yaml.safe_load("motifs:\n  601: |\n    TTACCCG\n")
    assert plan(neural=given).config["neural"]["motifs"] == {"601": "TTACCCG"}


def test_values_are_read_as_people_and_command_lines_write_them():
    config = plan(
        Name=2024,
        genome="ref.fa",
        holdout=2,
        exclude=None,
        steps={"theory": "False"},
        sequence={"training_bp": "1e6"},
        preprocessing={"gap": "null"},
        datasets=[dataset(condition="In vivo", files="one.bam")],
    ).config
    assert (config["name"], config["holdout"], config["exclude"]) == ("2024", ["2"], [])
    assert config["steps"]["theory"] is False and config["preprocessing"]["gap"] is None
    assert repr(config["sequence"]["training_bp"]) == "1000000"
    assert config["datasets"][0]["condition"] == "in_vivo"
    assert config["datasets"][0]["files"] == ["one.bam"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"holdot": []}, "unknown key 'holdot'. Did you mean 'holdout'"),
        ({"barriers": {"minimal": {"tss": {"hight": 1}}}}, "minimal.tss.hight'. Did you mean 'h"),
        ({"datasets": [dataset(signal="dyad")]}, "Did you mean 'dyads'"),
        ({"datasets": [dataset(file="x")]}, "Did you mean 'files'"),
        ({"datasets": [dataset("Sequence")]}, "model's name"),
        ({"datasets": [dataset(), dataset("WT")]}, "2 data sets are called 'wt'"),
        ({"datasets": [dataset(files=["http://a.test/x", "http://b.test/x"])]}, "both called x"),
        ({"datasets": [dataset()], "sequence": {"train_on": "wtt"}}, "Did you mean 'wt'"),
        ({"datasets": [dataset()], "genome": None}, "no `genome`"),
        ({"genome": {"sha256": "0" * 64}}, "needs a url"),
        ({"name": "../up"}, "should be letters"),
        ({"datasets": [dataset(fragment_lengths=[180, 120])]}, "shortest, longest"),
        ({"datasets": [dataset()], "sequence": {"from": "in_vitr"}}, "Did you mean 'in_vitro'"),
        ({"sequence": {"from": "in_vitro"}}, "needs data sets"),
        ({"name": "theory"}, "another name"),
        ({"preprocessing": {"max_occupancy": 1}}, "max_occupancy"),
        ({"preprocessing": {"sigma": float("nan")}}, "sigma"),
        ({"neural": {"motifs": {"Reb1": "TTAXCCG"}}}, "motifs.Reb1: 'TTAXCCG' should be a site"),
        ({"neural": {"motifs": {"Gal4": "CGGNNNNNNNNNNNCCG"}}}, "up to 16 IUPAC codes"),
        ({"neural": {"motifs": {"none": "NNNNAN"}}}, "at least 4"),
        ({"neural": {"motifs": {"": "TTACCCG"}}}, "a name of 1 to 100"),
        ({"phi": {"models": "table"}}, "names no file"),
        ({"predict": {"mu": 1, "mean_occupancy": 0.5}}, "not both"),
        ({"predict": {"models": ["learned_sequense"]}}, "Did you mean 'learned_sequence'"),
    ],
)
def test_mistakes_are_refused_with_their_remedy(given, message):
    with pytest.raises(InputError, match=message):
        plan(**{"genome": "ref.fa"} | given)


@pytest.mark.parametrize(
    ("given", "models"),
    [
        ({}, ["learned_sequence"]),
        ({"genes": "g"}, ["learned_sequence", "learned_combined"]),
        ({"datasets": [dataset()]}, ["sequence", "learned_sequence"]),
        (
            {
                "datasets": [dataset(condition="in_vitro")],
                "genes": "g",
                "steps": {"learned": False},
            },
            ["sequence"],
        ),
        (
            {"datasets": [dataset()], "predict": {"models": ["sequence"]}},
            ["sequence", "learned_sequence", "saved_sequence"],
        ),
    ],
)
def test_the_models_follow_from_the_data(given, models):
    assert plan(genome="ref.fa.gz", **given).models == models


def test_a_data_set_may_have_the_name_of_a_model_that_the_run_lacks():
    names = ["in_vitro", "intrinsic", "sequence_phi"]
    mine = plan(genome="g", genes="g", datasets=list(map(dataset, names)))
    assert mine.datasets == names and not set(names) & set(mine.models)


def test_figure_8_shows_the_sequence_model_with_phi_beside_the_others_that_have_it():
    rows = [row["models"] for row in plan().metagene_rows()]
    assert rows == [
        ["sequence", "minimal", "combined"],
        ["sequence_phi", "minimal_phi", "combined_phi"],
    ]


def test_one_entry_adds_a_model_whatever_its_name(monkeypatch):
    monkeypatch.setitem(MODELS, "a", MODELS["combined_phi"])
    monkeypatch.setitem(MODELS, "learned_phi", MODELS["minimal"])
    mine = plan(genome="g", genes="g", datasets=[dataset(), dataset("x", with_phi=True)])
    assert (mine.trainers["a"], mine.trainers["learned_phi"]) == ("x", "wt")
    assert [row["models"][-1] for row in mine.metagene_rows()] == ["learned_phi", "a"]
    assert mine.barrier_settings("a") == mine.barrier_settings("combined_phi")
    assert "a" not in plan(genome="g", datasets=[dataset()]).models


def test_the_papers_config_trains_as_the_paper_did():
    paper = plan(**yaml.safe_load((ROOT / "config/paper.yaml").read_text()))
    trainers = [paper.trainers[name] for name in ("sequence", "combined", "combined_phi")]
    assert trainers == ["Zhang_in_vitro", "Kaplan_in_vivo", "Zawadzki"]
    assert [row["data"] for row in paper.metagene_rows()] == [
        ["Kaplan_in_vivo", "Kaplan_in_vitro", "Zhang_in_vitro"],
        ["Zawadzki", "Mavrich"],
    ]


@pytest.mark.parametrize("kind", COSTS)
def test_resources_grow_on_retry(kind):
    estimator = Estimator("absent.fai", 1, 4, [10**7])
    assert estimator.memory_mb(kind, 9, 1, attempt=2) > estimator.memory_mb(kind, 9, 1, attempt=1)
    assert estimator.minutes(kind, 9, attempt=2) > estimator.minutes(kind, 9, attempt=1)


def test_resources_follow_the_indexed_genome(tmp_path):
    index = tmp_path / "genome.fa.fai"
    estimator = Estimator(index, 1, 4, [])
    small = estimator.memory_mb("predict", 0, 1, 1), estimator.threads("predict")
    index.write_text("chr1\t250000000\t6\t60\t61\n")
    assert small[0] <= 1000 and small[1] == 1
    assert 1500 < estimator.memory_mb("predict", 0, 4, 1) <= 4000
