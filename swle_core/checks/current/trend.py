"""The trend that restates the claims: whether there is one, and whether the periods follow it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.mature.cheap_periods import cheap_periods
from swle_core.checks.remedy import Remedy
from swle_core.common.errors import SwleError
from swle_core.common.thresholds import Z95
from swle_core.common.words import figure, percent
from swle_core.data.claims import Credible, read_claims
from swle_core.data.trend import restated
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array
from swle_core.options.settings import Settings
from swle_core.pricing.course import with_credible_rate
from swle_core.pricing.periods import claim_dates, estimated_trend, priced_at
from swle_core.pricing.recommended import figure_of
from swle_core.reading.dates import far_from_the_rest, rough_dates, show_date

_LONG_ENOUGH = 1.0  # years. Within one, a trend cannot be told from the seasons.
_CLEAR = 2.58  # standard errors
_CLEAR_BEND = 2.2  # less is asked of a bend, since it falls on the latest level with its full size
_SURE_BEND = 3.5  # below which, giving up the earlier periods would likely cost more than it gains
_LATEST = 4  # periods, among which a bend is sought


@dataclass(frozen=True, kw_only=True)
class Undated(Finding):
    """`column` holds dates that are not mapped."""

    question = Question("undated", "take the amounts to be in today's money")
    column: str | None = None

    def text(self, context: CheckContext) -> FindingText:
        mapped = context.settings.date
        cause = "No date is mapped" if mapped is None else f"'{mapped}' cannot be read as dates"
        headline = f"{cause}, so the amounts are taken to be in today's money"
        sentence = (
            f"{cause}, so inflation cannot be seen. If the claims are old, the figure is too low."
        )
        if self.column is None:
            return FindingText(headline, [sentence])
        return FindingText(f"{headline}, although '{self.column}' spans years", [sentence])

    def offers(self, context: CheckContext) -> list[Remedy]:
        if self.column is None:
            return []
        changes = {"date": self.column}
        if origin := context.account.dates.origin(self.column):
            changes |= {"day_zero": origin.days[0]} if origin.agrees_with else {}
        return [
            Remedy(
                f"Use '{self.column}' as the date of the loss", "Time can then be checked.", changes
            )
        ]


def undated(context: CheckContext) -> Finding:
    account = context.account
    if context.settings.date or not (column := account.dates.loss(account.valued)):
        return Undated(status="unknown")
    cells = account.columns[column]
    dates = cells.numbers / 365.25 if cells.holds_day_numbers else rough_dates(cells.cells)
    effect = _inflated(dates[~far_from_the_rest(dates)], context.settings.inflation)
    if context.status_of(effect) == "ok":
        return Undated(status="unknown")
    return Undated(status="unknown", effect=effect, column=column, reserved=True)


def _inflated(dates: Array, rate: float) -> float:
    """The share that this rate adds to ground-up losses, up to the latest of their dates."""
    dates = dates[np.isfinite(dates)]
    return abs(float(np.mean((1 + rate) ** (dates.max() - dates)) - 1)) if dates.size else 0.0


class Stated(Finding):
    """What money the amounts are in."""


class Trended(Stated):
    def text(self, context: CheckContext) -> FindingText:
        headline = f"The amounts are in the money of {show_date(context.claims.priced_at)}"
        return FindingText(headline, [trend_note(context.pricer.severity) or ""])


class Falling(Finding):
    """An estimated trend that lowers the price. Its effect is what it takes off the losses."""

    question = Question("falling_trend", "accept that the cost of a claim is falling")

    def text(self, context: CheckContext) -> FindingText:
        headline = f"The price relies on a falling trend of {_yearly(context.claims.rate or 0.0)}"
        return FindingText(headline, [f"{headline}."])


@dataclass(frozen=True, kw_only=True)
class Untrended(Stated):
    """Its effect is that of a credible trend on the figure, or of the outside rate if that is more.

    figures: under each of those, at the same cap. There are none if the claims are of one year.
    """

    first: int
    last: int
    credible: Credible | None = None
    figures: tuple[float, float] = (math.nan, math.nan)

    def text(self, context: CheckContext) -> FindingText:
        first, last, now = self.first, self.last, context.figure
        span = f"are all of {first}" if first == last else f"run from {first} to {last}"
        sentences = [f"The claims {span}, and no trend is applied."]
        outside = f"{percent(context.settings.inflation)} a year"
        cost = f"{outside} could move the figure by {self.in_money(context)}"
        if math.isfinite(inflated := self.figures[1]):
            way = "add" if inflated > now else "take off"
            cost = f"{outside} would {way} about {figure(abs(inflated - now))} a claim"
            sentences.append(f"An inflation of {cost}.")
        if self.credible and math.isfinite(self.figures[0]):
            change = f"would make the figure {figure(self.figures[0])} and not {figure(now)}"
            cost = f"a credible one of {_yearly(self.credible.rate)} {change}"
            sentences.append(f"{weighing(self.credible, context.settings)} That {change}.")
        if not self.unsettled:
            return FindingText("The claims are close enough in time to need no trend", sentences)
        return FindingText(f"The claims {span} with no trend, and {cost}", sentences)

    def remedies(self, context: CheckContext) -> list[Remedy]:
        rate, settings = context.settings.inflation, context.settings
        fit = "Each claim is restated at the rate that the claims show, however noisy that is."
        remedies = [
            Remedy("Use a credible trend", _CREDIBLE, _trending(settings, "credible")),
            Remedy(
                f"Apply a trend of {percent(rate)} a year",
                "Change the rate to your own view of inflation.",
                _trending(settings, rate),
            ),
            Remedy(
                "There is no trend",
                "As when the amounts have been indexed already.",
                {"trend": 0.0},
            ),
            Remedy("Fit a trend", fit, _trending(settings, "fit")),
        ]
        return remedies if self.credible else remedies[1:3]


_CREDIBLE = "The book's own rate is weighed against outside inflation, by how sure it is."


def _trending(settings: Settings, trend: float | str) -> dict[str, Any]:
    """The date cannot be a rating factor as well, since that would take the trend back out."""
    others = [name for name in settings.covariates if name != settings.date]
    return {"trend": trend} | (
        {"covariates": others} if settings.date in settings.covariates else {}
    )


@dataclass(frozen=True, kw_only=True)
class RateRejected(Finding):
    """Its effect is that of the book's own rate on the figure."""

    question = Question("trend_rate", "keep this rate, against the claims")
    weighed: Credible
    figure: float

    def text(self, context: CheckContext) -> FindingText:
        own, applied = _yearly(self.weighed.own), _yearly(context.course.rate)
        ends = (self.weighed.own + way * Z95 * self.weighed.own_error for way in (-1, 1))
        sentence = (
            f"The claims show {own} (95% interval "
            f"{' to '.join(percent(np.expm1(e), 1) for e in ends)}), "
            f"allowing for how periods swing. At that rate the figure is {figure(self.figure)} and "
            f"not {figure(context.figure)}."
        )
        return FindingText(
            f"The claims show a trend of {own}, and {applied} is applied", [sentence]
        )

    def remedies(self, context: CheckContext) -> list[Remedy]:
        rate = round(float(np.expm1(self.weighed.own)), 3)
        own = Remedy(
            f"Apply a trend of {percent(rate, 1)} a year",
            "That is the book's own rate.",
            {"trend": rate},
        )
        if context.settings.trend == "credible" or not context.settings.can_fit_trend:
            return [own]
        return [Remedy("Use a credible trend", _CREDIBLE, {"trend": "credible"}), own]


