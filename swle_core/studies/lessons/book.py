"""The claims of one lesson, and the draws that the lessons share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from swle_core.numerics.arrays import Array
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis
from swle_core.result.fitting import analyze

TRUE_MEAN = 1_000.0
SPREAD, SHAPE = 0.8, 2.0  # of the lognormal claims, and of the Gamma claims
DELTAS = (0.9, 0.7, 0.5, 0.3, 0.1, 0.03, 0.01, 0.001)
FACTORS = (10, 100, 1_000)  # by which a mis-keyed claim is too large


@dataclass(frozen=True)
class Book:
    claims: pd.DataFrame
    settings: Settings

    def analyse(self, **changes: Any) -> Analysis:
        return analyze(self.claims, settings=self.settings, **changes)


def book_of(losses: Array, family: str = "lognormal", **options: Any) -> Book:
    return Book(pd.DataFrame({"loss": losses}), Settings("loss", family, **options))


def even_levels(size: int) -> Array:
    """Evenly spaced: the quantiles at these are a sample without sampling noise."""
    return (np.arange(size) + 0.5) / size


def lognormal_claims(rng: np.random.Generator, size: int) -> Array:
    return TRUE_MEAN * rng.lognormal(-(SPREAD**2) / 2, SPREAD, size)


def gamma_claims(rng: np.random.Generator, size: int) -> Array:
    return rng.gamma(SHAPE, TRUE_MEAN / SHAPE, size)


def mis_keyed(losses: Array, share: float, factor: float) -> Array:
    """The first claims are the wrong ones, so that a larger share keeps those of a smaller."""
    return np.where(np.arange(losses.size) < round(share * losses.size), factor * losses, losses)
