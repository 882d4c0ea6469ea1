"""A script's digest changes with all code that can change its result, and with no other."""

import subprocess
import sys

import pytest

from nucmech.workflow.sources import Sources
from project import ROOT

SCRIPTS = ROOT / "scripts"
PACKAGE = {
    "nucmech/__init__.py": "",
    "nucmech/a/__init__.py": "",
    "nucmech/a/b.py": '''"""A docstring."""
import math

LIMIT = 1111
UNUSED = 2222

def value():
    """Another docstring."""
    return helper()  # a comment

def helper():
    return LIMIT

def spare():
    return math.sqrt(3333)
''',
}
FROM_C = "from nucmech.a.c import value\nprint(value())"
FROM_B = "from nucmech.a.b import value\nprint(value())"
# Ways for a script to print the number 1111: its text, and the files that it needs.
WAYS = {
    "from": (FROM_B, {}),
    "renamed": ("from nucmech.a.b import value as v\nprint(v())", {}),
    "import": ("import nucmech.a.b\nprint(nucmech.a.b.value())", {}),
    "import as": ("import os, nucmech.a.b as b\nprint(b.value())", {}),
    "submodule": ("from nucmech.a import b\nprint(b.value())", {}),
    "star": ("from nucmech.a.b import *\nprint(value())", {}),
    "after a semicolon": ("x = 1; from nucmech.a.b import \\\n value\nprint(value())", {}),
    "importlib": ("import importlib\nprint(importlib.import_module('nucmech.a.b').value())", {}),
    "relative": (FROM_C, {"c": "from .b import value"}),
    "relative, upwards": (FROM_C, {"c": "from ..a import b\nvalue = b.value"}),
    "passed on by a star": (FROM_C, {"c": "from .b import *\ndef value(): return LIMIT"}),
    "a star, beside reflection": (
        FROM_C,
        {"c": "from .b import *\ndef value(): return LIMIT\ndef spare(): return globals()"},
    ),
    "in a function": (FROM_C, {"c": "def value():\n from .b import LIMIT\n return LIMIT"}),
    "in a try": (FROM_C, {"c": "try:\n from .b import value\nexcept ImportError:\n pass"}),
    "a default": (FROM_C, {"c": "N = 1111\ndef value(n=N): return n"}),
    "a base class": (FROM_C, {"c": "class A:\n n = 1111\nclass B(A): pass\nvalue = lambda: B.n"}),
    "a table filled later": (FROM_C, {"c": "T = {}\nvalue = lambda: T[0]\nT[0] = 1111"}),
    "an alias": (FROM_C, {"c": "T = {}\nvalue = lambda: T[0]\nU = T\nU |= {0: 1111}"}),
    "a call": (FROM_C, {"c": "T = {}\nvalue = lambda: T[0]\n_ = T.setdefault(0, 1111)"}),
    "a registry": (
        FROM_C,
        {"c": "T = []\nvalue = lambda: T[0]()\n@T.append\ndef entry(): return 1111"},
    ),
    "another module's effect": (
        FROM_C,
        {
            "c": "from .t import T\nfrom .d import f\nspare = lambda: f\nvalue = lambda: T[0]",
            "d": "from .t import T\nT.append(1111)\nf = 0",
            "t": "T = []",
        },
    ),
    "globals": (FROM_C, {"c": "N1 = 1111\ndef value(): return globals()[f'N{1}']"}),
    "on first use": (
        "from nucmech.a import value\nprint(value())",
        {
            "__init__": "from importlib import import_module\nHOMES = {'value': 'b'}\n"
            "def __getattr__(name):\n"
            " if name not in HOMES: raise AttributeError(name)\n"
            " return getattr(import_module(f'{__name__}.{HOMES[name]}'), name)"
        },
    ),
}


def edited(files, old, new):
    assert any(old in text for text in files.values())
    return {name: text.replace(old, new) for name, text in files.items()}


def digest(files, script="script.py", cache_folder=None):
    return Sources(files.get, cache_folder).digest(script)


