"""A table's money: which column is the loss, and how the others stand to it."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.numerics.arrays import Array, Mask
from swle_core.numerics.ranks import rank_correlation
from swle_core.reading import names
from swle_core.reading.column_facts import ColumnFacts
from swle_core.reading.names import suggests

_MOST_COLUMNS = 40  # among which sums are sought
_NEARLY_ALL = 0.97  # of the rows, in which a relation must hold. Real files have a few slips.
_EQUAL = 0.2  # the share of the claims, at least, that are closed and so have paid = incurred
_SPARSE = 0.15  # the share of zeros from which a column may be a reserve or a recovery
_ALIKE = 0.9  # the rank correlation from which two columns are versions of one amount
_RELATED = 0.5


class Money:
    def __init__(self, columns: dict[str, ColumnFacts], is_open: Mask | None) -> None:
        self._columns, self._is_open = columns, is_open
        quantities = [
            one
            for one in columns.values()
            if one.is_quantity and not (one.is_count or one.holds_day_numbers or one.spells_dates)
        ]
        self._numbers = [one.name for one in quantities]
        money = (one for one in quantities if not names.names_no_loss(one.name))
        largest = sorted(money, key=lambda one: (-np.abs(one.amounts).sum(), one.name))
        self._amounts = {one.name: one.amounts for one in largest[:_MOST_COLUMNS]}
        self._parts: dict[str, list[str]] = {}

    # Which column is the loss?

    @cached_property
    def loss(self) -> str | None:
        """The likeliest column, or the whole of which that is a part."""
        candidates = [name for name in self._numbers if self._columns[name].could_be_a_loss]
        candidates = candidates or [name for name in self._numbers if names.names_a_loss(name)]
        return self.whole_of(max(candidates, key=self._merit)) if candidates else None

    def _merit(self, name: str) -> tuple[object, ...]:
        one = self._columns[name]
        aside = names.RESERVE, names.EXPENSES, names.RECOVERIES, names.ANOTHER_VERSION
        size = one.amounts.sum() if names.names_a_loss(name) else one.spread
        return (
            not names.names_no_loss(name),
            not suggests(name, *aside),
            -names.loss_rank(name),
            self.counted_by(name) is not None,
            one.is_skewed and not one.is_round,
            bool(self.parts_of(name)),
            one.has_cents and not names.names_a_loss(name),
            np.mean(one.amounts == 0) < _SPARSE or names.names_a_loss(name),
            size,
            name,
        )

    def is_no_loss(self, name: str) -> bool:
        """Is it plainly something else, beside a column that is plainly the loss?"""
        if self.loss is None or name == self.loss or name not in self._columns:
            return False
        if names.names_no_loss(name) or names.names_a_loss(name):
            return names.names_no_loss(name) and not names.names_no_loss(self.loss)
        better = self._columns[self.loss].is_money and not self._columns[name].is_money
        counted = self.counted_by(self.loss) and not self.counted_by(name)
        return bool(better or counted or names.names_a_loss(self.loss))

    def counted_by(self, name: str) -> str | None:
        """A column of claim counts, which is 0 exactly where this amount is."""
        none = self._columns[name].amounts == 0
        for one in self._columns.values():
            if one.is_count and one.amounts.max() > 1 and none.mean() > 0.05:
                differs = none != (one.amounts == 0)
                if differs.sum() <= 0.1 * min(none.sum(), np.sum(~none)):
                    return one.name
        return None

    def grows_with(self, name: str, counts: str) -> bool:
        """Are rows with several claims dearer, as their totals would be and their averages not?"""
        amounts, claims = (self._columns[one].amounts for one in (name, counts))
        single, several = ((amounts > 0) & rows for rows in (claims == 1, claims > 1))
        if several.sum() < 30 or not single.any():
            return not suggests(name, r"\b(average|avg|mean|severity)\b")
        return bool(amounts[several].mean() > 1.3 * amounts[single].mean())

    # Wholes and parts

    def parts_of(self, name: str) -> list[str]:
        """The columns that add up to this one, before any recoveries; or none."""
        if name not in self._parts and name in self._amounts:
            total = self._amounts[name]
            sparse = [n for n, a in self._amounts.items() if n != name and np.mean(a == 0) > 0.5]
            attempts = (
                self._addends(name, total + np.abs(self._amounts[n]), n) for n in sparse[:4]
            )
            self._parts[name] = self._addends(name, total) or next(filter(None, attempts), [])
        return self._parts.get(name, [])

    def _addends(self, name: str, total: Array, taken_off: str = "") -> list[str]:
        """Take off each column that fits under what is left, the largest first."""
        own = self._amounts[name]
        slack, left, found = _rounding(total), total, []
        for other, amounts in self._amounts.items():
            if other in (name, taken_off) or not 0 < amounts.sum() < (1 - 1e-6) * own.sum():
                continue
            filled = amounts != 0
            if np.mean(amounts[filled] <= (left + slack)[filled]) >= _NEARLY_ALL:
                left = left - amounts
                found.append(other)
        adds_up = np.mean((np.abs(left) <= slack)[total != 0]) >= _NEARLY_ALL
        # Putting a column back, only to take off its double, explains nothing.
        circular = taken_off and any(self._correlation(taken_off, one) > _ALIKE for one in found)
        return found if adds_up and len(found) > 1 and not circular else []

    def is_paid_of(self, paid: str, incurred: str) -> bool:
        """An incurred amount is never below what has been paid, and equals it on closed claims."""
        low, high = self._amounts[paid], self._amounts[incurred]
        rows, slack = high > 0, _rounding(high)
        if not rows.any() or low.sum() >= high.sum() or self._columns[incurred].is_round:
            return False
        equal = np.abs(high - low) <= slack
        if self._is_open is not None and np.any(closed := rows & ~self._is_open):
            settled = equal[closed].mean() > 0.8
        else:
            settled = equal[rows].mean() >= _EQUAL
        return bool(settled and np.mean(low <= high + slack) >= _NEARLY_ALL)

    def contains(self, whole: str, part: str) -> bool:
        if whole == part or not {whole, part} <= self._amounts.keys():
            return False
        within = any(self.contains(one, part) for one in self.parts_of(whole))
        return part in self.parts_of(whole) or within or self.is_paid_of(part, whole)

    def whole_of(self, name: str, taken: Collection[str] = ()) -> str:
        """The largest column that contains this one, or else itself."""
        wholes = (
            other
            for other in self._amounts
            if other not in taken and not suggests(other, names.ANOTHER_VERSION)
        )
        return next((other for other in wholes if self.contains(other, name)), name)

    def adds_only_expenses(self, whole: str, terms: Sequence[str]) -> bool:
        rest = [one for one in self.parts_of(whole) if one not in terms]
        return bool(rest) and all(suggests(one, names.EXPENSES) for one in rest)

    def is_estimate(self, terms: Sequence[str]) -> bool:
        """Does the sum of these columns include what is still to be paid?"""
        if any(suggests(name, names.ESTIMATE, names.RESERVE) for name in terms):
            return True
        own = self._amounts.get(terms[0], np.zeros(1)).sum()
        smaller = (
            name for name, amounts in self._amounts.items() if 0 < amounts.sum() < 0.98 * own
        )
        return any(map(self.is_reserve, terms[1:])) or any(
            self.is_paid_of(n, terms[0]) for n in smaller
        )

    def nil_where_blank(self, loss: str) -> bool:
        """Does another column give the same amounts, and 0 where this one is blank?"""
        own, blank = self._columns[loss].amounts, np.isnan(self._columns[loss].numbers)
        return bool(blank.any()) and any(
            np.mean(np.abs(self._columns[name].numbers - own) <= _rounding(own)) >= _NEARLY_ALL
            and np.mean(self._columns[name].numbers[blank] == 0) >= _NEARLY_ALL
            for name in self._amounts
        )

    # What stands beside an amount

    def is_reserve(self, name: str) -> bool:
        """It is 0 on the closed claims, and on few of the open ones. With no status, by its
        name."""
        if name not in self._amounts or suggests(name, names.ANOTHER_VERSION):
            return False
        if self._is_open is None or self._is_open.all() or not self._is_open.any():
            return suggests(name, names.RESERVE)
        filled = self._amounts[name] > 0
        held = suggests(name, names.RESERVE) or filled[self._is_open].mean() > 0.5
        return bool(held and filled[~self._is_open].mean() < 0.1)

    def _beside(self, terms: Sequence[str], taken: Collection[str]) -> list[str]:
        """The other columns of money that neither hold these nor are held in them."""
        return [
            name
            for name in self._amounts
            if name not in (*terms, *taken)
            and not any(self.contains(a, b) for one in terms for a, b in ((one, name), (name, one)))
        ]

    def expenses(self, terms: Sequence[str], taken: Collection[str]) -> list[str]:
        found = [n for n in self._beside(terms, taken) if suggests(n, names.EXPENSES)]
        found = [
            n for n in found if not suggests(n, names.RECOVERIES) and self._amounts[n].sum() > 0
        ]
        return [n for n in found if not any(self.contains(other, n) for other in found)]

    def other_parts(self, terms: Sequence[str], taken: Collection[str]) -> list[str]:
        """The columns that seem to hold more of the same claims' cost, in a file with no total."""
        found: list[str] = []
        if not set(terms) <= self._amounts.keys():
            return found
        aside = names.EXPENSES, names.RECOVERIES, names.ANOTHER_VERSION
        for name in sorted(self._beside(terms, taken), key=self._merit, reverse=True):
            chosen = [*terms, *found]
            fresh = not any(self._alike(name, one) or self.contains(one, name) for one in chosen)
            if fresh and not suggests(name, *aside) and self._goes_with(name, terms[0]):
                found = [*(one for one in found if not self.contains(name, one)), name]
        return found

    def _goes_with(self, name: str, loss: str) -> bool:
        amounts, own = self._amounts[name], self._amounts[loss]
        never_below = np.mean(amounts >= own) >= _NEARLY_ALL
        if self.is_reserve(name):
            return not never_below and not suggests(loss, names.ESTIMATE)
        another_head = _head(name) not in ("", _head(loss))
        if not self._columns[name].is_money or (never_below and not (another_head and _head(loss))):
            return False
        if names.names_a_loss(loss):
            return names.loss_rank(name) <= names.loss_rank(loss) or another_head
        # With no names to go by: a recovery never exceeds the loss, and another part does.
        same_kind = self._columns[name].has_cents == self._columns[loss].has_cents
        return bool(same_kind and np.any(amounts > own) and amounts.sum() > 0.01 * own.sum())

    def _alike(self, one: str, other: str) -> bool:
        """Are they versions of one amount? Two heads of damage are not, however close."""
        if _head(one) and _head(other) and _head(one) != _head(other):
            return False
        return self._correlation(one, other) > _ALIKE

    def _correlation(self, one: str, other: str) -> float:
        first, second = self._columns[one].amounts, self._columns[other].amounts
        rows = (first > 0) | (second > 0)
        return rank_correlation(first[rows], second[rows])

    def versions(self, loss: str, taken: Collection[str]) -> list[str]:
        """Other columns with as good a claim to be the loss."""
        if loss not in self._amounts or self.parts_of(loss):
            return []
        found = []
        for name in self._beside([loss], taken):
            one = self._columns[name]
            aside = suggests(name, names.EXPENSES, names.RECOVERIES) or self.is_reserve(name)
            if aside or not one.could_be_a_loss or np.isfinite(one.numbers).mean() < 0.8:
                continue
            as_well = names.loss_rank(name) <= names.loss_rank(loss)
            related = as_well or suggests(name, names.ANOTHER_VERSION)
            unnamed = not names.names_a_loss(loss) and one.is_money and not one.is_round
            if (related and self._correlation(loss, name) > _RELATED) or (
                unnamed and not self.counted_by(loss)
            ):
                found.append(name)
        return found

    def outcomes(self) -> list[str]:
        """The amounts that are known only once there is a claim."""
        loss = self.loss or ""
        return [
            name
            for name in self._amounts
            if self._columns[name].is_money
            and (names.names_a_loss(name) or self.contains(loss, name) or self.is_reserve(name))
        ]


def _rounding(amounts: Array) -> Array:
    """How far a sum may be out because each of its parts was rounded."""
    whole = not np.any(amounts % 1)
    typical = np.median(np.abs(amounts[amounts != 0])) if amounts.any() else 0.0
    return np.asarray(1e-5 * np.abs(amounts) + min(2.0 if whole else 0.03, 0.002 * typical))


def _head(name: str) -> str:
    found = re.search(names.HEAD_OF_DAMAGE, names.words(name))
    return found[0] if found else ""
