"""Ground-up figures from the claims alone, by the product-limit estimate, with Greenwood's errors.

Below the lowest deductible nothing was seen, so that part of every figure is the fit's.
"""

from dataclasses import dataclass

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.common.thresholds import Z95
from swle_core.data.claims import Claims
from swle_core.data.clusters import design_effect
from swle_core.numerics.arrays import Array, Values
from swle_core.numerics.product_limit import ProductLimit
from swle_core.numerics.ranks import ascending, even_sample
from swle_core.pricing.estimate import Estimate
from swle_core.pricing.risks import Risks

_MOSTLY_EXACT = 0.9
_RISKS = 1_500  # which are enough to see what pooling does
_ALIKE = 0.03  # the most that pooling different risks may move a limited mean


@dataclass(frozen=True)
class Observed:
    curve: ProductLimit
    fitted: Risks
    alike: float = 1.0  # by which clusters multiply the variances

    @cached_property
    def _start(self) -> float:
        return self.curve.start if self.curve.start > -np.inf else float(self.curve.points[0])

    @cached_property
    def _reach(self) -> float:
        """The share of the losses that pass the lowest deductible."""
        return float(
            np.exp(self.fitted.losses.log_mass(self.curve.start, np.inf)) @ self.fitted.share
        )

    @cached_property
    def _noise(self) -> Array:
        """The standard deviation that each step adds to the log of the curve."""
        events, at_risk = self.curve.events, self.curve.at_risk
        return np.sqrt(self.alike * events / at_risk / np.maximum(at_risk - events, 1))

    def layer(self, start: float, end: float) -> Estimate | None:
        """None if it reaches beyond the largest claim while some are still censored there."""
        if end > self.curve.end and self.curve.survival[-1] > 0:
            return None
        below: Values = 0.0
        if self.curve.start == -np.inf:
            below = (
                max(min(self._start, end) - start, 0.0)
                if start > -np.inf
                else min(self._start, end)
            )
        elif start < self._start:
            below = self.fitted.losses.layer_cost(start, min(self._start, end)) @ self.fitted.share
        areas = self._reach * self.curve.areas(max(start, self._start), end)
        later = np.cumsum(areas[::-1])[::-1]
        return Estimate(np.array([below + later[0]]), (later[1:] * self._noise)[:, None])

    def survival(self) -> tuple[Array, Array, Array]:
        """At the curve's points, with its pointwise 95% band."""
        value = self._reach * self.curve.survival
        half = Z95 * np.sqrt(np.cumsum(self._noise**2))
        return value, value * np.exp(-half), np.minimum(value * np.exp(half), 1.0)

    def quantile(self, tail: float) -> tuple[float, float, float] | None:
        """Where the curve, and then each side of its band, falls to `tail`."""
        points = np.append(self.curve.points, np.inf)
        value, lower, upper = (
            float(points[np.argmax(np.append(line, 0.0) <= tail * (1 + 1e-9))])
            for line in self.survival()
        )
        return (value, lower, upper) if value < np.inf and tail < self._reach else None


def observe(claims: Claims, every: Risks, portfolio: Risks) -> Observed | str:
    """The observed curve, or why these claims have none."""
    seen = claims.seen
    if claims.settings.counts:
        return "each row is an average of claims"
    if claims.lags is not None:
        return "the closed claims are cheaper than all the claims will be"
    if np.any(seen.upper < np.inf):
        return "larger losses are missing from the file"
    if np.mean(claims.exact | (seen.most == np.inf)) < _MOSTLY_EXACT:
        return "the losses are known only by band"
    curve = claims.product_limit()
    if curve.survival[:-1].min(initial=1.0) == 0:
        return "too few claims have a low deductible"
    if _pooling_misleads(claims, every):
        return "different kinds of risk have different cover, so no range of losses shows their mix"
    return Observed(
        curve,
        portfolio,
        1.0
        if claims.clusters is None
        else design_effect(claims.clusters, claims.order.argsort().astype(float)),
    )


def _pooling_misleads(claims: Claims, every: Risks) -> bool:
    """Under the model, does the product-limit curve of the pooled claims miss the portfolio's?"""
    seen, cap = claims.seen, claims.seen.censoring_points
    one_cover = np.all(seen.lower == seen.lower[0]) and np.all(cap == cap[0])
    if one_cover or np.ptp(every.losses.centre) == 0:
        return False
    rows = even_sample(ascending(seen.lower, every.losses.place, cap), _RISKS)
    losses, lower, cap = every.losses.take(rows), seen.lower[rows], cap[rows]
    grid = np.quantile(claims.loss, [0, *np.linspace(0.01, 0.9, 25), 0.95, 0.98, 0.99])
    beyond = np.exp([losses.log_mass(y, np.inf) for y in grid] - losses.log_mass(lower, np.inf))
    at_risk = (lower <= grid[:-1, None]) & (cap > grid[:-1, None])
    with np.errstate(invalid="ignore"):
        steps = (beyond[1:] * at_risk).sum(axis=1) / (beyond[:-1] * at_risk).sum(axis=1)
    whole = beyond.sum(axis=1)
    pooled, mixed = (
        np.cumsum(s * np.diff(grid)) for s in (np.cumprod(steps), whole[1:] / whole[0])
    )
    return bool(np.any(np.abs(pooled - mixed) > _ALIKE * mixed))
