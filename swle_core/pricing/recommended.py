"""The one figure: the MLE's expected payment per claim, under the book's own cover."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import SwleError
from swle_core.common.thresholds import Z95
from swle_core.data.claims import Claims
from swle_core.data.clusters import design_effect
from swle_core.model.standard import refit
from swle_core.numerics.arrays import Array, Values
from swle_core.pricing import tables
from swle_core.pricing.pricer import Pricer

BEYOND_CEILING = 0.2  # the share of the cost from which the unchecked top needs its own price
_SAMPLE = 2_000  # claims, which are enough for an average of expected costs
_NO_BOUND = 1_000  # times all that is recorded. A greater expectation says only that there is none.


def recommended_price(pricer: Pricer, cap: float | None) -> pd.Series:
    """The figure, as `Analysis.recommended_price` describes it.

    By default no loss is capped. If much of the figure would be extrapolation, or it has no upper
    end, the cap is the ceiling, rounded down.
    """
    basis, ceiling, top = pricer.own_cover, pricer.check.ceiling, np.inf if cap is None else cap
    found = tables.limited_means(basis, [top]).iloc[0].astype(float)
    checked = np.nan if np.isnan(ceiling) else basis.value(-np.inf, min(top, ceiling))
    recorded = recorded_average(pricer.claims, top)
    chosen = cap is None and ceiling > 0
    if chosen and checked < (1 - BEYOND_CEILING) * np.nanmax(
        [found["estimate"], found["observed"]]
    ):
        return recommended_price(pricer, round_amount(ceiling, up=False))
    found = pricer.across_models(lambda one: found if one is pricer else _layer(one, -np.inf, top))
    if chosen and not found["upper"] < _NO_BOUND * abs(found["estimate"]):
        return recommended_price(pricer, round_amount(ceiling, up=False))
    more = {"cap": top, "checked": checked, "recorded": recorded} | _above(pricer, top)
    more |= _load(pricer.claims, found, top)
    return pd.concat([found, pd.Series(more)]).rename("per claim")


def figure_by_delta(pricers: Iterable[Pricer], price: pd.Series) -> pd.DataFrame:
    """The figure with its interval under each fit. `price` is that of the standard one."""
    rows: dict[float, Any] = {}
    for pricer in pricers:
        delta, standard = pricer.severity.fit.delta, price[["estimate", "lower", "upper"]].to_dict()
        rows[delta] = standard if delta == 1 else _layer(pricer, -np.inf, price["cap"])
    return pd.DataFrame.from_dict(rows, "index").rename_axis("delta")


def figure_of(claims: Claims, cap: float, **changes: Any) -> float:
    """The figure of another fit at the same trend, or NaN if there is none."""
    try:
        return Pricer(refit(claims.at_their_rate(), **changes)).own_cover.value(-np.inf, cap)
    except SwleError:
        return np.nan


def figure_for_mix(pricer: Pricer, cap: float, in_mix: Values) -> float:
    """The same fit's figure, as an average over the risks with these weights."""
    claims = replace(pricer.claims, in_mix=in_mix).settling(pricer.claims.lags)
    every = replace(
        pricer.own_cover.every, share=claims.counts * claims.stands_for * np.ones(len(claims))
    )
    every = replace(every, share=every.share / every.share.sum())
    return replace(pricer.own_cover, every=every).value(-np.inf, cap)


def _layer(pricer: Pricer, start: float, end: float) -> dict[str, Array]:
    basis = pricer.own_cover
    found = basis.fitted(start, end, _SAMPLE // 2).interval(
        basis.risks.covariance, "positive" if basis.risks.losses.positive else "any"
    )
    return {name: value[0] for name, value in found.items()}


def _above(pricer: Pricer, cap: float) -> dict[str, float]:
    """What the losses above the cap add to each claim, in full."""
    names = ("above_cap", "above_cap_lower", "above_cap_upper", "above_cap_recorded")
    if not cap < np.max(pricer.own_cover.cap):
        return dict.fromkeys(names, 0.0)
    whole, part = (recorded_average(pricer.claims, top) for top in (np.inf, cap))
    found = pricer.across_models(lambda one: _layer(one, cap, np.inf))
    ends = [float(end) if end < _NO_BOUND * abs(whole) else np.inf for end in found.values()]
    ends[1] = ends[1] if ends[1] < np.inf else 0.0
    return dict(zip(names, [*ends, whole - part], strict=True))


def _load(claims: Claims, figure: pd.Series, cap: float) -> dict[str, float]:
    """The load for losses above the cap, and the full price with its interval.

    By default it is the figure, times the recorded cost above the cap over that below it.
    """
    limit = claims.cap if claims.settings.index_cover else claims.of_the_day(claims.cap)
    below, whole = (
        claims.counts
        * np.maximum(np.minimum(claims.loss, np.minimum(limit, top)) - claims.deductible, 0)
        for top in (cap, np.inf)
    )
    estimate, ends = figure["estimate"], figure[["lower", "upper"]].to_numpy(float)
    usual = estimate * (whole.sum() / below.sum() - 1) if cap < np.inf and below.any() else 0.0
    load = usual if claims.settings.large_loss_load is None else claims.settings.large_loss_load
    if load != usual or not usual:
        ends = ends + load
    else:  # the claims' own excess is an estimate too, and it moves with the figure
        own, both = (
            line / line.sum() - claims.counts / np.sum(claims.counts * np.ones(line.size))
            for line in (below, whole)
        )
        added = max(design_effect(claims.clusters, both) * (both @ both - own @ own), 0.0)
        halves = np.sqrt(np.log(ends / estimate) ** 2 + Z95**2 * added)
        ends = (estimate + load) * np.exp(halves * [-1, 1])
    full = {"full": estimate + load, "full_lower": ends[0], "full_upper": ends[1]}
    return {"usual_load": usual, "load": load} | full


def recorded_payments(claims: Claims, cap: float) -> Array:
    """What each claim has cost so far, in the money of its day. `cap` is in that of the prices."""
    loss = claims.loss
    if claims.development is not None:
        loss = claims.recorded * claims.factor + claims.deductible * (
            claims.settings.amounts == "payment"
        )
    loss = np.clip(loss, claims.deductible if claims.development else -np.inf, claims.cap)
    loss = np.minimum(loss, np.maximum(cap, claims.deductible))
    return np.asarray((loss - claims.deductible) / claims.factor)


def recorded_average(claims: Claims, cap: float) -> float:
    weights = np.broadcast_to(claims.counts, len(claims))
    return float(np.average(recorded_payments(claims, cap), weights=weights))


def round_amount(amount: float, *, up: bool) -> float:
    """To two digits."""
    unit = 10 ** (np.floor(np.log10(amount)) - 1)
    return float((np.ceil if up else np.floor)(round(amount / unit, 9)) * unit)


def cost_above_ceiling(pricer: Pricer) -> tuple[float, float]:
    """What all the claims cost above the ceiling: as recorded, and as the model expects."""
    claims, ceiling = pricer.claims, pricer.check.ceiling
    rows = claims.sample(_SAMPLE)
    seen, cap = claims.seen.take(rows), claims.cap[rows]
    start = np.minimum(np.maximum(ceiling, seen.lower), cap)
    each = pricer.severity.fitted.take(rows).layer_cost(start, cap, (seen.lower, seen.upper))
    paid = np.minimum(claims.seen.least, claims.cap) - np.maximum(ceiling, claims.seen.lower)
    expected = float(each.mean() * len(claims))
    bounded = expected < _NO_BOUND * np.abs(claims.loss).sum()
    return float(np.maximum(paid, 0).sum()), expected if bounded else np.inf
