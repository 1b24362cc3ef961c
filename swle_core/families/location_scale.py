"""Families with log loss = location + √φ·U, where U has mean 0 and any shapes.

Such a family gives the log density of U and nothing else of substance: scores come from jets,
and integrals from quadrature.
"""

from abc import abstractmethod
from functools import lru_cache, partial

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.families.base import NO_TILT, Law, Moments, OnLogs
from swle_core.families.links import IDENTITY, Link
from swle_core.numerics.arrays import Array, Pair, Values, pick, scattered, shared
from swle_core.numerics.jets import Number
from swle_core.numerics.noise import LogDensity, Noise
from swle_core.numerics.quadrature import Want, integrate
from swle_core.numerics.tabulation import tabulate

_FOR_CLOSED_SLOPES = 1_200_000  # rows times their matrices' entries: beyond it a table is quicker


class LogLocationScale(OnLogs):
    """U has variance 1 if the family has φ, which is then the variance of the log loss."""

    links = (IDENTITY,)
    reported = "The coefficients give the mean of the log loss, and any φ is its variance."
    deltas = (1.0, 0.5, 0.1, 0.03, 0.01)  # a heavy tail needs a far stronger weight for each δ
    closed_form, precision = False, 1e-10
    block = 120_000
    location_word = "scale"

    @abstractmethod
    def density(self, *shapes: Number) -> LogDensity:
        """The log density of U, written with the functions of `jets`."""

    @abstractmethod
    def draw_noise(
        self, rng: np.random.Generator, size: int, shapes: tuple[float, ...]
    ) -> Array: ...

    def log_tail(self, z: Array, shapes: tuple[float, ...], *, upper: bool) -> Array | None:
        """log P(U > z) or log P(U < z), if there is a closed form. It only saves time."""
        return None

    def survival(self, *shapes: Number) -> LogDensity | None:
        """log P(U > z) on jets, if there is a closed form. It only saves time."""
        return None

    def landmarks(self, shapes: tuple[float, ...]) -> Array:
        return np.array([-1.0, 0.0, 1.0])

    def noise_variance(self, shapes: tuple[float, ...]) -> float:
        return 1.0

    def law(self, link: Link, location: Array, log_phi: Values, shapes: Array) -> Law:
        return NoiseLaw(self, link, location, log_phi, tuple(shapes.tolist()))


@lru_cache(maxsize=64)
def _noise(family: LogLocationScale, shapes: tuple[float, ...], sigma_varies: bool) -> Noise:
    return Noise(family.density, family.survival, shapes, family.landmarks(shapes), sigma_varies)


class NoiseLaw(Law):
    """The score is taken in (location / σ, log σ, shapes), where it depends on z alone."""

    family: LogLocationScale

    @property
    def noise(self) -> Noise:
        return _noise(self.family, self.shapes, self.phi_varies)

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
        plain = not (np.any(tau[0]) or np.any(tau[1]))
        few = self.location.size * self.noise.size**2 < _FOR_CLOSED_SLOPES
        if slope and plain and few and self.noise.log_survival:
            lines = self._closed_slopes(lower, upper)
        else:
            lines = self._integrals("slope" if slope else "covariance", tau, lower, upper)
        size = self.noise.size
        return Moments(lines[0], lines[1 : 1 + size], lines[1 + size :].reshape(size, size, -1))

    def _closed_slopes(self, lower: Values, upper: Values) -> Array:
        start, end = self.standardised(lower), self.standardised(upper)
        with np.errstate(all="ignore"):
            lines = self.noise.between(start, end)
        if (rows := np.flatnonzero(~np.isfinite(lines[0] + lines[-1]))).size:
            bounds = pick(lower, rows), pick(upper, rows)
            lines[:, rows] = self.take(rows)._integrals("slope", NO_TILT, *bounds)
        return lines

    def _integrals(self, want: Want, tau: Pair, lower: Values, upper: Values) -> Array:
        """In z, exp(τ·t(y)) is a constant times exp(b·z − a·z²/2).

        Bounds that many rows share are measured from the weight's peak, so that those rows differ
        only in b. Others go by z, along which the density has all its detail.
        """
        size, peaked = self.location.size, bool(np.all(tau[1] > 0))
        b = self.sigma * (tau[0] - tau[1] * self.location) if peaked else self.sigma * tau[0]
        from_peak = peaked and not (scattered(lower) or scattered(upper))
        origin = tau[0] / tau[1] if from_peak else self.location
        start, end = (lower - origin) / self.sigma, shared(upper)
        # An interval goes by its log width, so that no node of a table is an empty one.
        if np.ndim(end) or end < np.inf:
            with np.errstate(divide="ignore", invalid="ignore"):
                end = np.log((upper - lower) / self.sigma)
            if np.any(from_below := np.isneginf(lower) & np.isfinite(upper)):
                end = np.where(from_below, (upper - origin) / self.sigma, end)
        arguments = np.broadcast_to(b, size), self.sigma * np.sqrt(tau[1]), start, end
        out = tabulate(partial(self._integrate, want, from_peak), arguments, size)
        if np.any(tau[0]) or peaked:
            out[0] += self.location * (tau[0] - 0.5 * tau[1] * self.location)
        return out

    def _integrate(self, want: Want, from_peak: bool, *arguments: Values) -> Array:
        b, root_a, start, end = np.broadcast_arrays(*arguments)
        a = root_a**2
        with np.errstate(all="ignore"):
            peak = b / a if from_peak else 0.0
            upper = np.where(start == -np.inf, end, start + np.exp(end))
            return integrate(self.noise, want, b, a, start + peak, upper + peak)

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
        return self._to_local(s.copy())

    def sandwich(self, v: Array) -> Array:
        self._to_local(self._to_local(v).swapaxes(0, 1))
        return v

    def _to_local(self, lines: Array) -> Array:
        lines[0] *= 1 / self.sigma
        if self.phi_varies:
            lines[1] *= 0.5
        return lines
