"""Amounts that grow from one valuation to the next: developed, or left as they stand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.errors import DataError
from swle_core.common.words import figure, listing, percent
from swle_core.data.claims import read_claims
from swle_core.data.development import Development
from swle_core.pricing.recommended import figure_of

DEVELOP = {"develop": True, "closed_date": None, "censored": None}
WAYS_PART = Question("ways_part", "keep this way of allowing for open claims")
_VISIBLE = 0.005  # a last factor nearer to 1 shows that the growth has ended


def _factors(development: Development) -> str:
    return listing((f"{factor:.3f}" for factor in development.factors["factor"]), 8)


@dataclass(frozen=True, kw_only=True)
class Undeveloped(Finding):
    question = Question("development", "take the latest amounts as final")
    development: Development
    figure: float

    def text(self, context: CheckContext) -> FindingText:
        change = f"the figure is {figure(self.figure)} and not {figure(context.figure)}"
        sentence = (
            f"From one valuation to the next, the same claims' amounts grow by the factors "
            f"{_factors(self.development)}. With each period brought to the oldest age, {change}."
        )
        if self.unsettled:
            return FindingText(
                f"The amounts change with age. Allowing for that, {change}", [sentence]
            )
        return FindingText("The latest amounts are taken as final", [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        reason = "It rests on the growth that this file's own valuations show."
        return [Remedy("Develop the amounts", reason, DEVELOP)]


class Developed(Finding):
    """Its effect is a guess at the growth beyond the oldest age."""

    question = Question("beyond_oldest", "accept that the growth may go on")

    def text(self, context: CheckContext) -> FindingText:
        development = context.claims.development
        assert development is not None
        where = (
            f"the claims that '{development.marked_by}' marks as open"
            if development.marked_by
            else "all the claims"
        )
        sentences = [
            f"Each period is brought to the oldest age by the factors {_factors(development)}, "
            f"and the growth is put on {where}. Claims not yet reported are out of scope."
        ]
        if not (self.reserved or self.unsettled or self.accepted):
            return FindingText("The amounts are developed to the oldest age seen", sentences)
        last = percent(development.factors["factor"].iloc[-1] - 1, sign="+")
        headline = f"The amounts still moved by {last} at the oldest age seen, and may go on"
        return FindingText(
            headline, [*sentences, f"{headline}, by perhaps {self.in_money(context)}."]
        )


@dataclass(frozen=True, kw_only=True)
class BothWays(Finding):
    """The figure by development, beside that by the lags to settlement."""

    question = WAYS_PART
    other: float
    changes: dict[str, Any]

    def text(self, context: CheckContext) -> FindingText:
        developed, by_lag = context.figure, self.other
        if not context.settings.develop:
            developed, by_lag = by_lag, developed
        facts = (
            f"Development gives {figure(developed)}, and the lags to settlement {figure(by_lag)}"
        )
        sentence = (
            f"{facts}. They are two ways to allow for the same open claims, and only one is "
            "applied."
        )
        return FindingText(facts, [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        way = "the lags to settlement" if context.settings.develop else "development"
        accepted = [*context.settings.accepted, WAYS_PART.name]
        return [
            Remedy(
                f"Go by {way} instead",
                "The gap stays in view.",
                self.changes | {"accepted": accepted},
            )
        ]


def findings(context: CheckContext) -> Iterator[Finding]:
    settings, development = context.settings, context.claims.development
    if development is not None:
        growing = abs(development.factors["factor"].iloc[-1] - 1) > _VISIBLE
        effect = abs(development.beyond)
        yield Developed(status=context.status_of(effect), effect=effect, reserved=bool(growing))
        if settings.date and (column := context.account.dates.closing):
            yield from _beside(context, {"closed_date": column, "develop": False})
    elif settings.valued and not settings.transactions:
        yield from _beside(context, DEVELOP) if settings.closed_date else _undeveloped(context)


def _beside(context: CheckContext, changes: dict[str, Any]) -> Iterator[Finding]:
    other = context.figure_with(**changes)
    if math.isfinite(effect := context.move_to(other)):
        yield BothWays(
            status=context.status_of(effect),
            effect=effect,
            other=other,
            changes=changes,
            likely_as_it_is=context.settings.develop,
        )


def _undeveloped(context: CheckContext) -> Iterator[Finding]:
    fixed = context.claims.at_their_rate().settings
    try:
        claims = read_claims(context.claims.audit.source, fixed.revised(**DEVELOP))
    except DataError:
        return
    developed = figure_of(claims, context.price()["cap"])
    if claims.development and math.isfinite(developed):
        # The growth falls on a few open claims, and a light curve would hardly notice it there.
        recorded = (
            claims.recorded @ claims.development.growth[claims.places] / claims.recorded.sum()
        )
        effect = max(context.move_to(developed), abs(recorded - 1))
        yield Undeveloped(
            status=context.status_of(effect),
            effect=effect,
            development=claims.development,
            figure=developed,
            evident=True,
        )
