"""The reconciliation: rows read = rows used + rows excluded, in counts and in money."""

from copy import copy
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from swle_core.common.words import count, listing
from swle_core.numerics.arrays import Array, Indices, Mask, Values, pick
from swle_core.options.settings import Ruled, Settings
from swle_core.reading.source import file_rows

# Why rows were excluded, for the causes that a check treats in a way of their own
Cause = Literal[
    "out_of_scope",
    "choice",
    "same_claim",
    "summed",
    "still_open",
    "nil",
    "blank",
    "stray_date",
    "blank_covariate",
    "no_log",
    "below_deductible",
    "limit_too_low",
    "other",
]
_COUNTED_OTHERWISE = ("same_claim", "summed", "still_open")


@dataclass(frozen=True)
class Exclusion:
    """The rows excluded for one reason.

    `amount` counts negative amounts by their size, so that they cannot hide positive ones.
    """

    reason: str
    cause: Cause
    column: str | None
    rows: int
    amount: float
    rows_without_amount: int
    notice: str

    @property
    def chosen(self) -> bool:
        """Did the user ask for it?"""
        return self.cause in ("out_of_scope", "choice")

    @property
    def counted_otherwise(self) -> bool:
        """Does another row stand for the same claim, or does the claim count by its age?"""
        return self.cause in _COUNTED_OTHERWISE


class Ruling(NamedTuple):
    row: int
    ruling: Ruled
    recorded: float
    corrected: float


def describe_rows(found: Indices, counted: bool = True) -> str:
    """'3 rows (rows 4, 9 and 12)', or just the part in brackets."""
    shown = listing(found) if found.size <= 5 else ", ".join(map(str, found[:3])) + ", …"
    text = f"({'row' if found.size == 1 else 'rows'} {shown})"
    return f"{count(found.size, 'row')} {text}" if counted else text


class Audit:
    """Collects exclusions and notices while the claims are read. A row keeps its first reason."""

    def __init__(self, table: pd.DataFrame, recorded: Array) -> None:
        self.source = table
        self.restate(recorded)
        self.exclusions: list[Exclusion] = []
        self._codes = np.zeros(len(table), dtype=np.int16)
        self.rows = file_rows(table)
        self.notices: list[str] = []
        self.rulings: list[Ruling] = []
        self.amount_corrected = 0.0  # what the user's corrections took off the recorded money

    def note_rulings(self, settings: Settings, as_read: Array, counts: Values) -> None:
        """`as_read` holds the amounts before any correction, each for so many claims."""
        rows, dropped = settings.ruled_rows, set(settings.drop_rows)
        for row, place in zip(rows, pd.Index(self.rows).get_indexer(rows), strict=True):
            new = settings.corrections.get(row, np.nan)
            kind: Ruled = "left out" if row in dropped else "real" if np.isnan(new) else "corrected"
            self.rulings.append(Ruling(row, kind, float(as_read[place]), new))
            if not np.isnan(new):
                before = as_read[place] if np.isfinite(as_read[place]) else 0.0
                self.amount_corrected += float((before - new) * pick(counts, place))

    def restate(self, money: Array) -> None:
        """Record other amounts for the rows, as when a claim's last row takes over its sum."""
        self._money, self._unknown = np.where(np.isfinite(money), money, 0.0), ~np.isfinite(money)

    def without_table(self) -> "Audit":
        """For workers, which need the claims but no other column of the file."""
        light = copy(self)
        light.source = pd.DataFrame()
        return light

    def exclude(
        self,
        rows: Mask,
        reason: str,
        advice: str = "",
        *,
        cause: Cause = "other",
        column: str | None = None,
    ) -> None:
        """Exclude those of these rows that are still in use, with a notice."""
        if not (np.any(rows) and (rows := rows & self.used).any()):
            return
        amount, unknown = float(np.abs(self._money[rows]).sum()), int(self._unknown[rows].sum())
        verb = "Set aside" if cause in _COUNTED_OTHERWISE else "Excluded"
        notice = f"{verb} {self.describe(rows)}: {reason}. {advice}".strip()
        self.exclusions.append(
            Exclusion(reason, cause, column, int(rows.sum()), amount, unknown, notice)
        )
        self._codes[rows] = len(self.exclusions)
        self.notices.append(notice)

    @property
    def _reasons(self) -> list[str]:
        return [exclusion.reason for exclusion in self.exclusions]

    def describe(self, rows: Mask) -> str:
        return describe_rows(self.rows[rows])

    @property
    def used(self) -> Mask:
        return self._codes == 0

    @property
    def rows_read(self) -> int:
        return self._codes.size

    @property
    def rows_used(self) -> int:
        return int(self.used.sum())

    @property
    def excluded(self) -> dict[str, int]:
        return {exclusion.reason: exclusion.rows for exclusion in self.exclusions}

    @property
    def amount_used(self) -> float:
        return float(self._money[self.used].sum())

    @property
    def amount_read(self) -> float:
        return float(self._money.sum()) + self.amount_corrected

    @property
    def amounts_excluded(self) -> dict[str, float]:
        """By reason."""
        rows = np.flatnonzero(~self.used)
        sums = np.bincount(self._codes[rows], self._money[rows])
        return dict(zip(self._reasons, sums[1:], strict=True))

    @property
    def amount_excluded(self) -> float:
        """The money of the book that is not used. Rows out of scope are no part of the book."""
        of_the_book = (found for found in self.exclusions if found.cause != "out_of_scope")
        return sum(found.amount for found in of_the_book if not found.counted_otherwise)

    @property
    def lost(self) -> list[Exclusion]:
        """The exclusions that the user did not ask for, of rows that count in no other way."""
        return [one for one in self.exclusions if not (one.chosen or one.counted_otherwise)]

    def rows_excluded_as(self, cause: Cause) -> int:
        return sum(found.rows for found in self.exclusions if found.cause == cause)

    def excluded_as(self, cause: Cause) -> Mask:
        return np.array([False, *(found.cause == cause for found in self.exclusions)])[self._codes]

    def places_of(self, exclusion: Exclusion) -> Indices:
        """In the table."""
        return np.flatnonzero(self._codes == self.exclusions.index(exclusion) + 1)

    def table(self) -> pd.DataFrame:
        """Rows and recorded money: used, excluded by reason, corrected and read."""
        lines = {"Used": (self.rows_used, self.amount_used)}
        for found, money in zip(self.exclusions, self.amounts_excluded.values(), strict=True):
            verb = "Set aside" if found.counted_otherwise else "Excluded"
            lines[f"{verb}: {found.reason}"] = found.rows, money
        if corrected := sum(not np.isnan(ruling.corrected) for ruling in self.rulings):
            label = f"Taken off by your corrections to {count(corrected, 'row')}"
            lines[label] = 0, self.amount_corrected
        lines["Read"] = self.rows_read, self.amount_read
        return pd.DataFrame.from_dict(lines, "index", columns=["rows", "amount"]).rename_axis(
            "status"
        )

    def excluded_rows(self) -> pd.DataFrame:
        """The excluded rows as they were read, with their row in the file and the reason."""
        out = ~self.used
        rows = self.source[out].reset_index(drop=True)
        added = {
            "row in file": self.rows[out],
            "reason excluded": np.array(["", *self._reasons])[self._codes[out]],
        }
        rows = rows.rename(columns={name: f"{name} (original)" for name in added})
        return pd.concat([pd.DataFrame(added), rows], axis=1)
