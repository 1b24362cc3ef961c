"""The tariff's tables, for the Pricing page and the workbook alike."""

import pandas as pd

from swle_core.common import words
from swle_core.options.terms import Terms
from swle_core.pricing.profiles import profile_frame
from swle_core.pricing.rating import quoted_tariff
from swle_core.pricing.tariff import Tariff
from swle_core.reports.exhibits import Exhibit, describe_risk, formatted, ratio
from swle_core.reports.price_exhibits import class_of_risk
from swle_core.result.analysis import Analysis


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


def tariff_exhibits(result: Analysis, terms: Terms) -> dict[str, Exhibit]:
    tariff = quoted_tariff(result.pricer(), terms)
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
        found["relativities"] = formatted(
            "Tariff relativities", pd.concat(parts, names=["factor", "level"]), ratio, note
        )
    if parts := {t.name: t.factors for t in tariff.spreads}:
        note = "They multiply too, and serve only to find the severity group."
        found["spreads"] = formatted(
            "Tariff spreads", pd.concat(parts, names=["factor", "level"]), ratio, note
        )
    kept = tariff.factors["estimate"].unstack().iloc[:, 1:]
    if kept.shape[1]:
        kept = kept.rename(columns=lambda d: f"deductible {words.amount(d)}").rename(
            index=words.amount, level="limit"
        )
        found["deductibles"] = formatted("Tariff deductible factors", kept, ratio)
    return found


def _worked_example(result: Analysis, tariff: Tariff, terms: Terms) -> Exhibit:
    """A risk that differs from the base risk in every rating factor."""
    axes = [table.axes[0] for table in tariff.relativities if len(table.axes) == 1]
    risk = {axis.effect.column: axis.points[min(1, len(axis.points) - 1)] for axis in axes}
    limit = terms.limits[-1]
    deductible = next((d for d in terms.deductibles if 0 < d < limit), 0.0)
    steps = tariff.steps(profile_frame(result.model, risk), limit, deductible)
    own = result.layer_cost(deductible, limit - deductible, profile=risk)["estimate"]
    steps.loc["The model's own price", "price so far"] = own
    which = describe_risk(result, risk)
    formats = {"factor": lambda v: "" if pd.isna(v) else ratio(v), "price so far": words.amount}
    return formatted(
        "One risk, step by step",
        steps,
        formats,
        f"{accuracy(tariff)} This risk has {which}." if which else accuracy(tariff),
    )
