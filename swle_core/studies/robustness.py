"""Does the drawn matrix hold its level, and does the robust fit resist each kind of error?"""

import numpy as np
import pandas as pd

from swle_core.common.thresholds import LEVEL
from swle_core.numerics.arrays import Array
from swle_core.result.analysis import Analysis
from swle_core.result.fitting import analyze
from swle_core.studies.portfolios import Portfolio
from swle_core.studies.trials import Record

FAMILIES = ("lognormal", "gamma")
HARD = ("burr", "gb2", "lognormal_mixture")
BOOKS = ("clean", "3% keyed in cents", "the same, above deductibles", "four years for ages")
COVARIATES = ("normal", "lognormal", "Pareto")  # as which a clean covariate is spread
AGES = np.arange(21.0)
_SIGMA, _SHAPE = 1.0, 1.5  # of the lognormal, and of the Gamma


def _cells(p_values: Array) -> Array:
    return p_values[np.triu_indices(len(p_values), 1)]


def _starred(result: Analysis) -> Record:
    grid = result.grid
    forms = {form: _cells(grid.pairs(None, form)[1]) for form in ("wald", "score")}
    drawn = forms[grid.usual_form]
    record = {"pairs tested": float(np.isfinite(drawn).mean())}
    for name, cells in {
        "drawn": drawn,
        "Wald form": forms["wald"],
        "score form": forms["score"],
        "Wald form on quantiles": _cells(grid.readable.pairwise()[1]),
    }.items():
        tested = cells[np.isfinite(cells)]
        record[f"starred, {name}"] = float(np.mean(tested < LEVEL)) if tested.size else np.nan
    return record


def true_family(rng: np.random.Generator, portfolio: Portfolio) -> Record:
    return _starred(analyze(portfolio.draw(rng), **portfolio.mapping))


def hard_family(rng: np.random.Generator, family: str, size: int) -> Record:
    """A true model of `HARD`, whose shapes the claims pin down only loosely."""
    if family == "lognormal_mixture":
        larger = rng.random(size) < 0.3
        losses = rng.lognormal(7 + 1.5 * larger, 0.8 + 0.4 * larger)
    else:
        tau, alpha = (1, 3) if family == "burr" else (2, 2)
        losses = 4_000.0 * (rng.gamma(tau, size=size) / rng.gamma(alpha, size=size)) ** 0.8
    return _starred(analyze(pd.DataFrame({"loss": losses}), "loss", family))


def wrong_burr(rng: np.random.Generator, size: int) -> Record:
    """Two lognormals with σ = 0.5, whose medians are twenty times apart."""
    centres = np.where(rng.random(size) < 0.7, 7.0, 10.0)
    return _starred(analyze(pd.DataFrame({"loss": rng.lognormal(centres, 0.5)}), "loss", "burr"))


def true_mean(age: Array) -> Array:
    return 4_000 * np.exp(-0.05 * age)


def _losses(rng: np.random.Generator, family: str, mean: Array) -> Array:
    if family == "gamma":
        return np.asarray(rng.gamma(_SHAPE, mean / _SHAPE))
    return np.asarray(mean * rng.lognormal(-(_SIGMA**2) / 2, _SIGMA, mean.size))


def motor_book(rng: np.random.Generator, family: str, book: str, size: int) -> pd.DataFrame:
    """Claims whose mean falls with the car's age, with one of `BOOKS`' kinds of error."""
    age = rng.choice(AGES, 10 * size)
    deductible = rng.choice([500.0, 1_500.0], age.size) * ("deductibles" in book)
    loss = _losses(rng, family, true_mean(age))
    claims = pd.DataFrame({"loss": loss, "age": age, "deductible": deductible})
    claims = claims[loss > deductible].head(size).reset_index(drop=True)
    if book in BOOKS[1:3]:
        claims.loc[claims.index < 0.03 * size, "loss"] *= 100
    if book == BOOKS[3]:
        claims.loc[claims.index < 4, "age"] = 2014.0
    return claims


def log_error(predicted: Array) -> float:
    """The root mean square over `AGES`."""
    return float(np.sqrt(np.mean(np.log(predicted / true_mean(AGES)) ** 2)))


def robust_error(claims: pd.DataFrame, family: str, *, guard: bool) -> float:
    """Of the mean that the fit at δ = 0.1 predicts."""
    result = analyze(
        claims, "loss", family, ["age"], deductible="deductible", guard_covariates=guard
    )
    return log_error(
        result.predict_interval(pd.DataFrame({"age": AGES}), 0.1)["estimate"].to_numpy()
    )


def resistance(rng: np.random.Generator, family: str, book: str, size: int) -> Record:
    claims = motor_book(rng, family, book, size)
    return {
        "error, with the guard": robust_error(claims, family, guard=True),
        "error, without it": robust_error(claims, family, guard=False),
    }


def guarded(rng: np.random.Generator, family: str, spread: str, size: int) -> Record:
    """A true model with the guard on. The covariate may be as skewed as a sum insured."""
    x = {
        "normal": rng.standard_normal(size),
        "lognormal": rng.lognormal(0, 1.5, size),
        "Pareto": rng.pareto(1.5, size),
    }[spread]
    mean = 3_000 * np.exp(0.5 * x / np.abs(x).max())
    claims = pd.DataFrame({"loss": _losses(rng, family, mean), "x": x})
    result = analyze(claims, "loss", family, ["x"], guard_covariates=True)
    return {
        "overall test rejects": float(result.overall_p_value < LEVEL),
        "starred, drawn": _starred(result)["starred, drawn"],
        "guard discounts a claim": float(bool(result.model.far_cells)),
        "questioned": float(result.checks["extremes"].status == "open"),
    }
