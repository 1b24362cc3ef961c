"""A set of risks under one fit, whose figures carry their gradients."""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.thresholds import Z95
from swle_core.distributions.base import EVERYWHERE, Distribution, Figure
from swle_core.numerics.arrays import Array, Mask, Pair, Values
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

    @classmethod
    def equal(cls, losses: Distribution, covariance: Array, counts: Values = 1.0) -> "Risks":
        """Each claim counts alike."""
        share = np.broadcast_to(counts, losses.size)
        return cls(losses, covariance, share / share.sum())

    def behind(self, recorded: Distribution, seen: Pair) -> "Risks":
        """The ground-up losses behind the claims seen: each stands for 1 / P(seen) of them."""
        log_seen = recorded.log_mass(*seen)
        if not log_seen.any():
            return self
        share = self.share * np.exp(log_seen.min() - log_seen)
        share /= share.sum()
        slopes = -recorded.derivative(lambda moved: moved.log_mass(*seen), log_seen)
        noise = share * np.sqrt(np.abs(np.expm1(log_seen)))
        return replace(self, share=share, share_slopes=slopes, share_noise=noise)

    def merged(self) -> "Risks":
        """Near-identical risks as one. Averages then keep about five digits."""
        cells = self.losses.cells(weights=self.share + 1e-300)
        slopes, noise = self.share_slopes, self.share_noise
        if cells.index is not None and slopes is not None and noise is not None:
            slopes = np.array([cells.mean(line) for line in slopes])
            noise = np.sqrt(np.bincount(cells.index, noise**2))
        return Risks(self.losses.merged(cells), self.covariance, cells.share, slopes, noise)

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
