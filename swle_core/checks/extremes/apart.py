"""Do the largest claims stand apart from the rest? Neither sign here needs a family."""

import numpy as np
from scipy.special import fdtrc

from swle_core.data.claims import Claims
from swle_core.model.anchor import WINDOW_TOP, before_the_gaps
from swle_core.numerics.arrays import Array, Indices

APART_LEVEL = 1e-4  # strict, because groups of many sizes are tried
_SIZES_TRIED = 40
_MOSTLY_EXACT = 0.9  # the middles of bands are too lumpy for a local index


def beyond_the_gaps(claims: Claims) -> tuple[Indices, Indices]:
    """The few smallest claims and the few largest, where a wide gap parts them from the rest."""
    wild = np.flatnonzero(~before_the_gaps(claims.loss, True))
    if wild.size == 0:
        return wild, wild
    middle = np.median(claims.loss)
    return wild[claims.loss[wild] < middle], wild[claims.loss[wild] > middle]


def heavier_group(claims: Claims) -> Indices:
    """The largest claims, if their tail is clearly heavier than that of the claims below them.

    The local Pareto index of a range is the number of claims that end in it, divided by the log
    loss at risk in it. In one population it does not fall towards the top. If it is constant, the
    ratio of two ranges' indices has an F distribution. The top k claims are compared with the
    next 4k + 40, and the clearest k is taken.
    """
    seen, none = claims.seen, np.empty(0, dtype=np.intp)
    ended = int(np.count_nonzero(claims.exact))
    most = min(int((1 - WINDOW_TOP) * len(claims)), (ended - 41) // 5)
    banded = ended < _MOSTLY_EXACT * np.count_nonzero(seen.most < seen.upper)
    if most < 1 or banded or claims.settings.counts:
        return none
    sizes = np.unique(np.geomspace(1, most, _SIZES_TRIED).round().astype(int))
    needed = 5 * most + 41
    ends = np.sort(np.partition(seen.least[claims.exact], -needed)[-needed:])
    starts = ends[-1 - np.array([sizes, 5 * sizes + 40])]  # of the top range, and of both
    top, both = ends.size - np.searchsorted(ends, starts, "right")
    reached, unseen = (_log_excess(side, starts, ends[0]) for side in (seen.least, seen.lower))
    above, in_both = reached - unseen
    with np.errstate(all="ignore"):
        ratio = (above / top) / ((in_both - above) / (both - top))
        p_values = np.nan_to_num(fdtrc(2 * top, 2 * (both - top), ratio), nan=1.0)
    if p_values.min() >= APART_LEVEL:
        return none
    return np.flatnonzero(seen.least > starts[0, np.argmin(p_values)])


def _log_excess(amounts: Array, starts: Array, lowest: float) -> Array:
    """For each start, Σ log(amount / start) over the amounts above it."""
    logs = np.sort(np.log(amounts[amounts > lowest]))
    first = np.searchsorted(logs, np.log(starts), "right")
    sums = np.append(np.cumsum(logs[::-1])[::-1], 0.0)
    return np.asarray(sums[first] - (logs.size - first) * np.log(starts))
