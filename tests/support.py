"""Paths, and SciPy's own distributions as the outside view of each family."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "tests" / "reference"
CASES = ROOT / "tests" / "cases"
COVERED = {"loss": "loss", "covariates": ["x1", "x2"], "deductible": "deductible", "limit": "limit"}
CLASSIC = ["lognormal", "gamma", "inverse_gaussian", "inverse_gamma"]
FLEXIBLE = ["weibull", "loglogistic", "pareto", "burr", "gb2"]
FLEXIBLE += ["lognormal_mixture", "exponential_mixture"]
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


class Blend:
    """A mixture of SciPy's distributions."""

    def __init__(self, shares, laws):
        self.parts = list(zip(shares, laws, strict=True))

    def __getattr__(self, name):
        assert name in ("pdf", "cdf", "sf", "mean")
        return lambda *at: sum(share * getattr(law, name)(*at) for share, law in self.parts)

    def isf(self, tail):
        low, high = np.full(np.shape(tail), -30.0), np.full(np.shape(tail), 60.0)
        for _ in range(60):
            middle = (low + high) / 2
            beyond = self.sf(np.exp(middle)) > tail
            low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
        return np.exp(low)

    def rvs(self, random_state):
        return self.isf(random_state.random(np.shape(self.mean())))


class _GB2(stats.rv_continuous):
    """A power of SciPy's beta prime."""

    def _pdf(self, x, alpha, gamma, tau):
        return stats.betaprime.pdf(x**gamma, tau, alpha) * gamma * x ** (gamma - 1)

    def _sf(self, x, alpha, gamma, tau):
        return stats.betaprime.sf(x**gamma, tau, alpha)

    def _cdf(self, x, alpha, gamma, tau):
        return stats.betaprime.cdf(x**gamma, tau, alpha)

    def _ppf(self, q, alpha, gamma, tau):
        return stats.betaprime.ppf(q, tau, alpha) ** (1 / gamma)

    def _munp(self, n, alpha, gamma, tau):
        return special.beta(tau + n / gamma, alpha - n / gamma) / special.beta(tau, alpha)


def textbook_law(family, p, factor=1.0):
    """From the parameters that `result.curve` shows, with every loss multiplied by `factor`."""
    parts = [k for k in range(1, 7) if f"w{k}" in p]
    if family == "lognormal_mixture":
        laws = [stats.lognorm(p[f"σ{k}"], scale=factor * np.exp(p[f"μ{k}"])) for k in parts]
        return Blend([p[f"w{k}"] for k in parts], laws)
    if family == "exponential_mixture":
        laws = [stats.expon(scale=factor * p[f"θ{k}"]) for k in parts]
        return Blend([p[f"w{k}"] for k in parts], laws)
    return {
        "lognormal": lambda: stats.lognorm(p["σ"], scale=factor * np.exp(p["μ"])),
        "gamma": lambda: stats.gamma(p["α"], scale=factor * p["θ"]),
        "inverse_gaussian": lambda: stats.invgauss(p["μ"] / p["θ"], scale=factor * p["θ"]),
        "inverse_gamma": lambda: stats.invgamma(p["α"], scale=factor * p["θ"]),
        "weibull": lambda: stats.weibull_min(p["τ"], scale=factor * p["θ"]),
        "loglogistic": lambda: stats.fisk(p["γ"], scale=factor * p["θ"]),
        "pareto": lambda: stats.lomax(p["α"], scale=factor * p["θ"]),
        "burr": lambda: stats.burr12(p["γ"], p["α"], scale=factor * p["θ"]),
        "gb2": lambda: _GB2(a=0)(p["α"], p["γ"], p["τ"], scale=factor * p["θ"]),
    }[family]()


CURVES = {
    "weibull": {"θ": 1.2, "τ": 1.1},
    "loglogistic": {"θ": 1.0, "γ": 2.4},
    "pareto": {"θ": 2.0, "α": 2.5},
    "burr": {"θ": 0.9, "α": 0.8, "γ": 2.8},
    "gb2": {"θ": 1.0, "α": 0.9, "γ": 2.6, "τ": 0.7},
    "lognormal_mixture": {"w1": 0.6, "μ1": -0.9, "σ1": 0.45, "w2": 0.4, "μ2": 0.6, "σ2": 0.6},
    "exponential_mixture": {"w1": 0.65, "θ1": 0.3, "w2": 0.35, "θ2": 2.5},
}


def distribution(family, predictor, phi=None):
    """The loss distribution under the default link."""
    if family == "normal":
        return stats.norm(predictor, np.sqrt(phi))
    scale = np.exp(predictor)
    if family in CURVES:
        return textbook_law(family, CURVES[family], scale)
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
    law = distribution(family, true_predictor(family, x, group), PHI.get(family))
    table = pd.DataFrame({"x": x, "group": np.where(group, "B", "A")})
    if not covered:
        return table.assign(loss=law.rvs(random_state=rng))
    deductible, limit = rng.choice([0.0, 250.0, 600.0], n), rng.choice([2500.0, 5000.0, np.inf], n)
    loss = law.isf(rng.random(n) * np.where(deductible > 0, law.sf(deductible), 1))
    return table.assign(loss=np.minimum(loss, limit), deductible=deductible, limit=limit)


def fitted_laws(result, table, delta=1.0):
    """For a fit of `portfolio` on x and group."""
    b = result.params.loc[delta]
    if result.settings.family in CURVES:
        curve = result.curve(delta, {"x": 0, "group": "A"})["estimate"]
        factor = np.exp(b["x"] * table["x"] + b["group[B]"] * (table["group"] == "B"))
        return textbook_law(result.settings.family, curve, factor.to_numpy())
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


def ideal_losses(size, noise=stats.norm):
    """exp(7 + Z) at evenly spaced quantiles, the largest first: a sample without sampling noise."""
    return pd.DataFrame({"loss": np.exp(7 + noise.isf((np.arange(size) + 0.5) / size))})


def numbers_in(sentence):
    found = re.findall(r"(?<![\w.])(-?\d[\d,]*(?:\.\d+)?)( million| billion)?", sentence)
    sizes = {"": 1, " million": 1e6, " billion": 1e9}
    return [float(digits.replace(",", "")) * sizes[word] for digits, word in found]
