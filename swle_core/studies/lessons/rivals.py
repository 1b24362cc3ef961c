"""The SWLE beside the MLE and the textbooks' robust estimators, on lognormal claims."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import ndtri

from swle_core.common.errors import FitError
from swle_core.numerics.arrays import Array
from swle_core.studies.lessons import textbook
from swle_core.studies.lessons.book import (
    SPREAD,
    TRUE_MEAN,
    Book,
    book_of,
    even_levels,
    lognormal_claims,
    mis_keyed,
)

ESTIMATORS = ("MLE", "SWLE", *textbook.STATISTICS)
TARGETS = {"median": 0.0, "mean": 0.5}  # each one's log is the location, and this much of σ²
SHARES = [n / 100 for n in (0, 1, 2, 4, 6, 8, 10, 12, 15, 20, 25, 30, 35, 40, 45, 49)]
BROKEN = 1.0  # an estimate that has doubled
_SIZE = 1_000
_CENTRE = np.log(TRUE_MEAN) - SPREAD**2 / 2
_TRUTH = np.array([_CENTRE, SPREAD**2])
# In σ, of the added claims. An influence function jumps at each quantile that its estimator uses.
_JUMPS = np.add.outer(ndtri([0.75, 1 - textbook.END]), [-0.01, 0.01])
_DISTANCES = np.union1d(np.arange(0, 4, 0.125), [*_JUMPS.ravel(), 4, 4.5, 5, 5.5, 6])


def _estimate(name: str, losses: Array, delta: float, deductible: float = 0.0) -> Array:
    """The location and σ², or NaN where there is no estimate."""
    if name in textbook.STATISTICS:
        above = np.log(deductible) if deductible else -np.inf
        centre, spread = textbook.estimate(name, np.log(losses), above)
        return np.array([centre, spread**2])
    delta = delta if name == "SWLE" else 1.0
    try:
        result = book_of(losses, deductible=deductible, deltas=(delta,)).analyse()
    except FitError:
        return np.full(2, np.nan)
    return np.asarray(result.params.reindex([delta]).iloc[0])


def _errors(estimates: Array, target: str, truth: Array = _TRUTH) -> Array:
    return np.asarray(np.expm1((estimates - truth) @ [1.0, TARGETS[target]]))


def _own(name: str, delta: float) -> float:
    """Only the SWLE depends on δ, so the others' results are kept across it."""
    return delta if name == "SWLE" else 1.0


@lru_cache(maxsize=32)
def _influence(name: str, delta: float) -> Array:
    """On the location and σ²: how far a few added claims move them, for each unit of their share.

    The other claims are the model's own quantiles. Every estimator is symmetric in the log loss.
    """
    model, added = _CENTRE + SPREAD * ndtri(even_levels(10_000)), 10
    before = _estimate(name, np.exp(model), delta)
    upper = [
        _estimate(name, np.exp(np.append(model, [_CENTRE + SPREAD * z] * added)), delta) - before
        for z in _DISTANCES
    ]
    return np.vstack([np.array(upper)[:0:-1] * [-1, 1], upper]) * (model.size + added) / added


def influence(delta: float, target: str) -> pd.DataFrame:
    """On the log of the target, by a claim's distance from the centre in standard deviations."""
    return pd.DataFrame(
        {name: _influence(name, _own(name, delta)) @ [1.0, TARGETS[target]] for name in ESTIMATORS},
        pd.Index(np.append(-_DISTANCES[:0:-1], _DISTANCES), name="distance"),
    )


def efficiency(delta: float, target: str) -> pd.Series:
    """On clean claims. An estimator's variance is that of its influence function."""
    curves = influence(delta, target)
    z = curves.index.to_numpy()
    chances = np.gradient(z) * np.exp(-(z**2) / 2)
    variances = curves.apply(lambda curve: np.cov(curve, aweights=chances, ddof=0).item())
    return variances["MLE"] / variances


def _losses(seed: int) -> Array:
    return lognormal_claims(np.random.default_rng(seed), _SIZE)


def contaminated(seed: int, share: float = 0.0, factor: float = 1.0) -> Book:
    return book_of(mis_keyed(_losses(seed), share, factor))


def on_clean_claims(seed: int, delta: float, target: str) -> pd.Series:
    estimates = np.array([_estimate(name, _losses(seed), delta) for name in ESTIMATORS])
    return pd.Series(_errors(estimates, target), ESTIMATORS)


@lru_cache(maxsize=128)
def _path(name: str, seed: int, factor: float, delta: float) -> Array:
    losses = _losses(seed)
    return np.array([_estimate(name, mis_keyed(losses, share, factor), delta) for share in SHARES])


def breakdown(seed: int, factor: float, delta: float, target: str) -> pd.DataFrame:
    """How far each estimate moves from the clean claims', as a share is made `factor` too large."""
    paths = {name: _path(name, seed, factor, _own(name, delta)) for name in ESTIMATORS}
    errors = {name: _errors(path, target, path[0]) for name, path in paths.items()}
    return pd.DataFrame(errors, pd.Index(SHARES, name="share"))


def breaks_at(errors: pd.DataFrame) -> pd.Series:
    """The first share at which each has doubled, or has no estimate. NaN if it never does."""
    broken = ~(errors < BROKEN)
    return broken.idxmax().where(broken.any())


def above_a_deductible(seed: int, deductible: float) -> Book:
    losses = lognormal_claims(np.random.default_rng(seed), 10 * _SIZE)
    return book_of(losses[losses > deductible][: 4 * _SIZE], deductible=deductible)


def under_a_deductible(seed: int, deductible: float, delta: float, target: str) -> pd.DataFrame:
    losses = above_a_deductible(seed, deductible).claims["loss"].to_numpy()
    ways = {"Ignoring the deductible": 0.0, "Allowing for it": deductible}
    errors = {
        way: _errors(
            np.array([_estimate(name, losses, delta, told) for name in ESTIMATORS]), target
        )
        for way, told in ways.items()
    }
    return pd.DataFrame(errors, ESTIMATORS)
