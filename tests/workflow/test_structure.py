"""Imports point one way, and every list of dependencies tells the same story."""

import ast
import html
import re
import sys
import tomllib
from collections import Counter
from functools import cache
from itertools import chain

import pytest
import yaml
from packaging.requirements import Requirement

from nucmech.workflow.bootstrap import SNAKEFILE_MODULES
from nucmech.workflow.record import pip_name
from nucmech.workflow.sources import Sources
from project import OUTLINES, ROOT

SCRIPTS = ROOT / "scripts"
SOURCES = Sources(
    lambda name: (SCRIPTS / name).read_text() if (SCRIPTS / name).is_file() else None,
    ROOT / OUTLINES,
)
PACKAGE_FILES = [str(file.relative_to(SCRIPTS)) for file in SCRIPTS.glob("nucmech/**/*.py")]
# Modules at the package's top that any layer may use, and that use no layer.
BASICS = {
    "arrays",
    "atomic",
    "catalogue",
    "compiled",
    "compiled_cache",
    "encoding",
    "errors",
    "file_entries",
    "parallel",
    "settings",
    "spreadsheets",
}
# Each other module or folder at the top, and those that it rests on, directly or not.
RESTS_ON = {
    "physics": set(),
    "stats": set(),
    "plots": set(),
    "workflow": set(),
    "genome": {"physics", "stats"},
    "models": {"genome"},
    "fitting": {"models"},
    "phi": {"models"},
    "simulation": {"models"},
    "analysis": {"fitting", "phi"},
    "store": {"models"},
    "formats": {"store"},
    "rule_inputs": {"formats", "analysis"},
    "_api": {"formats"},
    "_construct": {"_api", "plots"},
    "_edit_table": {"formats", "analysis"},
    "_edit_commands": {"_construct", "_edit_table"},
    "_launch": {"workflow"},
    "_datasets": {"formats", "_launch"},
    "_stored_map": {"formats", "analysis", "workflow"},
    "_maps": {"_datasets", "_stored_map", "rule_inputs"},
    "_map_commands": {"_datasets"},
    "cli": {"_edit_commands", "_map_commands"},
}
# Packages that arrive with a pinned one.
BROUGHT_BY = {"Bio": "biopython", "llvmlite": "numba", "urllib3": "requests"}


@cache
def imported_by(path):
    found = set()
    for node in ast.walk(ast.parse(SOURCES.read(path))):
        if isinstance(node, ast.Import):
            found |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found.add(node.module.split(".")[0])
    return found


def third_party(entry):
    found = set().union(*map(imported_by, SOURCES.files(entry)))
    found -= {
        *sys.stdlib_module_names,
        "nucmech",
        "snakemake",
        "snakemake_interface_logger_plugins",
    }
    return {BROUGHT_BY.get(name, name).lower() for name in found}


def env_pins(name):
    listed = yaml.safe_load((ROOT / "envs" / f"{name}.yaml").read_text())["dependencies"]
    return {pip_name(name): version for name, version in (pin.split("=") for pin in listed)}


def layer_of(path):
    return path.split("/")[1].removesuffix(".py")


def beneath(layer):
    return {layer}.union(*map(beneath, RESTS_ON.get(layer, ())))


@pytest.mark.parametrize("layer", sorted(BASICS | RESTS_ON.keys()))
def test_imports_point_one_way(layer):
    files = [file for file in PACKAGE_FILES if layer_of(file) == layer]
    assert files
    for file in files:
        reached = set(map(layer_of, SOURCES.files(file)))
        assert reached <= beneath(layer) | BASICS | {"__init__"}, file


def test_every_module_has_a_layer():
    assert set(map(layer_of, PACKAGE_FILES)) == BASICS | RESTS_ON.keys() | {"__init__"}


