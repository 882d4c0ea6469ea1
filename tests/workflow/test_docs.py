"""The docs' examples run, and what they point to exists."""

import re

import numpy as np
import pytest
import yaml

import nucmech
from fragment_files import write_experiment
from nucmech import physics
from nucmech.catalogue import DESCRIPTIONS, MODELS, SHIPPED, has
from nucmech.plots.tracks import MODEL_LINES
from project import ROOT, plan

PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted(ROOT.glob("docs/*.md"))]
PYTHON_PAGE = (ROOT / "docs/python.md").read_text()


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("example", blocks(PYTHON_PAGE, "python"))
def test_python_examples_run(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_experiment(tmp_path)
    exec(example, {})


@pytest.mark.parametrize(
    "page",
    ["config.md", "your-data.md", "compare.md", "molecules.md", "neural.md", "scoreboard.md"],
)
def test_config_examples_pass_the_check(page, tmp_path, monkeypatch):
    text = (ROOT / "docs" / page).read_text()
    monkeypatch.chdir(tmp_path)
    for sheet in blocks(text, "csv"):
        (tmp_path / "samples.csv").write_text(sheet)
    examples = blocks(text, "yaml")
    assert examples and all(plan(**yaml.safe_load(example)).name for example in examples)


@pytest.mark.parametrize("package", [nucmech, physics])
def test_every_public_name_exists_and_is_documented(package):
    for name in package.__all__:
        assert getattr(package, name) and f"`{name}" in PYTHON_PAGE


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_each_model_has_a_line_and_each_shipped_one_a_description():
    assert MODEL_LINES.keys() == MODELS.keys()
    assert list(DESCRIPTIONS) == SHIPPED


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_models_open_and_say_what_they_were_fitted_to(name):
    model = nucmech.load_model(name)
    facts = model.trained_on
    assert model.name == name and not facts["simulated"]
    assert ("gc_range" in facts) == has(name, "sequence")
    assert not set(facts.get("chromosomes", [])) & set(facts.get("held_out", []))
    if not has(name, "gene_ends"):
        rich, poor = (model.predict(unit * 300).energy for unit in ("GCAGT", "AAAAT"))
        assert np.nanmean(rich) < np.nanmean(poor)
    else:
        with pytest.raises(nucmech.InputError, match="needs genes"):
            model.predict("ACGT" * 100)
