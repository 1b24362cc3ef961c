"""Rows in order of their values, and the samples that stand for many rows."""

import numpy as np
import pandas as pd

from swle_core.numerics.arrays import Array, Indices, Mask, Values


def ascending(values: Array, *ties: Values | Indices | Mask) -> Indices:
    """The rows by their value, and where values are equal, by each of `ties` in turn."""
    order = np.argsort(values)
    equal = values[order[1:]] == values[order[:-1]]
    tied = np.append(equal, False) | np.append(False, equal)
    if tied.any():
        rows = order[tied]
        keys = [np.asarray(key)[rows] for key in (values, *ties) if np.ndim(key)]
        order[tied] = rows[np.lexsort([rows, *reversed(keys)])]
    return order


def even_sample(order: Indices, most: int, shares: Array | None = None) -> Indices:
    """At most so many of these rows, each the middle of an equal run of them or of their `shares`.

    Every thinning of the claims goes through here or `spaced_ranks`. `order` must sort the rows by
    their values, so that the sample does not depend on the order of the file.

    >>> even_sample(np.arange(10, 20), 5).tolist()
    [11, 13, 15, 17, 19]
    """
    if order.size <= most:
        return order
    reached = np.arange(1, order.size + 1) if shares is None else np.cumsum(shares[order])
    middles = (np.arange(most) + 0.5) * reached[-1] / most
    return order[np.searchsorted(reached, middles, "right")]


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


def rank_correlation(first: Array, second: Array) -> float:
    """Spearman's, or 0 if either does not vary."""
    if first.size < 3 or np.ptp(first) == 0 or np.ptp(second) == 0:
        return 0.0
    return float(np.corrcoef(pd.Series(first).rank(), pd.Series(second).rank())[0, 1])