def test_no_two_classes_share_a_name():
    text = "".join(map(SOURCES.read, PACKAGE_FILES))
    names = Counter(re.findall(r"^class _?(\w+)", text, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_snakefile_fetches_what_it_imports_and_needs_only_what_snakemake_brings():
    fetched = set()
    for module in SNAKEFILE_MODULES:
        fetched.update(SOURCES.files(f"nucmech/workflow/{module}.py"))
        assert third_party(f"nucmech/workflow/{module}.py") <= {"yaml", "jsonschema"}
    for stage in (ROOT / "rules").glob("*.smk"):
        for module in re.findall(r"^from (nucmech\S+)", stage.read_text(), re.MULTILINE):
            assert f"{module.replace('.', '/')}.py" in fetched


def test_the_first_files_to_be_fetched_need_no_others():
    needed = SOURCES.files("nucmech/workflow/bootstrap.py")
    names = {file.rpartition("/")[2].removesuffix(".py") for file in needed}
    listed = re.search(r"for module in (.*):", (ROOT / "rules/bootstrap.smk").read_text())[1]
    assert names == set(ast.literal_eval(listed))


def test_each_rule_has_its_own_script_in_its_stage_and_an_env_that_serves_it():
    used = set()
    for stage in (ROOT / "rules").glob("*.smk"):
        for rule in re.split(r"\n *(?:rule|checkpoint) ", stage.read_text()):
            if "script:" in rule:
                script = f"{stage.stem}/{rule.partition(':')[0]}"
                env = re.search(r"envs/(\w+)", rule)[1]
                used.add(SCRIPTS / f"{script}.py")
                assert f'"../scripts/{script}.py"' in rule and f'code_digest("{script}")' in rule
                assert third_party(f"{script}.py") <= env_pins(env).keys(), script
                assert all(
                    key in rule for key in ("log:", "benchmark:", "threads:", "COST.resources(")
                ), script
    assert used == set(SCRIPTS.rglob("*.py")) - set(SCRIPTS.glob("nucmech/**/*.py"))


def test_the_manual_gives_each_layer_what_it_rests_on():
    page = (ROOT / "docs/development.md").read_text()
    rows = re.findall(r"^\| `(\w+)(?:/|\.py)` \|.*\|(.*)\|$", page, re.MULTILINE)
    assert {layer: set(re.findall(r"`(\w+)`", cell)) for layer, cell in rows} == RESTS_ON


def test_the_graph_has_every_rule_and_an_arrow_at_each():
    text = "".join(file.read_text() for file in [ROOT / "Snakefile", *ROOT.glob("rules/*.smk")])
    rules = set(re.findall(r"^ *(?:rule|checkpoint) (\w+):", text, re.MULTILINE))
    picture = html.unescape((ROOT / "docs/images/rules.svg").read_text())
    arrows = re.findall(r"<title>(\w+)->(\w+)</title>", picture)
    assert set(chain(*arrows)) == rules, "run python docs/images/rule_graph.py"


def test_each_stage_opens_with_what_it_needs_and_makes():
    for stage in ROOT.glob("rules/*.smk"):
        if stage.stem not in ("bootstrap", "common"):
            head = stage.read_text().partition("\n\n")[0]
            assert "\n# Needs: " in head and "\n# Makes: " in head, stage.name


def test_pins_agree():
    lines = re.findall(
        r"^(\S+)==(\S+)",
        "".join((ROOT / f"requirements{s}.txt").read_text() for s in ("", "-neural")),
        re.MULTILINE,
    )
    pins = {name.lower(): version for name, version in lines}
    for file in (ROOT / "envs").glob("*.yaml"):
        assert env_pins(file.stem).items() <= (pins | {"python": "3.11"}).items()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = map(
        Requirement, chain(project["dependencies"], *project["optional-dependencies"].values())
    )
    ranges = {wanted.name.lower(): wanted.specifier for wanted in listed}
    assert all(version in ranges[name] for name, version in pins.items())


def test_all_that_the_package_imports_is_a_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = chain(project["dependencies"], *project["optional-dependencies"].values())
    declared = {Requirement(entry).name.lower().replace("-", "_") for entry in listed}
    imported = set().union(*map(imported_by, PACKAGE_FILES)) - {*sys.stdlib_module_names, "nucmech"}
    packages = BROUGHT_BY | {"yaml": "pyyaml"}
    assert {packages.get(name, name).lower() for name in imported} <= declared