@dataclass(frozen=True, kw_only=True)
class Departure(Finding):
    """The course bends after the period `knot`. `gap` is what that does to the latest level."""

    question = Question("latest_periods", "keep one trend for all the periods")
    knot: int
    gap: float

    def text(self, context: CheckContext) -> FindingText:
        period, way = context.course.table.index[self.knot], "above" if self.gap > 0 else "below"
        headline = (
            f"Since {period} the claims have left the trend, on a course that ends "
            f"{percent(abs(self.gap))} "
            f"{way} it"
        )
        sentence = (
            f"{headline}. That is more than chance and the usual swing between periods explain."
        )
        return FindingText(headline, [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        settings, date, table = context.settings, str(context.settings.date), context.course.table
        label, kept = table.index[self.knot], settings.keep.get(date)
        step = 0.25 if "Q" in label else 1.0
        start = show_date(np.floor(table["date"].iloc[self.knot] / step) * step + 1e-4)
        # They have just shown a course of their own, which the outside rate would only hide.
        own_rate = {"trend": "fit"} if settings.can_fit_trend else {}
        return [
            Remedy(
                f"Keep only the claims from {label} on" + ", at their own trend" * bool(own_rate),
                "No steady trend follows all the periods, and the latest matter most.",
                {
                    "keep": {
                        **settings.keep,
                        date: (start, kept[1] if isinstance(kept, tuple) else None),
                    }
                }
                | own_rate,
            )
        ]


def findings(context: CheckContext, dates: Array) -> Iterator[Finding]:
    if context.settings.trend is None:
        yield _untrended(context, dates)
    elif context.claims.settings.chosen_family().positive_losses:
        yield from _departure(context) or _rejection(context)
    if context.settings.trend is not None:
        yield Trended()
        effect = 1 / float(np.mean(context.claims.factor)) - 1
        if isinstance(context.settings.trend, str) and context.status_of(effect) == "open":
            yield Falling(effect=effect, reserved=True)


def _untrended(context: CheckContext, dates: Array) -> Finding:
    settings, first, last = context.settings, np.nanmin(dates), np.nanmax(dates)
    effect, credible, figures = _inflated(dates, settings.inflation), None, [math.nan, math.nan]
    if last - first >= _LONG_ENOUGH:
        with suppress(SwleError):
            trend = "credible" if settings.can_fit_trend else settings.inflation
            wanted = settings.revised(**_trending(settings, trend))
            claims = with_credible_rate(read_claims(context.claims.audit.source, wanted))
            credible, outside = claims.credible, restated(claims, np.log1p(settings.inflation))
            figures = [figure_of(one, context.price()["cap"]) for one in (claims, outside)]
    moves = [context.move_to(one) for one in figures if math.isfinite(one)]
    effect = max(moves, default=effect)
    return Untrended(
        status=context.status_of(effect),
        effect=effect,
        first=int(first),
        last=int(last),
        credible=credible,
        figures=(figures[0], figures[1]),
        evident=credible is not None,
    )


def _departure(context: CheckContext) -> list[Finding]:
    course, periods = context.course, len(context.course.table)
    date = float(np.nanmax(claim_dates(context.claims)))
    bends = {
        knot: course.bend(knot, date) for knot in range(max(periods - 1 - _LATEST, 1), periods - 1)
    }
    if not bends:
        return []
    knot = max(bends, key=lambda knot: abs(bends[knot][1]))
    gap, clear = float(np.expm1(bends[knot][0])), abs(bends[knot][1]) > _CLEAR_BEND
    # Where `mature` finds the latest periods cheap, it asks the same question.
    asked = gap < 0 and context.claims.lags is None and cheap_periods(context.pricer)
    if asked or not clear or context.status_of(abs(gap)) == "ok":
        return []
    return [
        Departure(
            status="open",
            effect=abs(gap),
            knot=knot,
            gap=gap,
            likely_as_it_is=abs(bends[knot][1]) < _SURE_BEND,
        )
    ]


def _rejection(context: CheckContext) -> list[Finding]:
    if context.settings.trend == "fit":
        return []
    weighed = context.claims.credible or context.course.weighed_against(context.course.rate)
    if not abs(weighed.own - context.course.rate) > _CLEAR * weighed.own_error:
        return []
    own = figure_of(restated(context.claims, weighed.own), context.price()["cap"])
    effect = context.move_to(own)
    return [
        RateRejected(
            status=context.status_of(effect),
            effect=effect,
            weighed=weighed,
            figure=own,
            evident=True,
        )
    ]


def _yearly(rate: float) -> str:
    return f"{percent(np.expm1(rate), 1)} a year"


def weighing(credible: Credible, settings: Settings) -> str:
    """The two rates, and the weight that each gets."""
    outside = f"the outside rate of {percent(settings.inflation, 1)}"
    if not credible.own_error < 1:
        return f"The claims show no rate of their own, so {outside} stands."
    return (
        f"The book's own {_yearly(credible.own)} has a weight of {percent(credible.weight, 0)}, "
        "and "
        f"{outside} has the other {percent(1 - credible.weight, 0)}."
    )


def trend_note(severity: Severity) -> str | None:
    """The date of the prices and the trend that leads to it, if there is one."""
    settings, credible = severity.model.settings, severity.model.claims.credible
    if settings.trend is None:
        return None
    if isinstance(settings.trend, str):
        rate, low, high = estimated_trend(severity)
        trend = (
            f"a {'credible' if credible else 'fitted'} trend of {percent(rate, 1)} a year (95% "
            "interval "
            f"{percent(low, 1)} to {percent(high, 1)})"
        )
    else:
        trend = f"a given trend of {percent(settings.trend, 1)} a year"
    text = f"Prices and losses are at {priced_at(severity.model.claims)}, under {trend}."
    if credible and settings.trend == "credible":
        text += f" {weighing(credible, settings)}"
    if settings.deductible is not None or settings.limit is not None:
        text += (
            " Each claim's own deductible and limit are indexed with it."
            if settings.index_cover
            else " Deductibles and limits stay as they are written."
        )
    if isinstance(settings.trend, str) and rate < 0:
        text += (
            " A falling cost often means that the latest years' large claims are not yet settled. "
            "If so, these prices are too low: give the trend as a rate instead."
        )
    return text
