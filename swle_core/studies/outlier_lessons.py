"""The experiments behind the two lessons on outliers. The claims have no sampling noise."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, ndtri

from swle_core.numerics.arrays import Array
from swle_core.result.analysis import Analysis
from swle_core.result.fitting import analyze
from swle_core.studies.lessons import TRUE_MEAN, even_levels

SIZES = (500, 1_000, 2_000, 5_000)
STORIES = {
    "A right model": "The claims are lognormal. Nothing moves, and no cell is marked.",
    "Outliers": "One claim in 400 is 1,000 times too large. The spread drops once and then holds "
    "still, so only the MLE disagrees with the others.",
    "A wrong model": "The claims are Gamma, and the model lognormal. The estimates keep moving as "
    "δ falls, so the robust fits disagree too.",
}
ERROR_PERCENTS = (0.0, 0.5, 1.0, 2.0, 3.0)
_SPREAD, _DELETED = 0.8, 0.03


def _lognormal(size: int) -> Array:
    return np.asarray(TRUE_MEAN * np.exp(_SPREAD * ndtri(even_levels(size)) - _SPREAD**2 / 2))


def _spoilt(size: int, share: float, factor: float) -> Array:
    wrong = round(share * size)
    return np.append(_lognormal(size - wrong), factor * _lognormal(wrong))


def three_stories(size: int) -> dict[str, Analysis]:
    """A lognormal fit to each book of `STORIES`."""
    gamma = gammaincinv(2.0, even_levels(size)) * TRUE_MEAN / 2
    books = _lognormal(size), _spoilt(size, 1 / 400, 1_000), gamma
    return {
        title: analyze(pd.DataFrame({"loss": losses}), "loss", deltas=(0.5, 0.1, 0.01))
        for title, losses in zip(STORIES, books, strict=True)
    }


@lru_cache(maxsize=len(ERROR_PERCENTS))
def ways_with_errors(percent: float) -> pd.Series:
    """The error of each method's mean, when this percentage of 2,000 claims is in cents."""
    claims = pd.DataFrame({"loss": _spoilt(2_000, percent / 100, 100)})
    plain = analyze(claims, "loss", deltas=(0.01,))
    kept = claims[claims["loss"] <= claims["loss"].quantile(1 - _DELETED)]
    means = {
        "Lognormal, MLE": plain.limited_mean(np.inf),
        "Mixture, MLE": analyze(claims, "loss", "lognormal_mixture", deltas=(1,)).limited_mean(
            np.inf
        ),
        "Largest 3% deleted": analyze(kept, "loss", deltas=(1,)).limited_mean(np.inf),
        "SWLE, δ = 0.01": plain.limited_mean(np.inf, 0.01),
    }
    return pd.Series(means) / TRUE_MEAN - 1
