"""The account of one table: its rows, its money, its cover, its dates and its states."""

from itertools import permutations

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.data.account.dates import Dates
from swle_core.data.account.layout import Layout, find_layout
from swle_core.data.account.money import Money
from swle_core.data.same_claim import copied_rows
from swle_core.data.status import open_by_name, read_open, says_open_in_words
from swle_core.numerics.arrays import Array, Mask
from swle_core.reading import names
from swle_core.reading.column_facts import ColumnFacts, facts_of
from swle_core.reading.columns import BLANK, get_column, present_levels, read_levels
from swle_core.reading.names import suggests
from swle_core.reading.source import Source

_CHANCE = 0.1  # copies are no accident if other rows share an amount this much less often


class Account:
    """Each part is worked out when it is first needed, on a sample of the rows where that
    serves."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table

    @cached_property
    def columns(self) -> dict[str, ColumnFacts]:
        return facts_of(self.table)

    @cached_property
    def dates(self) -> Dates:
        return Dates(self.columns, Source.of(self.table))

    @cached_property
    def money(self) -> Money:
        is_open = None
        if self.status and not suggests(self.status, names.CAPPED):
            cells = self.columns[self.status].cells
            is_open = read_open(cells, (), np.ones(len(cells), dtype=bool))
        return Money(self.columns, is_open)

    @cached_property
    def layout(self) -> Layout | None:
        if (loss := self.money.loss) is None:
            return None
        return find_layout(self.table, self.columns, self.dates.columns, loss)

    @property
    def valued(self) -> str | None:
        """The column that orders each claim's snapshots, if the rows are those."""
        return self.layout.valued if self.layout else None

    @cached_property
    def copies(self) -> Mask | None:
        """The rows that copy an earlier one, unless claims could well be alike in every cell."""
        if self.money.loss is None or (self.layout and self.layout.kind == "repeated"):
            return None
        if not (found := copied_rows(self.table)).any():
            return None
        amounts = ColumnFacts(get_column(self.table, self.money.loss)).amounts
        if not np.any(found & (amounts != 0)):
            return None
        others = self.table[~found & (amounts != 0)]
        for name, one in self.columns.items():
            numbered = suggests(name, names.CLAIM) or one.looks_like_references
            if numbered and name != self.money.loss and not suggests(name, names.MORE_THAN_A_CLAIM):
                own = self.layout is not None and name == self.layout.column
                distinct = get_column(others, name).nunique()
                if own or (distinct > 0.99 * len(others) and not one.cut_short):
                    return found
        by_chance = pd.Series(amounts[~found & (amounts != 0)]).duplicated().mean()
        varied = sum(one.distinct > 1 for one in self.columns.values()) > 2
        return found if varied and by_chance < _CHANCE * found[amounts != 0].mean() else None

    @cached_property
    def status(self) -> str | None:
        """A column all of whose values mean open or closed. A yes or a no needs a name for that."""
        for name, one in self.columns.items():
            if not 1 <= one.distinct <= 6:
                continue
            labels = present_levels(one.values)
            named = suggests(name, names.OPEN, names.CLOSED, names.CAPPED)
            known = all(open_by_name(label) is not None for label in labels)
            if known and (named or any(map(says_open_in_words, labels))):
                return name
        return None

    def explains_blanks(self, loss: str) -> tuple[str, list[str]] | None:
        """A column and those of its levels in which, and only in which, the loss is blank."""
        blank = self.columns[loss].cells.isna().to_numpy()
        for name, one in self.columns.items() if blank.any() else ():
            if name != loss and 1 < one.distinct <= 12:
                levels = read_levels(one.cells)
                shares = np.bincount(levels.codes, blank) / np.maximum(np.bincount(levels.codes), 1)
                found = np.flatnonzero(shares > 0.98)
                labels = [levels.labels[code] for code in found]
                if np.isin(levels.codes[blank], found).mean() > 0.98 and BLANK not in labels:
                    return name, labels
        return None

    def blanks_are_nil(self, loss: str) -> bool:
        found = self.explains_blanks(loss)
        unpaid = found is not None and all(suggests(level, names.NO_PAYMENT) for level in found[1])
        return unpaid or self.money.nil_where_blank(loss)

    def cover(self, role: str, loss: str | None) -> str | None:
        """The "deductible" or the "limit": by where the losses start and stop, or else by name."""
        patterns, shows = (
            (names.LIMIT, _stops_at) if role == "limit" else (names.DEDUCTIBLE, _starts_at)
        )
        usable = [n for n, one in self.columns.items() if one.is_quantity and n != loss]
        # A named column may hold percentages, of the insured value for one.
        numbers = [n for n, one in self.columns.items() if n in usable or one.holds_percentages]
        named = [name for pattern in patterns for name in numbers if suggests(name, pattern)]
        losses = self.columns[loss].numbers if loss else None
        shown = [n for n in usable if losses is not None and shows(self.columns[n], losses)]
        return next(iter([name for name in named if name in shown] or named or shown), None)

    @cached_property
    def bands(self) -> tuple[str, str] | None:
        """The lower and upper ends of a few size bands, each of which ends where the next
        starts."""
        few = [one for one in self.columns.values() if one.is_quantity and 2 < one.distinct <= 50]
        for low, high in permutations(few, 2):
            known = np.isfinite(high.numbers)
            starts, ends = np.unique(low.amounts), np.unique(high.numbers[known])
            if np.all(high.numbers[known] > low.amounts[known]) and np.isin(starts[1:], ends).all():
                return low.name, high.name
        return None


def _stops_at(limit: ColumnFacts, losses: Array) -> bool:
    """Round amounts that hardly any loss exceeds, and that some reach exactly."""
    known = (limit.numbers > 0) & np.isfinite(losses)
    limits, losses = limit.numbers[known], losses[known]
    reached = np.count_nonzero(losses == limits)
    return bool(
        limit.is_round and 2 <= reached < 0.5 * limits.size and np.mean(losses > limits) < 0.01
    )


def _starts_at(deductible: ColumnFacts, losses: Array) -> bool:
    """A few round amounts, each with no loss below it and with losses just above it."""
    if not deductible.is_round or not 1 < deductible.distinct <= 20:
        return False
    known = (deductible.numbers > 0) & (losses > 0)
    groups = pd.Series(losses[known] / deductible.numbers[known]).groupby(deductible.numbers[known])
    smallest = groups.min()[groups.size() >= 30]
    return bool(len(smallest) > 1 and smallest.between(1, 1.1).all())
