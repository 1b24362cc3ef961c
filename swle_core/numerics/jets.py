"""Numbers that carry their first and second derivatives, so that a density is written once.

A formula made of +, −, ×, ÷, powers and the functions here works on plain numbers and on jets.

>>> x = Jet.variable(2.0, 0, 1)
>>> y = x**3 / 2
>>> y.value.item(), y.first.item(), y.second.item()
(4.0, 6.0, 6.0)

The libraries that do this (JAX, autograd) would add seconds to the launch, or cannot give a
Hessian for each row in one pass.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias, overload

import numpy as np
from scipy import special

from swle_core.numerics.arrays import Array, Values

_LARGEST_EXPONENT = 150.0  # so that products of a few exponentials stay finite


@dataclass(frozen=True)
class Jet:
    """A value at some points, with its derivatives in some variables.

    `first` is variables × points. `second` is None where only first derivatives are wanted.
    """

    value: Array
    first: Array
    second: Array | None

    __array_ufunc__ = None  # so that array ∘ jet is left to the jet

    @classmethod
    def variable(cls, value: Values, number: int, count: int, *, second: bool = True) -> "Jet":
        """Variable `number` of `count`, at this value."""
        bend = np.zeros((count, count, 1)) if second else None
        return cls(np.atleast_1d(value), np.eye(count)[number, :, None], bend)

    @property
    def hessian(self) -> Array:
        """`second`, where the caller knows that it was asked for."""
        assert self.second is not None
        return self.second

    def __add__(self, other: "Number") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.first, self.second)
        second = None if self.second is None or other.second is None else self.second + other.second
        return Jet(self.value + other.value, self.first + other.first, second)

    def __mul__(self, other: "Number") -> "Jet":
        if not isinstance(other, Jet):
            second = None if self.second is None else self.second * other
            return Jet(self.value * other, self.first * other, second)
        second = None
        if self.second is not None and other.second is not None:
            second = self.second * other.value + other.second * self.value
            second += both_ways(self, other)
        first = self.first * other.value + other.first * self.value
        return Jet(self.value * other.value, first, second)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __sub__(self, other: "Number") -> "Jet":
        return self + -other

    def __rsub__(self, other: Values) -> "Jet":
        return -self + other

    def __truediv__(self, other: "Number") -> "Jet":
        return self * (1 / other)

    def __rtruediv__(self, other: Values) -> "Jet":
        return self**-1.0 * other

    def __pow__(self, power: "float | Jet") -> "Jet":
        if isinstance(power, Jet):
            return exp(power * log(self))
        x = self.value
        # Where a factor is 0, the power of x beside it may be infinite.
        slope = power * x ** (power - 1.0) if power != 0 else np.zeros_like(x)
        bend = power * (power - 1) * x ** (power - 2.0) if power not in (0, 1) else np.zeros_like(x)
        return self.through(x ** float(power), slope, bend)

    def __rpow__(self, base: Values) -> "Jet":
        return exp(self * np.log(base))

    def through(self, value: Array, slope: Array, bend: Array) -> "Jet":
        """A function of this jet, given the function's value and its two derivatives there."""
        second = None
        if self.second is not None:
            second = slope * self.second + (bend * self.first)[:, None] * self.first
        return Jet(value, slope * self.first, second)


Number: TypeAlias = Jet | Values


def both_ways(a: Jet, b: Jet) -> Array:
    """What the product of two jets adds to its second derivative: a′b′ᵀ + b′a′ᵀ."""
    cross = a.first[:, None] * b.first
    return np.asarray(cross + cross.swapaxes(0, 1))


def as_jet(x: Number) -> Jet:
    """`x` itself, where the caller knows it to be a jet."""
    assert isinstance(x, Jet)
    return x


def as_array(x: Number) -> Array:
    """`x` as an array, where the caller knows it to be no jet."""
    assert not isinstance(x, Jet)
    return np.asarray(x)


def join(parts: Sequence[Number]) -> Jet | Array:
    """Single numbers as the points of one array, or of one jet if any of them is a jet."""
    jet = next((part for part in parts if isinstance(part, Jet)), None)
    if jet is None:
        return np.array(parts, dtype=float)
    jets = [jet * 0.0 + part for part in parts]
    names = ("value", "first", "second")
    return Jet(*(np.concatenate([getattr(j, name) for j in jets], axis=-1) for name in names))


def total(x: Number) -> Number:
    """The sum over the points of what `join` made."""
    if not isinstance(x, Jet):
        return float(np.sum(x))
    return Jet(*(part.sum(axis=-1, keepdims=True) for part in (x.value, x.first, x.hessian)))


@dataclass(frozen=True)
class _Lifted:
    """A function of numbers that also takes jets. `derivatives` is given x and the value there."""

    function: Callable[[Values], Array]
    derivatives: Callable[[Array, Array], tuple[Array, Array]]

    @overload
    def __call__(self, x: Jet) -> Jet: ...
    @overload
    def __call__(self, x: float) -> float: ...
    @overload
    def __call__(self, x: Array) -> Array: ...
    def __call__(self, x: Number) -> Number:
        if not isinstance(x, Jet):
            return self.function(x)
        value = self.function(x.value)
        return x.through(value, *self.derivatives(x.value, value))


def _softplus_slopes(x: Array, value: Array) -> tuple[Array, Array]:
    rising = np.exp(x - value)
    return rising, rising * np.exp(-value)


def _polygamma(order: int, x: Values) -> Array:
    return (-1) ** (order + 1) * special.gamma(order + 1) * special.zeta(order + 1, x)


exp = _Lifted(lambda x: np.exp(np.minimum(x, _LARGEST_EXPONENT)), lambda _, value: (value, value))
log = _Lifted(np.log, lambda x, _: (1 / x, -1 / x**2))
sqrt = _Lifted(np.sqrt, lambda x, value: (0.5 / value, -0.25 / (x * value)))
softplus = _Lifted(lambda x: np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x))), _softplus_slopes)
gammaln = _Lifted(special.gammaln, lambda x, _: (special.digamma(x), _polygamma(1, x)))
digamma = _Lifted(special.digamma, lambda x, _: (_polygamma(1, x), _polygamma(2, x)))
trigamma = _Lifted(lambda x: _polygamma(1, x), lambda x, _: (_polygamma(2, x), _polygamma(3, x)))
