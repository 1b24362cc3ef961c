"""What another system needs to price with: a rating table, or the prices of a file of risks."""

from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import amount
from swle_core.data.audit import Audit
from swle_core.data.cover import read_amount, read_cover
from swle_core.numerics.arrays import Array
from swle_core.options.declarations import Amount
from swle_core.options.settings import Settings
from swle_core.options.terms import Terms
from swle_core.pricing.curve import curve_formula, curve_table
from swle_core.pricing.estimate import Range
from swle_core.pricing.periods import priced_at
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.tariff import Tariff
from swle_core.pricing.tariff_fit import build_tariff
from swle_core.reading.columns import NO_LIMIT, find_column

BASIS = (
    "The standard fit (MLE), under each risk's own deductible and limit. No other cap and no load "
    "for large losses is applied."
)
_FIGURES = ["estimate", "lower", "upper", "extrapolated"]


def quoted_tariff(pricer: Pricer, terms: Terms) -> Tariff:
    return build_tariff(pricer, terms.limits, terms.base, terms.deductibles)


def rating_table(pricer: Pricer, terms: Terms) -> pd.DataFrame:
    """The whole tariff as one long table, with the base risk's curve."""
    tariff, basis = quoted_tariff(pricer, terms), pricer.ground_up({})
    parts = {
        ("base", f"mean loss up to {amount(terms.base)}"): pd.DataFrame([tariff.base_rate], [""])
    }
    parts["base", "basis"] = pd.DataFrame(index=[BASIS])
    if when := priced_at(pricer.claims):
        parts["base", "prices at"] = pd.DataFrame(index=[when])
    for name, label in pricer.severity.model.design.labels(tariff.base_risk).items():
        parts["base risk", name] = pd.DataFrame(index=[label])
    for name, (low, high) in tariff.ranges.items():
        parts["range of the claims", name] = pd.DataFrame({"lower": [low], "upper": [high]}, [""])
    parts |= {("relativity", table.name): table.factors for table in tariff.relativities}
    parts |= {("spread", table.name): table.factors for table in tariff.spreads}
    for column in tariff.groups.columns[0 if tariff.spreads else 1 :]:
        parts["severity group", column] = tariff.groups[column].to_frame("estimate")
    for (group, limit), factors in tariff.factors.groupby(level=["group", "limit"]):
        factors = factors.droplevel([0, 1]).assign(extrapolated=basis.extrapolated(limit))
        which = f", group {group}" if len(tariff.groups) > 1 else ""
        key = "limit factor", f"limit{which}"
        own = factors.head(1).set_axis([limit])
        parts[key] = pd.concat([parts[key], own]) if key in parts else own
        parts["deductible factor", f"deductible under a limit of {amount(limit)}{which}"] = (
            factors.iloc[1:]
        )
    errors = [tariff.worst_error, tariff.worst_error_with_deductibles]
    parts["worst error", "of a product"] = pd.DataFrame(
        {"estimate": errors}, ["limits", "with deductibles"]
    )
    parts["curve", curve_formula(pricer.severity.model)] = curve_table(basis.risks)[["estimate"]]
    table = pd.concat(
        {key: part.reindex(columns=_FIGURES).astype(object) for key, part in parts.items()}
    )
    return table.rename_axis(["part", "item", "level"]).reset_index()


def score_risks(
    pricer: Pricer, risks: pd.DataFrame, deductible: Amount, limit: Amount
) -> pd.DataFrame:
    """As `Analysis.score` describes it."""
    settings, rated = pricer.claims.settings, risks
    roles = {"deductible": deductible, "limit": limit, "deductible_of": None}
    for role, given in roles.items():
        own = getattr(settings, role)
        roles[role] = own if given is None and _has(risks, own) else given
        if given is not None and own in settings.covariates and not _has(risks, own):
            rated = rated.assign(**{own: read_amount(risks, given, NO_LIMIT).values})
    if roles["deductible"] is None:
        roles["deductible_of"] = None
    terms = Settings.of(
        loss=settings.loss, family=settings.family, limit_caps=settings.caps, **roles
    )
    found, audit = pricer.new_risks(rated), Audit(risks, np.ones(len(risks)))
    cover = read_cover(risks, terms, np.full(len(risks), np.nan), audit)
    if audit.excluded:
        raise DataError(
            f"The cover of {audit.describe(~audit.used)} cannot be read: the "
            f"{next(iter(audit.excluded))}."
        )
    start = np.where(cover.deductible == 0, -np.inf, cover.deductible)
    end = np.maximum(cover.cap, start)

    def per_claim(one: Pricer) -> dict[str, Array]:
        own = found if one is pricer else one.new_risks(rated)
        within: Range = "positive" if own.losses.positive else "any"
        return own.layer(start, end, (start, np.inf)).interval(own.covariance, within)

    prices = pricer.across_models(per_claim)
    columns: dict[str, Any] = {
        "expected payment per claim": prices["estimate"],
        "per claim, lower": prices["lower"],
        "per claim, upper": prices["upper"],
        "expected payment per ground-up loss": prices["estimate"]
        * np.exp(found.losses.log_mass(start, np.inf)),
        "extrapolated per claim": ~(end <= pricer.check.ceiling)
        | (cover.deductible < pricer.lowest_deductible)
        | found.outside,
        "extrapolated per loss": np.array([*map(pricer.per_loss(found).extrapolated, end)])
        | found.outside,
    }
    if when := priced_at(pricer.claims):
        columns["prices at"] = when
    used = (f"The {role} is {_stated(roles[role])}." for role in ("deductible", "limit"))
    on_top = " The limit is on top of the deductible." * (
        settings.caps == "payment" and bool(roles["limit"])
    )
    columns["basis"] = f"{BASIS} {' '.join(used)}{on_top}"
    return risks.rename(columns={name: f"{name} (original)" for name in columns}).assign(**columns)


def _has(risks: pd.DataFrame, role: str | float | None) -> bool:
    try:
        return not isinstance(role, str) or bool(find_column(risks, role))
    except DataError:
        return False


def _stated(role: Amount) -> str:
    return f"'{role}'" if isinstance(role, str) else amount(role) if role else "none"
