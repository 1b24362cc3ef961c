"""What another system needs to price with: a rating table, or the prices of a file of risks."""

from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import amount
from swle_core.data.audit import Audit
from swle_core.data.cover import read_cover
from swle_core.options.terms import Terms
from swle_core.pricing import tables
from swle_core.pricing.curve import curve_formula, curve_table
from swle_core.pricing.periods import priced_at
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.profiles import base_profile
from swle_core.pricing.relativities import effect, point_label, rating_points
from swle_core.reading.columns import find_column

_FIGURES = ["estimate", "lower", "upper", "extrapolated"]


def rating_table(pricer: Pricer, terms: Terms) -> pd.DataFrame:
    """The base risk at the base limit, the factor for each single change from it, and its curve."""
    model, basis = pricer.severity.model, pricer.ground_up({})
    base = tables.limited_means(basis, [terms.base])
    parts = {("base", f"mean loss up to {amount(terms.base)}"): base.set_axis([""])}
    if when := priced_at(pricer.claims):
        parts["base", "prices at"] = pd.DataFrame(index=[when])
    for name, value in base_profile(model).items():
        parts["base risk", name] = pd.DataFrame(index=[point_label(value)])
    for name in model.design.effects:
        points = rating_points(model, name)[0]
        found = effect(pricer, {name: points}, len(points), terms.base).set_axis(
            list(map(point_label, points))
        )
        parts["relativity", name] = found.assign(extrapolated=base["extrapolated"].item())
    parts["limit factor", "limit"] = tables.increased_limit_factors(basis, terms.limits, terms.base)
    removed = tables.loss_elimination_ratios(basis, terms.deductibles, terms.base)
    kept = 1 - removed[["estimate", "upper", "lower"]].set_axis(_FIGURES[:3], axis=1)
    parts["deductible factor", "deductible"] = kept.assign(extrapolated=removed["extrapolated"])
    parts["curve", curve_formula(model)] = curve_table(basis.risks)[["estimate"]]
    table = pd.concat(
        {key: part.reindex(columns=_FIGURES).astype(object) for key, part in parts.items()}
    )
    return table.rename_axis(["part", "item", "level"]).reset_index()


def score_risks(pricer: Pricer, risks: pd.DataFrame, cap: float) -> pd.DataFrame:
    """The file with each risk's prices, under the deductible and limit that it holds, if any.

    Those have the names that they had among the claims. Every loss is also capped at `cap`.
    """
    found, settings = pricer.new_risks(risks), pricer.claims.settings
    absent = {
        role: None for role in ("deductible", "limit") if not _has(risks, getattr(settings, role))
    }
    if settings.deductible_of is not None and not _has(risks, settings.deductible_of):
        absent["deductible_of"] = None
    audit = Audit(risks, np.ones(len(risks)))
    cover = read_cover(risks, settings.revised(**absent), np.full(len(risks), np.nan), audit)
    if audit.excluded:
        raise DataError(
            f"The cover of {audit.describe(~audit.used)} cannot be read: the "
            f"{next(iter(audit.excluded))}."
        )
    start = np.where(cover.deductible == 0, -np.inf, cover.deductible)
    end = np.maximum(np.minimum(cover.cap, cap), start)
    prices = found.layer(start, end, (start, np.inf)).interval(
        found.covariance, "positive" if found.losses.positive else "any"
    )
    columns: dict[str, Any] = {
        "expected payment per claim": prices["estimate"],
        "per claim, lower": prices["lower"],
        "per claim, upper": prices["upper"],
        "expected payment per ground-up loss": prices["estimate"]
        * np.exp(found.losses.log_mass(start, np.inf)),
        "extrapolated per claim": ~(end <= pricer.check.ceiling)
        | (cover.deductible < pricer.lowest_deductible),
        "extrapolated per loss": [*map(pricer.per_loss(found).extrapolated, end)],
    }
    if when := priced_at(pricer.claims):
        columns["prices at"] = when
    return risks.rename(columns={name: f"{name} (original)" for name in columns}).assign(**columns)


def _has(risks: pd.DataFrame, role: str | float | None) -> bool:
    try:
        return not isinstance(role, str) or bool(find_column(risks, role))
    except DataError:
        return False
