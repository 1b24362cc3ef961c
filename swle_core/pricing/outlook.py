"""The range for next year's average, which allows for how whole periods swing."""

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.thresholds import Z95
from swle_core.data.clusters import design_effect
from swle_core.pricing.course import Course
from swle_core.pricing.periods import claim_dates
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import recorded_payments

# The share of books that lie far from inflation. It is above the trend's own, since less evidence
# should widen a range than move a price.
_FAR_SHARE_FOR_A_RANGE = 0.1


def outlook(pricer: Pricer, price: pd.Series, claims: float | None) -> pd.Series:
    """As `Analysis.outlook` describes it."""
    book, settings, course = pricer.claims, pricer.claims.settings, Course.of(pricer.severity)
    dates = claim_dates(book)
    first, last = np.nanmin(dates), np.nanmax(dates)
    step = 1.0 if np.all(np.nan_to_num(dates % 1, nan=0.5) == 0.5) else 0.0  # only years are given
    date = book.priced_at if book.priced_at > last else last + (1 + step) / 2
    if claims is None:
        recent = np.sum((book.counts * np.ones(len(book)))[dates > last - 3 + 1e-6])
        claims = max(round(recent / np.clip(last - first + step, 0.25, 3)), 1)
    elif not claims > 0:
        raise DataError(f"claims must be above 0, but it is {claims}.")

    growth = np.exp(course.rate * np.nan_to_num(date - book.priced_at))
    basis, cap = pricer.own_cover, price["cap"]
    figure = (
        growth * basis.inflated(1, cap / growth)
        if settings.index_cover
        else basis.inflated(growth, cap)
    )
    # The centre keeps the one trend. What the periods say against that only widens the range.
    outside = (
        np.log1p(settings.inflation) - course.rate if settings.trend in (None, "credible") else 0
    )
    level = course.regress().at(1)[0]
    line = course.credible_line(course.dates - date, float(outside), _FAR_SHARE_FOR_A_RANGE)
    swing, (on_the_line, error) = line.swing, line.at(1, 0)
    off_the_line = (on_the_line - level) ** 2 + error**2
    of_the_year = (
        max(off_the_line, (np.log(price["upper"] / price["estimate"]) / Z95) ** 2) + swing**2
    )

    def with_range(centre: float, top: float) -> list[float]:
        paid = recorded_payments(book, top) * book.factor
        of_a_claim = np.mean(book.counts * (paid - paid.mean()) ** 2) / paid.mean() ** 2
        of_a_claim *= design_effect(book.clusters, paid)
        half = Z95 * np.sqrt(of_the_year + np.log1p(of_a_claim / claims))
        return [centre, centre * np.exp(-half), centre * np.exp(half)]

    centre = figure * np.exp(level)
    ranges = [
        *with_range(centre, cap),
        *with_range(centre * price["full"] / price["estimate"], np.inf),
    ]
    names = ["estimate", "lower", "upper", "full", "full_lower", "full_upper"]
    facts = {"claims": claims, "date": date, "cap": cap, "swing": swing}
    return pd.Series(dict(zip(names, ranges, strict=True)) | facts, name="outlook", dtype=float)
