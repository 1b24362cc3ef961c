"""Two-parameter exponential families: the closed forms that are the primitive's fast path."""

from abc import abstractmethod
from typing import Self

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.families.base import Family, Law, Moments
from swle_core.families.links import Link
from swle_core.numerics.arrays import Array, Pair, Rows, Values, add_pairs, pick, pick_pair
from swle_core.numerics.closed_form import PairMoments, piecewise

# An interval that holds less than this share of its tail is described by its midpoint: there,
# subtracting two tails would lose more digits than the midpoint rule does.
_NARROW = np.log(1e-5)
_TOLERATED = 1e3  # how much a difference of upper tails may magnify rounding


def _difference(wide: PairMoments, part: PairMoments) -> tuple[Array, Array, Array]:
    """What is left, how much the subtraction magnifies rounding, and the log of the share left."""
    rest = wide.without(part)
    share = np.asarray(rest.k - wide.k)
    loss = np.exp(-share) * np.maximum(
        (wide.c11 + wide.m1**2) / np.abs(rest.c11), (wide.c22 + wide.m2**2) / np.abs(rest.c22)
    )
    return np.array(rest), np.where(np.isfinite(loss), loss, np.inf), share


class ExponentialFamily(Family):
    """f(y) = exp(η·t(y) + a(y) − κ(η)).

    In every family η = (coefficient · μ^mu_power · φ^(−phi_power), sign / φ).
    """

    coefficient: float
    mu_power: float
    phi_power = 1.0
    sign = 1.0

    @abstractmethod
    def log_base(self, y: Values) -> Values:
        """a(y)."""

    @abstractmethod
    def whole(self, eta1: Values, eta2: Values) -> PairMoments:
        """The moments over the whole support."""

    @abstractmethod
    def above(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        """The moments over (y, ∞)."""

    @abstractmethod
    def below(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        """The moments up to y."""

    @abstractmethod
    def draw_at(self, rng: np.random.Generator, mu: Array, phi: Values) -> Array:
        """One ground-up y per row."""

    def log_whole(self, eta1: Values, eta2: Values) -> Values:
        """K alone, for a family that can save time on the moments."""
        return self.whole(eta1, eta2).k

    def log_above(self, eta1: Values, eta2: Values, y: Array) -> Array:
        """The same over (y, ∞)."""
        return np.asarray(self.above(eta1, eta2, y).k)

    def log_survival(self, eta1: Values, eta2: Values, y: Array) -> Array:
        """log P(Y > y), for a family that has a quicker way to it."""
        return self.log_above(eta1, eta2, y) - self.log_whole(eta1, eta2)

    def natural(self, mu: Values, phi: Values) -> Pair:
        return self.coefficient * mu**self.mu_power / phi**self.phi_power, self.sign / phi

    def law(self, link: Link, location: Array, log_phi: Values, shapes: Array) -> Law:
        return NaturalLaw(self, link, location, log_phi, ())

    def mean_loss(self, eta: Pair, lower: Values, upper: Values, log_mass: Array) -> Values:
        """E[loss | I], given the K of that interval."""
        return self.moments(eta, lower, upper).m1

    def log_kernel(self, eta: Pair, y: Values) -> Values:
        """η·t(y) + a(y): the log density before it is normalised."""
        t1, t2 = self.statistic(y)
        return eta[0] * t1 + eta[1] * t2 + self.log_base(y)

    def moments(self, eta: Pair, lower: Values, upper: Values) -> PairMoments:
        """K, m and C over (lower, upper), row by row. No interval may be empty."""
        bounded_below, bounded_above = np.greater(lower, self.floor), np.less(upper, np.inf)
        with np.errstate(all="ignore"):
            if not bounded_above.any():
                if not bounded_below.any():
                    return self.whole(*eta)
                if bounded_below.ndim and bounded_below.all():
                    return self.above(*eta, np.asarray(lower))
            lower, upper, _, _ = np.broadcast_arrays(np.atleast_1d(lower), upper, *eta)
            return piecewise(
                np.broadcast_to(bounded_below + 2 * bounded_above, lower.shape),
                (
                    lambda e1, e2, _a, _b: self.whole(e1, e2),
                    lambda e1, e2, a, _b: self.above(e1, e2, a),
                    lambda e1, e2, _a, b: self.below(e1, e2, b),
                    self._between,
                ),
                *eta,
                lower,
                upper,
            )

    def _between(self, eta1: Values, eta2: Values, lower: Array, upper: Array) -> PairMoments:
        """A difference of upper tails or of lower tails, whichever loses fewer digits."""
        out, loss, share = _difference(self.above(eta1, eta2, lower), self.above(eta1, eta2, upper))
        if (rows := np.flatnonzero(loss > _TOLERATED)).size:
            eta = pick_pair((eta1, eta2), rows)
            other = _difference(self.below(*eta, upper[rows]), self.below(*eta, lower[rows]))
            out[:, rows] = np.where(loss[rows] < other[1], out[:, rows], other[0])
            share[rows] = np.fmax(share[rows], other[2])
        narrow = np.flatnonzero(~(share > _NARROW))
        if narrow.size:
            eta = pick_pair((eta1, eta2), narrow)
            out[:, narrow] = self._midpoint(eta, pick(lower, narrow), pick(upper, narrow))
        return PairMoments(*out)

    def _midpoint(self, eta: Pair, lower: Array, upper: Array) -> PairMoments:
        middle = (lower + upper) / 2
        d1, d2 = np.array(self.statistic(upper)) - np.array(self.statistic(lower))
        k = self.log_kernel(eta, middle) + np.log(upper - lower)
        return PairMoments(k, *self.statistic(middle), d1 * d1 / 12, d1 * d2 / 12, d2 * d2 / 12)


class NaturalLaw(Law):
    """The score is taken in η, where it is t(y) less a constant, and a weight shifts η by τ."""

    family: ExponentialFamily

    @cached_property
    def _first(self) -> tuple[Values, ...]:
        """η₁, with its first two derivatives in the location."""
        family = self.family
        factor = family.coefficient * np.exp(-family.phi_power * self.log_phi)
        return self.link.raised(self.location, family.mu_power, factor)

    @cached_property
    def eta(self) -> Pair:
        return self._first[0], self.family.sign * np.exp(-self.log_phi)

    @cached_property
    def _jacobian(self) -> tuple[Values, Values, Values]:
        """∂η₁/∂location, ∂η₁/∂log φ and ∂η₂/∂log φ."""
        return self._first[1], -self.family.phi_power * self.eta[0], -self.eta[1]

    @cached_property
    def log_total(self) -> Values:
        return self.family.log_whole(*self.eta)

    def take(self, rows: Rows) -> Self:
        """A slice shares the η₁ that is already worked out."""
        part = super().take(rows)
        if isinstance(rows, slice) and "_first" in vars(self):
            vars(part)["_first"] = tuple(pick(line, rows) for line in self._first)
        return part

    def log_density(self, y: Values) -> Array:
        return np.asarray(self.family.log_kernel(self.eta, y))

    def log_mass(self, tau: Pair, lower: Values, upper: Values) -> Array:
        eta = add_pairs(self.eta, tau)
        if not (np.ndim(lower) and np.all(upper == np.inf)):
            return np.asarray(self.family.moments(eta, lower, upper).k)
        lower = np.asarray(lower)
        with np.errstate(all="ignore"):
            if (cut := lower > self.family.floor).all():
                return self.family.log_above(*eta, lower)
            out = np.array(self.family.log_whole(*eta))
            if (rows := np.flatnonzero(cut)).size:
                out[rows] = self.family.log_above(*pick_pair(eta, rows), lower[rows])
        return out

    def log_chance(self, lower: Values, upper: Values) -> Array:
        if np.ndim(lower) and np.all(upper == np.inf) and np.all(lower > self.family.floor):
            with np.errstate(all="ignore"):
                return self.family.log_survival(*self.eta, np.asarray(lower))
        return super().log_chance(lower, upper)

    def moments(self, tau: Pair, lower: Values, upper: Values, *, slope: bool = False) -> Moments:
        found = self.family.moments(add_pairs(self.eta, tau), lower, upper)
        out = np.empty((6, self.location.size))
        out[0], out[1], out[2], out[3], out[5] = found[1:]
        out[4] = out[3]
        return Moments(np.asarray(found.k), out[:2], out[2:].reshape(2, 2, -1))

    def at(self, y: Array, statistic: Array, *, slope: bool) -> tuple[Array, Array, None]:
        return self.eta[0] * statistic[0] + self.eta[1] * statistic[1], statistic, None

    def mean_loss(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        return np.asarray(self.family.mean_loss(self.eta, lower, upper, log_mass))

    def draw(self, rng: np.random.Generator) -> Array:
        return self.family.draw_at(rng, self.mu, self.phi)

    def vector(self, s: Array) -> Array:
        along, first, second = self._jacobian
        return np.array([along * s[0], first * s[0] + second * s[1]])

    def sandwich(self, v: Array) -> Array:
        along, first, second = self._jacobian
        for side in (v, v.swapaxes(0, 1)):
            side[1] *= second
            side[1] += first * side[0]
            side[0] *= along
        return v

    def curvature(self, s: Array) -> Values:
        along, first, second = self._jacobian
        out, pull = np.empty((2, *s.shape)), -self.family.phi_power * s[0]
        np.multiply(self._first[2], s[0], out=out[0, 0])
        out[1, 0] = np.multiply(along, pull, out=out[0, 1])
        np.subtract(first * pull, second * s[1], out=out[1, 1])
        return out