def printed(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return subprocess.check_output([sys.executable, "-BS", folder / "script.py"], text=True)


@pytest.mark.parametrize("way", WAYS)
def test_an_edit_that_changes_the_result_changes_the_digest(tmp_path, way):
    script, modules = WAYS[way]
    before = PACKAGE | {f"nucmech/a/{name}.py": text for name, text in modules.items()}
    before["script.py"] = script
    if "1111" in "".join(modules.values()):
        del before["nucmech/a/b.py"]
    after = edited(before, "1111", "7777")
    assert printed(after, tmp_path) == "7777\n"
    assert digest(before) != digest(after)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("docstring", "text"),
        ("a comment", "a remark"),
        ("return LIMIT", "return (\n        LIMIT\n    )"),
        ("2222", "7777"),
        ("3333", "7777"),
        ("math", "cmath"),
        ("UNUSED =", "class Pair(NamedTuple): a: int\nPAIRS = [Pair(1)]\nUNUSED ="),
        ("UNUSED =", "def new(): pass\nUNUSED ="),
    ],
)
def test_other_edits_leave_it(old, new):
    files = PACKAGE | {"script.py": FROM_B}
    assert digest(files) == digest(edited(files, old, new))


def test_a_syntax_error_names_its_file():
    files = edited(PACKAGE | {"script.py": FROM_B}, "def spare():", "def spare(")
    with pytest.raises(SyntaxError) as raised:
        digest(files)
    assert raised.value.filename == "nucmech/a/b.py"


def test_the_cache_changes_nothing_even_when_damaged_or_unwritable(tmp_path):
    files = PACKAGE | {"script.py": FROM_B}
    expected = digest(files)
    assert [digest(files, cache_folder=tmp_path) for _ in range(2)] == [expected, expected]
    assert digest(edited(files, "1111", "7777"), cache_folder=tmp_path) != expected
    for stored in tmp_path.iterdir():
        stored.write_text("[[")
    assert digest(files, cache_folder=tmp_path) == expected
    assert digest(files, cache_folder=stored / "under a file") == expected


@pytest.fixture(scope="module")
def retrains(tmp_path_factory):
    """Whether an edit to one of the package's real files re-runs the network's training."""
    cache_folder = tmp_path_factory.mktemp("outlines")
    files = {str(file.relative_to(SCRIPTS)): file.read_text() for file in SCRIPTS.rglob("*.py")}
    before = digest(files, "learning/fit_neural.py", cache_folder)

    def check(module, old, new):
        name = f"nucmech/{module}.py"
        after = files | edited({name: files[name]}, old, new)
        return digest(after, "learning/fit_neural.py", cache_folder) != before

    return check


@pytest.mark.parametrize(
    ("module", "old", "new"),
    [
        ("plots/tracks", "#AA4499", "#000000"),
        ("catalogue", "A baseline", "A yardstick"),
        ("catalogue", "MODELS = {", 'MODELS = {"new": Recipe("barriers", {"gene_ends"}),'),
        ("catalogue", '"phi"}),', '"phi"}, is_shipped=True),'),
        (
            "errors",
            "class InputError(",
            "class Unused(NucmechError, KeyError): pass\nclass InputError(",
        ),
        (
            "physics/forward",
            "_RANGE_KT =",
            "import logging\nlog = logging.getLogger(__name__)\n_RANGE_KT =",
        ),
        ("settings", "The config's sections", "Sections"),
        ("settings", "class Simulation(NamedTuple):", "class Simulation(NamedTuple):\n    a: int"),
        ("workflow/terminal", "_MOST_WARNINGS = ", "_MOST_WARNINGS = 1 + "),
        ("__init__", '"load_model"', '"renamed"'),
    ],
)
def test_these_do_not_retrain_the_network(retrains, module, old, new):
    assert not retrains(module, old, new)


@pytest.mark.parametrize(
    ("module", "old", "new"),
    [
        ("settings", "class Neural(NamedTuple):", "class Neural(NamedTuple):\n    a: int"),
        ("workflow/job", "threadpool_limits(1)", "threadpool_limits(2)"),
        ("compiled", "nogil=True", "nogil=True, fastmath=True"),
        ("physics/_sweep", "    return ", "    assert False; return "),
        ("models/terms/neural/network", "    return ", "    assert False; return "),
    ],
)
def test_these_retrain_the_network(retrains, module, old, new):
    assert retrains(module, old, new)
