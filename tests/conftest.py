import os
import shutil

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from project import NUCMECH, run

# Without bytecode, each of the hundreds of jobs would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """As in the workflow's jobs. Tests run side by side, and idle BLAS threads spin."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder of one whole default run. Its users share the xdist group "demo"."""
    folder = tmp_path_factory.mktemp("demo")
    (folder / "printed.txt").write_text(run([*NUCMECH, "run", "--cores", 2], folder))
    return folder


@pytest.fixture
def after_demo(demo, tmp_path):
    """A copy of the demo, in which another config runs only the jobs that it changes."""
    return shutil.copytree(demo, tmp_path / "demo")
