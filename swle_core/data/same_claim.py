"""From rows to claims: a claim's latest valuation, or the sum of its transactions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import count
from swle_core.data.audit import Audit, describe_rows
from swle_core.numerics.arrays import Array, Indices, Mask, sums_by
from swle_core.options.settings import Settings
from swle_core.reading.column_facts import SAMPLE, ColumnFacts
from swle_core.reading.columns import factorize, get_column, read_numbers
from swle_core.reading.dates import far_from_the_rest, period, read_dates

_OLDEST_AGE = 1_900  # a larger number is a year, or a day


def claim_codes(column: pd.Series) -> Indices:
    """A number for each claim. A row with a blank is a claim of its own."""
    if not pd.api.types.is_numeric_dtype(column):
        column = column.astype("string[pyarrow]").str.strip()
        column = column.mask(column == "")
    codes, distinct = pd.factorize(column)
    return np.where(codes < 0, len(distinct) + np.arange(codes.size), codes)


def copied_rows(table: pd.DataFrame) -> Mask:
    """The rows that equal an earlier one in every cell."""
    rows = np.arange(len(table))
    groups = np.zeros(len(table), dtype=np.int64)
    # Numbers are the quickest to compare, and leave few rows for the columns of text.
    for _, column in sorted(table.items(), key=lambda item: item[1].dtype.kind != "f"):
        codes = factorize(column.iloc[rows])[0] + 1
        groups = pd.factorize(groups * (codes.max(initial=0) + 1) + codes)[0]
        shared = np.bincount(groups)[groups] > 1
        rows, groups = rows[shared], groups[shared]
    found = np.zeros(len(table), dtype=bool)
    found[rows] = pd.Series(groups).duplicated().to_numpy()
    return found


def holds_ages(column: pd.Series) -> bool:
    """Development ages such as 0, 1, 2 or 12, 24, 36, as opposed to dates."""
    facts = ColumnFacts(column.drop_duplicates())
    small = facts.is_numeric and np.abs(facts.amounts).max(initial=0) < _OLDEST_AGE
    return bool(small and not facts.holds_years)


def end_of_as_of(settings: Settings) -> float:
    """The last moment of `as_of`, or infinity if none is given."""
    if settings.as_of is None:
        return np.inf
    if np.isnan(end := period(settings.as_of, settings.day_first)[1]):
        raise DataError(f"as_of must be a date such as 2025-12-31, but it is '{settings.as_of}'.")
    return end


@dataclass(frozen=True)
class SameClaim:
    """`current` marks the rows whose amounts count, and `stands` the last of each claim's."""

    codes: Indices
    book: Mask
    current: Mask
    stands: Mask
    repeated: bool

    @classmethod
    def of(cls, table: pd.DataFrame, settings: Settings, audit: Audit) -> "SameClaim":
        assert settings.claim_id is not None
        column = get_column(table, settings.claim_id)
        if cell := ColumnFacts(column.head(SAMPLE)).cut_short:
            raise DataError(
                f"'{settings.claim_id}' holds numbers such as '{cell}'. A spreadsheet has cut "
                "their last digits, so they no longer tell the claims apart. Export the file "
                "again, with that column as text."
            )
        codes, valued = claim_codes(column), np.zeros(len(table))
        if settings.valued is not None:
            valued = _valuation_dates(table, settings, audit)
        book = audit.used
        last = _highest(codes, valued, book)
        stands = _highest(codes, np.arange(codes.size, dtype=float), last)
        current = book if settings.transactions else stands if settings.repeated else last
        return cls(codes, book, current, stands, settings.repeated)

    def summed(self, amounts: Array, unreadable: Mask, audit: Audit) -> Array:
        """The amounts, with each claim's sum in the row that stands for it.

        The other rows are set aside. A claim with an unreadable amount has no sum.
        """
        reason = "a later valuation of the same claim counts"
        if self.repeated:
            reason = "the row repeats its claim's amount"
        audit.exclude(~self.current, reason, cause="same_claim")
        counted = self.current & audit.used
        known = counted & np.isfinite(amounts)
        # Rounding lets a payment and its reversal cancel exactly.
        sums = sums_by(self.codes, np.where(known, amounts, 0.0)).round(6)
        sums[np.bincount(self.codes[known], minlength=sums.size) == 0] = np.nan
        sums[self.codes[counted & unreadable]] = np.nan
        moved = counted & np.isfinite(sums[self.codes])
        return np.where(moved, np.where(self.stands, sums[self.codes], 0.0), amounts)

    def disagreements(self, table: pd.DataFrame, columns: list[str], audit: Audit) -> list[str]:
        """A notice for each of these columns in which a claim's rows differ."""
        leader = np.zeros(self.codes.max() + 1, dtype=int)
        leader[self.codes[self.stands]] = np.flatnonzero(self.stands)
        notices = []
        for name in columns:
            values = pd.factorize(get_column(table, name))[0]
            differs = self.book & (values != values[leader[self.codes]])
            if (places := np.unique(leader[self.codes[differs]])).size:
                notices.append(
                    f"The rows of {count(places.size, 'claim')} disagree on '{name}'. The value in "
                    f"each claim's latest row is used {describe_rows(audit.rows[places], False)}."
                )
        return notices


def _highest(codes: Indices, values: Array, among: Mask) -> Mask:
    """The rows that have their claim's highest value."""
    highest = np.full(codes.max() + 1, -np.inf)
    np.maximum.at(highest, codes[among], values[among])
    return np.asarray(among & (values == highest[codes]))


def _valuation_dates(table: pd.DataFrame, settings: Settings, audit: Audit) -> Array:
    assert settings.valued is not None
    if holds_ages(column := get_column(table, settings.valued)):
        if settings.as_of is not None:
            audit.notices.append(
                f"'{settings.valued}' holds ages, so as_of sets no valuation aside."
            )
        ages = read_numbers(column).values
        return np.where(np.isnan(ages), -_OLDEST_AGE, ages)
    dates = read_dates(column, settings.day_first, settings.day_zero)
    if np.isnan(dates).all():
        raise DataError(
            f"'{settings.valued}' holds no dates or ages, so it cannot order the valuations."
        )
    audit.exclude(dates > end_of_as_of(settings), "valued after as_of", cause="out_of_scope")
    undated = audit.used & (np.isnan(dates) | far_from_the_rest(dates))
    if undated.any() and not settings.transactions:
        audit.notices.append(
            f"'{settings.valued}' is blank, no date or far from the others in "
            f"{audit.describe(undated)}. Such a row counts as its claim's earliest."
        )
    return np.where(undated, 0.0, dates)
