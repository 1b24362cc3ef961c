"""A few dates long after all the others, which would have set the date of the prices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.common.words import agree, count
from swle_core.data.audit import describe_rows
from swle_core.numerics.arrays import Array, Indices
from swle_core.pricing.periods import claim_dates
from swle_core.reading.columns import get_column
from swle_core.reading.dates import read_dates, show_date


@dataclass(frozen=True, kw_only=True)
class StrayDates(Finding):
    """Its effect is what the outside rate adds over the gap."""

    question = Question("stray_dates", "leave out the claims with stray dates", of_fact=True)
    places: Indices
    latest: float
    gap: float

    def text(self, context: CheckContext) -> FindingText:
        number = self.places.size
        facts = (
            f"{count(number, 'claim')} {agree(number, 'is', 'are')} dated up to "
            f"{show_date(self.latest)}, {self.gap:.1f} years after all the others"
        )
        sentence = (
            f"{facts} {describe_rows(context.claims.audit.rows[self.places], False)}. Such a date "
            "may be a slip, so it steers neither the trend nor the date of the prices."
        )
        return FindingText(f"{facts}, and left out", [sentence])

    def remedies(self, context: CheckContext) -> list[Remedy]:
        rows = context.claims.audit.rows[self.places]
        reason = "They are then restated from those dates. To price at a later date, set it."
        return [Remedy("The dates are right", reason, context.settings.ruling(rows, "real"))]

    def example(self, context: CheckContext) -> pd.DataFrame:
        return context.rows_of_the_file(self.places, context.settings.date, context.settings.loss)

    def over_time(self, context: CheckContext) -> tuple[str, pd.DataFrame]:
        dates, audit = claim_dates(context.claims), context.claims.audit
        column, settings = get_column(audit.source, str(context.settings.date)), context.settings
        own = read_dates(column, settings.day_first, settings.day_zero)[self.places]
        years = pd.Series(np.append(dates, own).astype(int)).value_counts()
        years = years.reindex(range(years.index.min(), years.index.max() + 1), fill_value=0)
        return "The claims by year", years.to_frame("Claims").rename_axis(columns="Claims")


def findings(context: CheckContext, dates: Array) -> Iterator[Finding]:
    settings, audit = context.settings, context.claims.audit
    if (
        settings.trend is None
        or not (places := np.flatnonzero(audit.excluded_as("stray_date"))).size
    ):
        return
    column = get_column(audit.source, str(settings.date))
    own, last = read_dates(column, settings.day_first, settings.day_zero)[places], np.nanmax(dates)
    if (late := own > last).any():
        effect = abs((1 + settings.inflation) ** (own.max() - last) - 1)
        yield StrayDates(
            status=context.status_of(effect),
            effect=effect,
            places=places[late],
            latest=float(own.max()),
            gap=float(own.max() - last),
            likely_as_it_is=True,
            evident=True,
        )
