"""Durations that are seen only in part: the shares that they stand for, and their regression.

Each of n subjects enters observation at `start` and leaves it at `end`. Its duration is known if it
falls between them. Those that last longer are either listed as unfinished, or missing altogether.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr

from swle_core.numerics.arrays import Array, Mask

FEWEST_AT_RISK = 10  # with fewer, one duration would stand for too many
_SWEEPS, _SETTLED = 500, 1e-5
_MOST_SPREAD = 1.5  # times that of the finished durations. A fit beyond it is mostly guesswork.


def lynden_bell(start: Array, durations: Array, end: Array) -> Array:
    """The probability that each duration carries, if longer ones than `end` are missing.

    Each stands for one over its chance of being seen. That chance depends on the probabilities, so
    the two are found in turn (Efron and Petrosian's form, which also allows for a late start).
    """
    order, by_start, by_end = np.argsort(durations), np.argsort(start), np.argsort(end)
    ordered = durations[order]
    first, last = np.searchsorted(ordered, start, "left"), np.searchsorted(ordered, end, "right")
    entered = np.searchsorted(start[by_start], ordered, "right")
    left = np.searchsorted(end[by_end], ordered, "left")
    # A duration that only a handful of subjects could have shown must not carry a large share.
    fewest = min(max(FEWEST_AT_RISK, np.sqrt(ordered.size)), ordered.size)
    shares = np.full(ordered.size, 1 / ordered.size)
    for _ in range(_SWEEPS):
        below = np.append(0.0, np.cumsum(shares))
        stands_for = 1 / np.maximum(below[last] - below[first], 1e-12)
        could_show = np.append(0.0, np.cumsum(stands_for[by_start]))[entered]
        could_show -= np.append(0.0, np.cumsum(stands_for[by_end]))[left]
        new = 1 / np.maximum(could_show, fewest)
        change, shares = np.abs(new / new.sum() - shares).sum(), new / new.sum()
        if change < _SETTLED:
            break
    return np.asarray(shares[np.argsort(order)])


def normal_slopes(x: Array, start: Array, until: Array, finished: Mask, end: Array) -> Array:
    """The slopes of a normal regression on the centred lines of `x`.

    `until` is censored where it is not `finished`, and seen only from `start` to `end`.
    """
    design = np.vstack([np.ones(until.size), x])
    first = np.linalg.lstsq(design[:, finished].T, until[finished])[0]
    spread = max(float(np.std((until - first @ design)[finished])), 1e-3)

    def mass(low: Array, high: Array) -> Array:
        """log P(low < Z < high), and its derivatives in the mean and in the log of the spread."""
        low, high = np.clip(low, -30, 30), np.clip(high, -30, 30)
        near, far = np.where(low > 0, [-low, -high], [high, low])
        log_mass = log_ndtr(near) + np.log(-np.expm1(log_ndtr(far) - log_ndtr(near)) + 1e-300)
        a, b = (
            np.exp(np.minimum(-(z**2) / 2 - log_mass, 30)) / np.sqrt(2 * np.pi) for z in (low, high)
        )
        return np.array([log_mass, a - b, low * a - high * b])

    def loss(theta: Array) -> tuple[float, Array]:
        mean, sd = theta[:-1] @ design, np.exp(theta[-1])
        z, low, high = ((values - mean) / sd for values in (until, start, end))
        exact = np.array([-(z**2) / 2 - theta[-1], z, z**2 - 1])
        height, by_mean, by_spread = np.where(finished, exact, mass(z, high)) - mass(low, high)
        slopes = np.append(design @ by_mean / sd, by_spread.sum())
        return -height.mean(), -slopes / until.size

    bounds = [(None, None)] * len(design) + [(np.log(spread / 2), np.log(_MOST_SPREAD * spread))]
    found = minimize(loss, np.append(first, np.log(spread)), jac=True, bounds=bounds)
    return np.asarray((found.x[:-1] if np.isfinite(found.fun) else first)[1:])
