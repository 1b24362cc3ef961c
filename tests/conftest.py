# ruff: noqa: E402
import gc
import os
import sys

# The tests run in parallel already; BLAS threads on top of that only contend.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The README installs without compiling, and many tests start an interpreter of their own.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

import pytest

import swle_core as swle
from support import COVERED, REFERENCE


def pytest_collection_finish():
    """Spares every later garbage collection a walk through all that was imported."""
    gc.freeze()


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """AppTest leaves its page as __main__, which a later test's spawned workers would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture
def claims():
    """400 simulated lognormal claims with x1, x2, deductibles and limits."""
    return swle.read_table(REFERENCE / "lognormal_covered.csv")


@pytest.fixture
def result(claims):
    return swle.analyze(claims, **COVERED)
