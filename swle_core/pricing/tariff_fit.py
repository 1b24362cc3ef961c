"""From a fitted model to a tariff, with the errors of its products measured."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.data.terms import Factor, Numeric
from swle_core.model.build import Model
from swle_core.numerics.arrays import Array, Indices, spaced
from swle_core.numerics.ranks import ascending, spaced_ranks
from swle_core.options.terms import checked_amounts
from swle_core.pricing import tables
from swle_core.pricing.estimate import Estimate
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.profiles import base_profile, profile_frame
from swle_core.pricing.relativities import rating_points
from swle_core.pricing.risks import Risks
from swle_core.pricing.severity_groups import FEW_GROUPS, MOST_GROUPS, levelled, severity_groups
from swle_core.pricing.tariff import Axis, Table, Tariff, group_of, multiplied

_POINTS_ON_A_CURVE = 21
_MOST_RISKS = 30_000  # beyond that, risks are taken evenly through the relativities, ends included
_FIGURES = ["estimate", "lower", "upper"]


def build_tariff(
    pricer: Pricer, limits: Sequence[float], base: float | None, deductibles: Sequence[float]
) -> Tariff:
    model = pricer.severity.model
    limits = sorted(set(checked_amounts("limit", limits, True)))
    deductibles = checked_amounts("deductible", [0.0, *deductibles], True)
    base = limits[(len(limits) - 1) // 2] if base is None else base
    if not (model.family.positive_losses and min(limits[0], base) > 0):
        raise DataError("A tariff multiplies, so it needs a loss family and limits above 0.")
    covers = [(top, d) for top in limits for d in sorted(set(deductibles)) if d < top]
    rate = pricer.across_models(lambda one: tables.limited_means(one.ground_up({}), [base])).iloc[0]
    relativities, spreads = _relativities(pricer), _spreads(pricer)

    variables, size = model.claims.variables, len(model.claims)
    relativity, spread = (multiplied(t, variables, size) for t in (relativities, spreads))
    rows = ascending(relativity, spread)[spaced_ranks(size, _MOST_RISKS)[0]]
    relativity, spread, risks = relativity[rows], spread[rows], pricer.severity.priced.take(rows)
    prices = np.array([risks.layer_cost(d, top) for top, d in covers])
    if not np.isfinite(prices).all() or rate["estimate"] == np.inf:
        raise DataError("The mean loss is infinite, so a tariff needs finite limits.")
    logs = np.log(np.maximum(prices, 1e-300) / (rate["estimate"] * relativity))

    whole = np.array([d == 0 for _, d in covers])
    groups, met = severity_groups(relativity, spread, logs, FEW_GROUPS)
    if not met:  # the limits come first
        groups = severity_groups(relativity, spread, logs[whole], MOST_GROUPS)[0]
    group = group_of(groups, relativity, spread)
    middle, gaps = levelled(logs, group)
    errors = np.abs(np.expm1(gaps))
    typical = Risks.equal(risks.take(_middle_risks(group)), pricer.severity.price_covariance)
    factors = _factors(typical, covers, np.exp(middle), base)
    return Tariff(
        rate[[*_FIGURES, "extrapolated"]],
        base,
        base_profile(model),
        relativities,
        spreads,
        groups,
        factors,
        float(errors[whole].max()),
        float(errors.max()),
        model.design,
    )


def _middle_risks(group: Indices) -> Indices:
    order, sizes = np.argsort(group, kind="stable"), np.bincount(group)
    return np.asarray(order[np.cumsum(sizes) - (sizes + 1) // 2])


def _factors(
    typical: Risks, covers: list[tuple[float, float]], values: Array, base: float
) -> pd.DataFrame:
    """Each factor, with the relative interval that it has for the group's middle risk."""
    parts, at_base = {}, typical.layer(0.0, base)
    for (top, d), value in zip(covers, values, strict=True):
        cost = typical.layer(d, top)
        if d == 0:
            whole, limit_factor = cost, value
        own = (cost / (whole if d else at_base)).interval(
            typical.covariance, "share" if d else "positive"
        )
        factor = value / limit_factor if d else value
        with np.errstate(all="ignore"):
            parts[top, d] = (
                pd.DataFrame(own, range(1, value.size + 1))
                .mul(factor / own["estimate"], axis=0)
                .assign(estimate=factor)
            )
    table = pd.concat(parts, names=["limit", "deductible", "group"])
    return table.reorder_levels(["group", "limit", "deductible"]).sort_index()


