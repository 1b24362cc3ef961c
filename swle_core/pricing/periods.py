"""The average cost by period against the fit, in the money of each period."""

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import percent
from swle_core.data.claims import Claims
from swle_core.diagnostics.wald import Z95
from swle_core.model.severity import Severity
from swle_core.pricing.pricer import Pricer
from swle_core.reading.dates import read_dates, show_date

_BY_QUARTER = 3  # years


def by_period(pricer: Pricer) -> pd.DataFrame:
    """Claims are capped as in the segments' check, so that one large loss cannot hide a trend."""
    claims, settings = pricer.claims, pricer.claims.settings
    if settings.date is None or pricer.check.cuts.size == 0:
        raise DataError(
            "The cost by period needs a date column, and enough claims for the money check."
        )
    dates = (
        read_dates(pricer.claims.column(settings.date), settings.day_first)
        if claims.years is None
        else claims.years + claims.priced_at
    )
    if not (known := np.isfinite(dates)).any():
        raise DataError(f"'{settings.date}' holds no dates.")
    steps = 4 if np.ptp(dates[known]) < _BY_QUARTER and np.any(dates[known] % 1 != 0.5) else 1
    periods, codes = np.unique(np.floor(dates[known] * steps).astype(int), return_inverse=True)
    costs = pricer.check.segment_costs
    lines = (
        np.broadcast_to(claims.counts, len(claims)),
        costs.actual / claims.factor,
        costs.expected / claims.factor,
        costs.variance / claims.factor**2,
    )
    count, actual, expected, variance = (np.bincount(codes, line[known]) for line in lines)
    half = Z95 * np.sqrt(np.maximum(variance, 0))
    labels = [f"{p // 4} Q{p % 4 + 1}" if steps == 4 else str(p) for p in periods]
    columns = {
        "actual": actual,
        "expected": expected,
        "lower": expected - half,
        "upper": expected + half,
    }
    table = pd.DataFrame(
        {name: line / count for name, line in columns.items()}, pd.Index(labels, name="period")
    )
    return table.assign(claims=count.round().astype(int))


def priced_at(claims: Claims) -> str | None:
    return None if claims.settings.trend is None else show_date(claims.priced_at)


def trend_note(severity: Severity) -> str | None:
    model, fit = severity.model, severity.fit
    if (trend := model.settings.trend) is None:
        return None
    caution = ""
    if isinstance(trend, str):
        value = model.parameters.report(fit.theta)[1]
        half = Z95 * model.parameters.standard_errors(fit.theta, fit.covariance)[1]
        middle, low, high = (percent(np.expm1(value + step), 1) for step in (0, -half, half))
        rate = f"a fitted trend of {middle} a year (95% interval {low} to {high})"
        if value + half < 0:
            caution = (
                " A falling cost often means that the latest years' large claims are not yet "
                "settled. If so, these prices are too low: give the trend as a rate instead."
            )
    else:
        rate = f"a given trend of {percent(trend, 1)} a year"
    covered = model.settings.deductible is not None or model.settings.limit is not None
    cover = " Each claim's own deductible and limit are indexed with it." * covered
    return f"Prices and losses are at {priced_at(model.claims)}, under {rate}.{cover}{caution}"
