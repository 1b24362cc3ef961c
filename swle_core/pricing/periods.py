"""The average cost by period against the fit, in the money of each period."""

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.data.claims import Claims
from swle_core.diagnostics.wald import Z95
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array
from swle_core.pricing.pricer import Pricer
from swle_core.reading.dates import read_dates, show_date

_BY_QUARTER = 3  # years


def claim_dates(claims: Claims) -> Array:
    """Each claim's date as a year with a fraction, or NaN. With no date at all, a `DataError`."""
    settings = claims.settings
    if settings.date is None:
        raise DataError("No column is mapped as the date.")
    if claims.years is not None:
        return claims.years + claims.priced_at
    dates = read_dates(claims.column(settings.date), settings.day_first)
    if not np.isfinite(dates).any():
        raise DataError(f"'{settings.date}' holds no dates.")
    return dates


def by_period(pricer: Pricer) -> pd.DataFrame:
    """Claims are capped as in the segments' check, so that one large loss cannot hide a trend."""
    claims, settings = pricer.claims, pricer.claims.settings
    if settings.date is None or pricer.check.cuts.size == 0:
        raise DataError(
            "The cost by period needs a date column, and enough claims for the money check."
        )
    dates = claim_dates(claims)
    known = np.isfinite(dates)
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


def fitted_trend(severity: Severity) -> tuple[float, float, float]:
    """The yearly growth under `trend="fit"`, and the ends of its 95% interval."""
    parameters, fit = severity.model.parameters, severity.fit
    value = parameters.report(fit.theta)[1]
    half = Z95 * parameters.standard_errors(fit.theta, fit.covariance)[1]
    return np.expm1(value), np.expm1(value - half), np.expm1(value + half)
