"""The boxes into which a table's rows are cut. A table is arguments × rows.

A polynomial needs 30 nodes for one argument, 256 for two and 1,000 for three, so it pays to have
few arguments that vary within a box. Suppose that 100,000 rows have any location, and a deductible
of 0, 250 or 500. One box for all would have two axes. Three boxes, one for each deductible, have
one axis each, and need 90 nodes in all. An infinite argument cannot be interpolated, so such rows
always get boxes of their own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from math import prod
from typing import NamedTuple

import numpy as np
import pandas as pd

from swle_core.numerics.arrays import Array, Indices, Values, as_slice, columns, scattered, strips
from swle_core.numerics.chebyshev import Polynomial, unit_nodes

_POINTS = {1: 30, 2: 16, 3: 10}  # along each axis, by the number of axes
_FEWEST_POINTS = 9
_SHARED = 40  # rows that must share a value to have a box of their own
_WORTHWHILE = 1.5  # rows for each node, below which the rows are quicker to compute themselves
_CUT_AT_ONCE = 12  # rows for each node, from which a wide box is cut before it is tried
_FIRST_CUTS = 4  # along its last axis
_SPANS = 0.6  # a box that covers this share of an axis is widened to all of it
_NARROWEST = 1e-9  # relative; a box that still fails at this width holds a jump
_PIECE = 8_192  # rows at a time, since each has up to a thousand terms


class Piece(NamedTuple):
    """Some rows' values, as `terms` @ `basis`. With no basis, `terms` holds the values."""

    rows: Indices | slice
    terms: Array
    basis: Array | None = None

    @property
    def values(self) -> Array:
        return self.terms if self.basis is None else np.asarray(self.terms @ self.basis)


@dataclass(frozen=True)
class Box:
    """`counts` is the number of points along each of `axes`, and is empty if no table serves."""

    rows: Indices
    points: Array  # their part of the table
    low: Array
    high: Array
    axes: Indices  # the arguments that differ between its rows
    counts: tuple[int, ...]

    @property
    def cost(self) -> int:
        return prod(self.counts)

    @property
    def worthwhile(self) -> bool:
        return len(self.counts) == self.axes.size and self.rows.size > _WORTHWHILE * self.cost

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
        for strip in strips(self.rows.size, _PIECE):
            yield Piece(as_slice(self.rows[strip]), *curve.at(self._places(strip, -1, 1)))

    def split(self, curve: Polynomial) -> Iterator["Box"]:
        """Along each axis that lacks digits, and the finer the more it lacks."""
        wanted, lacking = np.log(curve.sizes.max()), np.log(np.maximum(curve.errors, 1.0))
        ratio = wanted / np.maximum(wanted - lacking, wanted / 5)
        parts = np.where(curve.errors < 1, 1, np.ceil(1.6 * ratio)).astype(int)
        ample = zip(self.counts, curve.counts, strict=True)
        counts = tuple(_FEWEST_POINTS if needed + 2 <= _FEWEST_POINTS else n for n, needed in ample)
        return replace(self, counts=counts)._cut(parts)

    def _cut(self, parts: Indices) -> Iterator["Box"]:
        places = self._places(slice(None), 0.0, parts[:, None].astype(float))
        cells = np.clip(places, 0, parts[:, None] - 1, out=places).astype(int)
        width = (self.high[self.axes] - self.low[self.axes]) / parts
        for rows in _by_code(np.ravel_multi_index(tuple(cells), tuple(parts))):
            low, high = self.low.copy(), self.high.copy()
            low[self.axes] += cells[:, rows[0]] * width
            high[self.axes] = low[self.axes] + width
            points = columns(self.points, as_slice(rows))
            narrow = np.any(width < _NARROWEST * np.abs(high[self.axes]))
            yield Box(self.rows[rows], points, low, high, self.axes, () if narrow else self.counts)

    def begun(self) -> Iterator["Box"]:
        """A wide box seldom holds whole. It is cut at once, or left if its rows are few."""
        if self.axes.size < 2 or self.counts[-1:] < (_POINTS.get(self.axes.size, 0),):
            yield self
        elif self.rows.size > _CUT_AT_ONCE * self.cost:
            yield from self._cut(np.append(np.ones(self.axes.size - 1, int), _FIRST_CUTS))
        else:
            yield replace(self, counts=())


