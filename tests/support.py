"""Paths, and SciPy's own distributions as the outside view of each family."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "tests" / "reference"
COVERED = {"loss": "loss", "covariates": ["x1", "x2"], "deductible": "deductible", "limit": "limit"}
LOSS_FAMILIES = ["lognormal", "gamma", "inverse_gaussian", "inverse_gamma"]
PHI = {
    "lognormal": 0.5,
    "gamma": 0.5,
    "inverse_gaussian": 4e-4,
    "inverse_gamma": 0.3,
    "normal": 9e4,
}
REAL_FILES = {
    "us_indemnity.csv": {"loss": "loss", "limit": "limit"},
    "wisconsin_property.csv": {"loss": "Claim", "deductible": "Deduct"},
    "fremtpl2_sev.csv": {"loss": "ClaimAmount"},
    "us_autobi.csv": {"loss": "LOSS"},
    "secura_re.csv": {"loss": "size", "deductible": 1_200_000},
    "danish_fire.csv": {"loss": "Total", "deductible": 1},
}


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} belongs to others, and is not part of this repository")
    return path


def distribution(family, predictor, phi):
    """The loss distribution under the default link."""
    if family == "normal":
        return stats.norm(predictor, np.sqrt(phi))
    scale = np.exp(predictor)
    return {
        "lognormal": lambda: stats.lognorm(np.sqrt(phi), scale=scale),
        "gamma": lambda: stats.gamma(1 / phi, scale=scale * phi),
        "inverse_gaussian": lambda: stats.invgauss(scale * phi, scale=1 / phi),
        "inverse_gamma": lambda: stats.invgamma(1 / phi, scale=scale),
    }[family]()


def true_predictor(family, x, group):
    if family == "normal":
        return 1500 + 200 * x + 300 * group
    return 7 + np.log(3) * (family == "inverse_gamma") + 0.3 * x + 0.4 * group


def portfolio(family="lognormal", n=600, seed=0, covered=False):
    """Claims drawn by SciPy, with a number x and a category of levels A and B."""
    rng = np.random.default_rng(seed)
    x, group = rng.uniform(-1.5, 1.5, n), rng.random(n) < 0.35
    law = distribution(family, true_predictor(family, x, group), PHI[family])
    table = pd.DataFrame({"x": x, "group": np.where(group, "B", "A")})
    if not covered:
        return table.assign(loss=law.rvs(random_state=rng))
    deductible, limit = rng.choice([0.0, 250.0, 600.0], n), rng.choice([2500.0, 5000.0, np.inf], n)
    loss = law.isf(rng.random(n) * np.where(deductible > 0, law.sf(deductible), 1))
    return table.assign(loss=np.minimum(loss, limit), deductible=deductible, limit=limit)


def fitted_laws(result, table, delta=1.0):
    """For a fit of `portfolio` on x and group."""
    b = result.params.loc[delta]
    predictor = b["Intercept"] + b["x"] * table["x"] + b["group[B]"] * (table["group"] == "B")
    return distribution(result.settings.family, predictor.to_numpy(), b["phi"])


def recovers(result, clean, delta=0.5):
    return ((result.params.loc[delta] - clean.params.loc[1.0]).abs() < clean.bse.loc[1.0]).all()


def mentions(texts, *words):
    return any(all(word in text for word in words) for text in texts)


HOSTILE = ["<b>x</b>", "$1k-$5k", "![a](http://127.0.0.1:9/b)", "=1+1", "</script>:smile:"]


def hostile_portfolio():
    """Markup, maths and formulas as a column's name and as its levels."""
    return portfolio().assign(**{HOSTILE[0]: np.resize([*HOSTILE, "plain", "plain"], 600)})
