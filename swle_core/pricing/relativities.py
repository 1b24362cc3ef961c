"""How the expected loss changes with one covariate, the others held at the base risk."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.thresholds import Z95
from swle_core.common.words import quoted
from swle_core.data.clusters import shared_variance
from swle_core.data.terms import Factor
from swle_core.model.build import Model
from swle_core.numerics.arrays import Array, Indices, spaced, sums_by
from swle_core.pricing.estimate import Estimate, Range
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.profiles import base_profile, profile_frame

_FEWEST = 5  # claims that an observed interval needs


def effect(
    pricer: Pricer, values: Mapping[str, Any], rows: int, limit: float = np.inf
) -> pd.DataFrame:
    """The ratio of each risk's mean loss to the base risk's.

    Where a mean is infinite, it is the ratio of geometric means instead. A robust fit's mean leaves
    out what the extreme claims cost.
    """
    model = pricer.severity.model
    frame = pd.concat([profile_frame(model, {}), profile_frame(model, values, rows)])
    risks = pricer.new_risks(frame)
    found = risks.layer(-np.inf, limit)
    if not (finite := bool(np.isfinite(found.value).all())):
        found = risks.each(lambda losses: losses.centre)
    ratio = Estimate(found.value[1:], found.gradient[:, 1:])
    ratio /= Estimate(found.value[:1], found.gradient[:, :1])
    within: Range = "positive" if model.family.positive_losses else "any"
    # With one shape for all risks, the ratio is the same at every quantile that the claims cover.
    one_threshold = model.settings.pareto_tail and not model.settings.tail_by_risk
    varies = bool(model.settings.dispersion or one_threshold or model.settings.flat_amounts)
    basis = "mean" if finite else "geometric mean"
    if pricer.severity.fit.delta != 1:
        basis += " of ordinary claims"
    table = pd.DataFrame(ratio.interval(risks.covariance, within))
    outside = np.asarray(risks.outside)
    return table.assign(basis=basis, extrapolated=outside[0] | outside[1:] | (varies and finite))


def rating_points(model: Model, name: str) -> tuple[list[Any], Indices]:
    """A category's levels, or five quantiles of a number, and which each claim is at or nearest."""
    term = model.design.effects[name]
    if isinstance(term, Factor):
        return list(term.levels), term.codes(model.claims.variables)
    values = term.filled(model.claims.variables)
    points = np.unique(np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95], method="lower"))
    if points.size == 1:
        points = np.unique([values.min(), points[0], values.max()])
    nearest = np.searchsorted((points[1:] + points[:-1]) / 2, values)
    if term.fill is not None:  # the blanks are a last group
        blank = np.isnan(np.asarray(model.claims.variables[name]))
        return [*points.tolist(), np.nan], np.where(blank, points.size, nearest)
    return points.tolist(), nearest


def _observed(standard: Pricer, name: str, points: list[Any], codes: Indices) -> dict[str, Array]:
    """The MLE's relativities, times actual ÷ expected in each group over that in the base group.

    That allows for each claim's cover and its other covariates. With neither, it is the plain ratio
    of the groups' mean losses. Where a fitted mean is infinite, losses are capped at the ceiling.
    """
    found = effect(standard, {name: points}, len(points))
    fitted, ceiling = found["estimate"].to_numpy(), standard.check.ceiling
    base_value = base_profile(standard.severity.model)[name]
    base = points.index(base_value) if base_value in points else 0
    endless = found["basis"].iloc[0] != "mean" and ceiling > 0
    balance = standard.balance(ceiling if endless else np.inf)
    sizes, actual, expected = (
        np.bincount(codes, line, len(points)) for line in (None, balance.actual, balance.expected)
    )
    with np.errstate(all="ignore"):
        ratio = np.where(np.isfinite(expected), actual / expected, np.nan)
        residuals = balance.actual - ratio[codes] * balance.expected
        squares = sums_by(codes, residuals**2, len(points))
        squares += shared_variance(standard.claims.clusters, residuals, codes, len(points))
        variance = np.where(sizes >= _FEWEST, squares / actual**2, np.nan)
        half = Z95 * np.sqrt(variance + variance[base])
        half[base] *= 0  # the base group is its own yardstick, and stays NaN if it is too small
        value = fitted * ratio / ratio[base]
        return {
            "observed": value,
            "observed_lower": value / np.exp(half),
            "observed_upper": value * np.exp(half),
        }


def relativities(pricer: Pricer) -> pd.DataFrame:
    model, parts = pricer.severity.model, []
    for name, term in model.design.effects.items():
        points, codes = rating_points(model, name)
        labels = list(map(term.label, points))
        table = pricer.across_models(partial(effect, values={name: points}, rows=len(points)))
        observed = _observed(pricer.standard, name, points, codes)
        claims = np.bincount(codes, minlength=len(points))
        parts.append(table.assign(factor=name, level=labels, claims=claims, **observed))
    columns = ["factor", "level", "claims", "estimate", "lower", "upper", "basis"]
    columns += ["observed", "observed_lower", "observed_upper", "extrapolated"]
    table = pd.concat(parts)[columns] if parts else pd.DataFrame(columns=columns)
    return table.set_index(["factor", "level"])


def effect_curve(pricer: Pricer, name: str, by: str | None) -> pd.DataFrame:
    """The relativity along one covariate, at a few values of a second one if given."""
    model = pricer.severity.model
    effects = model.design.effects
    if unknown := [column for column in (name, by) if column and column not in effects]:
        raise DataError(f"The model has no covariate {quoted(unknown)}. It has {quoted(effects)}.")
    points = rating_points(model, name)[0]
    if not isinstance(effects[name], Factor):
        low, high = np.nanquantile(np.asarray(model.claims.variables[name]), [0.005, 0.995])
        points = spaced(low, high, 60, log=name in model.settings.log).tolist()
    if by is None:
        return effect(pricer, {name: points}, len(points)).assign(value=points, by="")
    others = rating_points(model, by)[0]
    return pd.concat(
        effect(pricer, {name: points, by: other}, len(points)).assign(
            value=points, by=effects[by].label(other)
        )
        for other in (others if isinstance(effects[by], Factor) else others[::2])
    )
