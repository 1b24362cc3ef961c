"""A risk's losses over all the lags to settlement that its claims will finally have."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from swle_core.common.caching import cached_property
from swle_core.distributions.base import Distribution, Figure
from swle_core.distributions.wrappers import STEP, Wrapper, part_of_mean
from swle_core.numerics.arrays import Array, Indices, Values, pick


@dataclass(frozen=True)
class Settled(Wrapper):
    """A mixture: with probability shares[k], the body's linear predictor is moved by shifts[k].

    The shifts are linear in the body's parameters. Their gradient is `loadings.T @ directions`,
    in which `directions` has a line for each coefficient of the curve in the lag.
    """

    shifts: Array
    shares: Array
    directions: Array
    loadings: Array

    @cached_property
    def _rows(self) -> Indices:
        return np.tile(np.arange(self.size), self.shifts.size)

    @cached_property
    def _parts(self) -> Distribution:
        """Every risk at the first lag, then every risk at the second, and so on."""
        return self.body.take(self._rows).moved(np.repeat(self.shifts, self.size))

    def _each(self, amounts: Values) -> Values:
        return pick(amounts, self._rows) if np.size(amounts) > 1 else float(np.ravel(amounts)[0])

    def _mixed(self, logs: Values) -> Array:
        by_lag = np.broadcast_to(logs, self._rows.size).reshape(self.shifts.size, self.size)
        with np.errstate(divide="ignore"):
            return np.asarray(logsumexp(by_lag + np.log(self.shares)[:, None], axis=0))

    @property
    def tail_index(self) -> Array:
        return self.body.tail_index

    @property
    def atoms(self) -> Array:
        return self.body.atoms

    def log_atom(self, loss: Values) -> Values:
        return self.body.log_atom(loss)

    def log_mass(self, lower: Values, upper: Values) -> Array:
        return self._mixed(self._parts.log_mass(self._each(lower), self._each(upper)))

    def log_density(self, loss: Values) -> Array:
        return self._mixed(self._parts.log_density(self._each(loss)))

    def mean_between(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        bounds = self._each(lower), self._each(upper)
        parts = part_of_mean(self._parts, *bounds, -log_mass[self._rows])
        return np.asarray(self.shares @ parts.reshape(self.shifts.size, self.size))

    def draw(self, rng: np.random.Generator) -> Array:
        return self.body.moved(rng.choice(self.shifts, self.size, p=self.shares)).draw(rng)

    def derivative(self, figure: Figure, value: Array) -> Array:
        lines = super().derivative(figure, value)
        with np.errstate(invalid="ignore"):
            for direction, loading in zip(self.directions, self.loadings, strict=True):
                along = (
                    figure(replace(self, shifts=self.shifts + STEP * direction)) - value
                ) / STEP
                lines[: loading.size] += loading[:, None] * along
        return lines

    def _own_derivative(self, figure: Figure, value: Array) -> Array:
        return np.empty((0, value.size))

    def textbook(self) -> dict[str, float]:
        return self.body.textbook()
