"""Dates that are numbers of days, from an origin that the file does not state."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.checks.context import CheckContext
from swle_core.checks.finding import Finding, FindingText, Question
from swle_core.checks.remedy import Remedy
from swle_core.data.account.dates import ORIGINS, Origin
from swle_core.reading.dates import read_dates


@dataclass(frozen=True, kw_only=True)
class DayNumbers(Finding):
    question = Question("day_numbers", "count the days as Excel does", of_fact=True)
    column: str
    origin: Origin

    def text(self, context: CheckContext) -> FindingText:
        own = self._years(context, None)
        sentence = f"'{self.column}' holds numbers of days. From Excel's origin, they give {own}."
        if other := self.origin.agrees_with:
            sentence += f" From {self.origin.days[0]}, they agree with '{other}'."
        if self.unsettled:
            return FindingText(
                f"From when does '{self.column}' count its days? As read, it gives {own}",
                [sentence],
            )
        return FindingText(f"'{self.column}' counts days as Excel does", [sentence])

    def _years(self, context: CheckContext, day_zero: str | None) -> str:
        dates = read_dates(context.account.columns[self.column].cells, None, day_zero)
        if not np.isfinite(dates).any():
            return "no dates"
        return f"{int(np.nanmin(dates))} to {int(np.nanmax(dates))}"

    def remedies(self, context: CheckContext) -> list[Remedy]:
        return [
            Remedy(
                f"From {day[:4]}, which gives {self._years(context, day)}",
                f"That is how days are counted in {ORIGINS[day]}.",
                {"day_zero": day},
            )
            for day in self.origin.days
            if day in ORIGINS and ORIGINS[day] != "Excel"
        ]

    def example(self, context: CheckContext) -> pd.DataFrame:
        return context.rows_of_the_file(
            context.claims.places[:3], self.column, self.origin.agrees_with
        )


def findings(context: CheckContext) -> Iterator[Finding]:
    column = context.settings.date
    if (
        column
        and not context.settings.day_zero
        and (origin := context.account.dates.origin(column))
    ):
        yield DayNumbers(
            status="open", column=column, origin=origin, evident=bool(origin.agrees_with)
        )
