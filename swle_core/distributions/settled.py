"""A risk's losses over all the lags to settlement that its claims will finally have."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from swle_core.common.caching import cached_property
from swle_core.distributions.base import Distribution, Figure
from swle_core.distributions.wrappers import STEP, Wrapper, part_of_mean
from swle_core.numerics.arrays import Array, Indices, Values, pick

_AT_ONCE = 5_000  # risks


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

    def _by_lag(self, figure: Callable[..., Array], *amounts: Values) -> Array:
        """Lags × risks. Few risks are quicker all at once, and many would not fit in memory so."""
        if self.size > _AT_ONCE:
            return np.array([figure(self.body.moved(shift), *amounts) for shift in self.shifts])
        each = (pick(a, self._rows) if np.size(a) > 1 else float(np.ravel(a)[0]) for a in amounts)
        return figure(self._parts, *each).reshape(self.shifts.size, self.size)

    def _mixed(self, logs: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.asarray(logsumexp(logs + np.log(self.shares)[:, None], axis=0))

    @property
    def tail_index(self) -> Array:
        return self.body.tail_index

    @property
    def atoms(self) -> Array:
        return self.body.atoms

    def log_atom(self, loss: Values) -> Values:
        return self.body.log_atom(loss)

    def log_mass(self, lower: Values, upper: Values) -> Array:
        return self._mixed(self._by_lag(type(self.body).log_mass, lower, upper))

    def log_density(self, loss: Values) -> Array:
        return self._mixed(self._by_lag(type(self.body).log_density, loss))

    def mean_between(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        return np.asarray(self.shares @ self._by_lag(part_of_mean, lower, upper, -log_mass))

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
