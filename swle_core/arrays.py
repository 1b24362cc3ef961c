"""Array types, and the one rule for values that may be the same on every row."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# One value per row, or a single number that holds for all of them. A shared number stays a
# scalar so that special functions of it are computed once.
Values: TypeAlias = Any
Pair: TypeAlias = tuple[Values, Values]


def pick(values: Values, rows: Array | slice) -> Values:
    """The values of some rows."""
    return values[rows] if isinstance(values, np.ndarray) and values.ndim else values


def pick_pair(pair: Pair, rows: Array | slice) -> Pair:
    return pick(pair[0], rows), pick(pair[1], rows)


def add_pairs(first: Pair, second: Pair) -> Pair:
    return first[0] + second[0], first[1] + second[1]


def group_sums(groups: Array, columns: Array, size: int) -> Array:
    """Sum each line of `columns` (lines × rows) within groups: lines × groups."""
    return np.array([np.bincount(groups, line, size) for line in columns])


def spaced_ranks(size: int, most: int) -> tuple[Array, Array]:
    """About `most` ranks, and how many ranks each stands for. Both ends are kept whole."""
    if size <= most:
        return np.arange(size), np.ones(size)
    # Groups grow in proportion to their distance from an end, up to an even size in the middle.
    edges, even = [0], 1.6 * size / most
    while edges[-1] < size // 2:
        edges.append(edges[-1] + max(1, int(min(edges[-1] * 40 / most, even))))
    half = np.array(edges[:-1])
    ends = np.unique(np.concatenate([half, [size // 2], size - half]))
    return (ends[:-1] + ends[1:] - 1) // 2, np.diff(ends).astype(float)
