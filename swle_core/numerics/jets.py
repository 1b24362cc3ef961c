"""Numbers that carry their first and second derivatives, so that a density is written once.

The libraries that do this (JAX, autograd) would add seconds to the launch, or cannot give a
Hessian for each row in one pass.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from swle_core.numerics.arrays import Array, Values


@dataclass(frozen=True)
class Jet:
    """`first` is variables × points. `second` is None where only first derivatives are wanted."""

    value: Array
    first: Array
    second: Array | None

    __array_ufunc__ = None  # so that array ∘ jet is left to the jet

    @classmethod
    def variable(cls, value: Values, number: int, count: int, *, second: bool = True) -> "Jet":
        bend = np.zeros((count, count, 1)) if second else None
        return cls(np.atleast_1d(value), np.eye(count)[number, :, None], bend)

    def __add__(self, other: Values) -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.first, self.second)
        second = None if self.second is None or other.second is None else self.second + other.second
        return Jet(self.value + other.value, self.first + other.first, second)

    def __mul__(self, other: Values) -> "Jet":
        if not isinstance(other, Jet):
            second = None if self.second is None else self.second * other
            return Jet(self.value * other, self.first * other, second)
        second = None
        if self.second is not None and other.second is not None:
            second = self.second * other.value + other.second * self.value
            second += both_ways(self, other)
        first = self.first * other.value + other.first * self.value
        return Jet(self.value * other.value, first, second)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __sub__(self, other: Values) -> "Jet":
        return self + -other

    def __rsub__(self, other: Values) -> "Jet":
        return -self + other

    def through(self, value: Array, slope: Array, bend: Array) -> "Jet":
        """A function of this jet, given the function's value and its two derivatives there."""
        second = None
        if self.second is not None:
            second = slope * self.second + (bend * self.first)[:, None] * self.first
        return Jet(value, slope * self.first, second)


def both_ways(a: Jet, b: Jet) -> Array:
    """What the product of two jets adds to its second derivative: a′b′ᵀ + b′a′ᵀ."""
    cross = a.first[:, None] * b.first
    return np.asarray(cross + cross.swapaxes(0, 1))


def join(parts: Sequence[Values]) -> Values:
    """Single numbers as the points of one array, or of one jet if any of them is a jet."""
    jet = next((part for part in parts if isinstance(part, Jet)), None)
    if jet is None:
        return np.array(parts, dtype=float)
    jets = [jet * 0.0 + part for part in parts]
    names = ("value", "first", "second")
    return Jet(*(np.concatenate([getattr(j, name) for j in jets], axis=-1) for name in names))


def total(x: Values) -> Values:
    """The sum over the points of what `join` made."""
    if not isinstance(x, Jet):
        return x.sum()
    assert x.second is not None
    return Jet(*(part.sum(axis=-1, keepdims=True) for part in (x.value, x.first, x.second)))


def _lifted(
    function: Callable[[Values], Values], derivatives: Callable[[Array, Array], tuple[Array, Array]]
) -> Callable[[Values], Values]:
    def either(x: Values) -> Values:
        if not isinstance(x, Jet):
            return function(x)
        value = function(x.value)
        return x.through(value, *derivatives(x.value, value))

    return either


def _softplus_slopes(x: Array, value: Array) -> tuple[Array, Array]:
    rising = np.exp(x - value)
    return rising, rising * np.exp(-value)


def _polygamma(order: int, x: Values) -> Values:
    return (-1) ** (order + 1) * special.gamma(order + 1) * special.zeta(order + 1, x)


exp = _lifted(lambda x: np.exp(np.minimum(x, 150.0)), lambda _, value: (value, value))
log = _lifted(np.log, lambda x, _: (1 / x, -1 / x**2))
sqrt = _lifted(np.sqrt, lambda x, value: (0.5 / value, -0.25 / (x * value)))
softplus = _lifted(lambda x: np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x))), _softplus_slopes)
gammaln = _lifted(special.gammaln, lambda x, _: (special.digamma(x), _polygamma(1, x)))
digamma = _lifted(special.digamma, lambda x, _: (_polygamma(1, x), _polygamma(2, x)))
trigamma = _lifted(lambda x: _polygamma(1, x), lambda x, _: (_polygamma(2, x), _polygamma(3, x)))
