"""How the expected loss changes with one covariate, the others held at the base risk."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from swle_core.arrays import Array, Pair
from swle_core.data.columns import Levels
from swle_core.data.terms import Factor
from swle_core.errors import DataError
from swle_core.model.build import Model
from swle_core.model.fits import Fit
from swle_core.pricing.estimate import Estimate, Range
from swle_core.pricing.risks import Risks
from swle_core.words import quantity, quoted


def base_profile(model: Model) -> dict[str, Any]:
    """The base level of each category, and the median of each number."""
    design, variables = model.design, model.claims.variables
    return {
        effect.column: effect.levels[0]
        if isinstance(effect, Factor)
        else float(np.quantile(np.asarray(variables[effect.column]), 0.5, method="lower"))
        for effect in filter(None, [*design.effects.values(), design.offset])
    }


def risks_from(model: Model, fit: Fit, frame: pd.DataFrame) -> Risks:
    if not isinstance(frame, pd.DataFrame) or len(frame) == 0:
        raise DataError("The risks must be a DataFrame with one row per risk, and at least one.")
    return Risks.of(model.scale, fit, model.predictors_for(model.design.read(frame), len(frame)))


def profile_frame(model: Model, values: Mapping[str, Any], rows: int = 1) -> pd.DataFrame:
    base = base_profile(model)
    if unknown := [name for name in values if name not in base]:
        raise DataError(f"The model has no covariate {quoted(unknown)}. It has {quoted(base)}.")
    return pd.DataFrame(base | dict(values), index=range(rows))


def effect(model: Model, fit: Fit, values: Mapping[str, Any], rows: int) -> pd.DataFrame:
    """The ratio of each risk's mean loss to the base risk's.

    Where a mean is infinite, it is the ratio of geometric means instead.
    """
    frame = pd.concat([profile_frame(model, {}), profile_frame(model, values, rows)])
    risks = risks_from(model, fit, frame)
    found, basis = risks.layer(-np.inf, np.inf), "mean"
    if not np.isfinite(found.value).all():
        found, basis = risks.each(lambda eta: _geometric_mean(model, eta)), "geometric mean"
    ratio = Estimate(found.value[1:], found.gradient[:, 1:])
    ratio /= Estimate(found.value[:1], found.gradient[:, :1])
    within: Range = "positive" if model.family.positive_losses else "any"
    return pd.DataFrame(ratio.interval(fit.covariance, within)).assign(basis=basis)


def _geometric_mean(model: Model, eta: Pair) -> Array:
    moments = model.family.whole(*eta)
    return np.exp(moments.m1 if model.family.floor < 0 else moments.m2)


def rating_points(model: Model, name: str) -> tuple[list[Any], Array]:
    """A category's levels, or five quantiles of a number, with the claims at or nearest each."""
    term, values = model.design.effects[name], model.claims.variables[name]
    if isinstance(term, Factor):
        return list(term.levels), np.bincount(term.codes(model.claims.variables))
    assert not isinstance(values, Levels)
    points = np.unique(np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95], method="lower"))
    if points.size == 1:
        points = np.unique([values.min(), points[0], values.max()])
    nearest = np.searchsorted((points[1:] + points[:-1]) / 2, values)
    return points.tolist(), np.bincount(nearest, minlength=points.size)


def relativities(model: Model, fit: Fit) -> pd.DataFrame:
    parts = []
    for name in model.design.effects:
        points, claims = rating_points(model, name)
        labels = [point if isinstance(point, str) else quantity(point) for point in points]
        table = effect(model, fit, {name: points}, len(points))
        parts.append(table.assign(factor=name, level=labels, claims=claims))
    columns = ["factor", "level", "claims", "estimate", "lower", "upper", "basis"]
    table = pd.concat(parts)[columns] if parts else pd.DataFrame(columns=columns)
    return table.set_index(["factor", "level"])


def effect_curve(model: Model, fit: Fit, name: str, by: str | None) -> pd.DataFrame:
    """The relativity along one covariate, at a few values of a second one if given."""
    effects = model.design.effects
    if unknown := [column for column in (name, by) if column and column not in effects]:
        raise DataError(f"The model has no covariate {quoted(unknown)}. It has {quoted(effects)}.")
    points = rating_points(model, name)[0]
    if not isinstance(effects[name], Factor):
        low, high = np.quantile(np.asarray(model.claims.variables[name]), [0.005, 0.995])
        spaced = np.geomspace if name in model.settings.log else np.linspace
        points = spaced(low, high, 60).tolist()
    if by is None:
        return effect(model, fit, {name: points}, len(points)).assign(value=points, by="")
    others = rating_points(model, by)[0]
    return pd.concat(
        effect(model, fit, {name: points, by: other}, len(points)).assign(
            value=points, by=other if isinstance(other, str) else quantity(other)
        )
        for other in (others if isinstance(effects[by], Factor) else others[::2])
    )
