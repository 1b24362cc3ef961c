"""The findings on the dates and the trend."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swle_core.checks.context import CheckContext
from swle_core.checks.current.trend import fit_a_trend, trend_note
from swle_core.checks.finding import CheckTopic, Finding, FindingText
from swle_core.checks.remedy import Remedy
from swle_core.common.errors import DataError, SwleError
from swle_core.common.words import figure, percent
from swle_core.model.standard import refit
from swle_core.pricing.periods import claim_dates, fitted_trend
from swle_core.pricing.pricer import Pricer
from swle_core.reading.dates import show_date

_MILD_INFLATION = 0.03  # a year, by which a span of dates is judged
_LONG_ENOUGH = 1.0  # years. Within one, a trend cannot be told from the seasons.


class Undated(Finding):
    def text(self, context: CheckContext) -> FindingText:
        column = context.settings.date
        cause = "No date is mapped" if column is None else f"'{column}' cannot be read as dates"
        return FindingText(
            f"{cause}, so the amounts are taken to be in today's money",
            [
                f"{cause}, so inflation cannot be seen. If the claims are old, the figure is too "
                "low."
            ],
        )


class Trended(Finding):
    def text(self, context: CheckContext) -> FindingText:
        headline = f"The amounts are in the money of {show_date(context.claims.priced_at)}"
        return FindingText(headline, [trend_note(context.pricer.severity) or ""])


class FittedTrend(NamedTuple):
    """The yearly growth with its 95% interval, and the figure in the money of the latest claim."""

    rate: float
    lower: float
    upper: float
    figure: float

    @property
    def clear(self) -> bool:
        return self.lower > 0 or self.upper < 0


@dataclass(frozen=True, kw_only=True)
class Untrended(Finding):
    """Its effect is that of the fitted trend on the figure, or else of a mild inflation."""

    first: int
    last: int
    inflated: float  # the share that a mild inflation would add, up to the latest claim
    fitted: FittedTrend | None

    def text(self, context: CheckContext) -> FindingText:
        first, last, fitted = self.first, self.last, self.fitted
        span = f"are all of {first}" if first == last else f"run from {first} to {last}"
        inflation = f"{percent(_MILD_INFLATION)} a year"
        sentences = [
            f"The claims {span}, and no trend is applied. An inflation of {inflation} would raise "
            f"them by {percent(self.inflated)}, up to the date of the latest."
        ]
        if fitted:
            sentences.append(
                f"The fitted trend is {percent(fitted.rate, 1)} a year (95% interval "
                f"{percent(fitted.lower, 1)} to {percent(fitted.upper, 1)}). With it, the figure "
                f"would be {figure(fitted.figure)} and not {figure(context.figure)}."
            )
        if not self.unsettled:
            return FindingText("The claims are close enough in time to need no trend", sentences)
        cost = f"{inflation} would add about {self.in_money(context)}"
        if fitted and self.effect > self.inflated:
            cost = (
                f"their own trend of {percent(fitted.rate, 1)} a year would make the figure "
                f"{figure(fitted.figure)}"
            )
        return FindingText(f"The claims {span} with no trend, and {cost}", sentences)

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return [
            *([fit_a_trend()] if self.fitted else []),
            Remedy(
                f"Apply a trend of {percent(_MILD_INFLATION)} a year",
                "Change the rate to your own view of inflation.",
                {"trend": _MILD_INFLATION},
            ),
            Remedy(
                "There is no trend",
                "As when the amounts have been indexed already.",
                {"trend": 0.0},
            ),
        ]


def findings(context: CheckContext) -> Iterator[Finding]:
    if context.settings.trend is not None:
        yield Trended()
        return
    try:
        dates = claim_dates(context.claims)
    except DataError:
        yield Undated(status="unknown")
        return
    dates = dates[np.isfinite(dates)]
    inflated = float(np.mean((1 + _MILD_INFLATION) ** (dates.max() - dates)) - 1)
    fitted = _fit_trend(context) if np.ptp(dates) >= _LONG_ENOUGH else None
    effect = max(context.move_to(fitted.figure) if fitted and fitted.clear else 0.0, inflated)
    yield Untrended(
        status=context.status_of(effect),
        effect=effect,
        first=int(dates.min()),
        last=int(dates.max()),
        inflated=inflated,
        fitted=fitted,
    )


def _fit_trend(context: CheckContext) -> FittedTrend | None:
    try:
        severity = refit(context.claims, trend="fit")
    except SwleError:
        return None
    restated = Pricer(severity).own_cover.value(-np.inf, context.price()["cap"])
    return FittedTrend(*fitted_trend(severity), restated)


CHECK = CheckTopic("current", "Current", "Are they in today's money?", findings)
