"""Tests on third-party data. NUCMECH_REAL_DATA names the folder that holds yeast/ and formats/."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real():
    if not os.getenv("NUCMECH_REAL_DATA"):
        pytest.skip("set NUCMECH_REAL_DATA")
    return Path(os.environ["NUCMECH_REAL_DATA"]).resolve()
