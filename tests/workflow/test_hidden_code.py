"""The package does none of the things that would hide an edit from a script's digest."""

import ast
import re
from functools import cache

import pytest

from nucmech.workflow.bootstrap import SNAKEFILE_MODULES
from nucmech.workflow.outline import EVERY_NAME
from nucmech.workflow.sources import Sources
from project import OUTLINES, ROOT

SCRIPTS = ROOT / "scripts"
FILES = {str(file.relative_to(SCRIPTS)): file.read_text() for file in SCRIPTS.rglob("*.py")}
SOURCES = Sources(FILES.get, ROOT / OUTLINES)
# Each of these reaches code, or a docstring, without spelling its name.
REFLECTION = re.compile(
    r"import_module|__import__|__doc__|getdoc|sys\.modules|from sys import|getmodule"
    r"|\b(?:vars|locals)\(\)|_getframe|currentframe|__globals__"
    r"|__init_subclass__|__subclasses__|metaclass"
)


def test_no_code_is_reached_by_a_computed_name():
    found = {file: set(REFLECTION.findall(text)) for file, text in FILES.items()}
    assert {file: words for file, words in found.items() if words} == {
        # The digest takes its modules whole. It also asks whether Snakemake runs the script.
        "nucmech/__init__.py": {"import_module", "sys.modules"},
        # It reads only the names that a kernel spells.
        "nucmech/compiled_cache.py": {"__globals__"},
        # No job runs it.
        "nucmech/workflow/logger_plugin.py": {"sys.modules"},
    }


def packages_held(sources, file):
    """A package's attributes include each submodule that any other file happens to import."""
    held = set()
    for statement in sources.statements(file):
        for module, name in statement.imports:
            whole = module if name == EVERY_NAME else f"{module}.{name}"
            if sources.read(f"{whole.replace('.', '/')}/__init__.py") is not None:
                held.add(whole)
    return held


def test_no_file_imports_a_package_whole():
    assert {file: held for file in FILES if (held := packages_held(SOURCES, file))} == {}


@pytest.mark.parametrize(
    "text", ["import nucmech.errors", "import nucmech.stats as s", "from nucmech import stats"]
)
def test_each_way_to_import_a_package_whole_is_seen(text):
    assert packages_held(Sources((FILES | {"script.py": text}).get), "script.py")


def members_of_parameters(sources):
    """(file, class, name) for all but the fields of each named tuple that a rule could pass."""
    files = {
        file for name in SNAKEFILE_MODULES for file in sources.files(f"nucmech/workflow/{name}.py")
    }
    for file in files:
        for node in ast.parse(sources.read(file)).body:
            if isinstance(node, ast.ClassDef) and "NamedTuple" in map(ast.unparse, node.bases):
                for member in node.body:
                    if isinstance(member, ast.FunctionDef):
                        yield file, node.name, member.name
                    elif isinstance(member, ast.Assign):
                        yield file, node.name, ast.unparse(member.targets[0])


@cache
def attributes_by_definition(text):
    """The attributes that each function and class names. Those of other code stand under None."""
    found = {None: set()}
    for node in ast.parse(text).body:
        names = {part.attr for part in ast.walk(node) if isinstance(part, ast.Attribute)}
        found.setdefault(getattr(node, "name", None), set()).update(names)
    return found


def unseen_members(sources, script, members):
    """Those that the script's code names, though its digest lacks their class.

    Only names are compared, so such a member must not share its name with another class's.
    """
    counted = {
        (file, name) for file, statement in sources.runnable(script) for name in statement.defines
    }
    used = set()
    for file, name in counted:
        attributes = attributes_by_definition(sources.read(file))
        used |= attributes.get(name, attributes[None])
    return [
        f"{owner}.{name}"
        for file, owner, name in members
        if name in used and (file, owner) not in counted
    ]


def test_a_script_that_uses_a_method_of_a_parameter_reaches_its_class():
    members = list(members_of_parameters(SOURCES))
    # Python calls a special method without naming it.
    assert not [name for _, _, name in members if name.startswith("__")]
    for script in FILES:
        if not script.startswith("nucmech/"):
            assert unseen_members(SOURCES, script, members) == [], script

    sources = Sources((FILES | {"script.py": "from os import p\nprint(p.is_sequenced)"}).get)
    assert unseen_members(sources, "script.py", members) == ["Reading.is_sequenced"]
