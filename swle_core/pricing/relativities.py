"""How the expected loss changes with one covariate, the others held at the base risk."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from swle_core.arrays import Array
from swle_core.data.columns import Levels
from swle_core.data.terms import Factor
from swle_core.errors import DataError
from swle_core.model.build import Model
from swle_core.pricing.estimate import Estimate, Range
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.profiles import profile_frame
from swle_core.words import quantity, quoted


def effect(pricer: Pricer, values: Mapping[str, Any], rows: int) -> pd.DataFrame:
    """The ratio of each risk's mean loss to the base risk's.

    Where a mean is infinite, it is the ratio of geometric means instead.
    """
    model = pricer.severity.model
    frame = pd.concat([profile_frame(model, {}), profile_frame(model, values, rows)])
    risks = pricer.new_risks(frame)
    found, basis = risks.layer(-np.inf, np.inf), "mean"
    if not np.isfinite(found.value).all():
        found, basis = risks.each(lambda losses: losses.centre), "geometric mean"
    ratio = Estimate(found.value[1:], found.gradient[:, 1:])
    ratio /= Estimate(found.value[:1], found.gradient[:, :1])
    within: Range = "positive" if model.family.positive_losses else "any"
    return pd.DataFrame(ratio.interval(risks.covariance, within)).assign(basis=basis)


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


def relativities(pricer: Pricer) -> pd.DataFrame:
    model, parts = pricer.severity.model, []
    for name in model.design.effects:
        points, claims = rating_points(model, name)
        labels = [point if isinstance(point, str) else quantity(point) for point in points]
        table = effect(pricer, {name: points}, len(points))
        parts.append(table.assign(factor=name, level=labels, claims=claims))
    columns = ["factor", "level", "claims", "estimate", "lower", "upper", "basis"]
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
        low, high = np.quantile(np.asarray(model.claims.variables[name]), [0.005, 0.995])
        spaced = np.geomspace if name in model.settings.log else np.linspace
        points = spaced(low, high, 60).tolist()
    if by is None:
        return effect(pricer, {name: points}, len(points)).assign(value=points, by="")
    others = rating_points(model, by)[0]
    return pd.concat(
        effect(pricer, {name: points, by: other}, len(points)).assign(
            value=points, by=other if isinstance(other, str) else quantity(other)
        )
        for other in (others if isinstance(effects[by], Factor) else others[::2])
    )
