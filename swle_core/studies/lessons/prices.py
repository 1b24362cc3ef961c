"""What a test does not say about a price: within the claims, and beyond them."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from scipy.special import logit, ndtri

from swle_core.common.errors import FitError
from swle_core.families import FAMILIES
from swle_core.numerics.arrays import Array
from swle_core.studies.lessons.book import Book, book_of, even_levels

BOOK_SIZES = (100, 300, 1_000, 3_000, 10_000)
LAYER_STARTS = (500, 1_000, 2_000, 5_000, 10_000, 20_000, 50_000, 100_000)
TAIL_LIMIT = 10_000
# The family that is fitted, and the quantiles of the claims: Weibull, and log-logistic
_MISFITS: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "Slight misfit": ("gamma", lambda p: 1_000 * (-np.log1p(-p)) ** (1 / 1.25)),
    "Tail too light": ("lognormal", lambda p: 700 * np.exp(logit(p) / 1.8)),
}


def misfits(seed: int, size: int) -> dict[str, Book]:
    """A larger book holds the claims of a smaller one."""
    levels = np.random.default_rng(seed).random(size)
    return {name: book_of(at(levels), family) for name, (family, at) in _MISFITS.items()}


@cache
def _true_cost(name: str) -> float:
    return float(np.maximum(_MISFITS[name][1](even_levels(1_000_000)) - 1_000, 0).mean())


@lru_cache(maxsize=32)
def p_value_and_price(seed: int) -> pd.DataFrame:
    """By book and size: the overall p-value, and the error in the cost above 1,000."""
    rows = {}
    for size in BOOK_SIZES:
        for name, book in misfits(seed, size).items():
            fit = book.analyse()
            cost = fit.limited_mean(np.inf) - fit.limited_mean(1_000)
            rows[name, size] = {
                "p_value": fit.overall_p_value,
                "error": cost / _true_cost(name) - 1,
            }
    return pd.DataFrame(rows).T.rename_axis(["book", "claims"])


def limited(seed: int) -> Book:
    """The claims lie halfway between a lognormal's and a log-logistic's."""
    levels = np.random.default_rng(seed).random(500)
    losses = 1_000 * np.exp((ndtri(levels) + logit(levels) / 1.75) / 2)
    return book_of(np.minimum(losses, TAIL_LIMIT), limit=TAIL_LIMIT)


@lru_cache(maxsize=32)
def rival_tails(seed: int) -> tuple[pd.DataFrame, pd.Series]:
    """The cost of the layers from a to 2a, and the AIC, of each family that has an estimate."""
    book, fits = limited(seed), {}
    for name in ("lognormal", "loglogistic", "burr", "gb2"):
        with suppress(FitError):
            if (fit := book.analyse(family=name, deltas=(1,))).has_price:
                fits[FAMILIES[name].label] = fit
    costs = {
        name: {a: fit.limited_mean(2 * a) - fit.limited_mean(a) for a in LAYER_STARTS}
        for name, fit in fits.items()
    }
    return pd.DataFrame(costs), pd.Series({name: fit.aic for name, fit in fits.items()})
