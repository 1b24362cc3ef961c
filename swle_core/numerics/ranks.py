"""Rows in order of their values, and the ranks that stand for many."""

import numpy as np

from swle_core.numerics.arrays import Array, Indices, Values


def ascending(values: Array, *ties: Array) -> Indices:
    """The rows by their value, and then by each of `ties`, in a fraction of `np.lexsort`'s time.

    NumPy sorts numbers several times as fast as it finds their order, and is quick to merge what
    is nearly in order. So each value is rounded to 32 bits and sorted with its row number behind
    it, and a merge sort then mends what the rounding left. The bits of a float rise with its value,
    once those of a negative one are flipped.
    """
    with np.errstate(over="ignore"):
        bits = (values + 0.0).astype(np.float32).view(np.int32)
    rising = (bits ^ (bits >> 31 & 0x7FFF_FFFF)).astype(np.int64)
    order = np.sort(rising << 32 | np.arange(values.size)) & 0xFFFF_FFFF
    order = order[np.argsort(values[order], kind="stable")]
    if ties:
        same = np.flatnonzero(values[order[1:]] == values[order[:-1]])
        rows = order[tied := np.flatnonzero(np.bincount(np.append(same, same + 1)))]
        order[tied] = rows[np.lexsort([key[rows] for key in (values, *ties)[::-1]])]
    return order


def lower_quantiles(values: Array, shares: Values) -> Array:
    """NumPy's "lower" quantiles, which are quicker to take from a sorted copy."""
    return lower_quantiles_of_ordered(np.sort(values), shares)


def lower_quantiles_of_ordered(ordered: Array, shares: Values) -> Array:
    return np.asarray(ordered[((ordered.size - 1) * np.asarray(shares)).astype(np.intp)])


def quantiles_of_ordered(ordered: Array, shares: Values) -> Array:
    """NumPy's default quantiles of values that are in ascending order already."""
    places = (ordered.size - 1) * np.asarray(shares)
    below, above = (ordered[end(places).astype(np.intp)] for end in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (places % 1))


def spaced_ranks(size: int, most: int) -> tuple[Indices, Array]:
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