def first_boxes(table: Array) -> list[Box]:
    """Boxes that nearly span an axis all span it, so that what they share is computed once."""
    groups = _groups(table)
    points = [columns(table, as_slice(rows)) for rows in groups]
    low, high = (np.array([end(p, axis=1) for p in points]) for end in (np.min, np.max))
    varies = low != high
    least = low.min(0, where=varies, initial=np.inf)
    most = high.max(0, where=varies, initial=-np.inf)
    with np.errstate(invalid="ignore"):
        shares = (high - low) / (most - least)
    low, high = np.where(shares > _SPANS, least, low), np.where(shares > _SPANS, most, high)
    boxes: list[Box] = []
    for k, rows in enumerate(groups):
        axes = np.flatnonzero(varies[k])
        own = shares[k, axes].tolist() if np.isfinite(shares[k, axes]).all() else []
        full = _POINTS.get(axes.size, 0)
        counts = (
            full if s > _SPANS else max(int(full * s**0.5), _FEWEST_POINTS) for s in own if full
        )
        boxes += Box(rows, points[k], low[k], high[k], axes, tuple(counts)).begun()
    return boxes


def _groups(table: Array) -> list[Indices]:
    """The rows of each first box: apart by their infinite values, and by values that many share.

    Each row has a code for its group, which is refined one argument at a time, as a further digit
    refines a number. With codes (0, 0, 1, 1) so far and deductibles of kinds (0, 1, 0, 1), the new
    codes are 2·code + kind = (0, 1, 2, 3).
    """
    size = table.shape[1]
    varying = np.flatnonzero(table.min(axis=1) != table.max(axis=1))[::-1]
    may_share = [bool(k > 0) and varying.size > 1 and not scattered(table[k]) for k in varying]
    firsts = _run_starts(table, varying, may_share)
    lengths = np.diff(firsts, append=size)
    codes, groups, axes = np.zeros(firsts.size, dtype=np.intp), 1, varying.size
    for k, shareable in zip(varying, may_share, strict=True):
        line = table[k, firsts]
        if shareable and axes > 1:
            kinds, levels = pd.factorize(line, use_na_sentinel=False)
            shared = (np.bincount(kinds, lengths) >= _SHARED) | np.isinf(levels)
            digits = np.where(shared, np.cumsum(shared), 0)  # the rare values all get digit 0
            refined, distinct = codes * (shared.sum() + 1) + digits[kinds], levels[shared]
            if groups > 1:
                refined, distinct = pd.factorize(refined)
            # An axis fewer saves a factor of about _POINTS[2] in nodes, which more boxes use up.
            affordable = min(groups * _POINTS[2] ** (axes - 1), max(2, size // _SHARED))
            if distinct.size <= affordable:
                codes, groups = refined, distinct.size + 1
                if shared.mean() > 0.5:
                    axes -= 1
                continue
        if (endless := np.isinf(line)).any():
            codes, groups = 2 * codes + endless, 2 * groups
    return _by_code(np.repeat(codes.astype(np.min_scalar_type(codes.max())), lengths))


def _run_starts(table: Array, varying: Indices, may_share: list[bool]) -> Indices:
    """The first row of each run of rows that belong together. Rows alike mostly come in runs."""
    begins = np.append(True, np.zeros(table.shape[1] - 1, dtype=bool))
    for k, shareable in zip(varying, may_share, strict=True):
        marks = table[k] if shareable else np.isinf(table[k])
        begins[1:] |= marks[1:] != marks[:-1]
    return np.flatnonzero(begins)


def _by_code(codes: Indices) -> list[Indices]:
    """The rows that have each code."""
    order = np.arange(codes.size)
    if np.any(codes[1:] < codes[:-1]):
        order = np.argsort(codes.astype(np.min_scalar_type(codes.max())), kind="stable")
        codes = codes[order]
    ends = [0, *np.flatnonzero(codes[1:] != codes[:-1]) + 1, codes.size]
    return [order[start:end] for start, end in pairwise(ends)]
