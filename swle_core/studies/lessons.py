"""The small experiments behind the Learn page. All claims here are simulated."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, logit, ndtri

from swle_core.distributions.quantiles import draw_between
from swle_core.distributions.regression import simulated
from swle_core.families import FAMILIES
from swle_core.numerics.arrays import Array
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis
from swle_core.result.fitting import analyze
from swle_core.search.comparison import ordinary_analysis

TRUE_MEAN = 1_000.0
DRAG_POSITIONS = (100, 500, 1_000, 1_500, 2_000, 2_500, 3_000, 4_000, 5_000, 7_000, 10_000)
DELTAS = (0.9, 0.7, 0.5, 0.3, 0.1, 0.03, 0.01, 0.001)
QUIZ_CHOICES = RIGHT, SPOILT, WRONG = "The model is right", "Outliers", "The wrong model"
QUIZ_ANSWERS = {
    "clean": (RIGHT, "These claims are lognormal, so the fits differ by chance alone."),
    "outliers": (
        SPOILT,
        "Five claims were multiplied by 200. The robust fits let them go, and the MLE cannot.",
    ),
    "family": (
        WRONG,
        "A lognormal was fitted to Gamma claims, so each weight leads to another estimate.",
    ),
    "dispersion": (
        WRONG,
        "The spread of these claims varies by risk, so the fitted φ falls as the weight narrows.",
    ),
}
STUDY_NOTES = {
    "1": "Each family is fitted to claims from each. A true family should be rejected 5% of the "
    "time, and a wrong one often. The meta test with many fits rejects true families too often.",
    "2": "A tenth of the claims have heavy tails. The MLE is told apart from the robust fits "
    "most of the time, while the robust fits differ less from each other: the mark of outliers.",
    "3": "Gamma claims with deductibles and limits. In case I the model is right, and rejections "
    "stay near 5%. In case II the dispersion varies, and every pair of fits disagrees.",
}
BOOK_SIZES = (100, 300, 1_000, 3_000, 10_000)
LAYER_STARTS = (500, 1_000, 2_000, 5_000, 10_000, 20_000, 50_000, 100_000)
TAIL_LIMIT = 10_000
# The families that a weight leaves in the same family, each with a location and a φ
WEIGHTED_FAMILIES = {
    "lognormal": (7.0, 0.5),
    "gamma": (np.log(TRUE_MEAN), 0.5),
    "inverse_gaussian": (np.log(TRUE_MEAN), 0.0005),
    "inverse_gamma": (np.log(3 * TRUE_MEAN), 0.25),
    "normal": (TRUE_MEAN, 250.0**2),
}
_SHAPE = 2.0


def even_levels(size: int) -> Array:
    """Evenly spaced: the quantiles at these are a sample without sampling noise."""
    return (np.arange(size) + 0.5) / size


def _ideal_claims(size: int) -> Array:
    return gammaincinv(_SHAPE, even_levels(size)) * TRUE_MEAN / _SHAPE


def _means(result: Analysis) -> Array:
    return np.exp(result.params["Intercept"].to_numpy())


@lru_cache(maxsize=32)
def dragged_claim(delta: float) -> pd.DataFrame:
    """The fitted mean of 100 claims as one of them moves, under the clean claims' weight."""
    losses = _ideal_claims(99)
    clean = analyze(pd.DataFrame({"loss": losses}), "loss", "gamma", deltas=(delta,))
    weight = clean.fit(delta).weight
    assert weight is not None
    hyperparameters = [(float(clean.model.scale.tau_to_user(weight.tau)[0]), 1.0)]
    rows = []
    for position in DRAG_POSITIONS:
        claims = pd.DataFrame({"loss": np.append(losses, position)})
        fitted = analyze(claims, "loss", "gamma", weights=hyperparameters)
        rows.append((*_means(fitted), np.exp(hyperparameters[0][0] * position)))
    return pd.DataFrame(rows, pd.Index(DRAG_POSITIONS, name="claim"), ["MLE", "SWLE", "weight"])


def weighted_density(family: str, delta: float) -> Analysis:
    """2,000 claims from the family, fitted with one weight."""
    location, phi = WEIGHTED_FAMILIES[family]
    risks = simulated(FAMILIES[family], np.full(2_000, location), phi)
    losses = risks.draw(np.random.default_rng(0))
    return analyze(pd.DataFrame({"loss": losses}), "loss", family, deltas=(delta,))


