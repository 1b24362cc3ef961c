"""Are the amounts in today's money?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swle_core.checks.record import Finding, Proposal
from swle_core.checks.subject import Subject
from swle_core.common.errors import DataError, SwleError
from swle_core.common.thresholds import ORDINARY_INFLATION
from swle_core.model.standard import refit
from swle_core.pricing.periods import claim_dates, fitted_trend
from swle_core.pricing.pricer import Pricer

_LONG_ENOUGH = 1.0  # years. Within one, a trend cannot be told from the seasons.


@dataclass(frozen=True, kw_only=True)
class Undated(Finding):
    column: str | None  # a column that was named as the date, and cannot be read as one


@dataclass(frozen=True, kw_only=True)
class Trended(Finding):
    pass


@dataclass(frozen=True, kw_only=True)
class Untrended(Finding):
    """Its effect is that of the fitted trend on the figure, or else of an ordinary inflation."""

    first: float
    last: float
    ordinary: float  # the share that an ordinary inflation would add, up to the latest claim
    fitted: "FittedTrend | None"


@dataclass(frozen=True)
class FittedTrend:
    """The yearly growth with its 95% interval, and the figure in the money of the latest claim."""

    rate: float
    lower: float
    upper: float
    figure: float

    @property
    def clear(self) -> bool:
        return self.lower > 0 or self.upper < 0


def check(subject: Subject) -> Iterator[Finding]:
    settings = subject.settings
    if settings.trend is not None:
        yield Trended()
        return
    try:
        dates = claim_dates(subject.claims)
    except DataError:
        yield Undated(status="unknown", column=settings.date)
        return
    dates = dates[np.isfinite(dates)]
    ordinary = float(np.mean((1 + ORDINARY_INFLATION) ** (dates.max() - dates)) - 1)
    fitted = _fit_trend(subject) if np.ptp(dates) >= _LONG_ENOUGH else None
    moved = abs(fitted.figure / subject.price()["estimate"] - 1) if fitted and fitted.clear else 0.0
    effect = max(moved, ordinary)
    proposals = [
        Proposal("give_trend", {"trend": ORDINARY_INFLATION}),
        Proposal("no_trend", {"trend": 0.0}),
    ]
    if fitted:
        proposals.insert(0, Proposal("fit_trend", {"trend": "fit"}))
    yield Untrended(
        status=subject.status_of(effect),
        effect=effect,
        first=dates.min(),
        last=dates.max(),
        ordinary=ordinary,
        fitted=fitted,
        proposals=tuple(proposals),
    )


def _fit_trend(subject: Subject) -> FittedTrend | None:
    try:
        severity = refit(subject.claims, trend="fit")
    except SwleError:
        return None
    figure = Pricer(severity).own_cover.value(-np.inf, subject.price()["cap"])
    return FittedTrend(*fitted_trend(severity), figure)
