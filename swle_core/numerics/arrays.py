"""Array types, and the one rule for values that may be the same on every row.

Tables are held as lines × rows, so that each line lies in one piece of memory.
"""

from typing import TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]  # positions, codes or counts
Rows: TypeAlias = Indices | Mask | slice
# One value per row, or a single number that holds for all of them. A shared number stays a
# scalar so that special functions of it are computed once.
Values: TypeAlias = Array | float
Pair: TypeAlias = tuple[Values, Values]


_SAMPLE = 300  # rows that `scattered` looks at
_FEW_TIES = 0.1  # the share of those that may equal another


def spaced(low: float, high: float, count: int, *, log: bool) -> Array:
    """So many points from `low` to `high`, evenly on a log scale or a plain one."""
    return np.geomspace(low, high, count) if log else np.linspace(low, high, count)


def crunching() -> np.errstate:
    """Silence overflow in heavy arithmetic whose caller checks the result."""
    return np.errstate(all="ignore")


@overload
def pick(values: Array, rows: Rows) -> Array: ...
@overload
def pick(values: Values, rows: Rows) -> Values: ...
def pick(values: Values, rows: Rows) -> Values:
    """The values of some rows. A number that all rows share stays as it is."""
    return values[rows] if isinstance(values, np.ndarray) and values.ndim else values


def columns(lines: Array, rows: Rows) -> Array:
    """`lines[:, rows]`, with each line kept in one piece of memory."""
    if isinstance(rows, slice):
        return lines[:, rows]
    return lines.compress(rows, axis=1) if rows.dtype == bool else lines.take(rows, axis=1)


def shared(values: Values) -> Values:
    """One number if all the rows have the same, and otherwise the values as they are."""
    if not isinstance(values, np.ndarray) or values.ndim == 0 or values.size == 0:
        return values
    if values[0] != values[-1]:
        return values
    return values[0] if values.strides == (0,) or np.all(values == values[0]) else values


def compact(values: Array) -> Array:
    """The same array, which takes no memory and is read-only if all the rows have one value."""
    return values if np.ndim(one := shared(values)) else np.broadcast_to(one, values.shape)


def scattered(values: Values) -> bool:
    """Do nearly all the finite values differ? A sample of the rows decides."""
    if not isinstance(values, np.ndarray) or values.ndim == 0:
        return False
    sample = np.sort(values[:: max(1, values.size // _SAMPLE)])
    sample = sample[np.isfinite(sample)]
    return bool(np.count_nonzero(sample[1:] == sample[:-1]) < _FEW_TIES * sample.size)


def pick_pair(pair: Pair, rows: Rows) -> Pair:
    return pick(pair[0], rows), pick(pair[1], rows)


def add_pairs(first: Pair, second: Pair) -> Pair:
    return first[0] + second[0], first[1] + second[1]


def as_slice(rows: Indices) -> Indices | slice:
    """A slice if the rows follow one another, so that they are taken without a copy."""
    run = rows.size and rows[-1] - rows[0] == rows.size - 1 and np.all(rows[1:] > rows[:-1])
    return slice(int(rows[0]), int(rows[-1]) + 1) if run else rows


def within(rows: Indices | slice, strip: slice) -> Indices | slice:
    """`rows[strip]`, for a slice too."""
    if isinstance(rows, slice):
        return slice((rows.start or 0) + strip.start, (rows.start or 0) + strip.stop)
    return rows[strip]


def strips(size: int, most: int) -> list[slice]:
    """Runs of about equal length, and of `most` rows at most."""
    count = -(-size // most)
    return [slice(size * k // count, size * (k + 1) // count) for k in range(count)]


def sums_by(groups: Indices, values: Array, size: int = 0) -> Array:
    """The sum of the values in each of at least `size` groups."""
    return np.asarray(np.bincount(groups, values, size), dtype=float)


def cluster_sums(clusters: Indices | None, lines: Array) -> Array:
    """Lines × clusters, whose squares add up to the variance of each line's total."""
    if clusters is None:
        return lines
    present = np.bincount(clusters) > 0
    sums = group_sums(clusters, lines, present.size)[:, present]
    return np.asarray(sums * np.sqrt(few_clusters(clusters)))


def few_clusters(clusters: Indices) -> float:
    """What multiplies a sum of squares over clusters, since centring it uses up one of them."""
    count = int(np.count_nonzero(np.bincount(clusters)))
    return count / max(count - 1, 1)


def group_sums(groups: Indices, lines: Array, size: int) -> Array:
    """Each line's sum in each group, as lines × groups."""
    return np.array([sums_by(groups, line, size) for line in lines])
