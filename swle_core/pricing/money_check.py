"""The money check: does the model reproduce what the claims cost, layer by layer and by segment?

A claim with deductible d and cap c costs min(loss, c) − d, of which a layer (a, b] takes the part
between max(a, d) and min(b, c). The model expects ∫ S(y) dy / S(d) over that range.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from swle_core.arrays import Array, Pair, Values, pick, pick_pair, shared
from swle_core.data.claims import Claims
from swle_core.data.design import Design
from swle_core.data.groups import Groups, group_by
from swle_core.distributions.base import Distribution

_QUANTILES = (0.5, 0.8, 0.95, 0.99, 0.998)
_FEWEST_ABOVE, _MOST_ABOVE = 10, 15
Z99 = 2.58
_SEGMENT_LEVEL = 0.01  # for all the segments together
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NODES = (_NODES + 1) / 2
_ERRORS = np.array([1e-8, 1e-8, 1e-6])  # of a table of `_shares_of_width`


def layer_cuts(claims: Claims) -> Array:
    """The edges of the layers, from the lowest deductible to the ceiling. There may be none."""
    losses, bottom = claims.loss[claims.order], claims.seen.lower.min()

    def above(cut: float) -> int:
        return int(losses.size - np.searchsorted(losses, cut, side="right"))

    cuts = [cut for cut in np.quantile(losses, _QUANTILES) if above(cut) >= _FEWEST_ABOVE]
    if above(cuts[-1] if cuts else -np.inf) > _MOST_ABOVE:
        cuts.append(losses[-_FEWEST_ABOVE])
    edges = np.unique([bottom if bottom > -np.inf else losses[0], *cuts])
    return edges if edges.size > 1 else np.empty(0)


@dataclass(frozen=True)
class Costs:
    """Each claim's cost in one range of losses. `variance` is that of `actual` under the model."""

    actual: Array
    expected: Array
    variance: Array


