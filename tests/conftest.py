from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

import csopt

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def reference():
    """Other people's data, which is read in place and is no part of this repository."""
    folder = ROOT.parent / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("the outside reference data is not at ../shared/reference")
    return folder


@pytest.fixture(scope="session")
def small():
    return csopt.Scenario(stores=5, days=40, replications=3)


@pytest.fixture(scope="session")
def small_runs(small):
    return csopt.run_experiment(small, jobs=1)
