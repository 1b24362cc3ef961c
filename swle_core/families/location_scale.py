"""Families with log loss = location + √φ·U, where U has mean 0 and any shapes.

Such a family gives the log density of U and nothing else of substance: scores come from jets,
and integrals from quadrature.
"""

from abc import abstractmethod
from functools import cached_property, lru_cache, partial

import numpy as np

from swle_core.arrays import Array, Pair, Values, pick
from swle_core.families.base import Law, Moments, OnLogs
from swle_core.families.links import IDENTITY, Link
from swle_core.families.noise import LogDensity, Noise
from swle_core.families.quadrature import Want, integrate
from swle_core.families.tabulation import tabulate


class LogLocationScale(OnLogs):
    """U has variance 1 if the family has φ, which is then the variance of the log loss."""

    links = (IDENTITY,)
    reported = "The coefficients give the mean of the log loss, and any φ is its variance."
    deltas = (1.0, 0.5, 0.1, 0.03, 0.01)  # a heavy tail needs a far stronger weight for each δ
    closed_form, precision = False, 1e-10
    block = 60_000
    location_word = "scale"

    @abstractmethod
    def density(self, *shapes: Values) -> LogDensity:
        """The log density of U, written with the functions of `jets`."""

    @abstractmethod
    def draw_noise(
        self, rng: np.random.Generator, size: int, shapes: tuple[float, ...]
    ) -> Array: ...

    def log_tail(self, z: Array, shapes: tuple[float, ...], *, upper: bool) -> Array | None:
        """log P(U > z) or log P(U < z), if there is a closed form. It only saves time."""
        return None

    def landmarks(self, shapes: tuple[float, ...]) -> Array:
        return np.array([-1.0, 0.0, 1.0])

    def noise_variance(self, shapes: tuple[float, ...]) -> float:
        return 1.0

    def law(self, link: Link, location: Array, log_phi: Values, shapes: Array) -> Law:
        return NoiseLaw(self, link, location, log_phi, tuple(shapes.tolist()))


@lru_cache(maxsize=64)
def _noise(family: LogLocationScale, shapes: tuple[float, ...]) -> Noise:
    return Noise(family.density, shapes, family.landmarks(shapes))


class NoiseLaw(Law):
    """The score is taken in (location / σ, log σ, shapes), where it depends on z alone."""

    family: LogLocationScale

    @property
    def noise(self) -> Noise:
        return _noise(self.family, self.shapes)

    @cached_property
    def sigma(self) -> Values:
        return np.exp(self.log_phi / 2)

    @property
    def log_variance(self) -> Values:
        return self.log_phi + np.log(self.family.noise_variance(self.shapes))

    def standardised(self, y: Values) -> Array:
        return np.asarray((y - self.location) / self.sigma)

    def log_density(self, y: Values) -> Array:
        z = self.standardised(y)
        return np.asarray(self.noise.log_density(z.ravel()).reshape(z.shape) - self.log_phi / 2)

    def at(self, y: Array, statistic: Array, *, slope: bool) -> tuple[Array, Array, Array | None]:
        g, u, h = self.noise.score(self.standardised(y), slope=slope)
        return g - self.log_phi / 2, u, h

    def log_mass(self, tau: Pair, lower: Values, upper: Values) -> Array:
        plain = not (np.any(tau[0]) or np.any(tau[1]))
        if not plain or (out := self._closed_mass(lower, upper)) is None:
            return np.asarray(self._integrals("mass", tau, lower, upper)[0])
        if (rows := np.flatnonzero(~np.isfinite(out))).size:
            bounds = pick(lower, rows), pick(upper, rows)
            out[rows] = self.take(rows)._integrals("mass", tau, *bounds)[0]
        return out

    def _closed_mass(self, lower: Values, upper: Values) -> Array | None:
        """A difference of the nearer tails, and NaN where that would lose digits."""
        tail = partial(self.family.log_tail, shapes=self.shapes)
        start, end = self.standardised(lower), self.standardised(upper)
        with np.errstate(all="ignore"):
            if np.all(np.isposinf(upper)):
                return tail(start, upper=True)
            out = np.empty(start.size)
            for rows, near, far, right in (
                (start > 0, start, end, True),
                (start <= 0, end, start, False),
            ):
                wide, cut = tail(near[rows], upper=right), tail(far[rows], upper=right)
                if wide is None or cut is None:
                    return None
                out[rows] = np.where(
                    cut < wide - 1e-4, wide + np.log(-np.expm1(cut - wide)), np.nan
                )
        return out

    def moments(self, tau: Pair, lower: Values, upper: Values, *, slope: bool = False) -> Moments:
        lines = self._integrals("slope" if slope else "covariance", tau, lower, upper)
        size = self.noise.size
        place = np.zeros((size, size), dtype=int)
        place[np.triu_indices(size)] = np.arange(1 + size, len(lines))
        return Moments(lines[0], lines[1 : 1 + size], lines[np.maximum(place, place.T)])

    def _integrals(self, want: Want, tau: Pair, lower: Values, upper: Values) -> Array:
        """In z, exp(τ·t(y)) is a constant times exp(b·z − a·z²/2)."""
        b = self.sigma * (tau[0] - tau[1] * self.location)
        root_a = self.sigma * np.sqrt(tau[1])
        lower, upper = self.standardised(lower), self.standardised(upper)
        kinds = np.isfinite(lower) + np.int8(2) * np.isfinite(upper)
        size, plain = self.noise.size, not (np.any(tau[0]) or np.any(tau[1]))
        out = np.zeros((1 if want == "mass" else 1 + size * (size + 3) // 2, b.size))
        for kind in np.flatnonzero(np.bincount(kinds)):
            if kind == 0 and plain and want != "covariance":
                continue  # a density integrates to 1 whatever its parameters
            rows = np.flatnonzero(kinds == kind)
            # An interval goes by its log width, so that no node of a table is an empty one.
            end = np.log(upper[rows] - lower[rows]) if kind == 3 else upper[rows]
            arguments = b[rows], pick(root_a, rows), lower[rows], end
            out[:, rows] = tabulate(partial(self._integrate, want, kind == 3), arguments, rows.size)
        out[0] += self.location * (tau[0] - 0.5 * tau[1] * self.location)
        return out

    def _integrate(
        self, want: Want, by_width: bool, b: Array, root_a: Array, lower: Array, end: Array
    ) -> Array:
        upper = lower + np.exp(end) if by_width else end
        with np.errstate(all="ignore"):
            return integrate(self.noise, want, b, root_a**2, lower, upper)

    def mean_loss(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        out = np.full(self.location.size, np.inf)
        finite = np.less(upper, np.inf) | (self.family.tail_index(self.phi, self.shapes) > 1)
        for bounded in (True, False):  # apart, since only bounded rows may have a rising integrand
            kind = np.broadcast_to(finite & (np.less(upper, np.inf) == bounded), out.shape)
            if (rows := np.flatnonzero(kind)).size:
                tilted = self.take(rows).log_mass((1.0, 0.0), pick(lower, rows), pick(upper, rows))
                out[rows] = np.exp(tilted - log_mass[rows])
        return out

    def draw(self, rng: np.random.Generator) -> Array:
        noise = self.family.draw_noise(rng, self.location.size, self.shapes)
        return np.asarray(self.location + self.sigma * noise)

    def vector(self, s: Array) -> Array:
        return np.vstack([s[0] / self.sigma, s[1] / 2, s[2:]])

    def sandwich(self, v: Array) -> Array:
        for side in (v, v.swapaxes(0, 1)):
            side[0] /= self.sigma
            side[1] /= 2
        return v
