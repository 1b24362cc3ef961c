"""Books whose large claims settle last, for the study of late settlement."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from swle_core.numerics.arrays import Array
from swle_core.pricing.periods import estimated_trend
from swle_core.result.fitting import analyze
from swle_core.studies.trials import Record

YEARS, TREND, AS_OF = 6, 0.05, "2024-12-31"
LIMIT, _LOG_MEDIAN, _SPREAD = 50_000.0, 8.0, 1.2
_DEAR_SHARE, _DEAR_EFFECT = 0.4, 0.5
# The log of the median lag in years, which leaves this share of the claims open
OPEN_SHARES = {"12% open": -0.75, "35% open": 0.4}


def settling_book(
    rng: np.random.Generator, size: int, level: float = -0.75, pace: float = 0.0
) -> pd.DataFrame:
    """Lognormal claims over six years. An open one has no `loss` and no `closed` date yet.

    `pace` is the yearly change in the log of the lags.
    """
    arose, dear = rng.uniform(0, YEARS, size), rng.random(size) < _DEAR_SHARE
    own, noise = rng.standard_normal((2, size))
    loss = np.exp(_LOG_MEDIAN + _DEAR_EFFECT * dear + _SPREAD * own) * (1 + TREND) ** (
        arose - YEARS
    )
    closed = arose + np.exp(
        level + pace * (arose - YEARS / 2) + 0.3 * dear + 0.55 * own + 0.6 * noise
    )

    def day(years: Array) -> pd.DatetimeIndex:
        return pd.Timestamp("2019-01-01") + pd.to_timedelta(np.floor(years * 365.25), "D")

    known = np.where(closed < YEARS, 1.0, np.nan)
    columns = {"loss": loss * known, "risk": np.where(dear, "dear", "cheap")}
    return pd.DataFrame(columns | {"arose": day(arose), "closed": day(closed * known)})


def true_limited_mean() -> float:
    """E[min(loss, LIMIT)] at the last date, over both kinds of risk."""
    centres = _LOG_MEDIAN + np.array([0.0, _DEAR_EFFECT])
    z = (np.log(LIMIT) - centres) / _SPREAD
    each = np.exp(centres + _SPREAD**2 / 2) * ndtr(z - _SPREAD) + LIMIT * ndtr(-z)
    return float(each @ [1 - _DEAR_SHARE, _DEAR_SHARE])


def late_settlement(rng: np.random.Generator, level: float, listed: bool, size: int) -> Record:
    book, true = settling_book(rng, size, level), true_limited_mean()
    result = analyze(
        book if listed else book.dropna(),
        "loss",
        covariates=["risk"],
        date="arose",
        closed_date="closed",
        as_of=AS_OF,
        trend="fit",
        deltas=[0.1],
        cap=LIMIT,
    )
    mean = result.limited_means([LIMIT]).iloc[0]
    error, trend = mean["estimate"] / true - 1, estimated_trend(result.pricer().severity)[0]
    return {
        "error of the limited mean": error,
        "error as the closed claims stand": result.review.settlement.before / true - 1,
        "within 7%": float(abs(error) <= 0.07),
        "interval covers": float(mean["lower"] <= true <= mean["upper"]),
        "error of the trend": trend - TREND,
        "trend within 2 points": float(abs(trend - TREND) <= 0.02),
        "error of the relativity": result.relativities()["estimate"].iloc[1] / np.exp(_DEAR_EFFECT)
        - 1,
        "questioned": float(result.checks["mature"].status == "open"),
    }
