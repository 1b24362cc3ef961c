"""The figure, what it rests on and what limits it, in sentences for a manager."""

import numpy as np
import pandas as pd

from swle_core.checks.review import Review
from swle_core.common.words import amount, count, percent
from swle_core.model.severity import Severity
from swle_core.pricing.periods import fitted_trend, priced_at
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import excess_price, recommended_price, round_amount

_FEW_CARRY = 0.05  # the share of the claims that carry half the weight, below which it is said
_VISIBLE = 0.0005  # a smaller share of the figure is lost in its rounding
_LEADS = {
    "ready": "Adopt",
    "qualified": "While a question is open, the model expects",
    "not_ready": "Not ready to price: the model expects",
}


def price_sentences(review: Review, cap: float | None = None) -> list[str]:
    """The figure with its range, then what it leaves out or cannot check."""
    price = review.price(cap)
    capped = "" if price["cap"] == np.inf else f", with each loss capped at {amount(price['cap'])}"
    figure = (
        f"{_LEADS[review.kind]} {amount(price['estimate'])} a claim (95% interval "
        f"{amount(price['lower'])} to {amount(price['upper'])}), on this book's own deductibles "
        f"and limits{capped}. {_observed(review, price)}"
    )
    rest = _above_the_cap(review, price) or _unchecked_part(review, price)
    return [figure, rest] if rest else [figure]


def _observed(review: Review, price: pd.Series) -> str:
    if np.isnan(price["observed"]):
        return (
            "The file does not show every claim's own final cost, so there is no observed average."
        )
    text = f"The claims themselves average {amount(price['observed'])}."
    apart = abs(price["observed"] / price["estimate"] - 1) > review.settings.tolerance
    by_chance = price["observed_lower"] <= price["estimate"] <= price["observed_upper"]
    if apart and by_chance and review.kind != "not_ready":
        text += " A gap of that size is within chance for such a book."
    return text


def _above_the_cap(review: Review, price: pd.Series) -> str | None:
    claims, cap = review.claims, price["cap"]
    largest = round_amount(abs(claims.loss.max()) or 1.0, up=True)
    top = min(max(largest, cap), claims.cap.max())
    if not cap < top:
        return None
    own, recorded = excess_price(review.pricer, cap, top)
    text = f"Losses above that cap need reinsurance or a load of their own. Up to {amount(top)}, "
    if np.isfinite(recorded):
        text += f"they add {amount(recorded)} a claim in this book, and "
    text += f"the model puts them at {amount(own)} a claim, which is extrapolation."
    return text + _across([own, *(excess_price(rival, cap, top)[0] for rival in review.rivals)])


def _unchecked_part(review: Review, price: pd.Series) -> str | None:
    beyond = price["estimate"] - price["checked"]
    if not beyond > _VISIBLE * price["estimate"]:
        return None
    others = [recommended_price(rival, price["cap"]) for rival in review.rivals]
    return (
        f"Of the figure, {amount(beyond)} comes from losses above "
        f"{amount(review.pricer.check.ceiling)}, where there are too few claims to check the "
        "model. That part is extrapolation."
        + _across([beyond, *(other["estimate"] - other["checked"] for other in others)])
    )


def _across(figures: list[float]) -> str:
    if len(figures) == 1:
        return ""
    return (
        f" The {len(figures)} best models put it between {amount(min(figures))} and "
        f"{amount(max(figures))}."
    )


def trend_note(severity: Severity) -> str | None:
    """The date of the prices and the trend that leads to it, if there is one."""
    settings = severity.model.settings
    if settings.trend is None:
        return None
    falling = False
    if isinstance(settings.trend, str):
        rate, low, high = fitted_trend(severity)
        falling = high < 0
        trend = (
            f"a fitted trend of {percent(rate, 1)} a year (95% interval {percent(low, 1)} to "
            f"{percent(high, 1)})"
        )
    else:
        trend = f"a given trend of {percent(settings.trend, 1)} a year"
    text = f"Prices and losses are at {priced_at(severity.model.claims)}, under {trend}."
    if settings.deductible is not None or settings.limit is not None:
        text += " Each claim's own deductible and limit are indexed with it."
    if falling:
        text += (
            " A falling cost often means that the latest years' large claims are not yet settled. "
            "If so, these prices are too low: give the trend as a rate instead."
        )
    return text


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
    if review.pricer.severity.claims.tail_index.min() <= 1:
        found.append("The fitted tail is so heavy that only cover with a limit can be priced.")
    if caution := review.diagnosis.cautions.overall:
        found.append(caution)
    found.append(
        "The figures cover the size of claims only: not their frequency or expenses. "
        "The intervals assume independent claims, and that the model is right."
    )
    return found
