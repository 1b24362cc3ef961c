"""A smooth function of a few numbers per row, for many rows at the cost of few.

A table's box is cut up until a Chebyshev polynomial on each part has negligible last terms. A part
with not many more rows than the polynomial has nodes is computed row by row.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from swle_core.numerics.arrays import Array, Values, as_slice, pick
from swle_core.numerics.boxes import Piece, first_boxes
from swle_core.numerics.chebyshev import Polynomial
from swle_core.numerics.repeats import repeats

Function = Callable[..., Array]  # of the arguments, giving lines × rows
Allowance = Callable[[Array], Array]  # from lines × nodes, the error allowed on each line

_FEW = 150  # rows, which no table would save time on
_SEVERAL = 20_000  # rows, among which repeats are worth looking for


def ten_digits(values: Array) -> Array:
    return np.asarray(2e-10 * (1 + np.abs(values).min(axis=1)))


def tabulate(
    function: Function, arguments: Sequence[Values], size: int, allowed: Allowance = ten_digits
) -> Array:
    """`function(*arguments)`. The first argument has a value for each row, and the others may."""
    if size <= _FEW:
        return function(*arguments)
    if size <= _SEVERAL and (found := repeats(arguments)):
        distinct = [pick(values, found.firsts) for values in arguments]
        return tabulate(function, distinct, found.firsts.size, allowed).take(found.kinds, axis=1)
    return _gathered(function, arguments, size, allowed)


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
