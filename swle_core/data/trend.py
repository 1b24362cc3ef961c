"""Claims restated to the money of one date.

The trend multiplies the ground-up loss. A claim that is multiplied together with its deductible and
its limit is cut off exactly as it was, so the fit sees each under the cover that it had.
"""

from dataclasses import replace

import numpy as np

from swle_core.common.errors import DataError
from swle_core.data.claims import Claims


def restated(claims: Claims, rate: float | None = None) -> Claims:
    """At this yearly change in log loss; by default the given one, or a first guess at it."""
    settings = claims.settings
    if settings.trend is None or claims.years is None:
        return claims
    if rate is None:
        rate = _first_rate(claims) if claims.rate is None else claims.rate
    factor = np.exp(-rate * claims.years)
    if not np.all((factor > 1e-30) & (factor < 1e30)):
        raise DataError(
            "The trend would change some losses beyond all measure. Check it, and the dates."
        )
    change = factor / claims.factor
    cover = {name: getattr(claims, name) * change for name in ("deductible", "cap")}
    return replace(claims, seen=claims.seen.times(change), factor=factor, rate=rate, **cover)


def _first_rate(claims: Claims) -> float:
    trend, years = claims.settings.trend, claims.years
    assert years is not None
    if trend != "fit":
        return float(np.log1p(claims.settings.inflation if isinstance(trend, str) else trend or 0))
    if np.ptp(years) == 0:
        raise DataError(
            "All the claims have the same date, so no trend can be fitted. Give a rate instead."
        )
    return float(np.polyfit(years, np.log(claims.nominal_loss), 1)[0])
