"""Limit, deductible and layer costs and risk measures, for ground-up losses of a set of risks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from swle_core.arrays import Array
from swle_core.distributions.quantiles import quantile_with_slopes
from swle_core.errors import DataError
from swle_core.pricing.estimate import Estimate, Range, join
from swle_core.pricing.risks import Risks


def checked_amounts(name: str, values: Sequence[float] | float, positive: bool) -> list[float]:
    try:
        amounts = np.atleast_1d(np.array(values, dtype=float))
    except (TypeError, ValueError):
        amounts = np.array([np.nan])
    if amounts.size == 0 or np.isnan(amounts).any() or (positive and (amounts < 0).any()):
        raise DataError(f"The {name} must be an amount from 0 upwards, but it is {values!r}.")
    return list(amounts.tolist())


def checked_levels(levels: Sequence[float]) -> list[float]:
    checked = checked_amounts("level", levels, True)
    if not all(0 < level < 1 for level in checked):
        raise DataError(f"A VaR level must lie between 0 and 1, such as 0.99, not {levels!r}.")
    return checked


def _limited(risks: Risks, name: str, limits: Sequence[float] | float) -> Estimate:
    amounts = checked_amounts(name, limits, risks.losses.positive)
    return join([risks.average(risks.layer(-np.inf, limit)) for limit in amounts])


def _frame(risks: Risks, found: Estimate, index: pd.Index, within: Range) -> pd.DataFrame:
    within = within if risks.losses.positive else "any"
    return pd.DataFrame(found.interval(risks.covariance, within), index)


def survival(risks: Risks, amounts: Sequence[float] | float) -> Array:
    checked = np.array(checked_amounts("amount", amounts, risks.losses.positive))
    if checked.shape not in ((1,), (risks.losses.size,)):
        raise DataError(
            f"There are {checked.size:,} amounts for {risks.losses.size:,} rows. "
            "Give one amount, or one for each row."
        )
    return risks.losses.survival(np.broadcast_to(checked, risks.losses.size))


def limited_mean(risks: Risks, limit: float) -> float:
    (end,) = checked_amounts("limit", limit, risks.losses.positive)
    return float(risks.losses.layer_cost(-np.inf, end) @ risks.share)


def expected_losses(risks: Risks, limit: float, index: pd.Index) -> pd.DataFrame:
    (end,) = checked_amounts("limit", limit, risks.losses.positive)
    return _frame(risks, risks.layer(-np.inf, end), index, "positive")


def limited_means(risks: Risks, limits: Sequence[float]) -> pd.DataFrame:
    found = _limited(risks, "limit", limits)
    return _frame(risks, found, pd.Index(limits, name="limit"), "positive")


def increased_limit_factors(risks: Risks, limits: Sequence[float], base: float) -> pd.DataFrame:
    found = _limited(risks, "limit", limits) / _limited(risks, "base limit", base)
    return _frame(risks, found, pd.Index(limits, name="limit"), "positive")


def loss_elimination_ratios(
    risks: Risks, deductibles: Sequence[float], limit: float
) -> pd.DataFrame:
    whole = _limited(risks, "limit", limit)
    capped = np.minimum(checked_amounts("deductible", deductibles, True), limit).tolist()
    found = _limited(risks, "deductible", capped) / whole
    table = _frame(risks, found, pd.Index(deductibles, name="deductible"), "share")
    return table.assign(lower=0.0) if np.any(whole.unbounded) else table


def layer(risks: Risks, attachment: float, width: float) -> pd.Series:
    start = checked_amounts("attachment", attachment, risks.losses.positive)[0]
    found = risks.average(risks.layer(start, start + checked_amounts("width", width, True)[0]))
    return pd.DataFrame(found.interval(risks.covariance)).iloc[0].rename("layer cost")


def risk_measures(risks: Risks, levels: Sequence[float]) -> pd.DataFrame:
    """VaR and TVaR of one loss drawn from the risks."""
    levels = checked_levels(levels)
    found = join([measure for level in levels for measure in _tail_measures(risks, 1 - level)])
    index = pd.MultiIndex.from_product([levels, ["VaR", "TVaR"]], names=["level", "measure"])
    return _frame(risks, found, index, "positive")


def _tail_measures(risks: Risks, tail: float) -> tuple[Estimate, Estimate]:
    var, slopes = quantile_with_slopes(risks.losses, risks.share, tail)
    # TVaR = VaR + E[(loss − VaR)⁺] / tail is stationary in VaR, so only the excess varies.
    excess = risks.average(risks.layer(var, np.inf))
    return (
        Estimate(np.array([var]), slopes[:, None]),
        replace(excess, value=var + excess.value / tail, gradient=excess.gradient / tail),
    )