def robustness_price(contamination: float) -> pd.DataFrame:
    """By δ: the efficiency on clean claims, and the bias when a share is ten times too large."""
    size, wild = 2_000, round(2_000 * contamination)
    losses = np.append(_ideal_claims(size - wild), 10 * _ideal_claims(wild))
    spoilt = analyze(pd.DataFrame({"loss": losses}), "loss", "gamma", deltas=DELTAS)
    clean = analyze(pd.DataFrame({"loss": _ideal_claims(size)}), "loss", "gamma", deltas=DELTAS)
    return pd.DataFrame(
        {"efficiency": clean.efficiency["Intercept"], "bias": _means(spoilt) / TRUE_MEAN - 1}
    )


def ignored_cover(deductible: float, limit: float) -> pd.DataFrame:
    """The mean loss of two groups of risks: true, from our fit and from the ordinary GLM."""
    groups = pd.DataFrame({"risk": ["Standard", "High"]})
    true = TRUE_MEAN * np.array([1.0, 2.0])
    rng = np.random.default_rng(0)
    risks = simulated(FAMILIES["gamma"], np.log(np.repeat(true, 2_000)), 1 / _SHAPE)
    losses = draw_between(risks, rng, deductible, np.inf)
    claims = pd.DataFrame({"loss": np.minimum(losses, limit), "risk": groups["risk"].repeat(2_000)})
    settings = Settings(
        "loss", "gamma", covariates=("risk",), deductible=deductible, limit=limit, deltas=(1,)
    )
    columns = {
        "Truth": true,
        "Allowing for cover": analyze(claims, settings=settings).predict(groups).to_numpy(),
        "Ordinary GLM": ordinary_analysis(claims, settings).predict(groups).to_numpy(),
    }
    return pd.DataFrame(columns, pd.Index(groups["risk"]))


def quiz_case(number: int, size: int) -> tuple[Analysis, str]:
    """A lognormal fit to claims with a hidden story, and that story's key in `QUIZ_ANSWERS`."""
    rng = np.random.default_rng(number)
    story = str(rng.choice(list(QUIZ_ANSWERS), p=[1 / 3, 1 / 3, 1 / 6, 1 / 6]))
    x = rng.standard_normal(size)
    spread = 0.7 * np.exp(0.3 * x) if story == "dispersion" else 0.7
    noise = (
        rng.gamma(2.0, 0.5, size)
        if story == "family"
        else np.exp(spread * rng.standard_normal(size))
    )
    losses = TRUE_MEAN * np.exp(0.4 * x) * noise
    if story == "outliers":
        losses[:5] *= 200
    return analyze(pd.DataFrame({"loss": losses, "x": x}), "loss", covariates=["x"]), story


@lru_cache(maxsize=1)
def p_value_and_price() -> pd.DataFrame:
    """By book and size: the overall p-value, and the error in the cost above 1,000.

    A Gamma is fitted to Weibull claims, and a lognormal to log-logistic ones.
    """
    books: dict[str, tuple[str, Callable[[Array], Array]]] = {
        "Slight misfit": ("gamma", lambda p: 1_000 * (-np.log1p(-p)) ** (1 / 1.25)),
        "Tail too light": ("lognormal", lambda p: 700 * np.exp(logit(p) / 2.2)),
    }
    rows = {}
    for name, (family, quantile) in books.items():
        true = np.maximum(quantile(even_levels(1_000_000)) - 1_000, 0).mean()
        for size in BOOK_SIZES:
            fit = analyze(pd.DataFrame({"loss": quantile(even_levels(size))}), "loss", family)
            cost = fit.limited_mean(np.inf) - fit.limited_mean(1_000)
            rows[name, size] = {"p_value": fit.overall_p_value, "error": cost / true - 1}
    return pd.DataFrame(rows).T.rename_axis(["book", "claims"])


@lru_cache(maxsize=1)
def rival_tails() -> tuple[pd.DataFrame, pd.Series]:
    """Each family's cost of the layers from a to 2a, and its AIC.

    The claims lie halfway between a lognormal's and a log-logistic's.
    """
    levels = even_levels(500)
    losses = np.minimum(1_000 * np.exp((ndtri(levels) + logit(levels) / 1.75) / 2), TAIL_LIMIT)
    claims = pd.DataFrame({"loss": losses})
    fits = {
        FAMILIES[name].label: analyze(claims, "loss", name, limit=TAIL_LIMIT, deltas=(1,))
        for name in ("lognormal", "loglogistic", "burr", "gb2")
    }
    costs = {
        name: {a: fit.limited_mean(2 * a) - fit.limited_mean(a) for a in LAYER_STARTS}
        for name, fit in fits.items()
    }
    return pd.DataFrame(costs), pd.Series({name: fit.aic for name, fit in fits.items()})
