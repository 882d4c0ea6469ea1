import pytest

from project import snakemake


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder of one whole default run. Its users share the xdist group "demo"."""
    folder = tmp_path_factory.mktemp("demo")
    snakemake(folder)
    return folder
