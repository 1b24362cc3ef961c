"""A Pareto tail and flat amounts. Each wraps a distribution, and adds its own parameters to θ."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import log_softmax

from swle_core.common.caching import cached_property
from swle_core.common.words import exact
from swle_core.distributions.base import Distribution, Figure
from swle_core.distributions.cells import FINE, Cells
from swle_core.distributions.scale import Scale
from swle_core.numerics.arrays import Array, Mask, Rows, Values, pick

_STEP = 1e-6


@dataclass(frozen=True)
class Wrapper(Distribution):
    body: Distribution

    @abstractmethod
    def _own_derivative(self, figure: Figure, value: Array) -> Array: ...

    @property
    def scale(self) -> Scale:  # type: ignore[override]
        return self.body.scale

    @property
    def size(self) -> int:
        return self.body.size

    @property
    def centre(self) -> Array:
        return self.body.centre

    def take(self, rows: Rows) -> Self:
        return replace(self, body=self.body.take(rows))

    def cells(self, *bounds: Values, weights: Values = 1.0, step: float = FINE) -> Cells:
        return self.body.cells(*bounds, weights=weights, step=step)

    def merged(self, cells: Cells) -> Self:
        return replace(self, body=self.body.merged(cells))

    def tabulated(
        self, figure: Callable[..., Array], amounts: Sequence[Values], error: Array
    ) -> Array:
        def wrapped(body: Distribution, *amounts: Values) -> Array:
            return figure(replace(self, body=body), *amounts)

        return self.body.tabulated(wrapped, amounts, error)

    def derivative(self, figure: Figure, value: Array) -> Array:
        inner = self.body.derivative(lambda body: figure(replace(self, body=body)), value)
        with np.errstate(invalid="ignore"):
            return np.vstack([inner, self._own_derivative(figure, value)])


def _part_of_mean(
    part: Distribution, lower: Values, upper: Values, log_scale: Values, shift: float = 0.0
) -> Array:
    """E[loss + shift; the interval] under `part`, times exp(`log_scale`)."""
    mass, out = part.log_mass(lower, upper), np.zeros(part.size)
    if (rows := np.flatnonzero(mass > -np.inf)).size:
        mean = part.take(rows).mean_between(pick(lower, rows), pick(upper, rows), mass[rows])
        share = np.exp((mass + log_scale)[rows])
        with np.errstate(invalid="ignore"):
            out[rows] = np.where(np.isinf(mean), mean, share * (mean + shift))
    return out


@dataclass(frozen=True)
class ParetoTail(Wrapper):
    """Above the threshold u, S(y) = S_body(u) · S_excess(y − u). `excess` may be one for all."""

    threshold: float
    excess: Distribution

    @cached_property
    def _reach(self) -> Array:
        return self.body.log_mass(self.threshold, np.inf)

    @cached_property
    def _tail(self) -> Distribution:
        shared = self.excess.size == 1
        return self.excess.take(np.zeros(self.size, dtype=int)) if shared else self.excess

    def take(self, rows: Rows) -> Self:
        excess = self.excess if self.excess.size == 1 else self.excess.take(rows)
        return replace(self, body=self.body.take(rows), excess=excess)

    @property
    def tail_index(self) -> Array:
        return self._tail.tail_index

    def log_mass(self, lower: Values, upper: Values) -> Array:
        u = self.threshold
        beyond = self._reach + self._tail.log_mass(lower - u, upper - u)
        return np.asarray(np.logaddexp(self.body.log_mass(lower, np.minimum(upper, u)), beyond))

    def log_density(self, loss: Values) -> Array:
        u = self.threshold
        beyond = self._reach + self._tail.log_density(np.where(loss > u, loss - u, u))
        return np.where(loss > u, beyond, self.body.log_density(np.minimum(loss, u)))

    def mean_between(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        u = self.threshold
        beyond = _part_of_mean(self._tail, lower - u, upper - u, self._reach - log_mass, u)
        return np.asarray(beyond + _part_of_mean(self.body, lower, np.minimum(upper, u), -log_mass))

    def draw(self, rng: np.random.Generator) -> Array:
        loss = self.body.draw(rng)
        return np.where(loss < self.threshold, loss, self.threshold + self._tail.draw(rng))

    def _own_derivative(self, figure: Figure, value: Array) -> Array:
        return self._tail.derivative(lambda tail: figure(replace(self, excess=tail)), value)

    def textbook(self) -> dict[str, float]:
        tail = {f"tail {name}": value for name, value in self.excess.textbook().items()}
        return self.body.textbook() | tail


@dataclass(frozen=True)
class FlatAmounts(Wrapper):
    """Point masses whose log odds against the body are the same for every risk."""

    amounts: Array
    log_odds: Array

    @cached_property
    def _log_shares(self) -> Array:
        """The body's, then each amount's."""
        return np.asarray(log_softmax(np.append(0.0, self.log_odds)))

    @property
    def tail_index(self) -> Array:
        return self.body.tail_index

    @property
    def atoms(self) -> Array:
        return self.amounts

    def held(self, lower: Values, upper: Values) -> Mask:
        """Amounts × risks: is the amount within the interval?"""
        amounts = self.amounts[:, None]
        return np.broadcast_to((amounts >= lower) & (amounts < upper), (amounts.size, self.size))

    def log_mass(self, lower: Values, upper: Values) -> Array:
        with np.errstate(divide="ignore"):
            flat = np.log(np.exp(self._log_shares[1:]) @ self.held(lower, upper))
        return np.asarray(
            np.logaddexp(self._log_shares[0] + self.body.log_mass(lower, upper), flat)
        )

    def log_density(self, loss: Values) -> Array:
        return np.asarray(self._log_shares[0] + self.body.log_density(loss))

    def log_atom(self, loss: Values) -> Values:
        place = np.minimum(np.searchsorted(self.amounts, loss), self.amounts.size - 1)
        return np.where(self.amounts[place] == loss, self._log_shares[1 + place], -np.inf)

    def mean_between(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        flat = (np.exp(self._log_shares[1:]) * self.amounts) @ self.held(lower, upper)
        smooth = _part_of_mean(self.body, lower, upper, self._log_shares[0] - log_mass)
        return np.asarray(smooth + flat * np.exp(-np.where(flat > 0, log_mass, 0.0)))

    def draw(self, rng: np.random.Generator) -> Array:
        which = rng.choice(self._log_shares.size, self.size, p=np.exp(self._log_shares))
        return np.where(which == 0, self.body.draw(rng), self.amounts[which - 1])

    def _own_derivative(self, figure: Figure, value: Array) -> Array:
        moved = (
            replace(self, log_odds=odds)
            for odds in self.log_odds + _STEP * np.eye(self.amounts.size)
        )
        return np.array([(figure(other) - value) / _STEP for other in moved])

    def textbook(self) -> dict[str, float]:
        shares = zip(self.amounts, np.exp(self._log_shares[1:]), strict=True)
        return self.body.textbook() | {f"share at {exact(a)}": share for a, share in shares}
