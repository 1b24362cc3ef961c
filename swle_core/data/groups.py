"""Claims in groups: by a covariate, by their cover or by any column. Small groups are merged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd

from swle_core.common.thresholds import FEWEST_IN_A_GROUP
from swle_core.common.words import amount, quantity
from swle_core.data.claims import Claims
from swle_core.data.design import Design
from swle_core.data.terms import OTHER, Factor
from swle_core.numerics.arrays import Array, Indices, sums_by
from swle_core.reading.columns import BLANK, Levels, read_covariate

_DISTINCT = 8  # a number with no more values than this has a group for each
_BY_QUARTER = 3  # years
COVER = ("deductible", "limit")


@dataclass(frozen=True)
class Groups:
    codes: Indices
    labels: pd.Index

    def sums(self, values: Array) -> Array:
        return sums_by(self.codes, values, len(self.labels))

    @property
    def sizes(self) -> Indices:
        return np.bincount(self.codes, minlength=len(self.labels))

    def crossed(self, other: "Groups") -> "Groups":
        names = [f"{a} with {other.labels.name} {b}" for a in self.labels for b in other.labels]
        return of_levels(self.codes * len(other.labels) + other.codes, names, self.labels.name)


@dataclass(frozen=True)
class CrossTable:
    """Lines of values, summed over claims that share all their groups if that saves rows."""

    groups: Mapping[str, Indices]
    levels: Mapping[str, int]
    sizes: Array | None
    lines: Sequence[Array]

    @classmethod
    def of(cls, groups: Mapping[str, Indices], lines: Sequence[Array]) -> "CrossTable":
        levels = {name: int(group.max()) + 1 for name, group in groups.items()}
        every = cls(groups, levels, None, lines)
        if not groups or prod(levels.values()) > lines[0].size / 2:
            return every
        cells = np.indices(tuple(levels.values())).reshape(len(groups), -1)
        sizes, *sums = every.totals(*groups)
        return cls(dict(zip(groups, cells, strict=True)), levels, sizes, sums)

    def totals(self, *names: str) -> list[Array]:
        """The claims in each cell of these groupings, and then each line's sum."""
        cells, count = self.groups[names[0]], prod(self.levels[name] for name in names)
        for name in names[1:]:
            cells = cells * self.levels[name] + self.groups[name]
        sizes = np.bincount(cells, self.sizes, count).astype(float)
        return [sizes, *(sums_by(cells, line, count) for line in self.lines)]


def quantile_groups(values: Array, count: int) -> Indices:
    """Group numbers from 0, of about equal size. Equal values stay together."""
    ordered = np.sort(values)
    return _by_tops(values, ordered[_quantile_ends(ordered, count) - 1])


def _by_tops(values: Array, tops: Array) -> Indices:
    """Each value's group, given the largest of each. For so few, comparing beats a search."""
    return np.count_nonzero(values > tops[:-1, None], axis=0)


