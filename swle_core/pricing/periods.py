"""The average cost by period against the fit, in the money of each period."""

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.thresholds import Z95
from swle_core.data.claims import Claims
from swle_core.data.clusters import shared_variance
from swle_core.data.groups import periods_of
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array, sums_by
from swle_core.pricing.pricer import Pricer
from swle_core.reading.dates import far_from_the_rest, read_dates, show_date


def claim_dates(claims: Claims) -> Array:
    """Each claim's date as a year with a fraction, or NaN. With no date at all, a `DataError`."""
    settings = claims.settings
    if settings.date is None:
        raise DataError("No column is mapped as the date.")
    if claims.years is not None:
        return claims.years + claims.priced_at
    dates = read_dates(claims.column(settings.date), settings.day_first, settings.day_zero)
    if not np.isfinite(dates).any():
        raise DataError(f"'{settings.date}' holds no dates.")
    return np.where(far_from_the_rest(dates), np.nan, dates)


def by_period(pricer: Pricer) -> pd.DataFrame:
    """Claims are capped as in the segments' check, so that one large loss cannot hide a trend."""
    claims, settings = pricer.claims, pricer.claims.settings
    if settings.date is None or pricer.check.cuts.size == 0:
        raise DataError(
            "The cost by period needs a date column, and enough claims for the money check."
        )
    dates = claim_dates(claims)
    known = np.isfinite(dates)
    periods = periods_of(dates[known])
    codes = periods.codes
    costs = pricer.check.segment_costs
    lines = (
        np.broadcast_to(claims.counts, len(claims)),
        costs.actual / claims.factor,
        costs.expected / claims.factor,
        costs.variance / claims.factor**2,
    )
    count, actual, expected, variance = (sums_by(codes, line[known]) for line in lines)
    clusters = None if claims.clusters is None else claims.clusters[known]
    variance += shared_variance(clusters, (lines[1] - lines[2])[known], codes, count.size)
    half = Z95 * np.sqrt(np.maximum(variance, 0))
    columns = {
        "actual": actual,
        "expected": expected,
        "lower": expected - half,
        "upper": expected + half,
    }
    table = pd.DataFrame({name: line / count for name, line in columns.items()}, periods.labels)
    return table.assign(claims=count.round().astype(int))


def priced_at(claims: Claims) -> str | None:
    return None if claims.settings.trend is None else show_date(claims.priced_at)


def estimated_trend(severity: Severity) -> tuple[float, float, float]:
    """The yearly growth under a fitted or a credible trend, and the ends of its 95% interval."""
    parameters, fit = severity.model.parameters, severity.fit
    if credible := severity.model.claims.credible:
        value, half = credible.rate, Z95 * credible.error
    else:
        value = parameters.report(fit.theta)[1]
        half = Z95 * parameters.standard_errors(fit.theta, fit.covariance)[1]
    return np.expm1(value), np.expm1(value - half), np.expm1(value + half)
