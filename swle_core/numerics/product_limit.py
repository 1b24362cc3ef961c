"""The product-limit (Kaplan–Meier) estimate, for values that are truncated and censored.

A subject is at risk from its entry to its exit, and a censored one leaves without an event. For a
loss the entry is its deductible, and for a lag it is the first day on which the file could show it.
"""

from dataclasses import dataclass

import numpy as np

from swle_core.numerics.arrays import Array, Indices, Mask, Values


@dataclass(frozen=True)
class ProductLimit:
    """`survival[i]` holds from `points[i]` to the next point, and is 1 before the first."""

    start: float
    end: float  # the largest value at which a subject is at risk
    points: Array
    events: Indices
    at_risk: Indices
    hazard: Array

    @classmethod
    def of(cls, entry: Array, leaves: Array, ended: Mask, fewest: int = 0) -> "ProductLimit":
        """The estimate from subjects that leave at these values, of which some have `ended` there.

        While subjects are still entering, at least `fewest` are taken to be at risk, so that one
        early event cannot end the whole curve.
        """
        points, events = np.unique(leaves[ended], return_counts=True)
        at_risk = np.asarray(np.searchsorted(np.sort(entry), points, side="right"))
        at_risk -= np.searchsorted(np.sort(leaves), points)
        least = np.where(points < entry.max(), np.maximum(fewest, events), events)
        hazard = events / np.maximum(at_risk, least)
        return cls(float(entry.min()), float(leaves.max()), points, events, at_risk, hazard)

    @property
    def survival(self) -> Array:
        return np.cumprod(1 - self.hazard, dtype=float)

    def beyond(self, value: Values) -> Array:
        steps = np.searchsorted(self.points, value, "right")
        return np.asarray(np.append(1.0, self.survival)[steps])

    def at_events(self, leaves: Array, ended: Mask) -> tuple[Array, Array]:
        """The probability that each subject's event carries, and the number at risk there.

        Both are 0 for a censored subject. What the probabilities lack of 1 lies beyond the last
        event.
        """
        each = np.append(1.0, self.survival[:-1]) * self.hazard / self.events
        which = np.searchsorted(self.points, leaves[ended])
        shares, at_risk = np.zeros((2, leaves.size))
        shares[ended], at_risk[ended] = each[which], self.at_risk[which]
        return shares, at_risk

    def areas(self, start: float, end: float) -> Array:
        """∫ S from `start` to `end`, over each step: the one before the first point comes first."""
        edges = np.clip(np.concatenate([[start], self.points, [self.end]]), start, max(start, end))
        return np.asarray(np.append(1.0, self.survival) * np.diff(np.maximum.accumulate(edges)))

    def mean_excess(self, threshold: float) -> float:
        """Up to the largest value seen."""
        with np.errstate(invalid="ignore"):
            return float(self.areas(threshold, np.inf).sum() / self.beyond(threshold))
