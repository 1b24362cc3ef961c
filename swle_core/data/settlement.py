"""Reading when each claim closed, and which are still open."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.data.audit import Audit
from swle_core.data.lags import History, Lags
from swle_core.data.same_claim import end_of_as_of
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.options.settings import Settings
from swle_core.reading.columns import Levels, get_column
from swle_core.reading.dates import far_from_the_rest, read_dates

FEWEST_CLOSED = 30
_FEWEST_IN_A_LEVEL = 20  # closed claims, for a level to have a lag of its own
_DAY = 1 / 365


@dataclass(frozen=True)
class Closings:
    """The dates of the rows in `book`, which are all the claims: paid, nil and open."""

    book: Indices
    arose: Array
    closed: Array
    as_of: float

    @classmethod
    def read(
        cls, table: pd.DataFrame, settings: Settings, dates: Array, audit: Audit
    ) -> "Closings":
        """Open claims are set aside here, so that a blank amount does not count against them."""
        name = settings.closed_date
        assert name is not None
        closed = read_dates(
            column := get_column(table, name), settings.day_first, settings.day_zero
        )
        if np.isnan(closed).all():
            raise DataError(f"'{name}' holds no dates, so it cannot say when the claims closed.")
        placeholders = far_from_the_rest(closed)
        if (odd := audit.used & (placeholders | _unreadable(column, closed))).any():
            audit.notices.append(
                f"'{name}' is no date, or far from the others, in {audit.describe(odd)}. Such a "
                "claim is taken as open."
            )
        closed[placeholders] = np.nan
        arose = (
            dates - _step(dates[audit.used]) / 2
        )  # a claim dated by its year may close in January
        audit.exclude(closed < arose - _DAY, f"'{name}' is before '{settings.date}'")
        as_of = end_of_as_of(settings)
        if as_of == np.inf:
            as_of = np.fmax(closed, dates)[audit.used].max(initial=0.0)
        closed[closed > as_of] = np.nan
        book = np.flatnonzero(audit.used)
        reason = "the claim is still open, so it counts by its age and not by its amount"
        audit.exclude(np.isnan(closed), reason, cause="still_open")
        return cls(book, arose[book], closed[book], as_of)

    def lags(self, used: Mask, variables: Mapping[str, Array | Levels], settings: Settings) -> Lags:
        paid = used[self.book]
        if paid.sum() < FEWEST_CLOSED:
            raise DataError(
                f"Only {paid.sum()} claims have closed with a payment, and allowing for late "
                f"settlement needs {FEWEST_CLOSED}. Check '{settings.closed_date}' and as_of, or "
                "leave closed_date out."
            )
        lines = [
            line - line.mean()
            for name in settings.covariates
            if not settings.cover_in(name) and name != settings.date
            for line in _lines(variables[name][self.book], name in settings.log, paid)
        ]
        covariates = np.reshape(lines, (len(lines), paid.size))
        step = _step(self.closed[np.isfinite(self.closed)])
        return Lags.of(History(self.arose, self.closed, paid, covariates, self.as_of, step))


def _unreadable(column: pd.Series, dates: Array) -> Mask:
    found = np.isnan(dates) & column.notna().to_numpy()
    found[found] = (column[found].astype(str).str.strip() != "").to_numpy()
    return np.asarray(found)


def _step(dates: Array) -> float:
    """A day, a month, a quarter or a year: how finely the claims are dated."""
    return float(np.diff(np.unique(dates)).min(initial=1.0 if np.all(dates % 1 == 0.5) else 1 / 4))


def _lines(values: Array | Levels, log: bool, paid: Mask) -> Iterator[Array]:
    """A covariate as lines of a regression. A blank is average, and a rare level is the base."""
    if isinstance(values, Levels):
        sizes = np.bincount(values.codes[paid], minlength=len(values.labels))
        for level in np.argsort(-sizes, kind="stable")[1:]:
            if sizes[level] >= _FEWEST_IN_A_LEVEL:
                yield (values.codes == level).astype(float)
        return
    values = np.log(np.where(values > 0, values, np.nan)) if log else values
    known = np.isfinite(values)
    if known.any() and (spread := values[known].std()) > 0:
        yield np.where(known, values - values[known].mean(), 0.0) / spread
