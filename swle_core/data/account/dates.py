"""A table's dates: which is of the loss, the closing and the valuation, and where days count
from."""

from typing import NamedTuple

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.reading import names
from swle_core.reading.column_facts import ColumnFacts
from swle_core.reading.dates import read_dates, rough_dates
from swle_core.reading.names import suggests
from swle_core.reading.source import Source
from swle_core.reading.statistical import DAY_ZERO

ORIGINS = {"1970-01-01": "R", "1960-01-01": "SAS and Stata", "1899-12-30": "Excel"}
_LIKELY_YEARS = 1960, 2060  # of claims
_AGREE = 4.0  # years between two columns' middle dates. The origins are 10 or more apart.
_BEFORE_THE_REST = 10.0  # years. A column of dates so much earlier is of births or buildings.


class Origin(NamedTuple):
    """The days from which a column's numbers may count, the likeliest first."""

    days: list[str]
    agrees_with: str | None  # the column that shows the first to be right


class Dates:
    def __init__(self, columns: dict[str, ColumnFacts], source: Source) -> None:
        self._columns, self._source = columns, source
        self._written = [
            name
            for name, one in columns.items()
            if one.spells_dates
            or (one.holds_years and (suggests(name, names.DATE) or one.amounts.max() > 99))
        ]

    @cached_property
    def columns(self) -> list[str]:
        """Bare numbers count as days if they are named so, or agree with another date."""
        days = [
            name
            for name, one in self._columns.items()
            if one.holds_day_numbers
            and (
                suggests(name, names.DATE)
                or (not suggests(name, names.IDENTIFIER) and self._fits(name))
            )
        ]
        return [*self._written, *days]

    def _fits(self, name: str) -> bool:
        """Does a column of numbers rise with another column's dates, day for day?"""
        years = self._columns[name].numbers / 365.25
        for other in self._written:
            gaps = rough_dates(self._columns[other].cells) - years
            if np.isfinite(gaps).sum() > 2 and np.nanstd(gaps) < 0.7 * np.nanstd(years):
                return True
        return False

    def _middle(self, name: str, day_zero: str | None = None) -> float:
        """A sample of the cells shows it, whether the day or the month comes first."""
        cells = self._columns[name].cells.dropna().sort_values(key=lambda c: c.astype(str))
        some = cells.iloc[:: max(1, len(cells) // 200)]
        dates = np.fmax(*(read_dates(some, first, day_zero) for first in (True, False)))
        return float(np.nanmedian(dates)) if np.isfinite(dates).any() else np.nan

    def origin(self, name: str) -> Origin | None:
        """None if the column holds no day numbers, or the file's format settles their origin."""
        one, own = self._columns.get(name), self._source.day_zero
        if one is None or not one.holds_day_numbers or self._source.kind in DAY_ZERO:
            return None
        days = [own if program == "Excel" else day for day, program in ORIGINS.items()]
        years = {day: int(day[:4]) + float(np.nanmedian(one.numbers)) / 365.25 for day in days}
        gaps = {
            (day, other): abs(years[day] - middle)
            for other in self._written
            if np.isfinite(middle := self._middle(other))
            and not suggests(other, names.NOT_OF_A_CLAIM)
            for day in days
        }
        likely = [day for day in days if _LIKELY_YEARS[0] < years[day] < _LIKELY_YEARS[1]]
        if gaps and gaps[best := min(gaps, key=gaps.__getitem__)] < _AGREE:
            found = Origin(list(dict.fromkeys([best[0], *likely])), best[1])
        else:  # if Excel's origin gives likely dates, the later ones give dates in the future
            found = Origin([own] if own in likely else likely or [own], None)
        return None if found.days[0] == own else found

    def _named(self, pattern: str) -> str | None:
        return next((name for name in self.columns if suggests(name, pattern)), None)

    @cached_property
    def valuation(self) -> str | None:
        return self._named(names.VALUATION)

    def loss(self, valued: str | None) -> str | None:
        """By its name, or else the earliest. A day is better than a year."""
        others = names.NOT_OF_A_CLAIM, names.CLOSING, names.VALUATION, names.DEVELOPMENT
        own = [
            n
            for n in self.columns
            if n not in (valued, self._source.sheet_column) and not suggests(n, *others)
        ]
        own = [n for n in own if suggests(n, names.DATE) or not self._columns[n].holds_years]
        if len(own) < 2:
            return next(iter(own), None)
        zero = {n: found.days[0] if (found := self.origin(n)) else None for n in own}
        middles = {name: self._middle(name, zero[name]) for name in own}
        latest = max(middles.values())

        def rank(name: str) -> tuple[object, ...]:
            one = self._columns[name]
            return (
                not suggests(name, names.OF_THE_LOSS),
                middles[name] < latest - _BEFORE_THE_REST,
                one.cells.isna().mean() > 0.05 or one.distinct == 1,
                one.distinct <= 12 or one.holds_years,
                middles[name],
            )

        return min(own, key=rank)

    @cached_property
    def closing(self) -> str | None:
        return self._named(names.CLOSING)
