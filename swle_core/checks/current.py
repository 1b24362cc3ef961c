"""Are the amounts in today's money?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swle_core.checks.record import Finding, Proposal
from swle_core.checks.subject import Subject
from swle_core.common.errors import DataError
from swle_core.common.thresholds import ORDINARY_INFLATION
from swle_core.pricing.periods import claim_dates


@dataclass(frozen=True, kw_only=True)
class Undated(Finding):
    column: str | None  # a column that was named as the date, and cannot be read as one


@dataclass(frozen=True, kw_only=True)
class Trended(Finding):
    pass


@dataclass(frozen=True, kw_only=True)
class Untrended(Finding):
    """Its effect is what an ordinary inflation would add, up to the latest claim."""

    first: float
    last: float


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
    effect = float(np.mean((1 + ORDINARY_INFLATION) ** (dates.max() - dates)) - 1)
    proposals = [
        Proposal("give_trend", {"trend": ORDINARY_INFLATION}),
        Proposal("no_trend", {"trend": 0.0}),
    ]
    if settings.can_fit_trend:
        proposals.insert(0, Proposal("fit_trend", {"trend": "fit"}))
    yield Untrended(
        status=subject.status_of(effect),
        effect=effect,
        first=dates.min(),
        last=dates.max(),
        proposals=tuple(proposals),
    )
