"""From the parameters to η, and its Jacobian J.

θ = (β, α). The location follows l = βᵀx + offset through the link, and log φ = s = αᵀz. With no
dispersion covariates α is the single number log φ.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from swle_core.arrays import Array, Pair, Values, pick
from swle_core.families import Family
from swle_core.families.links import Link

_STRIP = 4_096  # with few coefficients, BLAS is twice as quick on strips this short


class Square(NamedTuple):
    """A 2 × 2 matrix for each row."""

    a11: Values
    a12: Values
    a21: Values
    a22: Values


@dataclass(frozen=True)
class Jacobian:
    """η and its derivatives in the two predictors. η₂ does not depend on l."""

    eta: Pair
    d1_l: Values
    d1_s: Values
    d2_s: Values
    d1_ll: Values
    phi_power: float

    def vector(self, s1: Values, s2: Values) -> Pair:
        """Jᵀs."""
        return self.d1_l * s1, self.d1_s * s1 + self.d2_s * s2

    def sandwich(self, v: Square) -> Square:
        """JᵀVJ."""
        first = self.d1_s * v.a11
        ls, sl = first + self.d2_s * v.a12, first + self.d2_s * v.a21
        ss = self.d1_s * ls
        ss += self.d2_s * (self.d1_s * v.a21 + self.d2_s * v.a22)
        ls *= self.d1_l
        sl *= self.d1_l
        return Square(self.d1_l**2 * v.a11, ls, sl, ss)

    def curvature(self, s1: Values, s2: Values) -> Square:
        """Σ_j s_j ∂²η_j: what J's own change adds to the derivative of Jᵀs."""
        mixed = -self.phi_power * self.d1_l * s1
        last = -self.phi_power * self.d1_s * s1 - self.d2_s * s2
        return Square(self.d1_ll * s1, mixed, mixed, last)


@dataclass(frozen=True)
class Predictors:
    """The regression. `x` and `z` are coefficients × rows, and each starts with a line of ones."""

    family: Family
    link: Link
    x: Array
    z: Array | None = None
    offset: Values = 0.0

    @property
    def n_mean(self) -> int:
        return len(self.x)

    @property
    def size(self) -> int:
        return self.n_mean + (1 if self.z is None else len(self.z))

    def take(self, rows: Array | slice) -> "Predictors":
        z = None if self.z is None else np.ascontiguousarray(self.z[:, rows])
        return replace(
            self, x=np.ascontiguousarray(self.x[:, rows]), z=z, offset=pick(self.offset, rows)
        )

    def linear(self, theta: Array) -> Pair:
        """(l, s)."""
        alpha = theta[self.n_mean :]
        location = theta[: self.n_mean] @ self.x + self.offset
        return location, alpha[0] if self.z is None else alpha @ self.z

    def mu_phi(self, theta: Array) -> Pair:
        location, log_phi = self.linear(theta)
        return self.link.inverse(location), np.exp(log_phi)

    def allows(self, theta: Array) -> bool:
        """Identity and canonical links must keep every mean positive."""
        free = self.link.power == 0 or self.family.floor < 0
        return free or bool(self.linear(theta)[0].min() > 0)

    def jacobian(self, theta: Array) -> Jacobian:
        family = self.family
        location, log_phi = self.linear(theta)
        value, slope, bend = self.link.raised(location, family.mu_power)
        factor = family.coefficient * np.exp(-family.phi_power * log_phi)
        eta1, eta2 = factor * value, family.sign * np.exp(-log_phi)
        power = family.phi_power
        return Jacobian((eta1, eta2), factor * slope, -power * eta1, -eta2, factor * bend, power)

    def rows(self, along: Pair) -> Array:
        """Derivatives in (l, s) as derivatives in θ: parameters × rows."""
        return np.vstack([self.x * along[0], along[1] if self.z is None else self.z * along[1]])

    def total(self, along: Pair) -> Array:
        """`rows(along)`, summed over the rows."""
        dispersion = along[1].sum() if self.z is None else self.z @ along[1]
        return np.append(self.x @ along[0], dispersion)

    def gram(self, v: Square) -> Array:
        """A matrix in (l, s) for each row, as their sum in θ."""
        x, p = self.x, self.n_mean
        out = np.empty((self.size, self.size))
        out[:p, :p] = sum(
            (x[:, i : i + _STRIP] * v.a11[i : i + _STRIP]) @ x[:, i : i + _STRIP].T
            for i in range(0, x.shape[1], _STRIP)
        )
        if self.z is None:
            out[:p, p], out[p, :p], out[p, p] = x @ v.a12, x @ v.a21, v.a22.sum()
        else:
            out[:p, p:], out[p:, :p] = x @ (self.z * v.a12).T, (self.z * v.a21) @ x.T
            out[p:, p:] = (self.z * v.a22) @ self.z.T
        return out
