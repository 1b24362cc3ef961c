"""What each claim costs in each layer, and what the model expects it to.

A claim with deductible d and cap c costs min(loss, c) − d, of which a layer (a, b] takes the part
between max(a, d) and min(b, c). The model expects ∫ S(y) dy / S(d) over that range.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.data.claims import Claims
from swle_core.distributions.base import Distribution
from swle_core.numerics.arrays import Array, Pair, Rows, Values, crunching, pick, shared, strips

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NODES = (_NODES + 1) / 2
_BLOCK = 150_000  # rows
_ERRORS = np.array([1e-8, 1e-8, 1e-6])  # of a table of `_shares_of_width`


@dataclass(frozen=True)
class Costs:
    """Each claim's cost in one range of losses. `variance` is that of `actual` under the model."""

    actual: Array
    expected: Array
    variance: Array


class LayerCosts:
    """An open claim is checked as far as it has been paid, and a closed one as far as it would have
    been. In a band, the cost is the model's expectation given the band."""

    def __init__(self, risks: Distribution, claims: Claims, cuts: Array) -> None:
        self._risks, self._claims, self._cuts = risks, claims, cuts
        seen = claims.seen
        self._lower, self._upper, self._cap = map(
            shared, (seen.lower, seen.upper, seen.censoring_points)
        )
        self._vague = np.flatnonzero(~claims.exact)

    def __call__(self, first: int, last: int) -> Costs:
        """Over these layers together."""
        start, end = self._range(self._cuts[first], self._cuts[last + 1])
        actual = np.maximum(np.minimum(self._claims.seen.least, end) - start, 0.0)
        expected, variance = self._together(self._expected, start, first, last)
        vague, n = self._vague, self._claims.counts
        actual[vague], hidden = self._together(self._known, pick(start, vague), first, last)
        variance[vague] -= hidden
        return Costs(n * actual, n * expected, n**2 * variance)

    def _range(self, bottom: float, top: float, rows: Rows = slice(None)) -> Pair:
        return np.maximum(bottom, pick(self._lower, rows)), np.minimum(top, pick(self._cap, rows))

    def _together(
        self, moments: Array, start: Values, first: int, last: int
    ) -> tuple[Array, Array]:
        """The mean and the variance. A claim that reaches a layer has filled those below it."""
        means, squares = moments[first : last + 1].swapaxes(0, 1)
        mean, square = means[0], squares[0]
        for cut, more, own in zip(self._cuts[first + 1 :], means[1:], squares[1:], strict=False):
            mean, square = mean + more, square + (own + 2 * np.maximum(cut - start, 0.0) * more)
        return mean, square - mean**2

    @cached_property
    def _expected(self) -> Array:
        """Layers × the first two moments of each cost, given only that the claim was seen."""
        risks = self._risks
        if risks.size <= _BLOCK:
            return self._expected_of(risks, slice(None))
        out = np.empty((self._cuts.size - 1, 2, risks.size))
        for rows in strips(risks.size, _BLOCK):
            out[..., rows] = self._expected_of(risks.take(rows), rows)
        return out

    def _expected_of(self, risks: Distribution, rows: slice) -> Array:
        upper, layers = pick(self._upper, rows), _spanned(risks, self._cuts)
        total = risks.log_mass(pick(self._lower, rows), upper)
        for (bottom, top), moments in zip(pairwise(self._cuts), layers, strict=True):
            start, end = self._range(bottom, top, rows)
            cut = (start < end) & ((start > bottom) | (end < top) | (upper < np.inf))
            if (own := np.flatnonzero(np.broadcast_to(cut, risks.size))).size:
                cover = (pick(amounts, own) for amounts in (start, end, upper))
                moments[:, own] = _moments(risks.take(own), *cover)
            share = np.subtract(moments[0], total, out=moments[0])
            np.exp(np.minimum(share, 0.0, out=share), out=share)
            moments[1:] *= share if np.all(start < end) else share * (start < end)
        return layers[:, 1:]

    @cached_property
    def _known(self) -> Array:
        """The same for the claims that are not exact, given the interval in which each lies."""
        vague, seen = self._vague, self._claims.seen
        least, most = seen.least[vague], seen.most[vague]
        out = np.empty((self._cuts.size - 1, 2, vague.size))
        for (bottom, top), moments in zip(pairwise(self._cuts), out, strict=True):
            start, end = self._range(bottom, top, vague)
            sure = np.maximum(np.minimum(least, end) - start, 0.0)
            moments[:] = sure, sure**2
            start, end = np.maximum(least, start), np.minimum(most, end)
            if (rows := np.flatnonzero(start < end)).size:
                risks = self._risks.take(vague[rows])
                reach, *rest = _moments(risks, start[rows], end[rows], most[rows])
                first, second = np.exp(reach - risks.log_mass(least[rows], most[rows])) * rest
                moments[:, rows] += first, 2 * sure[rows] * first + second
        return out


def _spanned(risks: Distribution, cuts: Array) -> Array:
    """Layers × `_moments` × claims, as if each claim's cover spanned every layer."""
    bottoms, tops = cuts[:-1], cuts[1:]
    units = (tops - bottoms)[:, None] ** np.arange(3)

    def every_layer(risks: Distribution) -> Array:
        layer, rows = np.divmod(np.arange(bottoms.size * risks.size), risks.size)
        lines = _shares_of_width(risks.take(rows), bottoms[layer], tops[layer], np.inf)
        shares = lines.reshape(3, bottoms.size, -1).swapaxes(0, 1)
        return np.reshape(shares * units[..., None], (-1, risks.size))

    with crunching():
        lines = risks.tabulated(every_layer, (), np.ravel(_ERRORS * units))
    return lines.reshape(bottoms.size, 3, -1)


def _moments(risks: Distribution, start: Values, end: Values, upper: Values) -> Array:
    """log P(start ≤ loss < upper), and given that, the two moments of min(loss, end) − start."""
    with crunching():
        out = risks.tabulated(_shares_of_width, (start, end, upper), _ERRORS)
    out[1] *= end - start
    out[2] *= (end - start) ** 2
    return out


def _shares_of_width(risks: Distribution, start: Values, end: Values, upper: Values) -> Array:
    """The second moment only sets the precision, so a short rule gives 2∫(y − start)·S(y) dy."""
    reach, width = risks.log_mass(start, upper), end - start
    mean = risks.layer_cost(start, end, (start, upper)) / width
    # The nodes are closer together at the start, where a steep curve has its mass.
    rows = np.tile(np.arange(risks.size), _NODES.size)
    nodes = pick(start, rows) + pick(width, rows) * np.repeat(_NODES**2, risks.size)
    beyond = risks.take(rows).log_mass(nodes, pick(upper, rows)).reshape(_NODES.size, -1)
    mean, second = np.fmax([mean, 2 * (_WEIGHTS * _NODES**3) @ np.exp(beyond - reach)], 0.0)
    return np.array([np.maximum(reach, -1e300), mean, np.clip(second, mean**2, mean)])
