"""Probabilities, quantiles and random draws of any family inside an interval."""

from collections.abc import Callable

import numpy as np

from swle_core.arrays import Array, Pair, Values, pick, pick_pair
from swle_core.families.base import Family


def log_mass(family: Family, eta: Pair, lower: Values, upper: Values) -> Array:
    """K over (lower, upper), and −∞ where that interval is empty."""
    lower, upper, _ = np.broadcast_arrays(np.maximum(lower, family.floor), upper, eta[0])
    if lower.size and (lower < upper).all():
        return np.array(np.broadcast_to(family.moments(eta, lower, upper).k, lower.shape))
    out = np.full(lower.shape, -np.inf)
    if (rows := np.flatnonzero(lower < upper)).size:
        out[rows] = family.moments(pick_pair(eta, rows), lower[rows], upper[rows]).k
    return out


def log_position_density(family: Family, eta: Pair, position: Values) -> Values:
    """The log density on the position scale, before it is normalised."""
    kernel = family.log_kernel(eta, family.at_position(position))
    return kernel + position if family.floor == 0 else kernel


def falling_root(function: Callable[[Array], Pair], start: Values, tolerance: float) -> Array:
    """Roots of decreasing functions that return (value, slope); NaN where there is none.

    Newton's method, kept inside a bracket. SciPy's vectorised solvers use no slopes and need
    about three times the evaluations, and each evaluation here is a pass over the claims.
    """
    x = np.array(start, dtype=float)
    left, right = np.full(x.shape, -np.inf), np.full(x.shape, np.inf)
    stride = 1.0
    with np.errstate(all="ignore"):
        for _ in range(100):
            value, slope = function(x)
            rising = value > 0
            left, right = np.where(rising, x, left), np.where(rising, right, x)
            step = np.where(slope < 0, -value / slope, np.nan)
            step = np.where(np.isfinite(step), step, np.where(rising, stride, -stride))
            target = x + np.clip(step, -stride, stride)
            target = np.where((target >= left) & (target <= right), target, (left + right) / 2)
            settled = np.abs(target - x) <= tolerance
            x, stride = target, stride * 1.3
            if settled.all():
                break
    return np.where(settled, x, np.nan)


def upper_quantiles(
    family: Family, eta: Pair, lower: Values, upper: Values, tail: Values, start: Array
) -> Array:
    """For each row, the y with P(Y > y | lower < Y < upper) = tail."""
    goal = family.moments(eta, lower, upper).k + np.log(tail)

    def excess(position: Array) -> Pair:
        beyond = log_mass(family, eta, np.maximum(family.at_position(position), lower), upper)
        return beyond - goal, -np.exp(log_position_density(family, eta, position) - beyond)

    start = family.position(np.clip(start, lower, upper))
    return np.clip(family.at_position(falling_root(excess, start, 1e-9)), lower, upper)


def mixture_quantile(
    family: Family, eta: Pair, lower: Values, upper: Values, share: Array, tail: float, start: float
) -> float:
    """The y that a share-weighted mix of the rows exceeds with probability `tail`."""
    total = family.moments(eta, lower, upper).k

    def excess(position: Array) -> Pair:
        y = family.at_position(position)
        beyond = share @ np.exp(log_mass(family, eta, np.maximum(y, lower), upper) - total)
        density = np.exp(log_position_density(family, eta, position) - total)
        inside = (y > lower) & (y < upper)
        return np.log(beyond / tail), -(share @ np.where(inside, density, 0.0)) / beyond

    return float(family.at_position(falling_root(excess, family.position(start), 1e-9)))


def draw_between(
    family: Family, rng: np.random.Generator, mu: Array, phi: Values, lower: Values, upper: Values
) -> Array:
    """One y per row, given that it lies in (lower, upper)."""
    y = np.empty(mu.size)
    rows = np.arange(mu.size)
    for _ in range(12):
        y[rows] = family.draw(rng, mu[rows], pick(phi, rows))
        rows = rows[(y[rows] <= pick(lower, rows)) | (y[rows] >= pick(upper, rows))]
        if rows.size == 0:
            return y
    # What rejection has not reached lies far out, so invert the distribution there.
    eta = family.natural(mu[rows], pick(phi, rows))
    bounds = pick_pair((lower, upper), rows)
    y[rows] = upper_quantiles(family, eta, *bounds, 1 - rng.random(rows.size), mu[rows])
    return y
