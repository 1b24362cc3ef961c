"""Roots of many functions at once."""

from collections.abc import Callable

import numpy as np

from swle_core.numerics.arrays import Array, Pair, Values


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
