"""Latest periods that are too cheap, as when their large claims have yet to settle."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText
from swle_core.checks.mature.lags import LATE_CLAIMS
from swle_core.checks.remedy import Remedy
from swle_core.common.errors import DataError
from swle_core.common.words import percent
from swle_core.data.clusters import design_effect
from swle_core.data.groups import periods_of
from swle_core.numerics.arrays import Array
from swle_core.pricing.money_check import LAYER_Z
from swle_core.pricing.periods import claim_dates
from swle_core.pricing.pricer import Pricer
from swle_core.reading.dates import show_date

_EARLIER = 3  # periods, which the latest are held against


@dataclass(frozen=True, kw_only=True)
class CheapLately(Finding):
    """Its effect is how far the claims from `period` on fall short of the earlier ones' course."""

    question = LATE_CLAIMS
    period: str
    start: float

    def text(self, context: CheckContext) -> FindingText:
        facts = f"The claims from {self.period} on are {percent(self.effect)} cheaper than expected"
        sentence = (
            f"{facts} from the earlier ones. That is how a file looks when its large recent claims "
            "have yet to settle. The figure, and any fitted trend, are then too low."
        )
        if self.unsettled:
            size = self.in_money(context)
            return FindingText(f"{facts}, by about {size}, and may be unsettled", [sentence])
        return FindingText(f"{facts}, and are taken as final", [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        settings, date = context.settings, str(context.settings.date)
        kept = settings.keep.get(date)
        span = (kept[0] if isinstance(kept, tuple) else None, show_date(self.start - 0.5 / 366))
        answered = [*settings.accepted, LATE_CLAIMS.name]
        return [
            Remedy(
                f"Keep only the claims before {self.period}",
                "They have had longer to settle. Closing dates would let you use them all.",
                {"keep": {**settings.keep, date: span}, "accepted": answered},
            )
        ]


def findings(context: CheckContext) -> Iterator[Finding]:
    found = cheap_periods(context.pricer)
    # The latest periods are only a part of the book, so their gap counts by half.
    if found and context.status_of(found.gap / 2) == "open":
        yield CheapLately(status="open", effect=found.gap, period=found.period, start=found.start)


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
