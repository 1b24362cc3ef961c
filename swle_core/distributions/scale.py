"""Working units, in which the arithmetic is well conditioned, and the way back to the user's."""

from dataclasses import dataclass
from typing import overload

import numpy as np

from swle_core.families import Family
from swle_core.families.links import Link
from swle_core.numerics.arrays import Array, Pair, Values


@dataclass(frozen=True)
class Scale:
    """working y = (y − shift) / unit, so that the typical loss is near 0 or 1."""

    family: Family
    shift: float
    unit: float

    @classmethod
    def near(cls, family: Family, losses: Array) -> "Scale":
        y = np.asarray(family.variable(losses))
        if family.floor == 0:
            return cls(family, 0.0, family.weight_centre(y))
        if family.positive_losses:
            return cls(family, float(y.mean()), 1.0)
        centre = float(np.median(y))
        distance = np.abs(y - centre)
        return cls(family, centre, float(np.median(distance[distance > 0])))

    @overload
    def to_working(self, loss: Array) -> Array: ...
    @overload
    def to_working(self, loss: float) -> float: ...
    def to_working(self, loss: Values) -> Values:
        y = (self.family.variable(loss) - self.shift) / self.unit
        return y if self.family.floor == -np.inf else np.maximum(y, self.family.floor)

    @overload
    def to_loss(self, y: Array) -> Array: ...
    @overload
    def to_loss(self, y: float) -> float: ...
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

    @overload
    def position(self, loss: Array) -> Array: ...
    @overload
    def position(self, loss: float) -> float: ...
    def position(self, loss: Values) -> Values:
        """The loss on a scale that covers the real line, where the typical loss is near 0."""
        with np.errstate(divide="ignore"):
            return self.family.position(self.to_working(loss))

    def at_position(self, position: Values) -> Values:
        return self.to_loss(self.family.at_position(position))

    def stretch(self, loss: Values) -> Values:
        """d(loss)/d(position)."""
        return loss if self.family.positive_losses else self.unit
