"""What the claims themselves show: the product-limit estimate under deductibles and limits.

A claim is at risk from its deductible to its loss, and a censored one leaves without an event.
The estimate is of losses above the lowest deductible, as far as any claim is at risk.
"""

from dataclasses import dataclass

import numpy as np

from swle_core.data.claims import Claims
from swle_core.numerics.arrays import Array, Indices, Values


@dataclass(frozen=True)
class ProductLimit:
    """`survival[i]` holds from `points[i]` to the next point, and is 1 before the first."""

    start: float
    end: float  # the largest amount at which a claim is at risk
    points: Array
    events: Indices
    at_risk: Indices
    survival: Array

    @classmethod
    def of(cls, claims: Claims) -> "ProductLimit":
        """A claim in a band is taken at the middle of it."""
        seen = claims.seen
        sized = claims.exact | (seen.most < seen.upper)
        leaves = np.where(sized, claims.loss, seen.least)
        points, events = np.unique(leaves[sized], return_counts=True)
        at_risk = np.asarray(np.searchsorted(np.sort(seen.lower), points, side="right"))
        at_risk -= np.searchsorted(np.sort(leaves), points)
        survival = np.cumprod(1 - events / at_risk, dtype=float)
        return cls(float(seen.lower.min()), float(leaves.max()), points, events, at_risk, survival)

    def beyond(self, loss: Values) -> Array:
        return np.asarray(
            np.append(1.0, self.survival)[np.searchsorted(self.points, loss, "right")]
        )

    def areas(self, start: float, end: float) -> Array:
        """∫ S from `start` to `end`, over each step: the one before the first point comes first."""
        edges = np.clip(np.concatenate([[start], self.points, [self.end]]), start, max(start, end))
        return np.asarray(np.append(1.0, self.survival) * np.diff(np.maximum.accumulate(edges)))

    def mean_excess(self, threshold: float) -> float:
        """Up to the largest claim."""
        with np.errstate(invalid="ignore"):
            return float(self.areas(threshold, np.inf).sum() / self.beyond(threshold))
