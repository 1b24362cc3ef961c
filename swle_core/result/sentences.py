"""The figure, what it rests on and what limits it, in sentences for a manager."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from swle_core.checks.decision import Review
from swle_core.checks.fit.reach import BelowRecorded, the_load
from swle_core.common.words import amount, count, figure, interval, up_to
from swle_core.data.currency import shown_currency
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import recommended_price
from swle_core.result.bridge import lifts_limits

if TYPE_CHECKING:
    from swle_core.result.analysis import Analysis

_FEW_CARRY = 0.05  # the share of the claims that carry half the weight, below which it is said
_VISIBLE = 0.0005  # a smaller share of the figure is lost in its rounding
_LEADS = {
    "ready": "Adopt",
    "qualified": "While a question is open, the price is",
    "not_ready": "Not ready to price: this model gives",
}


def price_sentences(result: "Analysis") -> list[str]:
    """The full price with its range, then its load or what cannot be checked."""
    review, price = result.review, result.review.price()
    average = f"The recorded average is {amount(result.steps[0].amount)}."
    if not review.diagnosis.has_mle:
        return [
            "There is no price, as the standard fit has no estimate. The ordinary claims cost "
            f"{in_currency(review, amount(review.figure))} {per_what(review)}, for losses"
            f"{up_to(price['cap']) or ' of any size'}. {average}"
        ]
    ends = interval(price["full"], price["full_lower"], price["full_upper"])
    full = (
        f"{_LEADS[review.kind]} {in_currency(review, amount(price['full']))} {per_what(review)} "
        f"in full (95% interval {ends}). {basis(review)} {average}"
    )
    for found in review.findings["fit"]:
        if isinstance(found, BelowRecorded) and found.effect > review.settings.tolerance:
            full += f" {found.explanation}"
    rest = _unchecked_part(review, price)
    if price["above_cap"] or price["load"]:
        rest = (
            f"Of that, {amount(price['estimate'])} is the figure for "
            f"losses{up_to(price['cap']) or ' of any size'}. {the_load(review)}"
        )
    return [full, rest] if rest else [full]


def basis(review: Review) -> str:
    """The money, the maturity and the cover that the price is for."""
    settings, parts = review.settings, []
    if settings.trend is not None:
        parts.append(f"in {int(review.claims.priced_at)} money")
    elif review.lead("current").status != "unknown":
        parts.append("with no trend")
    if review.claims.lags or review.claims.development:
        parts.append("as finally settled" if review.claims.lags else "developed")
    if settings.mix == "latest":
        parts.append("for the last year's mix of risks")
    if settings.thresholds and (latest := [*settings.thresholds.values()][-1]):
        parts.append(f"for the excess over {amount(latest)}")
    if (
        isinstance(settings.deductible, float)
        and settings.deductible
        and not settings.deductible_of
    ):
        parts.append(f"for the excess over {amount(settings.deductible)}")
    cover = ["deductibles"] * bool(isinstance(settings.deductible, str) or settings.deductible_of)
    cover += ["limits"] * (settings.limit is not None)
    if cover:
        whose = "indexed" if settings.index_cover else "the book's own"
        parts.append(f"on {whose} {' and '.join(cover)}")
    if lifts_limits(review):
        parts.append("with the policy limits lifted")
    elif settings.limit is None:
        parts.append("for losses of any size")
    text = ", ".join(parts)
    return f"{text[0].upper()}{text[1:]}."


def currency(review: Review) -> str | None:
    claims, settings = review.claims, review.settings
    return settings.currency or shown_currency(claims.audit.source, settings.loss, claims.places)


def in_currency(review: Review, number: str) -> str:
    if not (sign := currency(review)):
        return number
    return f"{sign} {number}" if sign[-1].isalpha() else sign + number


def per_what(review: Review) -> str:
    return "a paid claim" if review.claims.audit.rows_excluded_as("nil") else "a claim"


def _unchecked_part(review: Review, price: pd.Series) -> str | None:
    beyond = price["estimate"] - price["checked"]
    if not beyond > _VISIBLE * price["estimate"]:
        return None
    others = [recommended_price(rival, price["cap"]) for rival in review.pricer.rivals]
    return (
        f"Of the figure, {figure(beyond)} comes from losses above "
        f"{amount(review.pricer.check.ceiling)}, where there are too few claims to check the "
        "model. That part is extrapolation."
        + _across([beyond, *(other["estimate"] - other["checked"] for other in others)])
    )


def _across(figures: list[float]) -> str:
    if len(figures) == 1:
        return ""
    if figure(min(figures)) == figure(max(figures)):
        return ""
    return (
        f" The {len(figures)} best models put it between {figure(min(figures))} and "
        f"{figure(max(figures))}."
    )


def few_carry_the_weight(pricer: Pricer) -> str | None:
    share = np.sort(pricer.every_loss.share)[::-1]
    half = int(np.searchsorted(np.cumsum(share), 0.5)) + 1
    if half >= _FEW_CARRY * share.size:
        return None
    return (
        f"Half the weight of the figures per ground-up loss rests on {count(half, 'claim')} that "
        "seldom pass their deductibles. The figures per payment need no such weights."
    )


def limitations(review: Review) -> list[str]:
    found = []
    if review.pricer.severity.fitted.tail_index.min() <= 1:
        found.append("The fitted tail is so heavy that only cover with a limit can be priced.")
    if caution := review.diagnosis.cautions.overall:
        found.append(caution)
    settings = review.settings
    independent = (
        f"that only claims with the same '{settings.cluster}' are related"
        if settings.cluster
        else "independent claims"
    )
    right = "one of the best models" if review.pricer.rivals else "the model"
    found.append(
        "The figures cover the size of claims only: not their frequency or expenses. "
        f"The intervals assume {independent}, and that {right} is right."
    )
    return found
