"""Summaries of amounts that are in ascending order: in all, by group and by day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, pdtrc

from swle_core.common.thresholds import Z95
from swle_core.data.groups import Groups
from swle_core.numerics.arrays import Array, Indices
from swle_core.reading.dates import days_of

PERCENTILES = (1, 5, 25, 75, 95, 99)
_PARTED = 0.2  # the share of a group's cost above the cap, from which a few claims drive its mean
# A busy day has at least so many claims, so many times its year's daily average, and more than
# chance would put on any day of the book, at this level.
_BUSY, _TIMES_USUAL, _BUSY_LEVEL = 4, 3, 0.01
_SAME_EVENT = 3  # days
_DAYS_IN_MONTHLY_DATA = 24  # a day of each month, in leap years and in others


@dataclass(frozen=True)
class Sorted:
    """Each row's amount, and the number of claims that it is the average of."""

    amounts: Array
    counts: Array

    def take(self, rows: Indices) -> "Sorted":
        return Sorted(self.amounts[rows], self.counts[rows])

    @property
    def money(self) -> Array:
        return self.amounts * self.counts


def overall(book: Sorted) -> pd.Series:
    money, claims = book.money, book.counts.sum()
    least, median, most, *others = np.percentile(book.amounts, [0, 50, 100, *PERCENTILES])
    largest = money[-max(round(money.size / 100), 1) :].sum()
    figures = {"claims": claims, "total": money.sum(), "mean": money.sum() / claims}
    figures |= {"median": median, "min": least, "max": most}
    figures |= {f"{level}%": value for level, value in zip(PERCENTILES, others, strict=True)}
    return pd.Series(figures | {"largest 1% share": largest / (money.sum() or np.nan)})


def by_group(book: Sorted, groups: Groups, cap: float) -> pd.DataFrame:
    """A row for each group. Every group must have a claim."""
    rows, claims, total = groups.sizes, groups.sums(book.counts), groups.sums(book.money)
    capped = np.minimum(book.amounts, cap)
    # A stable sort leaves the amounts of each group in order.
    ordered = book.amounts[np.argsort(groups.codes.astype(np.int16), kind="stable")]
    first = np.cumsum(rows) - rows
    table = pd.DataFrame(
        {
            "claims": claims if np.any(claims % 1) else claims.astype(int),
            "total": total,
            "share": total / (total.sum() or np.nan),
            "mean": total / claims,
            "capped_mean": groups.sums(capped * book.counts) / claims,
            "median": (ordered[first + (rows - 1) // 2] + ordered[first + rows // 2]) / 2,
            "min": ordered[first],
            "max": ordered[first + rows - 1],
        },
        groups.labels,
    )
    lower, upper = _by_chance(capped, book.counts, claims)
    driven = table["mean"] - table["capped_mean"] > _PARTED * table["mean"].abs()
    return table.assign(chance_lower=lower, chance_upper=upper, driven_by_few=driven)


def _by_chance(capped: Array, counts: Array, claims: Array) -> tuple[Array, Array]:
    """The 95% range for the capped mean of so many claims, drawn at random from the book.

    A Gamma curve allows for the skew of a small group's mean.
    """
    mean = np.average(capped, weights=counts)
    variance = np.sum(counts * (capped - mean) ** 2) / max(capped.size - 1, 1)
    error = np.sqrt(variance * np.maximum(1 / claims - 1 / claims.sum(), 0))
    if capped[0] < 0 or not np.all(error > 0):
        return mean - Z95 * error, mean + Z95 * error
    shape = (mean / error) ** 2
    return mean * gammaincinv(shape, 0.025) / shape, mean * gammaincinv(shape, 0.975) / shape


def busy_days(book: Sorted, dates: Array) -> pd.DataFrame:
    """The runs of days on which many claims fell, the costliest first."""
    known = np.isfinite(dates)
    claims = pd.DataFrame({"claims": book.counts[known], "total": book.money[known]})
    days = claims.groupby(dates[known]).sum()
    days = days.groupby(days_of(days.index.to_numpy(float))).sum()
    when = pd.DatetimeIndex(days.index)
    busy = np.zeros(len(days), dtype=bool)
    if when.day_of_year.nunique() > _DAYS_IN_MONTHLY_DATA:
        span = (when[-1] - when[0]).days + 1
        year = pd.Series(when).groupby(when.year)
        # The first and the last year may be seen only in part.
        start = np.maximum(year.transform("min").dt.to_period("Y").dt.start_time, when[0])
        end = np.minimum(year.transform("max").dt.to_period("Y").dt.end_time, when[-1])
        length = np.maximum((end - start).dt.days.to_numpy() + 1, min(span, 90))
        usual = days["claims"].groupby(when.year).transform("sum").to_numpy() / length
        seen = days["claims"].to_numpy()
        many = (seen >= _BUSY) & (seen >= _TIMES_USUAL * usual)
        busy = many & (pdtrc(np.floor(seen) - 1, usual) < _BUSY_LEVEL / span)
    found = days[busy].assign(day=when[busy])
    runs = found.groupby((found["day"].diff().dt.days > _SAME_EVENT).cumsum().to_numpy())
    table = runs.agg(first=("day", "min"), last=("day", "max"))
    inside = [
        days[first:last].sum() for first, last in zip(table["first"], table["last"], strict=True)
    ]
    table = pd.DataFrame(inside, columns=days.columns, dtype=float).assign(
        first=table["first"].dt.strftime("%Y-%m-%d").to_numpy(),
        last=table["last"].dt.strftime("%Y-%m-%d").to_numpy(),
    )
    table = table.assign(share=table["total"] / (book.money.sum() or np.nan)).set_index("first")
    return table[["last", "claims", "total", "share"]].sort_values("total", ascending=False)
