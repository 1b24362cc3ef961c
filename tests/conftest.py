import os

# The tests run in parallel already; BLAS threads on top of that only contend.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

import swle_core as swle
from support import COVERED, REFERENCE


@pytest.fixture
def claims():
    """400 simulated lognormal claims with x1, x2, deductibles and limits."""
    return swle.read_table(REFERENCE / "lognormal_covered.csv")


@pytest.fixture
def result(claims):
    return swle.analyze(claims, **COVERED)
