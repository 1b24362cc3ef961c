"""Any column of the file, read as numbers, dates or levels, and cut into groups."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError
from swle_core.common.words import amount, quantity
from swle_core.data.groups import Groups, quantile_groups
from swle_core.data.selection import date_bounds
from swle_core.data.terms import OTHER
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.options.forms import Span
from swle_core.options.settings import Settings
from swle_core.reading import names
from swle_core.reading.column_facts import ColumnFacts
from swle_core.reading.columns import (
    BLANK,
    Levels,
    factorize,
    fold_level,
    is_numeric,
    level_label,
    read_levels,
    read_numbers,
)
from swle_core.reading.dates import days_of, read_dates

Wanted = Span | list[str]  # as in the option `keep`
Kind = Literal["number", "date", "category"]

MOST_GROUPS = 25
_EACH_VALUE, _BANDS = 12, 10  # a number with few values has a group for each, and else is banded
_RARE, _RARE_SHARE = 5, 0.01  # a rare level has fewer claims, and less of both claims and money
_MONTHS = (1, 3, 12, 120)  # the lengths that a period can have
_MOST_PERIODS = {1: 18, 3: 16, 12: 60}  # beyond so many, the next length is taken
_CELLS_TRIED, _MOSTLY = 200, 0.9


@dataclass(frozen=True)
class Bands(Groups):
    """Groups that know which values each holds, as a filter would name them."""

    wanted: tuple[Wanted, ...]

    def filter_for(self, chosen: list[int]) -> Wanted:
        """The levels of these groups, or the range from the first of them to the last."""
        parts = [self.wanted[place] for place in sorted(chosen)]
        if spans := [part for part in parts if isinstance(part, tuple)]:
            return spans[0][0], spans[-1][1]
        return [str(level) for part in parts for level in part]


@dataclass(frozen=True)
class Column:
    """`values` are NaN where a number or a date is blank. A date is a year with a fraction."""

    name: str
    kind: Kind
    values: Array | Levels

    @classmethod
    def read(cls, cells: pd.Series, settings: Settings) -> "Column":
        name, kind = str(cells.name), kind_of(cells, settings)
        with suppress(DataError):  # as when day and month cannot be told apart
            if kind == "date":
                return cls(name, kind, read_dates(cells, settings.day_first, settings.day_zero))
            if kind == "number":
                return cls(name, kind, read_numbers(cells).values)
        return cls(name, "category", read_levels(cells))

    def take(self, rows: Indices) -> "Column":
        return replace(self, values=self.values[rows])

    def holds(self, wanted: Wanted, day_first: bool | None) -> Mask:
        if isinstance(wanted, list):
            return self._among(wanted)
        if isinstance(self.values, Levels):
            raise DataError(f"'{self.name}' holds levels, so choose them by a list, not a range.")
        low, high = self.bounds(wanted, day_first)
        return np.asarray((self.values >= low) & (self.values <= high))

    def bounds(self, span: Span, day_first: bool | None) -> tuple[float, float]:
        if self.kind == "date":
            return date_bounds(span, day_first)
        if any(isinstance(end, str) for end in span):
            raise DataError(f"'{self.name}' holds numbers, so the ends of its range must be too.")
        low, high = span
        return -np.inf if low is None else float(low), np.inf if high is None else float(high)

    def _among(self, wanted: list[str]) -> Mask:
        if isinstance(self.values, Levels):
            labels = pd.Index(self.values.labels)
            if (places := labels.get_indexer(wanted)).min() < 0:  # spelt in another way
                places = labels.map(fold_level).get_indexer([*map(fold_level, wanted)])
            return np.isin(self.values.codes, places)
        numbers = pd.to_numeric(pd.Series(wanted), errors="coerce").to_numpy(float)
        values = np.floor(self.values) if self.kind == "date" else self.values
        return np.asarray(np.isin(values, numbers) | (np.isnan(values) & (BLANK in wanted)))

    def bands(self, money: Array, most: int = MOST_GROUPS) -> Bands:
        """A level is kept apart for its `money` as well as for its claims. Blanks come last."""
        if isinstance(self.values, Levels):
            return _of_levels(self.name, self.values, money, most)
        known = ~np.isnan(self.values)
        codes = np.zeros(known.size, dtype=np.intp)
        labels: list[str] = []
        wanted: list[Wanted] = []
        if known.any():
            cut = _periods if self.kind == "date" else _ranges
            codes[known], labels, wanted = cut(self.values[known], most)
        if not known.all():
            codes[~known] = len(labels)
            labels, wanted = [*labels, BLANK], [*wanted, [BLANK]]
        return Bands(codes, pd.Index(labels, name=self.name), tuple(wanted))


def kind_of(cells: pd.Series, settings: Settings) -> Kind:
    """By the mapping, or else by a few hundred of its cells."""
    name = str(cells.name)
    if name == settings.date or pd.api.types.is_datetime64_any_dtype(cells):
        return "date"
    if name in settings.categorical:
        return "category"
    some = cells.dropna()
    facts = ColumnFacts(some.iloc[:: max(1, len(some) // _CELLS_TRIED)])
    if not is_numeric(facts.cells):
        return "date" if facts.spells_dates else "category"
    years = facts.holds_years and facts.amounts.max() > 99
    days = settings.day_zero is not None and facts.holds_day_numbers
    return "date" if (years or days) and names.suggests(name, names.DATE) else "number"


def column_facts(cells: pd.Series, settings: Settings) -> dict[str, object]:
    """The ends are those of its numbers or dates."""
    codes, distinct = factorize(cells)
    kind = kind_of(cells, settings)
    blank = np.zeros(len(distinct), dtype=bool)
    if not pd.api.types.is_numeric_dtype(distinct):
        blank = np.asarray(pd.Series(distinct).astype("string").str.strip() == "", dtype=bool)
    ends: Sequence[object] = [None, None]
    if kind != "category":
        column = Column.read(cells, settings)
        kind, values = column.kind, column.values
        if not isinstance(values, Levels) and not np.isnan(values).all():
            found = np.array([np.nanmin(values), np.nanmax(values)])
            years = np.all(np.nan_to_num(values % 1, nan=0.5) == 0.5) if kind == "date" else False
            ends = (
                found
                if kind == "number"
                else found.astype(int)
                if years
                else days_of(found).astype(str)
            ).tolist()
    return {
        "kind": kind,
        "blanks": int(np.append(blank, True)[codes].sum()),  # a missing cell has the code −1
        "distinct": int(np.sum(~blank)),
        "min": ends[0],
        "max": ends[1],
    }


def _of_levels(name: str, levels: Levels, money: Array, most: int) -> Bands:
    """The commonest come first. The rare ones, and any beyond the `most`, form one group."""
    sizes, labels = levels.sizes, np.array(levels.labels, dtype=object)
    paid = np.bincount(levels.codes, np.abs(money), sizes.size)
    weight = np.maximum(sizes / sizes.sum(), paid / (paid.sum() or 1.0))
    blank = np.flatnonzero((labels == BLANK) & (sizes > 0))
    present = np.flatnonzero((labels != BLANK) & (sizes > 0))
    present = present[np.argsort(-weight[present], kind="stable")]
    common = (sizes[present] >= _RARE) | (weight[present] >= _RARE_SHARE)
    kept = present[common & (labels[present] != OTHER)][: most - 1]
    if present.size - kept.size == 1:
        kept = present
    kept = kept[np.argsort(-sizes[kept], kind="stable")]
    members = [*kept[:, None], np.setdiff1d(present, kept), blank]
    titles = [*labels[kept], OTHER, BLANK]
    groups = [(title, codes) for title, codes in zip(titles, members, strict=True) if codes.size]
    recode = np.zeros(sizes.size, dtype=np.intp)
    for place, (_, codes) in enumerate(groups):
        recode[codes] = place
    index = pd.Index([title for title, _ in groups], name=name)
    return Bands(recode[levels.codes], index, tuple(labels[codes].tolist() for _, codes in groups))


def _ranges(values: Array, most: int) -> tuple[Indices, list[str], list[Wanted]]:
    distinct = np.unique(values)
    if distinct.size <= min(_EACH_VALUE, most):
        codes = np.searchsorted(distinct, values)
    else:
        codes = quantile_groups(values, min(_BANDS, most))
    ends = pd.Series(values).groupby(codes).agg(["min", "max"]).to_numpy().tolist()
    for show in (_short, level_label):  # in full, if short labels would be alike
        labels = [" to ".join(dict.fromkeys(map(show, pair))) for pair in ends]
        if len(set(labels)) == len(labels):
            break
    return codes, labels, [(low, high) for low, high in ends]


def _short(value: float) -> str:
    return amount(value) if np.isinf(value) else quantity(value)


def _periods(dates: Array, most: int) -> tuple[Indices, list[str], list[Wanted]]:
    """Months, quarters, years or decades: the shortest of which there are not too many."""
    places, distinct = pd.factorize(dates)
    months = days_of(distinct).astype("datetime64[M]").astype(int) + 12 * 1970
    in_the_year = np.unique(months % 12).size
    shortest = 1 if in_the_year > 4 else 3 if in_the_year > 2 else 12
    for length in (length for length in _MONTHS if length >= shortest):
        periods, codes = np.unique(months // length, return_inverse=True)
        if periods.size <= _MOST_PERIODS.get(length, np.inf) * most / MOST_GROUPS:
            break
    described = [_period(int(first), length) for first in periods * length]
    return codes[places], [label for label, _ in described], [span for _, span in described]


def _period(first_month: int, length: int) -> tuple[str, Span]:
    year, month = divmod(first_month, 12)
    if length >= 12:
        last = year + length // 12 - 1
        return str(year) if last == year else f"{year}s", (float(year), float(last))
    start = np.datetime64(f"{year}-{month + 1:02}")
    end = (start + np.timedelta64(length, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    return str(start) if length == 1 else f"{year} Q{month // 3 + 1}", (f"{start}-01", str(end))
