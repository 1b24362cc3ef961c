"""Limit, deductible and layer costs and risk measures, for ground-up losses of a set of risks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.distributions.quantiles import quantile_and_rate
from swle_core.numerics.arrays import Array
from swle_core.options.terms import checked_amounts, checked_levels
from swle_core.pricing.bases import Basis, PerLoss
from swle_core.pricing.estimate import Estimate, Range
from swle_core.pricing.risks import Risks

COLUMNS = [
    "estimate",
    "lower",
    "upper",
    "observed",
    "observed_lower",
    "observed_upper",
    "extrapolated",
]


_LOOSE = 0.8  # a lower bound under this share of its estimate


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


def expected_losses(basis: PerLoss, limit: float, index: pd.Index) -> pd.DataFrame:
    risks = basis.risks
    (end,) = checked_amounts("limit", limit, risks.losses.positive)
    found = risks.layer(-np.inf, end).interval(risks.covariance, _range(basis, "positive"))
    return pd.DataFrame(found, index).assign(extrapolated=risks.outside | basis.extrapolated(end))


def _range(basis: Basis, within: Range) -> Range:
    return within if basis.risks.losses.positive else "any"


def _row(
    basis: Basis,
    fitted: Estimate,
    observed: Estimate | None,
    end: float,
    within: Range = "positive",
) -> list[float]:
    """A line of COLUMNS, for a figure that depends on losses up to `end`."""
    within = _range(basis, within)
    values = list(fitted.interval(basis.risks.covariance, within).values())
    values += (
        observed.interval(np.empty((0, 0)), within).values()
        if observed
        else [np.array([np.nan])] * 3
    )
    return [*(float(value[0]) for value in values), basis.extrapolated(end)]


def _ratios(basis: Basis, ends: list[float], base: float, within: Range) -> list[list[float]]:
    whole, seen = basis.fitted(-np.inf, base), basis.observed(-np.inf, base)
    rows = []
    for end in ends:
        part = basis.observed(-np.inf, end)
        row = _row(
            basis,
            basis.fitted(-np.inf, end) / whole,
            part and seen and part / seen,
            max(end, base),
            within,
        )
        rows.append([row[0], 0.0, *row[2:]] if np.any(whole.unbounded) else row)
    return rows


def _amounts(basis: Basis, name: str, values: Sequence[float] | float) -> list[float]:
    return checked_amounts(name, values, basis.risks.losses.positive)


def limited_means(basis: Basis, limits: Sequence[float]) -> pd.DataFrame:
    ends = _amounts(basis, "limit", limits)
    rows = [
        _row(basis, basis.fitted(-np.inf, end), basis.observed(-np.inf, end), end) for end in ends
    ]
    table = pd.DataFrame(rows, pd.Index(limits, name="limit"), COLUMNS)
    # A loosely known tail cannot bring a mean below what is known of the losses under the ceiling.
    loose = (np.array(ends) > basis.ceiling) & ~(table["lower"] > _LOOSE * table["estimate"])
    if loose.any():
        least = _row(basis, basis.fitted(-np.inf, basis.ceiling), None, basis.ceiling)[1]
        table["lower"] = table["lower"].mask(loose, np.fmax(table["lower"], least))
    return _in_order(table, ends)


def _in_order(table: pd.DataFrame, ends: list[float]) -> pd.DataFrame:
    """A figure that rises with its limit has bounds that rise too."""
    order = np.argsort(ends)
    for name in ("lower", "upper"):
        bounds = table[name].to_numpy(float, copy=True)
        bounds[order] = np.fmax.accumulate(bounds[order])
        table[name] = bounds
    return table


def increased_limit_factors(basis: Basis, limits: Sequence[float], base: float) -> pd.DataFrame:
    ends, (base,) = _amounts(basis, "limit", limits), _amounts(basis, "base limit", base)
    rows = _ratios(basis, ends, base, "positive")
    return _in_order(pd.DataFrame(rows, pd.Index(limits, name="limit"), COLUMNS), ends)


def loss_elimination_ratios(
    basis: Basis, deductibles: Sequence[float], limit: float
) -> pd.DataFrame:
    (limit,) = _amounts(basis, "limit", limit)
    ends = np.minimum(checked_amounts("deductible", deductibles, True), limit).tolist()
    return pd.DataFrame(
        _ratios(basis, ends, limit, "share"), pd.Index(deductibles, name="deductible"), COLUMNS
    )


def layer(basis: Basis, attachment: float, width: float) -> pd.Series:
    start = _amounts(basis, "attachment", attachment)[0]
    end = start + checked_amounts("width", width, True)[0]
    row = _row(basis, basis.fitted(start, end), basis.observed(start, end), end)
    return pd.Series(row, COLUMNS, float, "layer cost")


def risk_measures(basis: PerLoss, levels: Sequence[float]) -> pd.DataFrame:
    """VaR and TVaR of one loss drawn from the risks."""
    levels = checked_levels(levels)
    rows = [row for level in levels for row in _tail_measures(basis, 1 - level)]
    index = pd.MultiIndex.from_product([levels, ["VaR", "TVaR"]], names=["level", "measure"])
    return pd.DataFrame(rows, index, COLUMNS)


def _tail_measures(basis: PerLoss, tail: float) -> tuple[list[float], list[float]]:
    risks = basis.risks
    var, rate = quantile_and_rate(risks.losses, risks.share, tail)
    beyond = risks.average(risks.each(lambda losses: losses.survival(var)))
    first = _row(basis, Estimate(np.array([var]), beyond.gradient * rate), None, var)

    def mean_beyond(point: float, excess: Estimate | None) -> Estimate | None:
        """TVaR = VaR + E[(loss − VaR)⁺] / tail is stationary in VaR, so only the excess varies."""
        return excess and replace(
            excess, value=point + excess.value / tail, gradient=excess.gradient / tail
        )

    fitted, observed = mean_beyond(var, basis.fitted(var, np.inf)), None
    if seen := basis.shown and basis.shown.quantile(tail):
        first[3:6] = seen
        observed = mean_beyond(seen[0], basis.observed(seen[0], np.inf))
    assert fitted is not None
    second = _row(basis, fitted, observed, np.inf)
    second[1] = float(np.fmax(first[1], second[1]))
    return first, second
