"""What the full price would be under other choices."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from swle_core.checks.decision import Review
from swle_core.checks.extremes.price import Extremes
from swle_core.common.errors import SwleError
from swle_core.common.words import agree, count, percent
from swle_core.data.claims import Claims, read_claims
from swle_core.data.trend import restated
from swle_core.diagnostics.ranking import families_for, rank_families
from swle_core.model.standard import refit
from swle_core.options.settings import Settings
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import recommended_price

_POINTS = 0.02  # of trend, either way
_PLAIN = 3  # the most parameters of a family that is tried where there was no search


def alternatives(review: Review) -> pd.DataFrame:
    """As `Analysis.alternatives` describes it."""
    price, settings = review.price(), review.settings
    prices = {"As priced": price["full"]}
    prices |= _extreme_claims_as_errors(review.extremes)
    for label, claims, changes in _choices(review):
        with suppress(SwleError):
            prices[label] = recommended_price(Pricer(refit(claims, **changes)), price["cap"])[
                "full"
            ]
    if price["above_cap"] > 0:
        prices["The model's own tail"] = price["estimate"] + price["above_cap"]
    table = pd.Series(prices, name="full").rename_axis("choice").to_frame()
    table["change"] = table["full"] / price["full"] - 1
    if settings.expected_claims:
        table["year's cost"] = table["full"] * settings.expected_claims
    if settings.current_price:
        table["against the price in use"] = table["full"] / settings.current_price - 1
    return table


def _extreme_claims_as_errors(listed: Extremes) -> dict[str, float]:
    """Those that await a ruling, as in the check's headline; or else all that were ruled real."""
    errors = ~listed.reviewed if listed.unreviewed else listed.reviewed
    if not errors.any() or np.isnan(full := listed.full_if_errors(errors)):
        return {}
    number = int(errors.sum())
    return {f"The {count(number, 'extreme claim')} as {agree(number, 'an error', 'errors')}": full}


def _choices(review: Review) -> Iterator[tuple[str, Claims, dict[str, Any]]]:
    own = replace(review.claims, settings=Settings.of(review.settings, searched=0, rivals=()))
    claims = own.at_their_rate()
    if review.checks["current"].status != "unknown":
        dated = claims
        if claims.settings.trend is None:
            dated = read_claims(claims.audit.source, claims.settings.revised(trend=0.0))
        for rate in np.expm1(dated.rate or 0.0) + np.array([-_POINTS, _POINTS]):
            yield f"A trend of {percent(rate, 1)} a year", restated(dated, np.log1p(rate)), {}
    if changes := next(iter(review.settings.rivals), None) or _next_family(claims):
        family = claims.settings.revised(**changes).chosen_family()
        variant = ", with other terms" if family.name == claims.settings.family else ""
        yield f"The next best model: {family.label}{variant}", claims, dict(changes)


def _next_family(claims: Claims) -> dict[str, Any]:
    settings = claims.settings
    others = [f for f in families_for(claims) if f.size <= _PLAIN and f.name != settings.family]
    plain = claims.under(settings.revised(pareto_tail=None, dispersion=()))
    ranked = rank_families(plain, others) if settings.chosen_family().positive_losses else []
    return {"family": ranked[0].family.name} if ranked else {}
