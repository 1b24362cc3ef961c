"""The average cost by period against the fit, in the money of each period."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.thresholds import LAYER_Z, Z95
from swle_core.data.claims import Claims
from swle_core.data.clusters import design_effect, shared_variance
from swle_core.data.groups import periods_of
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array, sums_by
from swle_core.pricing.pricer import Pricer
from swle_core.reading.dates import far_from_the_rest, read_dates, show_date

_EARLIER = 3  # periods, which the latest are held against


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


class CheapPeriods(NamedTuple):
    period: str  # the first of them
    start: float
    gap: float  # the share by which they fall short


def cheap_periods(pricer: Pricer) -> CheapPeriods | None:
    """The last one or two periods, if they are cheaper than chance explains.

    They are held against the earlier periods' own rising trend, or against their level. A trend
    fitted to all the periods would bend to meet them.
    """
    claims, trend = pricer.claims, pricer.claims.settings.trend
    if pricer.check.cuts.size == 0 or (isinstance(trend, float) and trend < 0):
        return None
    try:
        dates = claim_dates(claims)
    except DataError:
        return None
    known, costs = np.isfinite(dates), pricer.check.segment_costs
    periods = periods_of(dates[known])
    lines = costs.actual / claims.factor, costs.expected, costs.variance
    actual, expected, variance = (periods.sums(line[known]) for line in lines)
    if not (actual > 0).all():
        return None
    alike = design_effect(claims.clusters, costs.actual - costs.expected)
    level, precision = np.log(actual / expected), expected**2 / (alike * variance + 1e-300)
    middles = periods.sums(dates[known]) / periods.sizes
    found = []
    for first in range(max(level.size - 2, _EARLIER), level.size):
        gap, error = _shortfall(middles, level, precision, first)
        if gap > LAYER_Z * error:
            step = 0.25 if "Q" in periods.labels[first] else 1.0
            start = np.floor(middles[first] / step) * step
            found.append((gap / error, CheapPeriods(periods.labels[first], start, -np.expm1(-gap))))
    return max(found)[1] if found else None


def _shortfall(dates: Array, level: Array, precision: Array, first: int) -> tuple[float, float]:
    """How far the levels from `first` on lie below the earlier ones' course, with an error."""
    early, late = slice(first), slice(first, None)
    date, height = (np.average(line[early], weights=precision[early]) for line in (dates, level))
    later, lately = (np.average(line[late], weights=precision[late]) for line in (dates, level))
    lever = float(precision[early] @ (dates[early] - date) ** 2)
    slope = float(precision[early] @ ((dates[early] - date) * level[early])) / lever
    variance = float(1 / precision[early].sum() + 1 / precision[late].sum())
    if slope > 0:
        variance += float(later - date) ** 2 / lever
    # Real periods differ by more than their claims' chance, and the earlier ones show how much.
    scatter = precision[early] @ (level[early] - height - slope * (dates[early] - date)) ** 2
    variance *= max(1.0, float(scatter) / (first - 2))
    shortfall = height + max(slope, 0.0) * (later - date) - lately
    return float(shortfall), float(np.sqrt(variance))


def priced_at(claims: Claims) -> str | None:
    return None if claims.settings.trend is None else show_date(claims.priced_at)


def fitted_trend(severity: Severity) -> tuple[float, float, float]:
    """The yearly growth under `trend="fit"`, and the ends of its 95% interval."""
    parameters, fit = severity.model.parameters, severity.fit
    value = parameters.report(fit.theta)[1]
    half = Z95 * parameters.standard_errors(fit.theta, fit.covariance)[1]
    return np.expm1(value), np.expm1(value - half), np.expm1(value + half)