class MoneyCheck:
    """`widen` multiplies the SDs: √2 allows for a fit to as many other claims."""

    def __init__(
        self,
        risks: Distribution,
        claims: Claims,
        design: Design,
        widen: float = 1.0,
        cuts: Array | None = None,
    ) -> None:
        self._risks, self.claims, self._design, self._widen = risks, claims, design, widen
        self.tolerance, self.cuts = (
            claims.settings.tolerance,
            layer_cuts(claims) if cuts is None else cuts,
        )
        self.ceiling = float(self.cuts[-1]) if self.cuts.size else float("nan")
        # An open claim is checked as far as it has been paid, and a closed one as far as it would
        # have been. In a band, the cost is the model's expectation given the band.
        self._cap = claims.seen.censoring_points

    @cached_property
    def _layers(self) -> list[tuple[Array, Array, Array, Array]]:
        """For each layer, the first two moments of each cost: given what is known, and given T."""
        risks, seen = self._risks, self.claims.seen
        lower, upper, cap = map(shared, (seen.lower, seen.upper, self._cap))
        total, vague = risks.log_mass(lower, upper), np.flatnonzero(~self.claims.exact)
        found = []
        for (bottom, top), moments in zip(pairwise(self.cuts), self._spanned(), strict=True):
            start, end = np.maximum(bottom, lower), np.minimum(top, cap)
            present = np.broadcast_to(start < end, risks.size)
            own = present & ((start > bottom) | (end < top) | (upper < np.inf))
            if (rows := np.flatnonzero(own)).size:
                bounds = [pick(bound, rows) for bound in (start, end, upper)]
                moments[:, rows] = _moments(risks.take(rows), *bounds)
            model = moments[1:]
            model *= np.exp(np.minimum(moments[0] - total, 0.0)) * present
            cost = np.maximum(np.minimum(seen.least, end) - start, 0.0)
            known = cost, cost**2
            least, most = (pick(bound, vague) for bound in (start, end))
            reaches = np.maximum(seen.least[vague], least) < np.minimum(seen.most[vague], most)
            if (rows := vague[reaches]).size:
                known[0][rows], known[1][rows] = self._within(rows, *pick_pair((start, end), rows))
            found.append((*known, *model))
        return found

    def _spanned(self) -> Array:
        """Layers × `_moments` × claims, as if each claim's cover spanned every layer."""
        bottoms, tops = self.cuts[:-1], self.cuts[1:]

        def every_layer(risks: Distribution) -> Array:
            layer, rows = np.divmod(np.arange(bottoms.size * risks.size), risks.size)
            lines = _shares_of_width(risks.take(rows), bottoms[layer], tops[layer], np.inf)
            return lines.reshape(3, bottoms.size, -1).swapaxes(0, 1).reshape(-1, risks.size)

        with np.errstate(all="ignore"):
            lines = self._risks.tabulated(every_layer, (), np.tile(_ERRORS, bottoms.size))
        out = lines.reshape(bottoms.size, 3, -1)
        out[:, 1:] *= ((tops - bottoms)[:, None] ** [1, 2])[..., None]
        return out

    def _within(self, rows: Array, start: Values, end: Values) -> Array:
        """The two moments of the cost of claims that are known only to lie in an interval."""
        risks, (least, most) = (
            self._risks.take(rows),
            pick_pair((self.claims.seen.least, self.claims.seen.most), rows),
        )
        sure = np.maximum(least - start, 0.0)
        reach, *moments = _moments(risks, start + sure, np.minimum(end, most), most)
        first, second = np.exp(reach - risks.log_mass(least, most)) * np.array(moments)
        return np.array([sure + first, sure**2 + 2 * sure * first + second])

    def costs(self, first: int, last: int) -> Costs:
        """Over these layers together. A claim that reaches one has filled those below it."""
        actual, known_square, expected, square = self._layers[first]
        origin = np.maximum(self.cuts[first], shared(self.claims.seen.lower))
        for j in range(first + 1, last + 1):
            known, known_second, mean, second = self._layers[j]
            filled = np.maximum(self.cuts[j] - origin, 0.0)
            actual, known_square = actual + known, known_square + known_second + 2 * filled * known
            expected, square = expected + mean, square + second + 2 * filled * mean
        variance, n = square - expected**2 - (known_square - actual**2), self.claims.counts
        return Costs(n * actual, n * expected, n**2 * variance)

    def _sd(self, variance: Array, expected: Array) -> Array:
        return np.asarray(self._widen * np.sqrt(np.maximum(variance, 1e-12 * expected**2)))

    @cached_property
    def layers(self) -> pd.DataFrame:
        """`lower` to `upper` is the 99% interval of actual ÷ expected: the check's precision."""
        return self.layer_table(self.costs(j, j) for j in range(self.cuts.size - 1))

    def layer_table(self, each: Iterable[Costs]) -> pd.DataFrame:
        sums = [(c.actual.sum(), c.expected.sum(), c.variance.sum()) for c in each]
        actual, expected, variance = np.reshape(sums, (-1, 3)).T
        half = Z99 * self._sd(variance, expected)
        reaching = [np.count_nonzero(self.claims.loss > bottom) for bottom in self.cuts[:-1]]
        columns = {
            "bottom": self.cuts[:-1],
            "top": self.cuts[1:],
            "claims": np.array(reaching, int),
        }
        table = columns | self._judged(actual, expected, (-half, half))
        return pd.DataFrame(table, pd.RangeIndex(1, actual.size + 1, name="layer"))

    def _judged(self, actual: Array, expected: Array, chance: Pair) -> dict[str, Array]:
        """`chance` is how far below and above its expectation a cost may fall by chance."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio, lower, upper = ((actual - gap) / expected for gap in (0, chance[1], chance[0]))
        miss = (np.abs(ratio - 1) > self.tolerance) & ((lower > 1) | (upper < 1))
        miss |= (expected == 0) & (actual > 0)
        columns = {"actual": actual, "expected": expected, "ratio": ratio}
        return columns | {"lower": np.maximum(lower, 0.0), "upper": upper, "miss": miss}

    @cached_property
    def segment_top(self) -> float:
        """Segments are checked on the cost up to the 99% cut, or the ceiling if that is lower."""
        return float(min(self.ceiling, np.quantile(self.claims.loss, 0.99)))

    @cached_property
    def segment_costs(self) -> Costs:
        return self.costs(0, max(int(np.searchsorted(self.cuts, self.segment_top)), 1) - 1)

    @cached_property
    def groupings(self) -> dict[str, Groups]:
        names = [
            *self._design.effects,
            *["deductible"] * (self.claims.settings.deductible is not None),
        ]
        found = {name: group_by(self.claims, self._design, name) for name in names}
        return {name: groups for name, groups in found.items() if len(groups.labels) > 1}

    @cached_property
    def segments(self) -> pd.DataFrame:
        """By each covariate and by deductible. The intervals hold together at 99%.

        So far out, the skew of a small group's cost matters, and a Gamma curve stands for it.
        """
        groupings = self.groupings if self.cuts.size else {}
        keys = [(name, label) for name, groups in groupings.items() for label in groups.labels]
        lines = vars(self.segment_costs).values() if keys else [np.empty(0)] * 3
        actual, expected, variance = (
            np.concatenate([[], *(groups.sums(line) for groups in groupings.values())])
            for line in lines
        )
        with np.errstate(all="ignore"):
            shape, tail = (
                (expected / self._sd(variance, expected)) ** 2,
                _SEGMENT_LEVEL / 2 / max(len(keys), 1),
            )
            low, high = (expected * (gammaincinv(shape, p) / shape - 1) for p in (tail, 1 - tail))
        sizes = np.concatenate([np.empty(0, int), *(groups.sizes for groups in groupings.values())])
        index = pd.MultiIndex.from_tuples(keys, names=["factor", "level"])
        return pd.DataFrame({"claims": sizes} | self._judged(actual, expected, (low, high)), index)

    @cached_property
    def total(self) -> pd.Series:
        """All the layers together."""
        found = self.costs(0, self.cuts.size - 2)
        actual, expected, variance = (line.sum(keepdims=True) for line in vars(found).values())
        half = Z99 * self._sd(variance, expected)
        return pd.DataFrame(self._judged(actual, expected, (-half, half))).iloc[0]

    @property
    def passed(self) -> bool:
        return bool(
            self.cuts.size and not (self.layers["miss"].any() or self.segments["miss"].any())
        )


def _moments(risks: Distribution, start: Values, end: Values, upper: Values) -> Array:
    """log P(start ≤ loss < upper), and given that, the two moments of min(loss, end) − start."""
    with np.errstate(all="ignore"):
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
