"""The money check: does the model reproduce what the claims cost, layer by layer and by segment?"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from swle_core.common.caching import cached_property
from swle_core.data.claims import Claims
from swle_core.data.clusters import shared_variance
from swle_core.data.design import Design
from swle_core.data.groups import COVER, CrossTable, Groups, group_by, of_levels, periods_of
from swle_core.distributions.base import Distribution
from swle_core.numerics.arrays import Array, Indices, Mask, Pair
from swle_core.pricing.layer_costs import Costs, LayerCosts

PERIOD = "period"
LAYER_Z = 2.58  # a layer is within chance 99 times in 100, so a true model seldom misses any of six
SEGMENTS_LEVEL = 0.01  # for all the segments together, however many there are
FEWEST_ABOVE_A_CUT = 10  # with fewer claims, a layer's cost is too skewed to judge
_QUANTILES = (0.5, 0.8, 0.95, 0.99, 0.998)
_MOST_ABOVE = 15  # with more claims above the last cut, one more layer is added


def layer_cuts(claims: Claims) -> Array:
    """The edges of the layers, from the lowest deductible to the ceiling. There may be none."""
    losses, bottom = claims.ordered_losses, claims.seen.lower.min()

    def above(cut: float) -> int:
        return int(losses.size - np.searchsorted(losses, cut, side="right"))

    quantiles = np.quantile(losses, _QUANTILES)
    cuts = [cut for cut in quantiles if above(cut) >= FEWEST_ABOVE_A_CUT]
    if above(cuts[-1] if cuts else -np.inf) > _MOST_ABOVE:
        cuts.append(losses[-FEWEST_ABOVE_A_CUT])
    edges = np.unique([bottom if bottom > -np.inf else losses[0], *cuts])
    return edges if edges.size > 1 else np.empty(0)


def _sums(costs: Costs, clusters: Indices | None) -> tuple[Array, Array, Array]:
    """Actual, expected and variance. A gap that all the clusters share is no noise."""
    actual, expected, variance = (line.sum() for line in vars(costs).values())
    if clusters is not None:
        residuals = costs.actual - costs.expected * (actual / (expected or 1.0))
        variance += shared_variance(clusters, residuals)[0]
    return actual, expected, variance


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
        self.claims, self._design, self._widen = claims, design, widen
        self.tolerance = claims.settings.tolerance
        self.cuts = layer_cuts(claims) if cuts is None else cuts
        self.ceiling = float(self.cuts[-1]) if self.cuts.size else float("nan")
        self.costs = LayerCosts(risks, claims, self.cuts)

    def _sd(self, variance: Array, expected: Array) -> Array:
        return np.asarray(self._widen * np.sqrt(np.maximum(variance, 1e-12 * expected**2)))

    @cached_property
    def layers(self) -> pd.DataFrame:
        """`lower` to `upper` is the 99% interval of actual ÷ expected: the check's precision."""
        each = (self.costs(j, j) for j in range(self.cuts.size - 1))
        return self.layer_table(each, self.claims.clusters)

    def layer_table(self, each: Iterable[Costs], clusters: Indices | None) -> pd.DataFrame:
        sums = [_sums(costs, clusters) for costs in each]
        actual, expected, variance = np.reshape(sums, (-1, 3)).T
        half = LAYER_Z * self._sd(variance, expected)
        reaching = [np.count_nonzero(self.claims.loss > bottom) for bottom in self.cuts[:-1]]
        columns = {
            "bottom": self.cuts[:-1],
            "top": self.cuts[1:],
            "claims": np.array(reaching, int),
        }
        table = columns | self._judged(actual, expected, (-half, half))
        return pd.DataFrame(table, pd.RangeIndex(1, actual.size + 1, name="layer"))

    def _judged(self, actual: Array, expected: Array, chance: Pair) -> dict[str, Array | Mask]:
        """`chance` is how far below and above its expectation a cost may fall by chance."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio, lower, upper = ((actual - gap) / expected for gap in (0, chance[1], chance[0]))
        miss = (np.abs(ratio - 1) > self.tolerance) & ((lower > 1) | (upper < 1))
        miss |= (expected == 0) & (actual > 0)
        columns = {"actual": actual, "expected": expected, "ratio": ratio}
        return {**columns, "lower": np.maximum(lower, 0.0), "upper": upper, "miss": miss}

    @cached_property
    def segment_top(self) -> float:
        """Segments are checked on the cost up to the 99% cut, or the ceiling if that is lower."""
        return min(self.ceiling, float(np.quantile(self.claims.ordered_losses, 0.99)))

    @cached_property
    def segment_costs(self) -> Costs:
        return self.costs(0, max(int(np.searchsorted(self.cuts, self.segment_top)), 1) - 1)

    @cached_property
    def groupings(self) -> dict[str, Groups]:
        names = list(self._design.effects)
        names += [role for role in COVER if getattr(self.claims.settings, role) is not None]
        found = {name: group_by(self.claims, self._design, name) for name in names}
        if (years := self.claims.years) is not None and PERIOD not in found:
            periods = periods_of(years + self.claims.priced_at)
            found[PERIOD] = of_levels(periods.codes, list(periods.labels), PERIOD)
        return {name: groups for name, groups in found.items() if len(groups.labels) > 1}

    @cached_property
    def segments(self) -> pd.DataFrame:
        """By covariate, cover and, under a trend, period. The intervals hold together at 99%.

        So far out, the skew of a small group's cost matters, and a Gamma curve stands for it.
        """
        groupings = self.groupings if self.cuts.size else {}
        keys = [(name, label) for name, groups in groupings.items() for label in groups.labels]
        sums = [np.empty((4, 0))]
        if keys:
            codes = {name: groups.codes for name, groups in groupings.items()}
            table = CrossTable.of(codes, list(vars(self.segment_costs).values()))
            sums = [np.array(table.totals(name)) for name in groupings]
            residuals = self.segment_costs.actual - self.segment_costs.expected
            for lines, groups in zip(sums, groupings.values(), strict=True):
                lines[3] += shared_variance(
                    self.claims.clusters, residuals, groups.codes, len(groups.labels)
                )
        sizes, actual, expected, variance = np.hstack(sums)
        with np.errstate(all="ignore"):
            shape = (expected / self._sd(variance, expected)) ** 2
            tail = SEGMENTS_LEVEL / 2 / max(len(keys), 1)
            low, high = (expected * (gammaincinv(shape, p) / shape - 1) for p in (tail, 1 - tail))
        columns = {"claims": sizes.astype(int)} | self._judged(actual, expected, (low, high))
        if PERIOD not in self._design.effects:  # no curve mends a period: `current` judges those
            columns["miss"] &= np.array([name != PERIOD for name, _ in keys], dtype=bool)
        return pd.DataFrame(columns, pd.MultiIndex.from_tuples(keys, names=["factor", "level"]))

    @cached_property
    def total(self) -> pd.Series:
        """All the layers together."""
        costs = self.costs(0, self.cuts.size - 2)
        actual, expected, variance = _sums(costs, self.claims.clusters)
        half = LAYER_Z * self._sd(variance, expected)
        return pd.Series(self._judged(actual, expected, (-half, half)), dtype=object)

    @property
    def passed(self) -> bool:
        if self.cuts.size == 0:
            return False
        return not (self.layers["miss"].any() or self.segments["miss"].any() or self.total["miss"])
