"""A set of risks under one fit, whose figures carry their gradients."""

from dataclasses import dataclass, replace
from operator import methodcaller

import numpy as np

from swle_core.common.thresholds import Z95
from swle_core.distributions.base import EVERYWHERE, Distribution, Figure
from swle_core.numerics.arrays import (
    Array,
    Mask,
    Pair,
    Values,
    group_sums,
    pick_pair,
    strips,
    sums_by,
)
from swle_core.pricing.estimate import Estimate


@dataclass(frozen=True)
class Risks:
    """`share` is each risk's part in an average.

    Where it is estimated, `share_slopes` is the gradient of its log, and `share_noise` its standard
    deviation from the chance of which losses passed their deductibles.
    """

    losses: Distribution
    covariance: Array
    share: Array
    share_slopes: Array | None = None
    share_noise: Array | None = None
    outside: Mask | bool = False  # is each unlike any of the claims?

    @classmethod
    def equal(cls, losses: Distribution, covariance: Array, counts: Values = 1.0) -> "Risks":
        """Each claim counts alike."""
        share = np.broadcast_to(counts, losses.size)
        return cls(losses, covariance, share / share.sum())

    def behind(self, recorded: Distribution, seen: Pair) -> "Risks":
        """The ground-up losses behind the claims seen: each stands for 1 / P(seen) of them.

        Only `merged` allows for those shares being estimated.
        """
        log_seen = recorded.log_mass(*seen)
        if not log_seen.any():
            return self
        share = self.share * np.exp(log_seen.min() - log_seen)
        return replace(self, share=share / share.sum())

    def merged(self, recorded: Distribution, seen: Pair, at_once: int) -> "Risks":
        """The risks of `behind`, with near-identical ones as one. Averages keep about five digits.

        The slopes of the shares are worked out for so many claims `at_once`.
        """
        cells = self.losses.cells(weights=self.share + 1e-300)
        merged = Risks(self.losses.merged(cells), self.covariance, cells.share)
        if not (log_seen := recorded.log_mass(*seen)).any():
            return merged
        size = cells.share.size
        index = np.arange(size) if cells.index is None else cells.index
        slopes = np.zeros((len(self.covariance), size))
        for rows in strips(index.size, at_once):
            own = pick_pair(seen, rows)
            lines = recorded.take(rows).derivative(methodcaller("log_mass", *own), log_seen[rows])
            slopes -= group_sums(index[rows], lines * cells.weights[rows], size)
        noise = np.sqrt(sums_by(index, self.share**2 * np.abs(np.expm1(log_seen))))
        return replace(merged, share_slopes=slopes / cells.totals, share_noise=noise)

    def each(self, figure: Figure, value: Array | None = None) -> Estimate:
        """A figure for each risk, differentiated forwards from `value` if that is known."""
        value = figure(self.losses) if value is None else value
        return Estimate(value, self.losses.derivative(figure, value))

    def average(self, each: Estimate) -> Estimate:
        with np.errstate(invalid="ignore"):
            value, gradient = each.value @ self.share, each.gradient @ self.share
            if self.share_slopes is not None and self.share_noise is not None:
                apart = each.value - value
                gradient += self.share_slopes @ (self.share * apart)
                gradient = np.append(gradient, self.share_noise * apart)
        return Estimate(np.array([value]), gradient[:, None], bool(np.any(each.unbounded)))

    def layer(self, start: Values, end: Values, given: Pair = EVERYWHERE) -> Estimate:
        """Each risk's expected cost of a ground-up layer."""
        found = self.each(lambda losses: losses.layer_cost(start, end, given))
        endless = np.minimum(end, given[1]) == np.inf
        return (
            replace(found, unbounded=endless & self._may_have_no_mean()) if endless.any() else found
        )

    def _may_have_no_mean(self) -> Mask | bool:
        if np.isinf(self.losses.tail_index).all():
            return False
        index = self.each(lambda losses: np.log(losses.tail_index))
        return index.value - Z95 * index.errors(self.covariance) <= 0
