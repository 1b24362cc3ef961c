"""Keying errors: what each way with them leaves of the mean, and what robustness costs."""

from contextlib import suppress

import numpy as np
import pandas as pd

from swle_core.common.errors import FitError
from swle_core.common.words import fit_label
from swle_core.studies.lessons.book import (
    DELTAS,
    TRUE_MEAN,
    Book,
    book_of,
    lognormal_claims,
    mis_keyed,
)

_SIZE, _DELETED = 2_000, 0.03


def keyed(seed: int, share: float, factor: float) -> Book:
    return book_of(mis_keyed(lognormal_claims(np.random.default_rng(seed), _SIZE), share, factor))


def ways_with_errors(book: Book, delta: float) -> pd.Series:
    """The error of each method's mean. It is NaN for a mixture that has no estimate."""
    losses, plain = book.claims["loss"], book.analyse(deltas=(delta,))
    kept = book_of(losses[losses <= losses.quantile(1 - _DELETED)].to_numpy())
    mixture = np.nan
    with suppress(FitError):
        mixture = book.analyse(family="lognormal_mixture", deltas=(1,)).limited_mean(np.inf)
    means = {
        "Lognormal, MLE": plain.limited_mean(np.inf),
        "Mixture, MLE": mixture,
        f"Deleting the largest {_DELETED:.0%}": kept.analyse(deltas=(1,)).limited_mean(np.inf),
        f"SWLE, {fit_label(delta)}": plain.limited_mean(np.inf, delta),
    }
    return pd.Series(means) / TRUE_MEAN - 1


def robustness_price(seed: int, share: float, factor: float) -> pd.DataFrame:
    """By δ: the efficiency of the location on the clean claims, and the error of the mean."""
    clean, spoilt = (keyed(seed, wrong, factor).analyse(deltas=DELTAS) for wrong in (0, share))
    means = pd.Series(
        {fit.delta: spoilt.limited_mean(np.inf, fit.delta) for fit in spoilt.converged}
    )
    table = {"efficiency": clean.efficiency["Intercept"], "error": means / TRUE_MEAN - 1}
    return pd.DataFrame(table).sort_index(ascending=False)