def _axis(model: Model, effect: Factor | Numeric) -> Axis:
    if isinstance(effect, Factor):
        return Axis(effect, list(effect.levels))
    values = effect.filled(model.claims.variables)
    points = [values.min(), values.max(), base_profile(model)[effect.column]]
    if effect.knots:
        points += np.quantile(
            values, np.linspace(0, 1, _POINTS_ON_A_CURVE), method="lower"
        ).tolist()
        even = spaced(points[0], points[1], _POINTS_ON_A_CURVE, log=effect.log)
        points += [float(f"{p:.4g}") for p in even[1:-1]]
    elif effect.column in model.design.effects:
        points += rating_points(model, effect.column)[0]
    known = np.unique([point for point in points if not np.isnan(point)]).tolist()
    return Axis(effect, known if effect.fill is None else [*known, np.nan])


def _table(
    model: Model, axes: tuple[Axis, ...], factors: Callable[[pd.DataFrame], pd.DataFrame]
) -> Table:
    points = pd.DataFrame(
        product(*(a.points for a in axes)), columns=[a.effect.column for a in axes]
    )
    risks = profile_frame(model, points.to_dict("list"), len(points))
    labels = [" × ".join(model.design.labels(row).values()) for row in points.to_dict("records")]
    outside = model.design.outside(model.design.read(risks), len(risks))
    return Table(axes, factors(risks).assign(extrapolated=outside).set_axis(labels))


def _relativities(pricer: Pricer) -> tuple[Table, ...]:
    """Of the scale of the loss. Under a constant shape, they are those of the mean."""
    model = pricer.severity.model
    base, effects = base_profile(model), model.design.effects

    def scale(one: Pricer, risks: pd.DataFrame, at_base: Sequence[str]) -> Estimate:
        frame = risks.assign(**{name: base[name] for name in at_base})
        return one.new_risks(frame).each(lambda losses: losses.centre)

    def factors(names: Sequence[str]) -> Callable[[pd.DataFrame], pd.DataFrame]:
        def of(one: Pricer, risks: pd.DataFrame) -> pd.DataFrame:
            ratio = scale(one, risks, ()) / scale(one, risks, names[:1])
            if len(names) == 2:  # what is left after the two main effects
                ratio /= scale(one, risks, names[1:]) / scale(one, risks, names)
            return pd.DataFrame(ratio.interval(one.severity.price_covariance))

        return lambda risks: pricer.across_models(lambda one: of(one, risks))

    axes = {name: _axis(model, effects[name]) for name in model.settings.covariates}
    if offset := model.design.offset:
        axes[offset.column] = _axis(model, offset)
    terms = [*((name,) for name in axes), *model.settings.interactions]
    return tuple(_table(model, tuple(axes[n] for n in names), factors(names)) for names in terms)


def _spreads(pricer: Pricer) -> tuple[Table, ...]:
    model, theta = pricer.severity.model, pricer.severity.fit.theta

    def factors(risks: pd.DataFrame) -> pd.DataFrame:
        frames = risks, profile_frame(model, {})
        own, base = (model.spreads_of(model.design.read(f), len(f), theta) for f in frames)
        return pd.DataFrame({"estimate": own / base})

    axes = (_axis(model, model.design.effects[name]) for name in model.settings.dispersion)
    return tuple(_table(model, (axis,), factors) for axis in axes)
