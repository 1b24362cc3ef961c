"""Whose losses a price describes, and what the claims themselves show of it.

Every price is made of the costs of layers. A basis gives the fitted cost of a layer, the observed
one, and whether it depends on losses that the claims do not cover.
"""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.data.claims import Claims
from swle_core.distributions.base import Distribution
from swle_core.numerics.arrays import (
    Array,
    Indices,
    Pair,
    Values,
    cluster_sums,
    pick,
    pick_pair,
    shared,
)
from swle_core.numerics.ranks import ascending, even_sample
from swle_core.pricing.estimate import Estimate
from swle_core.pricing.observed import Observed
from swle_core.pricing.risks import Risks

_FOR_A_GRADIENT = 10_000  # risks, which give an interval's width to within 1%


class Basis(Protocol):
    @property
    def risks(self) -> Risks: ...

    @property
    def ceiling(self) -> float: ...

    def fitted(self, start: float, end: float) -> Estimate: ...

    def observed(self, start: float, end: float) -> Estimate | None: ...

    def extrapolated(self, end: float) -> bool: ...


@dataclass(frozen=True)
class PerLoss:
    """Per ground-up loss. If small losses are `unseen`, every figure depends on their number."""

    risks: Risks
    ceiling: float
    unseen: bool
    shown: Observed | None = None

    def fitted(self, start: float, end: float) -> Estimate:
        return self.risks.average(self.risks.layer(start, end))

    def observed(self, start: float, end: float) -> Estimate | None:
        return self.shown.layer(start, end) if self.shown else None

    def extrapolated(self, end: float) -> bool:
        return self.unseen or not end <= self.ceiling or bool(np.all(self.risks.outside))


@dataclass(frozen=True)
class PerPayment:
    """Per claim in the file, net of its own deductible, and with each loss capped at `cap`."""

    every: Risks
    claims: Claims
    ceiling: float
    seen: Pair  # the losses that become claims
    cap: Values = np.inf

    @cached_property
    def _merged(self) -> tuple[Risks, list[Values]]:
        losses, share = self.every.losses, self.every.share
        bounds = [shared(bound) for bound in (*self.seen, self.cap)]
        cells = losses.cells(*bounds, weights=share)
        risks = Risks(losses.merged(cells), self.every.covariance, cells.share)
        return risks, [cells.mean(bound) for bound in bounds]

    @property
    def risks(self) -> Risks:
        return self._merged[0]

    def _layer(self, start: float, end: float) -> tuple[Values, Values, Pair]:
        lower, upper, cap = self._merged[1]
        top = np.minimum(end, cap)
        return np.minimum(np.maximum(start, lower), top), top, (lower, upper)

    def fitted(self, start: float, end: float, most: int = _FOR_A_GRADIENT) -> Estimate:
        """The value is exact. Beyond `most` risks, the gradient is taken from so many of them."""
        risks, (bottom, top, given) = self.risks, self._layer(start, end)
        if risks.share.size <= most:
            return risks.average(risks.layer(bottom, top, given))
        rows = even_sample(ascending(risks.losses.place, given[0], top), most, risks.share)
        sample = Risks.equal(risks.losses.take(rows), risks.covariance)
        found = sample.average(
            sample.layer(pick(bottom, rows), pick(top, rows), pick_pair(given, rows))
        )
        if not 0 < found.value[0] < np.inf:
            return self.fitted(start, end, risks.share.size)
        scale = self.value(start, end) / found.value
        return replace(found, value=found.value * scale, gradient=found.gradient * scale)

    def value(self, start: float, end: float, losses: Distribution | None = None) -> float:
        """`fitted`, without the work of its gradient. `losses` may stand in for the risks' own."""
        return float(
            (losses or self.risks.losses).layer_cost(*self._layer(start, end)) @ self.risks.share
        )

    def each(self, rows: Indices, cap: float) -> Array:
        """The expected payments of some of the claims."""
        lower, upper, top = (pick(ends, rows) for ends in (*self.seen, np.minimum(self.cap, cap)))
        return self.every.losses.take(rows).layer_cost(np.minimum(lower, top), top, (lower, upper))

    def inflated(self, factor: float, cap: float) -> float:
        """The figure, if every loss were so many times as large and its cover stayed."""
        bottom, top, (lower, upper) = self._layer(-np.inf, cap)
        costs = self.risks.losses.layer_cost(
            bottom / factor, top / factor, (lower / factor, upper / factor)
        )
        return factor * float(costs @ self.risks.share)

    def observed(self, start: float, end: float) -> Estimate | None:
        """The plain average, if every claim's cost in the layer is known."""
        seen, top = self.claims.seen, np.minimum(end, self.cap)
        if self.claims.lags is not None or self.claims.development is not None:
            return None  # the claims as they stand are not those that the figure describes
        if not (
            np.array_equal(seen.lower, self.seen[0]) and np.array_equal(seen.upper, self.seen[1])
        ):
            return None  # a trend brings in losses that were below their deductibles
        origin = np.minimum(np.maximum(start, seen.lower), top)
        of_averages = self.claims.settings.counts and (end < np.inf or start > 0)
        if of_averages or np.any(np.maximum(seen.least, origin) < np.minimum(seen.most, top)):
            return None
        cost = np.clip(seen.least, origin, top) - np.where(np.isfinite(origin), origin, 0.0)
        mean = cost @ self.every.share
        noise = cluster_sums(self.claims.clusters, ((cost - mean) * self.every.share)[None])
        return Estimate(np.array([mean]), noise.T)

    def extrapolated(self, end: float) -> bool:
        return not min(end, np.max(self.cap)) <= self.ceiling
