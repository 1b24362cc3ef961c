"""Runs of days on which many claims fell, as they do in a storm."""

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from swle_core.numerics.arrays import Array, Indices, Mask, Values, sums_by
from swle_core.reading.dates import days_of

_BUSY, _TIMES_USUAL, _LEVEL = 4, 3, 0.01
_SAME_EVENT = 3  # days
_DAYS_IN_MONTHLY_DATA = 24  # a day of each month, in leap years and in others


def busy_runs(dates: Array, counts: Values = 1.0, every_date: Array | None = None) -> Indices:
    """The number of each claim's run of busy days, in the order of time, or −1 outside them.

    `every_date` holds those of a whole book, which show when one of these could have fallen.
    """
    known, runs = np.isfinite(dates), np.full(dates.size, -1)
    if not known.any():
        return runs
    days = days_of(dates[known]).astype(int)
    distinct, codes = np.unique(days, return_inverse=True)
    every_date = dates if every_date is None else every_date
    claims = sums_by(codes, np.broadcast_to(counts, dates.size)[known])
    busy = distinct[_busy(distinct, claims, pd.unique(every_date[np.isfinite(every_date)]))]
    if busy.size:
        apart = np.diff(busy) > _SAME_EVENT
        firsts, lasts = busy[np.append(True, apart)], busy[np.append(apart, True)]
        run = np.searchsorted(firsts, days, "right") - 1
        runs[known] = np.where(days <= lasts[run], run, -1)
    return runs


def _busy(days: Indices, claims: Array, possible: Array) -> Mask:
    if pd.DatetimeIndex(days_of(possible)).day_of_year.nunique() <= _DAYS_IN_MONTHLY_DATA:
        return np.zeros(days.size, dtype=bool)
    years = days.astype("datetime64[D]").astype("datetime64[Y]").astype(int) + 1970
    first, last = possible.min(), possible.max()
    # The first and the last year may be seen only in part.
    length = 365 * (np.minimum(years + 1, last) - np.maximum(years, first)) + 1
    usual = pd.Series(claims).groupby(years).transform("sum").to_numpy() / length
    rare = pdtrc(np.floor(claims) - 1, usual) < _LEVEL / (365 * (last - first))
    return np.asarray(rare & (claims >= _BUSY) & (claims >= _TIMES_USUAL * usual))
