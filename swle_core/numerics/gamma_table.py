"""Gamma tail moments for many rows that share one shape, from a table in log x."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from swle_core.numerics.arrays import Array, Values
from swle_core.numerics.closed_form import PairMoments

Tail = Callable[[Values, Array], Sequence[Values]]  # the moments, or the first few of them

_CELLS_BELOW, _CELLS_ABOVE = 230, 110
_CELLS = _CELLS_BELOW + _CELLS_ABOVE
_NODES = 0.5 - 0.5 * np.cos(np.pi * (np.arange(6) + 0.5) / 6)  # Chebyshev points on (0, 1)
_TO_POWERS = np.linalg.inv(np.vander(_NODES))


def tabulated(tail: Tail, a: Values, x: Array, lines: int = 6) -> PairMoments:
    """The first `lines` of `tail(a, x)`, to about twelve digits wherever the table reaches."""
    if np.ndim(a) or not np.isfinite(a):
        return _padded(tail(a, x))
    origin, width, powers = shape_table(tail, float(a))
    place = (np.log(x) - origin) / width
    outside = np.flatnonzero(~((place >= 0) & (place < _CELLS)))
    place[outside] = 0.0
    cell = place.astype(np.intp)
    within = place - cell
    out = powers[0, :lines].take(cell, axis=1, mode="clip")
    for coefficients in powers[1:, :lines]:
        out *= within
        out += coefficients.take(cell, axis=1, mode="clip")
    if outside.size:
        out[:, outside] = tail(a, x[outside])[:lines]
    return _padded(tuple(out))


def _padded(lines: Sequence[Values]) -> PairMoments:
    return PairMoments(*lines, *[np.nan] * (6 - len(lines)))


@lru_cache(maxsize=32)
def shape_table(tail: Tail, a: float) -> tuple[float, float, Array]:
    """Polynomial coefficients (power × moment × cell). Cells narrow as the distribution does."""
    width = 0.04 / np.sqrt(max(1.0, a / 2))
    origin = np.log(max(a, 1.0)) - _CELLS_BELOW * width
    x = np.exp(origin + width * (np.arange(_CELLS)[:, None] + _NODES))
    values = np.array(tail(a, x.ravel())).reshape(-1, _CELLS, _NODES.size)
    level = values[..., :1]  # taken out first: the change to powers would magnify its rounding
    powers = np.moveaxis((values - level) @ _TO_POWERS.T, -1, 0).copy()
    powers[-1] += level[..., 0]
    return origin, width, powers
