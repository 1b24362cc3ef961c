"""Books in which something other than prices changes over time, for the study of the trend."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from swle_core.result.analysis import Analysis
from swle_core.result.fitting import analyze
from swle_core.studies.settling import AS_OF, LIMIT, YEARS, settling_book, true_limited_mean
from swle_core.studies.trials import Record

_START, _THRESHOLD, _SPREAD, _DEAR = "2019-01-01", 1_000.0, 1.0, 0.9
_WRONG = 0.08
PACES = {
    "steady lags": 0.0,
    "lags shorten 12% a year": np.log(0.88),
    "lags lengthen 12% a year": np.log(1.12),
}
CHANGES: tuple[str, ...] = (
    "steady",
    "steady, with swings",
    "a threshold rises",
    "a threshold falls",
    "the mix shifts",
)
CHANGES += ("the mix shifts, unrated", "four storms", "a stray date", "the trend bends")


def changing_book(rng: np.random.Generator, change: str, size: int) -> tuple[pd.DataFrame, float]:
    """Lognormal claims over six years that rise by 4% a year, and the last day's true payment.

    That is the excess over the latest threshold, for the last year's mix of risks.
    """
    arose, noise = rng.uniform(0, YEARS, size), _SPREAD * rng.standard_normal(size)
    shifts = change.startswith("the mix shifts")
    share, last_share = (0.1 + 0.8 * t / YEARS if shifts else 0.4 for t in (arose, YEARS - 0.5))
    dear, threshold, latest = rng.random(size) < share, np.zeros(size), 0.0
    level = np.log(1.04) * (arose - YEARS)
    if change == "steady, with swings":
        level += rng.normal(0, 0.04, YEARS)[arose.astype(int)]
    elif change == "the trend bends":
        level = np.log(1.15) * (np.maximum(arose, YEARS - 2) - YEARS)
    elif change == "a threshold rises":
        threshold[arose >= 3] = latest = _THRESHOLD
    elif change == "a threshold falls":
        threshold[arose < 3] = _THRESHOLD
    elif change == "a stray date":
        arose[0] = YEARS + 3
    elif change == "four storms":  # half of the claims, with a part of their spread in common
        storm, hit = rng.integers(4, size=size), rng.random(size) < 0.5
        arose = np.where(hit, rng.uniform(0, YEARS - 0.1, 4)[storm] + rng.random(size) / 150, arose)
        noise = np.where(hit, 0.8 * noise + 0.6 * _SPREAD * rng.standard_normal(4)[storm], noise)
        level = np.log(1.04) * (arose - YEARS)
    loss = np.exp(7.5 + _DEAR * dear + level + noise).round(2)
    days = pd.Timestamp(_START) + pd.to_timedelta(np.floor(arose * 365.25), "D")
    book = pd.DataFrame({"loss": loss, "line": np.where(dear, "dear", "cheap"), "arose": days})
    centres, shares = 7.5 + np.array([0, _DEAR]), np.array([1 - last_share, last_share])
    z = (centres - np.log(max(latest, 1e-300))) / _SPREAD
    excess = np.exp(centres + _SPREAD**2 / 2) * ndtr(z + _SPREAD) - latest * ndtr(z)
    return book[loss > threshold].reset_index(drop=True), float(
        shares @ excess / (shares @ ndtr(z))
    )


def _judged(result: Analysis, true: float, when: str = "") -> Record:
    """Ready means without a reservation."""
    price, ready = result.recommended_price(), result.decision.look == "ready"
    error = price["estimate"] / true - 1
    wrong = abs(error) > _WRONG and not price["lower"] <= true <= price["upper"]
    found = {"ready": ready, "ready and wrong": ready and wrong, "error": error}
    return {f"{name}{when}": float(value) for name, value in found.items()}


def over_time(rng: np.random.Generator, change: str, size: int) -> Record:
    """With a credible trend alone, and then after the first answer to each question of
    `current`."""
    book, true = changing_book(rng, change, size)
    factors = [] if change.endswith("unrated") else ["line"]
    result = analyze(book, "loss", covariates=factors, date="arose", trend="credible", deltas=[0.1])
    record = _judged(result, true)
    for _ in range(4):
        if result.checks["current"].status == "open":
            result = result.refit(**result.checks["current"].remedies[0].changes)
    return record | _judged(result, true, ", once answered")


def changing_pace(rng: np.random.Generator, pace: float, listed: bool, size: int) -> Record:
    book = settling_book(rng, size, pace=pace)
    result = analyze(
        book if listed else book.dropna(),
        "loss",
        covariates=["risk"],
        date="arose",
        closed_date="closed",
        as_of=AS_OF,
        trend="credible",
        deltas=[0.1],
        cap=LIMIT,
    )
    found = result.review.settlement.pace
    return _judged(result, true_limited_mean()) | {"error of the pace": found - np.expm1(pace)}
