"""Working units, in which the arithmetic is well conditioned, and the way back to the user's."""

from dataclasses import dataclass

import numpy as np

from swle_core.arrays import Array, Pair, Values
from swle_core.families import Family
from swle_core.families.links import Link


@dataclass(frozen=True)
class Scale:
    """working y = (y − shift) / unit, so that the typical loss is near 0 or 1."""

    family: Family
    shift: float
    unit: float

    @classmethod
    def near(cls, family: Family, losses: Array) -> "Scale":
        y = family.variable(losses)
        if family.floor == 0:
            return cls(family, 0.0, family.weight_centre(y))
        if family.positive_losses:
            return cls(family, float(y.mean()), 1.0)
        centre = float(np.median(y))
        distance = np.abs(y - centre)
        return cls(family, centre, float(np.median(distance[distance > 0])))

    def to_working(self, loss: Values) -> Values:
        y = (self.family.variable(loss) - self.shift) / self.unit
        return np.maximum(y, self.family.floor)

    def to_loss(self, y: Values) -> Values:
        return self.family.loss(self.shift + self.unit * y)

    def to_money(self, amount: Values) -> Values:
        """A mean of `family.loss(working y)`, in currency."""
        if self.family.floor < 0 and self.family.positive_losses:
            return np.exp(self.shift) * amount
        return self.shift + self.unit * amount

    def log_slope(self, y: Values) -> Values:
        """log d(loss)/d(working y), which puts a density on the currency scale."""
        if self.family.floor < 0 and self.family.positive_losses:
            return self.shift + y
        return np.log(self.unit)

    def predictor(self, link: Link) -> tuple[float, float]:
        """(shift, unit) of the linear predictor."""
        return (np.log(self.unit), 1.0) if link.power == 0 else (self.shift, self.unit**link.power)

    @property
    def phi_unit(self) -> float:
        return self.unit ** self.family.unit_powers[1]

    def tau_to_working(self, tau: Pair) -> Pair:
        first, second = (self.unit**power for power in self.family.unit_powers)
        return (tau[0] - tau[1] * self.shift) * first, tau[1] * second

    def tau_to_user(self, tau: Pair) -> Pair:
        first, second = (self.unit**power for power in self.family.unit_powers)
        return tau[0] / first + tau[1] / second * self.shift, tau[1] / second


@dataclass(frozen=True)
class Parameters:
    """The reported parameters: shift + matrix · comparable(θ).

    `comparable` is θ with a constant log φ turned into φ, the scale that the tests compare on.
    Tests on a whole block stay in these coordinates, where no covariate's unit or origin matters.
    """

    names: tuple[str, ...]
    n_mean: int
    matrix: Array
    shift: Array

    @property
    def constant_phi(self) -> bool:
        return len(self.names) == self.n_mean + 1

    def comparable(self, theta: Array) -> Array:
        out = np.array(theta)
        if self.constant_phi:
            out[..., -1] = np.exp(out[..., -1])
        return out

    def slopes(self, theta: Array) -> Array:
        """The derivative of `comparable`, which is diagonal."""
        out = np.ones_like(theta)
        if self.constant_phi:
            out[..., -1] = np.exp(theta[..., -1])
        return out

    def report(self, theta: Array) -> Array:
        return self.shift + self.comparable(theta) @ self.matrix.T

    def gradient(self, theta: Array) -> Array:
        """∂report/∂θ."""
        return self.matrix * self.slopes(theta)

    def standard_errors(self, theta: Array, covariance: Array) -> Array:
        gradient = self.gradient(theta)
        return np.sqrt(np.sum(gradient @ covariance * gradient, axis=1))
