"""What a table's rows are: claims, their snapshots, their payments, or repeats of them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from swle_core.data.same_claim import claim_codes, copied_rows
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.numerics.ranks import even_sample, rank_correlation
from swle_core.reading import names
from swle_core.reading.column_facts import ColumnFacts
from swle_core.reading.columns import factorize, get_column
from swle_core.reading.dates import rough_dates
from swle_core.reading.names import suggests
from swle_core.reading.source import Source

Kind = Literal["claims", "snapshots", "payments", "repeated"]

_MOST_ROWS_A_CLAIM = 50  # on average. A column with larger groups is a category.
_GROUPS_JUDGED = 1_000
_CONSTANT = 0.9  # of the groups, in which a column must have one value to count as constant
_CLOSE = 0.25  # in logs: how far a claim's amount usually moves between two valuations


@dataclass(frozen=True)
class Layout:
    """What the rows that share a value of `column` are.

    kind: the likeliest. "claims" says that they may be payments, but are more likely separate.
    valued: the column that orders snapshots
    clear: the values leave little doubt
    example: the places in the table of a few claims' rows
    """

    column: str
    kind: Kind
    claims: int
    clear: bool
    example: Indices
    valued: str | None = None


def find_layout(
    table: pd.DataFrame, columns: dict[str, ColumnFacts], dates: list[str], loss: str
) -> Layout | None:
    """None if nothing suggests that a claim has several rows."""
    found, numbered = [], False
    for name, one in columns.items():
        named = suggests(name, names.CLAIM) and (one.is_whole or not one.is_numeric)
        many = one.distinct >= max(10, len(one.cells) / _MOST_ROWS_A_CLAIM)
        if name == loss or not many or one.cut_short or not (named or one.looks_like_references):
            continue
        if name in dates and not named:
            continue
        codes = claim_codes(get_column(table, name))
        sizes = np.bincount(codes)
        if sizes.max() == 1:
            numbered |= named
        elif np.count_nonzero(sizes) * _MOST_ROWS_A_CLAIM >= codes.size:
            layout = _SharedNumber(table, columns, dates, loss, name, codes).layout(named)
            found += [(layout, named)] if layout else []
    # Where every row has a claim number of its own, another column cannot join them.
    found = [(layout, named) for layout, named in found if named or not numbered]
    ranks = [(one.clear, one.kind != "payments", named, one.claims) for one, named in found]
    return found[ranks.index(max(ranks))][0] if found else None


class _SharedNumber:
    """The rows that share their value of one column with another row, apart from exact copies."""

    def __init__(
        self,
        table: pd.DataFrame,
        columns: dict[str, ColumnFacts],
        dates: list[str],
        loss: str,
        name: str,
        codes: Indices,
    ) -> None:
        self.name, self.loss, self.columns, self.dates = name, loss, columns, dates
        self.sheet, sizes = Source.of(table).sheet_column, np.bincount(codes)
        self.claims = int(np.count_nonzero(sizes))
        groups, first = np.unique(codes, return_index=True)
        groups, first = groups[sizes[groups] > 1], first[sizes[groups] > 1]
        marks = pd.util.hash_array(get_column(table, name).iloc[first].to_numpy(), categorize=False)
        places = np.flatnonzero(
            np.isin(codes, groups[even_sample(np.argsort(marks), _GROUPS_JUDGED)])
        )
        places = places[~copied_rows(table.iloc[places])]
        self.places = places[np.bincount(codes[places])[codes[places]] > 1]
        self.rows = table.iloc[self.places].set_axis(list(columns), axis=1)
        self.groups = pd.factorize(codes[self.places])[0]
        self.amounts = ColumnFacts(self.rows[loss]).amounts

    def layout(self, named: bool) -> Layout | None:
        if not self.places.size:
            return None
        paid = np.bincount(self.groups, self.amounts != 0) > 0
        equal = float(self._has_one_value(self.loss)[paid].mean()) if paid.any() else 0.0
        valued = self._valued()
        if valued and (equal < 1 or valued in self.dates):
            return self._as("snapshots", equal < 1 or self._few_values(valued), valued)
        if equal >= _CONSTANT:
            return self._as("repeated", True)
        if self.sheet and self._pairs(self.sheet) == self.groups.size:
            return None  # each sheet numbers its claims afresh
        if named or not suggests(self.name, names.MORE_THAN_A_CLAIM, names.ANOTHER_UNIT, "code$"):
            return self._payments(named)
        return None

    def _as(self, kind: Kind, clear: bool, valued: str | None = None) -> Layout:
        """The example is of the first claims whose rows show the most."""
        varied = ~self._has_one_value(self.loss) | (kind == "repeated")
        shown = np.argsort(~varied, kind="stable")[:2]
        example = np.concatenate([self.places[self.groups == group][:4] for group in shown])
        return Layout(self.name, kind, self.claims, clear, example, valued)

    def _cells(self, name: str) -> Indices:
        """A code for each row's group and value together."""
        values = factorize(self.rows[name])[0] + 1
        return np.asarray(self.groups * (values.max() + 1) + values)

    def _pairs(self, name: str) -> int:
        return int(np.unique(self._cells(name)).size)

    def _has_one_value(self, name: str) -> Mask:
        first = np.unique(self._cells(name), return_index=True)[1]
        return np.asarray(np.bincount(self.groups[first]) == 1)

    def _constant(self, name: str) -> bool:
        return bool(self._has_one_value(name).mean() >= _CONSTANT)

    def _few_values(self, name: str) -> bool:
        return self.columns[name].distinct <= max(12, self.claims / 5)

    def _moments(self, name: str) -> Array:
        """Numbers in the order of time."""
        cells = self.rows[name]
        return ColumnFacts(cells).numbers if self.columns[name].is_numeric else rough_dates(cells)

    def _valued(self) -> str | None:
        """A date or an age that tells a claim's rows apart, and along which its amount develops."""
        order = np.lexsort((self.amounts, self.groups))
        same, amounts = np.diff(self.groups[order]) == 0, self.amounts[order]
        pairs_both_ways = amounts[:-1][same], amounts[1:][same]
        if rank_correlation(np.append(*pairs_both_ways), np.append(*pairs_both_ways[::-1])) < 0.3:
            return None
        ages = [
            name
            for name, one in self.columns.items()
            if one.is_numeric
            and name not in self.dates
            and self._few_values(name)
            and not one.is_money
            and name not in (self.name, self.loss)
        ]
        pairs = {name: self._pairs(name) for name in (*self.dates, *ages)}
        telling = [n for n in pairs if pairs[n] > 0.6 * self.groups.size and not self._constant(n)]
        telling.sort(
            key=lambda n: (-pairs[n], not suggests(n, names.VALUATION), n not in self.dates, n)
        )
        return next((name for name in telling[:3] if self._develops_along(name)), None)

    def _develops_along(self, name: str) -> bool:
        """Successive snapshots are alike, and mostly close or rising. Payments go up and down."""
        moments = pd.DataFrame({"group": self.groups, "when": self._moments(name)})
        sums = moments.assign(amount=self.amounts).groupby(["group", "when"])["amount"].sum()
        amounts, groups = sums.to_numpy(), sums.index.get_level_values("group").to_numpy()
        follows = (groups[1:] == groups[:-1]) & ((amounts[1:] != 0) | (amounts[:-1] != 0))
        before, after = amounts[:-1][follows], amounts[1:][follows]
        if not before.size or np.mean(after < 0) > 0.02:
            return False
        close = np.abs(after - before) <= _CLOSE * np.maximum(after, before)
        steady = close.mean() >= 0.6 or np.mean(after >= before) >= 0.75
        return bool(steady and rank_correlation(before, after) > 0.5)

    def _payments(self, named: bool) -> Layout | None:
        """If the date of the loss varies, the column names a policy or an event."""
        fixed = [n for n in self.dates if self._constant(n) and not self._few_values(n)]
        moving = [n for n in self.dates if not self._constant(n)]
        if any(suggests(name, names.OF_THE_LOSS) for name in moving):
            return self._as("claims", False) if named else None
        reversed_ = np.mean(np.bincount(self.groups, self.amounts < 0) > 0) > 0.02
        if named or reversed_:
            return self._as("payments", True)
        held = [self._constant(name) for name in self._attributes()]
        if fixed:
            return self._as("payments", sum(held) >= len(held) / 2)
        if moving:
            return self._as("claims", False) if any(map(self._bunched, moving)) else None
        return None if len(held) >= 3 and not any(held) else self._as("payments", False)

    def _attributes(self) -> list[str]:
        """The columns that describe a claim or a risk, and that could vary by chance."""
        return [
            name
            for name, one in self.columns.items()
            if name not in (self.name, self.loss, *self.dates)
            and not one.is_money
            and 1 < one.distinct < 0.9 * len(one.cells)
            and np.bincount(factorize(one.cells)[0] + 1).max() < 0.8 * len(one.cells)
        ]

    def _bunched(self, date: str) -> bool:
        """Are a group's dates closer together than those of any two rows?"""
        moments = pd.Series(self._moments(date))
        within = moments.groupby(self.groups).var().mean()
        return bool(within < 0.6 * moments.var())
