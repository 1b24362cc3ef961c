"""A set of risks under one fit, whose figures carry their gradients."""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.arrays import Array, Values
from swle_core.diagnostics.wald import Z95
from swle_core.distributions.base import Distribution, Figure
from swle_core.pricing.estimate import Estimate


@dataclass(frozen=True)
class Risks:
    """`share` is each risk's part in an average."""

    losses: Distribution
    covariance: Array
    share: Array

    def merged(self) -> "Risks":
        """Near-identical risks as one. Averages then keep about five digits."""
        cells = self.losses.cells(weights=self.share)
        return replace(self, losses=self.losses.merged(cells), share=cells.share)

    def each(self, figure: Figure, value: Array | None = None) -> Estimate:
        """A figure for each risk, differentiated forwards from `value` if that is known."""
        value = figure(self.losses) if value is None else value
        return Estimate(value, self.losses.derivative(figure, value))

    def average(self, each: Estimate) -> Estimate:
        with np.errstate(invalid="ignore"):
            gradient = each.gradient @ self.share[:, None]
        return Estimate(np.array([each.value @ self.share]), gradient, np.any(each.unbounded))

    def layer(self, start: float, end: float) -> Estimate:
        """Each risk's expected cost of a ground-up layer."""
        found = self.each(lambda losses: losses.layer_cost(start, end))
        return replace(found, unbounded=self._may_have_no_mean()) if end == np.inf else found

    def _may_have_no_mean(self) -> Values:
        if np.isinf(self.losses.tail_index).all():
            return False
        index = self.each(lambda losses: np.log(losses.tail_index))
        return index.value - Z95 * index.errors(self.covariance) <= 0
