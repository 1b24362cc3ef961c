"""The reconciliation: rows read = rows used + rows excluded, in counts and in money."""

from copy import copy

import numpy as np
import pandas as pd

from swle_core.common.words import count, listing
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.reading.source import file_rows

MUCH = 0.05  # of the money, or of the rows if their amounts are unknown


def describe_rows(found: Indices, counted: bool = True) -> str:
    """'3 rows (rows 4, 9 and 12)', or just the part in brackets."""
    shown = listing(found) if found.size <= 5 else ", ".join(map(str, found[:3])) + ", …"
    text = f"({'row' if found.size == 1 else 'rows'} {shown})"
    return f"{count(found.size, 'row')} {text}" if counted else text


class Audit:
    """Collects exclusions and notices while the claims are read. A row keeps its first reason."""

    def __init__(self, table: pd.DataFrame, recorded: Array) -> None:
        self.source = table
        self._money = np.where(np.isfinite(recorded), recorded, 0.0)
        self._unknown = ~np.isfinite(recorded)
        self._in_scope = np.ones(len(table), dtype=bool)
        self._reasons: list[str] = []
        self._codes = np.zeros(len(table), dtype=np.int16)
        self.rows = file_rows(table)
        self.notices: list[str] = []

    def without_table(self) -> "Audit":
        """For workers, which need the claims but no other column of the file."""
        light = copy(self)
        light.source = pd.DataFrame()
        return light

    def exclude(
        self, rows: Mask, reason: str, advice: str = "", *, out_of_scope: bool = False
    ) -> None:
        """Rows out of scope are not part of the book, so nothing is missing without them."""
        if not (np.any(rows) and (rows := rows & self.used).any()):
            return
        self._reasons.append(reason)
        self._in_scope &= ~(rows & out_of_scope)
        self._codes[rows] = len(self._reasons)
        self.notices.append(f"Excluded {self.describe(rows)}: {reason}. {advice}".strip())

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
        return dict(zip(self._reasons, np.bincount(self._codes)[1:].tolist(), strict=True))

    @property
    def out_of_scope(self) -> list[str]:
        """The reasons of the rows that are."""
        return [self._reasons[code - 1] for code in np.unique(self._codes[~self._in_scope])]

    @property
    def amount_excluded(self) -> float:
        """Negative amounts count by their size, so that they cannot hide positive ones."""
        return float(np.abs(self._money[~self.used & self._in_scope]).sum())

    @property
    def share_excluded(self) -> float:
        return self.amount_excluded / (float(np.abs(self._money[self._in_scope]).sum()) or 1.0)

    @property
    def much_excluded(self) -> bool:
        return self.share_excluded > MUCH or self.rows_without_amount > MUCH * self.rows_read

    @property
    def rows_without_amount(self) -> int:
        return int(np.count_nonzero(self._unknown & self._in_scope))

    def table(self) -> pd.DataFrame:
        """Rows and recorded money: used, excluded by reason, and read."""
        rows, money = np.bincount(self._codes), np.bincount(self._codes, self._money)
        index = ["Used", *(f"Excluded: {reason}" for reason in self._reasons), "Read"]
        return pd.DataFrame(
            {"rows": [*rows, self.rows_read], "amount": [*money, self._money.sum()]},
            index=pd.Index(index, name="status"),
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
