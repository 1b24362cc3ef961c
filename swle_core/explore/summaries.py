"""Summaries of amounts that are in ascending order: in all, by group and by day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from swle_core.common.thresholds import Z95
from swle_core.data.events import busy_runs
from swle_core.data.groups import Groups
from swle_core.numerics.arrays import Array, Indices
from swle_core.reading.dates import days_of

PERCENTILES = (1, 5, 25, 75, 95, 99)
_PARTED = 0.2  # the share of a group's cost above the cap, from which a few claims drive its mean
# A busy day has at least so many claims, so many times its year's daily average, and more than
# chance would put on any day of the book, at this level.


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


def busy_days(book: Sorted, dates: Array, every_date: Array) -> pd.DataFrame:
    """The runs of days on which many claims fell, the costliest first.

    `every_date` holds those of the unfiltered book, which show when a claim could have fallen.
    """
    runs = busy_runs(dates, book.counts, every_date)
    claims = pd.DataFrame({"claims": book.counts, "total": book.money})[runs >= 0]
    events = claims.assign(day=days_of(dates[runs >= 0]).astype(str)).groupby(runs[runs >= 0])
    table = events.agg(
        first=("day", "min"), last=("day", "max"), claims=("claims", "sum"), total=("total", "sum")
    ).set_index("first")
    table["share"] = table["total"] / (book.money.sum() or np.nan)
    return table.sort_values("total", ascending=False)
