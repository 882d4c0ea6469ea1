"""People, editors and type checkers all see the same public names."""

import ast
import inspect
import sys
from pathlib import Path

import pytest

import nucmech
from nucmech import physics
from project import run


@pytest.mark.parametrize("package", [nucmech, physics])
def test_dir_and_the_stub_have_every_public_name(package):
    names = {name for name in dir(package) if not name.startswith("_")}
    assert names - {"physics"} == set(package.__all__)
    stub = Path(package.__file__).with_suffix(".pyi").read_text()
    imports = [node for node in ast.parse(stub).body if isinstance(node, ast.ImportFrom)]
    # Only a name that is imported "as" itself counts as exported.
    listed = [(node.module, name.asname) for node in imports for name in node.names if name.asname]
    expected = [(getattr(package, name).__module__, name) for name in package.__all__]
    assert set(listed) - {("nucmech", "physics")} == set(expected)


def test_docstrings_give_every_parameter():
    public = [getattr(nucmech, name) for name in nucmech.__all__]
    functions = list(filter(inspect.isfunction, public))
    for owner in filter(inspect.isclass, public):
        methods = inspect.getmembers(owner, inspect.isfunction)
        functions += [method for name, method in methods if not name.startswith("_")]
    for function in functions:
        for parameter in inspect.signature(function).parameters.keys() - {"self"}:
            assert f"{parameter}: " in function.__doc__, function


def test_physics_comes_with_a_plain_import(tmp_path):
    code = "import nucmech; assert 'physics' in dir(nucmech) and nucmech.physics.__all__"
    run([sys.executable, "-c", code], tmp_path)


def test_importing_the_package_loads_no_numpy(tmp_path):
    code = "import sys, nucmech, nucmech.cli; dir(nucmech); assert 'numpy' not in sys.modules"
    run([sys.executable, "-c", code], tmp_path)
