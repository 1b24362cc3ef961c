"""Array types, and the one rule for values that may be the same on every row."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# One value per row, or a single number that holds for all of them. A shared number stays a
# scalar so that special functions of it are computed once.
Values: TypeAlias = Any
Pair: TypeAlias = tuple[Values, Values]


@contextmanager
def crunching() -> Iterator[None]:
    """For heavy arithmetic whose caller checks the result, so that overflow needs no warning.

    NumPy copies lines shorter than half its buffer when it broadcasts, which triples the time.
    """
    with np.errstate(all="ignore"):
        np.setbufsize(1_024)
        yield


def pick(values: Values, rows: Array | slice) -> Values:
    """The values of some rows."""
    return values[rows] if isinstance(values, np.ndarray) and values.ndim else values


def columns(lines: Array, rows: Array | slice) -> Array:
    """Each line stays in one piece of memory, which `lines[:, rows]` would not ensure."""
    if isinstance(rows, slice):
        return lines[:, rows]
    return lines.compress(rows, axis=1) if rows.dtype == bool else lines.take(rows, axis=1)


def shared(values: Values) -> Values:
    """One number if all the rows have the same."""
    may_be = np.ndim(values) and values.size and values[0] == values[-1]
    same = may_be and (values.strides == (0,) or np.all(values == values[0]))
    return values[0] if same else values


def compact(values: Array) -> Array:
    """The same array, which takes no memory and is read-only if all the rows have one value."""
    return values if np.ndim(one := shared(values)) else np.broadcast_to(one, values.shape)


def scattered(values: Values) -> bool:
    """Do nearly all the finite values differ? A sample of the rows decides."""
    if np.ndim(values) == 0:
        return False
    sample = np.sort(values[:: max(1, values.size // 300)])
    sample = sample[np.isfinite(sample)]
    return bool(np.count_nonzero(sample[1:] == sample[:-1]) < 0.1 * sample.size)


def pick_pair(pair: Pair, rows: Array | slice) -> Pair:
    return pick(pair[0], rows), pick(pair[1], rows)


def add_pairs(first: Pair, second: Pair) -> Pair:
    return first[0] + second[0], first[1] + second[1]


def as_slice(rows: Array) -> Array | slice:
    """Rows that follow one another are taken without a copy."""
    run = rows[-1] - rows[0] == rows.size - 1 and np.all(rows[1:] > rows[:-1])
    return slice(int(rows[0]), int(rows[-1]) + 1) if run else rows


def within(rows: Array | slice, strip: slice) -> Any:
    """`rows[strip]`."""
    if isinstance(rows, slice):
        return slice((rows.start or 0) + strip.start, (rows.start or 0) + strip.stop)
    return rows[strip]


def strips(size: int, most: int) -> list[slice]:
    """Runs of about equal length, and of `most` rows at most."""
    count = -(-size // most)
    return [slice(size * k // count, size * (k + 1) // count) for k in range(count)]


def group_sums(groups: Array, lines: Array, size: int) -> Array:
    """Sum each of the lines (lines × rows) within groups: lines × groups."""
    return np.array([np.bincount(groups, line, size) for line in lines])
