"""Figures that carry their gradient in θ, so that ratios of them get intervals too."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit, logit

from swle_core.common.thresholds import Z95
from swle_core.numerics.arrays import Array, Mask

Range = Literal["positive", "share", "any"]


@dataclass(frozen=True)
class Estimate:
    """`gradient` is parameters × figures. `unbounded` marks those that may well be infinite.

    Any further lines of `gradient` belong to independent errors with a variance of 1.
    """

    value: Array
    gradient: Array
    unbounded: Mask | bool = False

    def __truediv__(self, other: "Estimate") -> "Estimate":
        with np.errstate(all="ignore"):
            ratio = self.value / other.value
            gradient = (self.gradient - ratio * other.gradient) / other.value
        return Estimate(ratio, gradient, self.unbounded)

    def errors(self, covariance: Array) -> Array:
        own, further = np.split(self.gradient, [len(covariance)])
        return np.sqrt(
            np.abs(np.sum(own * (covariance @ own), axis=0)) + np.sum(further**2, axis=0)
        )

    def interval(self, covariance: Array, within: Range = "positive") -> dict[str, Array]:
        """The 95% delta-method interval, on a scale that keeps it within the figure's range."""
        value = self.value
        with np.errstate(all="ignore"):
            half = Z95 * self.errors(covariance)
            steps = np.array([-half, half])
            if within == "positive":
                ends = value * np.exp(steps / value)
            elif within == "share":
                ends = expit(logit(value) + steps / (value * (1 - value)))
            else:
                ends = value + steps
        lower, upper = np.where(half == 0, value, ends)
        upper = np.where(self.unbounded | np.isposinf(value), np.inf, upper)
        return {"estimate": value, "lower": lower, "upper": upper}
