import gc
import os
import shutil
import sys
from unittest.mock import Mock

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from nucmech import cli
from project import NUCMECH, OUTLINES, THOROUGH, run

# Without bytecode, each of the hundreds of jobs would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

HOW_TO_RUN_SLOW_TESTS = "name their file, or use NUCMECH_SLOW_TESTS=1 make test"


def pytest_collection_modifyitems(config, items):
    named_files = {(config.invocation_params.dir / a.split("::")[0]).resolve() for a in config.args}
    for item in items:
        # One worker takes a whole group, so that its fixtures and kernels are made once.
        if "demo" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("demo"))
            item.add_marker(pytest.mark.slow)
        else:
            item.add_marker(pytest.mark.xdist_group(item.nodeid.split("::")[0]))
        is_asked_for = THOROUGH or item.path.resolve() in named_files
        if item.get_closest_marker("slow") and not is_asked_for:
            item.add_marker(pytest.mark.skip(reason=HOW_TO_RUN_SLOW_TESTS))
    items.sort(key=turn)


def turn(item):
    """The long groups go first, so that neither worker is left to finish one alone."""
    if "demo" in item.fixturenames:
        return 0
    return {"real": 1, "end_to_end": 2, "promises": 3}.get(item.path.parent.name, 4)


def pytest_collection_finish():
    gc.freeze()  # Or each full collection would walk through all that the tests have imported.


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    count = sum(HOW_TO_RUN_SLOW_TESTS in str(report.longrepr) for report in skipped)
    if count:
        terminalreporter.line(f"Slow tests left out: {count}. To run them, {HOW_TO_RUN_SLOW_TESTS}")


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """As in the workflow's jobs. Tests run side by side, and idle BLAS threads spin."""
    with threadpool_limits(1):
        yield


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs `nucmech` in this process and in `tmp_path`, and returns what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "gc", Mock())

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["nucmech", *map(str, arguments)])
        cli.main()
        return capsys.readouterr().out

    return call


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder of one whole default run."""
    folder = tmp_path_factory.mktemp("demo")
    (folder / OUTLINES).mkdir(parents=True)  # It makes its own, as a user's first run does.
    (folder / "printed.txt").write_text(run([*NUCMECH, "run", "--cores", 2], folder))
    return folder


@pytest.fixture
def after_demo(demo, tmp_path):
    """A copy of the demo, in which another config runs only the jobs that it changes."""
    return shutil.copytree(demo, tmp_path / "demo")
