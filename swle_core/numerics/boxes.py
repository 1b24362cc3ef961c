"""The boxes into which a table's rows are cut. A table is arguments × rows.

Rows that share a value, such as a deductible, get a box of their own with one axis fewer.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from math import prod
from typing import NamedTuple

import numpy as np
import pandas as pd

from swle_core.numerics.arrays import Array, Values, as_slice, columns, scattered, strips
from swle_core.numerics.chebyshev import Polynomial, unit_nodes

_POINTS = {1: 30, 2: 16, 3: 10}  # along each axis, by the number of axes
_FEWEST_POINTS = 9
_SHARED = 40  # rows that must share a value to have a box of their own
_STRIP = {0: 17_000, 1: 17_000, 2: 5_500, 3: 1_024}  # rows to a piece, by the number of axes


class Piece(NamedTuple):
    """Some rows' values, as `terms` @ `basis`. With no basis, `terms` holds the values."""

    rows: Array | slice
    terms: Array
    basis: Array | None = None

    @property
    def values(self) -> Array:
        return self.terms if self.basis is None else np.asarray(self.terms @ self.basis)


@dataclass(frozen=True)
class Box:
    """`counts` is the number of points along each of `axes`, and is empty if no table serves."""

    rows: Array
    points: Array  # their part of the table
    low: Array
    high: Array
    axes: Array  # the arguments that differ between its rows
    counts: tuple[int, ...]

    @property
    def cost(self) -> int:
        return prod(self.counts)

    @property
    def worthwhile(self) -> bool:
        return len(self.counts) == self.axes.size and self.rows.size > 1.5 * self.cost

    def nodes(self) -> Array:
        axes, nodes = self.axes, np.repeat(self.low[:, None], self.cost, axis=1)
        nodes[axes] += (self.high[axes] - self.low[axes])[:, None] * unit_nodes(self.counts)
        return nodes

    def _places(self, strip: slice, first: Values, last: Values) -> Array:
        """Where some of its rows lie, if each axis runs from `first` to `last`."""
        low, high = self.low[self.axes, None], self.high[self.axes, None]
        places = self.points[self.axes, strip]
        places -= low
        places *= (last - first) / (high - low)
        places += first
        return places

    def pieces(self, curve: Polynomial) -> Iterator[Piece]:
        for strip in strips(self.rows.size, _STRIP[self.axes.size]):
            yield Piece(as_slice(self.rows[strip]), *curve.at(self._places(strip, -1, 1)))

    def split(self, curve: Polynomial) -> Iterator["Box"]:
        """Along each axis that lacks digits, and the finer the more it lacks."""
        wanted, lacking = np.log(curve.sizes.max()), np.log(np.maximum(curve.errors, 1.0))
        ratio = wanted / np.maximum(wanted - lacking, wanted / 5)
        parts = np.where(curve.errors < 1, 1, np.ceil(1.6 * ratio)).astype(int)
        ample = zip(self.counts, curve.counts, strict=True)
        counts = tuple(_FEWEST_POINTS if needed + 2 <= _FEWEST_POINTS else n for n, needed in ample)
        return replace(self, counts=counts)._cut(parts)

    def _cut(self, parts: Array) -> Iterator["Box"]:
        places = self._places(slice(None), 0, parts[:, None])
        cells = np.clip(places, 0, parts[:, None] - 1, out=places).astype(int)
        width = (self.high[self.axes] - self.low[self.axes]) / parts
        for rows in _by_code(np.ravel_multi_index(tuple(cells), tuple(parts))):
            low, high = self.low.copy(), self.high.copy()
            low[self.axes] += cells[:, rows[0]] * width
            high[self.axes] = low[self.axes] + width
            points = columns(self.points, as_slice(rows))
            narrow = np.any(width < 1e-9 * np.abs(high[self.axes]))  # as at a jump
            yield Box(self.rows[rows], points, low, high, self.axes, () if narrow else self.counts)

    def begun(self) -> Iterator["Box"]:
        """A wide box seldom holds whole. It is cut at once, or left if its rows are few."""
        if self.axes.size < 2 or self.counts[-1:] < (_POINTS.get(self.axes.size, 0),):
            yield self
        elif self.rows.size > 12 * self.cost:
            yield from self._cut(np.append(np.ones(self.axes.size - 1, int), 4))
        else:
            yield replace(self, counts=())


def first_boxes(table: Array) -> list[Box]:
    """Boxes that nearly span an axis all span it, so that what they share is computed once."""
    groups = _groups(table)
    points = [columns(table, as_slice(rows)) for rows in groups]
    low, high = (np.array([end(p, axis=1) for p in points]) for end in (np.min, np.max))
    varies = low != high
    least, most = (
        low.min(0, where=varies, initial=np.inf),
        high.max(0, where=varies, initial=-np.inf),
    )
    with np.errstate(invalid="ignore"):
        shares = (high - low) / (most - least)
    low, high = np.where(shares > 0.6, least, low), np.where(shares > 0.6, most, high)
    boxes: list[Box] = []
    for k, rows in enumerate(groups):
        axes = np.flatnonzero(varies[k])
        own = shares[k, axes].tolist() if np.isfinite(shares[k, axes]).all() else []
        full = _POINTS.get(axes.size, 0)
        counts = (full if s > 0.6 else max(int(full * s**0.5), _FEWEST_POINTS) for s in own if full)
        boxes += Box(rows, points[k], low[k], high[k], axes, tuple(counts)).begun()
    return boxes


def _groups(table: Array) -> list[Array]:
    """Rows apart by their infinite values, and by shared ones where that saves nodes."""
    size = table.shape[1]
    varying = np.flatnonzero(table.min(axis=1) != table.max(axis=1))[::-1]
    may_share = [k > 0 and varying.size > 1 and not scattered(table[k]) for k in varying]
    # Rows that are alike mostly follow one another, so the first of each run stands for it.
    begins = np.append(True, np.zeros(size - 1, dtype=bool))
    for k, own in zip(varying, may_share, strict=True):
        marks = table[k] if own else np.isinf(table[k])
        begins[1:] |= marks[1:] != marks[:-1]
    firsts = np.flatnonzero(begins)
    lengths = np.diff(firsts, append=size)
    codes, count, axes = np.zeros(firsts.size, dtype=np.intp), 1, varying.size
    for k, own in zip(varying, may_share, strict=True):
        line = table[k, firsts]
        if own and axes > 1:
            kinds, levels = pd.factorize(line, use_na_sentinel=False)
            shared = (np.bincount(kinds, lengths) >= _SHARED) | np.isinf(levels)
            joined = codes * (shared.sum() + 1) + (np.cumsum(shared) * shared)[kinds]
            joined, number = pd.factorize(joined) if count > 1 else (joined, levels[shared])
            if number.size <= min(count * 16 ** (axes - 1), max(2, size // _SHARED)):
                codes, count, axes = joined, number.size + 1, axes - bool(shared.mean() > 0.5)
                continue
        if (endless := np.isinf(line)).any():
            codes, count = 2 * codes + endless, 2 * count
    return _by_code(np.repeat(codes.astype(np.min_scalar_type(codes.max())), lengths))


def _by_code(codes: Array) -> list[Array]:
    order = np.arange(codes.size)
    if np.any(codes[1:] < codes[:-1]):
        order = np.argsort(codes.astype(np.min_scalar_type(codes.max())), kind="stable")
        codes = codes[order]
    ends = [0, *np.flatnonzero(codes[1:] != codes[:-1]) + 1, codes.size]
    return [order[start:end] for start, end in pairwise(ends)]