def _quantile_ends(ordered: Array, count: int) -> Indices:
    """How many of the values lie up to the end of each of the `quantile_groups`.

    A value that holds most of them is a group of its own, and the others share the rest.
    """
    middle = ordered[ordered.size // 2]
    start, end = (int(np.searchsorted(ordered, middle, side)) for side in ("left", "right"))
    if ordered.size / 2 < end - start < ordered.size and count > 2:
        others = np.delete(ordered, slice(start, end))
        edges = _even_cuts(others, count - 1)
        edges = np.append(edges, [ordered[max(start - 1, 0)], middle])
    else:
        edges = _even_cuts(ordered, count)
    ends = np.searchsorted(ordered, edges * (1 + 1e-9 * np.sign(edges)), "right")
    return np.unique(np.append(ends, ordered.size))


def _even_cuts(ordered: Array, parts: int) -> Array:
    """The lower quantiles that cut these into equal parts. They need no second sorting."""
    return ordered[(np.arange(1, parts) / parts * (ordered.size - 1)).astype(int)]


def _fewest(claims: int) -> float:
    return min(FEWEST_IN_A_GROUP, claims / 10)


def of_levels(codes: Indices, labels: list[str], name: object) -> Groups:
    """The smallest levels become one group, until every group is large enough."""
    sizes = np.bincount(codes, minlength=len(labels))
    order, fewest = np.argsort(sizes, kind="stable"), _fewest(codes.size)
    small = int(np.sum(sizes < fewest))
    if small == 0:
        return Groups(codes, pd.Index(labels, name=name))
    if 0 < sizes[order[:small]].sum() < fewest:
        small += 1
    kept = np.sort(order[small:])
    kept = kept[np.array(labels)[kept] != OTHER] if sizes[order[:small]].any() else kept
    recode = np.full(len(labels), kept.size)
    recode[kept] = np.arange(kept.size)
    names = [labels[i] for i in kept]
    if sizes[kept].sum() < codes.size:
        names.append(OTHER)
    return Groups(recode[codes], pd.Index(names, name=name))


def of_numbers(values: Array, name: str, count: int = 5, missing: str = BLANK) -> Groups:
    """Each value if there are few, or else `count` ranges. A small group joins its neighbour."""
    if (blank := np.isnan(values)).any():
        rest = (
            of_numbers(values[~blank], name, count)
            if not blank.all()
            else Groups(np.empty(0, int), pd.Index([]))
        )
        codes = np.full(values.size, len(rest.labels))
        codes[~blank] = rest.codes
        return of_levels(codes, [*rest.labels, missing], name)
    ordered = np.sort(values)
    ends = np.append(np.flatnonzero(ordered[1:] != ordered[:-1]) + 1, values.size)
    if ends.size > _DISTINCT:
        ends = _quantile_ends(ordered, count)
    sizes = np.diff(ends, prepend=0).tolist()
    while len(sizes) > 1 and min(sizes) < _fewest(values.size):
        i = int(np.argmin(sizes))
        joins_the_one_before = i == len(sizes) - 1 or (i > 0 and sizes[i - 1] < sizes[i + 1])
        if joins_the_one_before:
            i -= 1
        sizes[i : i + 2] = [sizes[i] + sizes[i + 1]]
    ends = np.cumsum(sizes)
    bottoms, tops = ordered[ends - sizes], ordered[ends - 1]
    return Groups(_by_tops(values, tops), pd.Index(list(map(_range, bottoms, tops)), name=name))


def _range(low: float, high: float) -> str:
    if high == np.inf:
        return "none" if low == np.inf else f"{quantity(low)} or more"
    return " to ".join(dict.fromkeys(map(amount if high >= 10_000 else quantity, (low, high))))


def periods_of(dates: Array) -> Groups:
    """Years, or quarters if the dates span few years. Dates are years with a fraction."""
    steps = 4 if np.ptp(dates) < _BY_QUARTER and np.any(dates % 1 != 0.5) else 1
    periods, codes = np.unique(np.floor(dates * steps).astype(int), return_inverse=True)
    labels = [f"{p // 4} Q{p % 4 + 1}" if steps == 4 else str(p) for p in periods]
    return Groups(codes, pd.Index(labels, name="period"))


def group_by(claims: Claims, design: Design, by: str) -> Groups:
    """A covariate comes before the cover, and that before another column of the same name."""
    if isinstance(term := design.effects.get(by), Factor):
        return of_levels(term.codes(claims.variables), list(term.levels), by)
    if term is not None:
        return of_numbers(np.asarray(claims.variables[by]), by, missing=term.label(np.nan))
    if by in COVER and getattr(claims.settings, by) is not None:
        return of_numbers(claims.written_cover(by).round(6), by)
    column = claims.column(by)
    found = read_covariate(column, False, len(column))
    if isinstance(found, Levels):
        return of_levels(found.codes, list(found.labels), column.name)
    return of_numbers(found.values, str(column.name))
