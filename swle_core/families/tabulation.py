"""A smooth function of a few numbers per row, for many rows at the cost of few.

The rows' range is halved until a Chebyshev polynomial on each part has negligible last terms.
A part with not many more rows than the polynomial has nodes is computed row by row.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial import chebyshev

from swle_core.arrays import Array, Values

_TOLERANCE = 2e-10
_DEGREES = {1: 22, 2: 15, 3: 10}  # by the number of axes
_FEW = 400


@dataclass(frozen=True)
class _Part:
    rows: Array
    low: Array
    high: Array

    @property
    def axes(self) -> Array:
        return np.flatnonzero(self.high > self.low)

    @property
    def points(self) -> Array:
        return chebyshev.chebpts1(_DEGREES.get(self.axes.size, 1))

    @property
    def worthwhile(self) -> bool:
        axes = self.axes.size
        return axes == 0 or (
            axes in _DEGREES and self.rows.size > (1 + axes) * _DEGREES[axes] ** axes
        )

    def nodes(self) -> Array:
        spans = [
            (a + b) / 2 + (b - a) / 2 * self.points if b > a else [a]
            for a, b in zip(self.low, self.high, strict=True)
        ]
        return np.array(np.meshgrid(*spans, indexing="ij")).reshape(len(spans), -1)


def tabulate(function: Callable[..., Array], arguments: Sequence[Values], size: int) -> Array:
    """`function(*arguments)`, which gives lines × rows, to about ten digits."""
    table = np.array([np.broadcast_to(values, size) for values in arguments], dtype=float)
    if size <= _FEW // 4:
        return function(*table)
    # A sample of the rows, each as one number, shows whether many are repeated.
    keys = np.sqrt(2.0 + np.arange(len(table))) @ np.arctan(table[:, :: max(1, size // _FEW)])
    if np.unique(keys).size < 0.7 * keys.size:
        codes = np.zeros(size, dtype=np.int64)
        for line in table:
            own, levels = pd.factorize(line, use_na_sentinel=False)
            codes = pd.factorize(codes * levels.size + own)[0]
        first = np.empty(codes.max() + 1, dtype=np.intp)
        first[codes] = np.arange(size)
        return _interpolate(function, table[:, first])[:, codes]
    return _interpolate(function, table)


def _interpolate(function: Callable[..., Array], table: Array) -> Array:
    size = table.shape[1]
    if size <= _FEW or np.isnan(table).any():
        return function(*table)

    def part(rows: Array) -> _Part:
        values = table[:, rows]
        return _Part(rows, values.min(axis=1), values.max(axis=1))

    parts, found, direct = [part(np.arange(size))], [], []
    while parts:
        direct += [p.rows for p in parts if not p.worthwhile]
        if not (parts := [p for p in parts if p.worthwhile]):
            break
        nodes = [p.nodes() for p in parts]
        ends = np.cumsum([points.shape[1] for points in nodes])
        results = np.split(function(*np.hstack(nodes)), ends[:-1], axis=1)
        pending, parts = parts, []
        for p, values in zip(pending, results, strict=True):
            terms, errors = _fit(p, values)
            if all(errors < _TOLERANCE):
                found.append((p.rows, _evaluate(p, terms, table)))
            elif not np.isfinite(errors).all():
                direct.append(p.rows)
            else:
                axis = p.axes[np.argmax(errors)]
                count = 2 + int(np.log10(min(errors.max(), 1.0) / _TOLERANCE) // 4)
                place = (table[axis, p.rows] - p.low[axis]) / (p.high[axis] - p.low[axis])
                cell = np.minimum(place * count, count - 1).astype(int)
                parts += [part(p.rows[cell == k]) for k in np.flatnonzero(np.bincount(cell))]
    if direct:
        rows = np.concatenate(direct)
        found.append((rows, function(*table[:, rows])))
    out = np.empty((len(found[0][1]), size))
    for rows, values in found:
        out[:, rows] = values
    return out


def _fit(part: _Part, values: Array) -> tuple[Array, Array]:
    """The coefficients (lines × a place for each axis), and the relative error along each axis."""
    count, axes = part.points.size, part.axes.size
    to_terms = chebyshev.chebvander(part.points, count - 1) * (2 / count)
    to_terms[:, 0] /= 2
    terms = values.reshape(-1, *[count] * axes)
    for _ in range(axes):
        terms = np.tensordot(terms, to_terms, (1, 0))
    sizes = np.abs(terms) / (1 + np.abs(values).min(axis=1)).reshape(-1, *[1] * axes)
    errors = np.empty(axes)
    for axis in range(axes):
        by_degree = np.moveaxis(sizes, 1 + axis, 0).reshape(count, -1).max(axis=1)
        errors[axis] = by_degree[-2:].max()
        needed = 1 + np.flatnonzero(~(by_degree < _TOLERANCE / 10)).max(initial=0)
        terms = terms.take(np.arange(needed), axis=1 + axis)
    return terms, errors


def _evaluate(part: _Part, terms: Array, table: Array) -> Array:
    flat = terms.reshape(len(terms), -1)
    out = np.empty((len(terms), part.rows.size))
    step = max(256, 100_000 // flat.shape[1])
    bases = []
    for axis, count in zip(part.axes, terms.shape[1:], strict=True):
        low, high = part.low[axis], part.high[axis]
        place = (2 * table[axis, part.rows] - low - high) / (high - low)
        bases.append(chebyshev.chebvander(place, count - 1).T)
    for start in range(0, part.rows.size, step):
        rows = slice(start, start + step)
        basis = np.ones((1, 1))
        for line in bases:
            basis = (basis[:, None] * line[:, rows]).reshape(len(basis) * len(line), -1)
        out[:, rows] = flat @ basis
    return out
