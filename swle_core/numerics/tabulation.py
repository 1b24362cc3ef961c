"""A smooth function of a few numbers per row, for many rows at the cost of few.

A table's box is cut up until a Chebyshev polynomial on each part has negligible last terms. A part
with not many more rows than the polynomial has nodes is computed row by row.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from swle_core.numerics.arrays import Array, Indices, Values, as_slice, pick, scattered
from swle_core.numerics.boxes import Piece, first_boxes
from swle_core.numerics.chebyshev import Polynomial

Function = Callable[..., Array]  # of the arguments, giving lines × rows
Allowance = Callable[[Array], Array]  # from lines × nodes, the error allowed on each line

_FEW = 150  # rows, which no table would save time on
_SEVERAL = 20_000  # rows, among which repeats are worth looking for
_MOST_KINDS = 0.6  # as a share of the rows; with more, too little is saved
_ENDLESS = 1e99  # stands for infinity in a key
_KEY_DIGITS, _ROUNDING = 11, 1e-14


def ten_digits(values: Array) -> Array:
    return np.asarray(2e-10 * (1 + np.abs(values).min(axis=1)))


def tabulate(
    function: Function, arguments: Sequence[Values], size: int, allowed: Allowance = ten_digits
) -> Array:
    """`function(*arguments)`. The first argument has a value for each row, and the others may."""
    if size <= _FEW:
        return function(*arguments)
    if size <= _SEVERAL and (repeats := _repeats(arguments)):
        distinct = [pick(values, repeats[0]) for values in arguments]
        return tabulate(function, distinct, repeats[0].size, allowed).take(repeats[1], axis=1)
    return _gathered(function, arguments, size, allowed)


def _repeats(arguments: Sequence[Values]) -> tuple[Indices, Indices] | None:
    """One row of each kind and each row's kind, if most rows repeat another but for rounding.

    To find equal rows without sorting them, each row is reduced to one key: a sum of its arguments
    with the weights √2, √3, …, rounded. Rows (1, 2) and (2, 1) then get different keys, while
    (1, 2) and (1 + 10⁻¹⁵, 2) get the same. Arguments go through arcsinh first, which is like a log
    for large ones, so that rounding is relative. Different rows could still share a key, so the
    kinds are checked at the end.
    """
    if any(map(scattered, arguments)):
        return None
    varying = np.array([values for values in arguments if np.ndim(values)])
    lines = np.arcsinh(np.clip(varying, -_ENDLESS, _ENDLESS))
    kinds, keys = pd.factorize((np.sqrt(2 + np.arange(len(lines))) @ lines).round(_KEY_DIGITS))
    if keys.size > _MOST_KINDS * kinds.size or kinds.min() < 0:  # a NaN has no kind
        return None
    one_of_each = np.empty(keys.size, dtype=np.intp)
    one_of_each[kinds] = np.arange(kinds.size)
    if np.abs(lines.take(one_of_each[kinds], axis=1) - lines).max() >= _ROUNDING:
        return None
    return one_of_each, kinds


def _gathered(
    function: Function, arguments: Sequence[Values], size: int, allowed: Allowance
) -> Array:
    out = None
    for piece in table_pieces(function, arguments, size, allowed):
        out = np.empty((len(piece.terms), size)) if out is None else out
        if piece.basis is not None and isinstance(piece.rows, slice):
            np.matmul(piece.terms, piece.basis, out=out[:, piece.rows])
        else:
            for line, found in zip(out, piece.values, strict=True):
                line[piece.rows] = found
    assert out is not None
    return out


def table_pieces(
    function: Function,
    arguments: Sequence[Values],
    size: int,
    allowed: Allowance,
    block: int = 50_000,
) -> Iterator[Piece]:
    """Some rows at a time, with their values. `function` gets about `block` rows at most."""
    varying = [k for k, values in enumerate(arguments) if np.ndim(values)]
    table = np.array([arguments[k] for k in varying], dtype=float)

    def compute(points: Array) -> Array:
        given = dict(zip(varying, points, strict=True))
        return function(*(given.get(k, values) for k, values in enumerate(arguments)))

    boxes = first_boxes(table) if size > _FEW else []
    direct = [] if boxes else [np.arange(size)]
    while boxes or direct:
        direct += [box.rows for box in boxes if not box.worthwhile]
        boxes = [box for box in boxes if box.worthwhile]
        ends = np.cumsum([box.cost for box in boxes], dtype=int)
        taken = 1 + np.searchsorted(ends, block)
        batch, boxes = boxes[:taken], boxes[taken:]
        waiting = np.concatenate([np.empty(0, int), *direct])
        rows = np.sort(waiting[:block])
        direct = [waiting[block:]] if waiting.size > block else []
        results = compute(np.hstack([*(box.nodes() for box in batch), table.take(rows, axis=1)]))
        if rows.size:
            yield Piece(as_slice(rows), results[:, -rows.size :])
        for box, end in zip(batch, ends, strict=False):
            values = results[:, end - box.cost : end]
            with np.errstate(all="ignore"):
                curve = Polynomial.through(values, box.counts, allowed(values))
            if np.all(curve.errors < 1):
                yield from box.pieces(curve)
            elif np.isfinite(curve.errors).all():
                boxes += box.split(curve)
            else:
                direct.append(box.rows)
