"""The figure, what it rests on and what limits it, in sentences for a manager."""

import numpy as np
import pandas as pd

from swle_core.checks.decision import Review
from swle_core.checks.fit.reach import BelowRecorded
from swle_core.common.words import amount, count, figure, up_to
from swle_core.data.currency import shown_currency
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import recommended_price

_FEW_CARRY = 0.05  # the share of the claims that carry half the weight, below which it is said
_VISIBLE = 0.0005  # a smaller share of the figure is lost in its rounding
_LEADS = {
    "ready": "Adopt",
    "qualified": "While a question is open, the model expects",
    "not_ready": "Not ready to price: the model expects",
}


def price_sentences(review: Review) -> list[str]:
    """The figure with its range, then what it leaves out or cannot check."""
    price = review.price()
    if not review.diagnosis.has_mle:
        return [
            "There is no price, as the standard fit has no estimate. The ordinary claims cost "
            f"{in_currency(review, amount(review.figure))} {per_what(review)}, for losses"
            f"{up_to(price['cap']) or ' of any size'}. {_recorded(review, price)}"
        ]
    capped = "" if price["cap"] == np.inf else f", with each loss capped at {amount(price['cap'])}"
    figure = (
        f"{_LEADS[review.kind]} {in_currency(review, amount(price['estimate']))} "
        f"{per_what(review)} (95% interval "
        f"{amount(price['lower'])} to {amount(price['upper'])}), on this book's own deductibles "
        f"and limits{capped}. {_recorded(review, price)}"
    )
    rest = above_the_cap(price) or _unchecked_part(review, price)
    return [figure, rest] if rest else [figure]


def currency(review: Review) -> str | None:
    claims, settings = review.claims, review.settings
    return settings.currency or shown_currency(claims.audit.source, settings.loss, claims.places)


def in_currency(review: Review, number: str) -> str:
    if not (sign := currency(review)):
        return number
    return f"{sign} {number}" if sign[-1].isalpha() else sign + number


def per_what(review: Review) -> str:
    return "a paid claim" if review.claims.audit.rows_excluded_as("nil") else "a claim"


def figure_label(price: pd.Series) -> str:
    return "Expected payment per claim" + (
        f", for losses{up_to(price['cap'])}" if price["cap"] < np.inf else ""
    )


def _recorded(review: Review, price: pd.Series) -> str:
    text = f"The claims themselves average {amount(price['recorded'])}"
    if review.claims.lags is not None:
        text = f"The closed claims average {amount(price['recorded'])}"
    if review.claims.seen.still_open.any():
        text += " so far"
    text += ", before the trend." if review.settings.trend else "."
    for found in review.findings["fit"]:
        if isinstance(found, BelowRecorded) and found.effect > review.settings.tolerance:
            text += f" {found.explanation}"
    return text


def above_the_cap(price: pd.Series) -> str | None:
    if price["above_cap"] == 0:
        return None
    text = (
        "Losses above that cap need reinsurance or a load of their own. They add "
        f"{amount(price['above_cap_recorded'])} a claim in this book, and "
    )
    if price["above_cap"] == np.inf:
        return text + "the model sets no bound on them."
    upper = (
        "with no upper bound"
        if price["above_cap_upper"] == np.inf
        else f"to {figure(price['above_cap_upper'])}"
    )
    return text + (
        f"the model puts them at {figure(price['above_cap'])} in full (95% interval from "
        f"{figure(price['above_cap_lower'])} {upper}). That is extrapolation."
    )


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
