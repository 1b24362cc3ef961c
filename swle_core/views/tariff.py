"""The tariff's tables, for the Pricing page and the workbook alike."""

from typing import Any

import numpy as np
import pandas as pd

from swle_core.common import words
from swle_core.common.words import listing, quantity
from swle_core.data.account.table import Account
from swle_core.options.terms import Terms
from swle_core.pricing import rating
from swle_core.pricing.profiles import profile_frame
from swle_core.pricing.tariff import Tariff
from swle_core.reading.columns import fold
from swle_core.result.analysis import Analysis
from swle_core.views.model import describe_risk
from swle_core.views.prices import MARK, class_of_risk
from swle_core.views.view import View, formatted, kept, ratio


def rating_table(result: Analysis, terms: Terms) -> pd.DataFrame:
    """The whole tariff as one long table, for another system."""
    return rating.rating_table(result.pricer(), terms)


def scored(result: Analysis, risks: pd.DataFrame, deductible: str, limit: str) -> pd.DataFrame:
    """A file of risks with their prices. An empty name says that they have no such cover."""
    return result.score(risks, deductible or 0.0, limit or 0.0)


def cover_of(result: Analysis, risks: pd.DataFrame) -> dict[str, str]:
    """The likeliest columns of the risks' cover: as the claims name it, or else by their names."""
    own, account = {fold(name): str(name) for name in risks.columns}, Account(risks)
    return {
        role: own.get(fold(getattr(result.settings, role))) or account.cover(role, None) or ""
        for role in ("deductible", "limit")
    }


def accuracy(tariff: Tariff) -> str:
    text = (
        "Base rate × relativities × limit factor is a cost per ground-up loss. For every risk in "
        f"the file, it is within {words.percent(tariff.worst_error, 1)} of the model's own price "
        f"at each limit"
    )
    if len(tariff.factors) == tariff.limit_factors.size:
        return f"{text}."
    worst = words.percent(tariff.worst_error_with_deductibles, 1)
    return f"{text}, and within {worst} with a deductible factor."


@kept
def tables(result: Analysis, terms: Terms) -> dict[str, View]:
    tariff = rating.quoted_tariff(result.pricer(), terms)
    groups = tariff.groups if tariff.spreads else tariff.groups[["relativity from"]]
    limits = groups.join(
        tariff.limit_factors.rename(columns=lambda top: f"limit {words.amount(top)}")
    )
    note = (
        "A risk is in the last group whose starting values it reaches." if len(groups) > 1 else ""
    )
    found = {
        "example": _worked_example(result, tariff, terms),
        "limits": formatted(
            "Tariff limit factors", limits, ratio, f"{note}{class_of_risk(result)}".strip()
        ),
    }
    if parts := {t.name: t.factors for t in tariff.relativities}:
        note = (
            "They scale the whole loss, and multiply. Between two values of a number, interpolate "
            "the log of the relativity."
        )
        if ranges := [
            f"{n} outside {quantity(a)} to {quantity(b)}" for n, (a, b) in tariff.ranges.items()
        ]:
            note += f" It is extrapolation to price {listing(ranges, 12, 'or')}."
        found["relativities"] = _factors("Tariff relativities", parts, note)
    if parts := {t.name: t.factors for t in tariff.spreads}:
        note = "They multiply too, and serve only to find the severity group."
        found["spreads"] = _factors("Tariff spreads", parts, note)
    left = tariff.factors["estimate"].unstack().iloc[:, 1:]
    if left.shape[1]:
        left = left.rename(columns=lambda d: f"deductible {words.amount(d)}").rename(
            index=words.amount, level="limit"
        )
        found["deductibles"] = formatted("Tariff deductible factors", left, ratio)
    return found


def _factors(title: str, parts: dict[str, pd.DataFrame], note: str) -> View:
    table = pd.concat(parts, names=["factor", "level"])
    text, outside = table.drop(columns="extrapolated").map(ratio), table["extrapolated"]
    if outside.any():
        text["estimate"] += np.where(outside, f" {MARK}", "")
        note += f" {MARK} Extrapolation: no claim has these levels together."
    return View(title, table, text, note)


def _worked_example(result: Analysis, tariff: Tariff, terms: Terms) -> View:
    risk, limit, deductible = _example_risk(result, tariff, terms)
    steps = tariff.steps(profile_frame(result.model, risk), limit, deductible)
    own = result.layer_cost(deductible, limit - deductible, profile=risk)["estimate"]
    steps.loc["The model's own price", "price so far"] = own
    which = describe_risk(result, risk)
    formats = {"factor": lambda v: "" if pd.isna(v) else ratio(v), "price so far": words.amount}
    note = f"{rating.BASIS} {accuracy(tariff)}" + (which and f" This risk has {which}.")
    view = formatted("One risk, step by step", steps, formats, note)
    view.text.loc[steps.index[0], "factor"] = ""  # the base rate is an amount
    return view


def _example_risk(
    result: Analysis, tariff: Tariff, terms: Terms
) -> tuple[dict[str, Any], float, float]:
    """A risk away from the base risk, with its limit and deductible.

    If the cover is a rating factor, the risk is in the class of the cover that it is quoted.
    """
    axes = [table.axes[0] for table in tariff.relativities if len(table.axes) == 1]
    risk = {axis.effect.column: axis.points[min(1, len(axis.points) - 1)] for axis in axes}
    rated = {result.settings.cover_in(axis.effect.column): axis for axis in axes}

    def choose(role: str, amounts: list[float], less: float = 0.0) -> float:
        """The first of these that the tariff has a class for, or else the first."""
        if axis := rated.get(role):
            for amount in amounts:
                if np.nanmin(axis.points) <= amount - less <= np.nanmax(axis.points):
                    risk[axis.effect.column] = amount - less
                    return amount
        return amounts[0]

    deductibles = [d for d in terms.deductibles if 0 < d < terms.limits[-1]]
    deductible = choose("deductible", deductibles or [0.0])
    limits = [limit for limit in reversed(terms.limits) if limit > deductible]
    on_top = deductible if result.settings.caps == "payment" else 0.0
    return risk, choose("limit", limits, on_top), deductible
