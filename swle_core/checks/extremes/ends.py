"""The claims at one end of the losses, against how many a fit expects that far out."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, ndtri

from swle_core.data.scheme import Observations
from swle_core.diagnostics.body import TRIMMED
from swle_core.distributions.base import Distribution
from swle_core.numerics.arrays import Array, Indices

# An end stands out if its outermost claims are 20 times as many as the fit expects. Moving inwards,
# claims are named for as long as they are 4 times as many.
CLEAR_EXCESS, NAMED_EXCESS = 20, 4
_EXCESS_LEVEL = 0.01  # an excess of one or two claims must also be this unlikely


@dataclass(frozen=True)
class End:
    """The claims at one end, the most extreme first, with how many a fit expects that far out."""

    order: Indices
    expected: Array

    @classmethod
    def of(cls, risks: Distribution, seen: Observations, *, large: bool) -> "End":
        bounds = (seen.least, seen.upper) if large else (seen.lower, seen.most)
        chance = np.exp(risks.log_mass(*bounds) - risks.log_mass(seen.lower, seen.upper))
        chance[(seen.least == seen.most) & (bounds[0] == bounds[1])] = 1.0  # on a truncation point
        outer = np.flatnonzero(chance < TRIMMED)
        order = outer[np.argsort(chance[outer], kind="stable")]
        return cls(order, chance[order] * chance.size)

    @classmethod
    def top(cls, risks: Distribution, seen: Observations, residuals: Array) -> "End":
        """The large end, looked for only where the fit's quantile `residuals` say it can be."""
        rows = np.flatnonzero(~(residuals < ndtri(1 - 2 * TRIMMED)))
        if rows.size == 0:
            return cls(rows, np.empty(0))
        end = cls.of(risks.take(rows), seen.take(rows), large=True)
        return cls(rows[end.order], end.expected * residuals.size / rows.size)

    @property
    def _ranks(self) -> Indices:
        return np.arange(1, self.order.size + 1)

    @property
    def thinnest(self) -> float:
        """The least ratio of the claims expected to the claims seen, from the end inwards."""
        return float((self.expected / self._ranks).min(initial=1.0))

    @property
    def clear(self) -> bool:
        """Are there far more claims than expected, and more than chance explains?"""
        unlikely = gammainc(self._ranks, self.expected) < _EXCESS_LEVEL  # P(Poisson ≥ rank)
        return bool(np.any(unlikely & (CLEAR_EXCESS * self.expected <= self._ranks)))

    @property
    def named(self) -> Indices:
        """From the end inwards, for as long as the claims outnumber those expected."""
        if self.thinnest >= 1:
            return self.order[:0]
        excess = self._ranks - self.expected / max(1 / NAMED_EXCESS, self.thinnest)
        return self.order[: 1 + np.argmax(excess)]
