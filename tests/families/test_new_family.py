"""The manual's recipe for a new family, followed from its own text."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import swle_core as swle
from support import ROOT
from swle_core.families import FAMILIES
from swle_core.families.base import HEAVY
from swle_core.families.location_scale import LogLocationScale
from swle_core.numerics import jets

MANUAL = (ROOT / "docs" / "architecture.md").read_text("utf-8").partition("## A new family")[2]
PATH, CODE = re.search(r"`(\S+\.py)`[^`]*```python\n(.*?)```", MANUAL, re.S).groups()
LINES = re.search(r"```diff\n(.*?)```", MANUAL, re.S)[1]


def follow_the_recipe(folder):
    for name in ("swle_core", "tests", "docs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    (folder / PATH).write_text(CODE, "utf-8")
    for path, changes in re.findall(r"^--- (\S+)\n((?:[ +].*\n)+)", LINES, re.M):
        text = (folder / path).read_text("utf-8")
        for before, added in re.findall(r"^ (.*\n)\+(.*\n)", changes, re.M):
            assert text.count(before) == 1, before
            text = text if added in text else text.replace(before, before + added)
        (folder / path).write_text(text, "utf-8")


@pytest.mark.long
@pytest.mark.skipif(not find_spec("mypy"), reason="the extra 'lint' is not installed")
def test_the_recipe_passes_the_linters_and_the_tests_of_every_family(tmp_path):
    follow_the_recipe(tmp_path)
    changed = [PATH, *re.findall(r"^--- (\S+)", LINES, re.M)]
    folders = [f"tests/{name}" for name in ("families", "model", "pricing", "diagnostics")]
    for command in (
        ["ruff", "check", *changed],
        ["ruff", "format", "--check", *changed],
        ["mypy", "--follow-imports=silent", PATH],
        ["pytest", *folders, "-m", "not slow", "-k", "inverse_weibull or listed_here"],
    ):
        done = subprocess.run(
            [sys.executable, "-m", *command],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(tmp_path)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout
    assert int(re.search(r"(\d+) passed", done.stdout)[1]) > 5


def test_the_manuals_family_agrees_with_scipy(monkeypatch):
    exec(CODE, names := {})
    monkeypatch.setitem(FAMILIES, "inverse_weibull", names["InverseWeibull"]())
    losses = stats.invweibull.rvs(2.5, scale=900, size=500, random_state=0)
    result = swle.analyze(pd.DataFrame({"loss": losses}), "loss", "inverse_weibull")
    shape, _, scale = stats.invweibull.fit(losses, floc=0)
    assert result.curve()["estimate"].tolist() == approx([scale, shape, shape], rel=1e-3)
    assert result.limited_mean(np.inf) == approx(
        stats.invweibull.mean(shape, scale=scale), rel=1e-3
    )
    assert result.to_dict()["verdict"]["kind"] == "consistent"


class Levy(LogLocationScale):
    """A family with no φ, whose density needs division."""

    name, label, tail, use, formula = "levy", "Lévy", HEAVY, "", ""
    has_phi = takes_dispersion = False
    mean = -special.digamma(0.5) - np.log(2)  # of the log of a standard Lévy variable

    def density(self):
        return lambda z: (
            -(z + self.mean) / 2 - 0.5 / jets.exp(z + self.mean) - np.log(2 * np.pi) / 2
        )

    def noise_variance(self, shapes):
        return np.pi**2 / 2

    def draw_noise(self, rng, size, shapes):
        return -np.log(rng.chisquare(1, size)) - self.mean

    def tail_index(self, phi, shapes):
        return 0.5

    def textbook(self, mu, phi, shapes):
        return {"c": np.exp(mu - self.mean)}


def test_a_family_with_no_dispersion(monkeypatch):
    monkeypatch.setitem(FAMILIES, "levy", Levy())
    losses = stats.levy.rvs(scale=300, size=500, random_state=0)
    result = swle.analyze(pd.DataFrame({"loss": losses}), "loss", "levy")
    scale = 1 / np.mean(1 / losses)  # the MLE
    assert result.curve()["estimate"].tolist() == approx([scale, 0.5])
    assert result.limited_mean(5000) == approx(
        stats.levy.expect(lambda y: y, scale=scale, ub=5000) + 5000 * stats.levy.sf(5000, 0, scale)
    )
