"""A Pareto tail, flat amounts and a shift.

Each wraps a distribution, and adds its own parameters to θ.
"""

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

STEP = 1e-6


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

    def moved(self, shift: Values) -> Self:
        return replace(self, body=self.body.moved(shift))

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


def part_of_mean(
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
class Shifted(Wrapper):
    """The body describes the excess over `shift`."""

    shift: float

    @property
    def centre(self) -> Array:
        return self.body.centre + self.shift

    @property
    def tail_index(self) -> Array:
        return self.body.tail_index

    def log_mass(self, lower: Values, upper: Values) -> Array:
        return self.body.log_mass(lower - self.shift, upper - self.shift)

    def log_density(self, loss: Values) -> Array:
        above = np.greater(loss, self.shift)
        return np.where(
            above, self.body.log_density(np.where(above, loss - self.shift, 1.0)), -np.inf
        )

    def mean_between(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        return self.shift + self.body.mean_between(lower - self.shift, upper - self.shift, log_mass)

    def draw(self, rng: np.random.Generator) -> Array:
        return self.shift + self.body.draw(rng)

    def _own_derivative(self, figure: Figure, value: Array) -> Array:
        return np.empty((0, value.size))

    def textbook(self) -> dict[str, float]:
        return self.body.textbook()


@dataclass(frozen=True)
class ParetoTail(Wrapper):
    """Above the threshold u·s, S(y) = S_body(u·s) · S_excess(y/s − u). `excess` may be one for all.

    s is 1, unless the tail goes by risk. It is then each risk's centre over the base risk's, which
    is `base`. `base_slopes` is the gradient of the log of that in the body's parameters.
    """

    threshold: float
    excess: Distribution
    base: float | None = None
    base_slopes: Array | None = None

    @cached_property
    def _s(self) -> Values:
        return 1.0 if self.base is None else self.body.centre / self.base

    @cached_property
    def _reach(self) -> Array:
        return self.body.log_mass(self.threshold * self._s, np.inf)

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
        u, s = self.threshold, self._s
        beyond = self._reach + self._tail.log_mass(lower / s - u, upper / s - u)
        return np.asarray(np.logaddexp(self.body.log_mass(lower, np.minimum(upper, u * s)), beyond))

    def log_density(self, loss: Values) -> Array:
        u, s = self.threshold, self._s
        above = loss / s > u
        beyond = self._reach + self._tail.log_density(np.where(above, loss / s - u, u)) - np.log(s)
        return np.where(above, beyond, self.body.log_density(np.minimum(loss, u * s)))

    def mean_between(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        u, s = self.threshold, self._s
        beyond = part_of_mean(self._tail, lower / s - u, upper / s - u, self._reach - log_mass, u)
        below = part_of_mean(self.body, lower, np.minimum(upper, u * s), -log_mass)
        return np.asarray(s * beyond + below)

    def draw(self, rng: np.random.Generator) -> Array:
        loss, u, s = self.body.draw(rng), self.threshold, self._s
        return np.where(loss < u * s, loss, s * (u + self._tail.draw(rng)))

    def derivative(self, figure: Figure, value: Array) -> Array:
        lines = super().derivative(figure, value)
        if self.base is not None and self.base_slopes is not None:
            with np.errstate(invalid="ignore"):
                along = (figure(replace(self, base=self.base * np.exp(STEP))) - value) / STEP
                lines[: self.base_slopes.size] += self.base_slopes[:, None] * along
        return lines

    def _own_derivative(self, figure: Figure, value: Array) -> Array:
        return self._tail.derivative(lambda tail: figure(replace(self, excess=tail)), value)

    def textbook(self) -> dict[str, float]:
        tail = {f"tail {name}": value for name, value in self.excess.textbook().items()}
        return self.body.textbook() | tail


@dataclass(frozen=True)
class FlatAmounts(Wrapper):
    """Point masses whose log odds against the body are the same for every risk.

    A standard settlement does not rise with a trend. So for a claim that has been restated by a
    `factor`, together with its cover, the masses lie at that multiple of the amounts.
    """

    amounts: Array
    log_odds: Array
    factor: Values = 1.0

    @property
    def _places(self) -> Array:
        """Amounts × risks, or × 1."""
        return np.asarray(self.amounts[:, None] * self.factor)

    def take(self, rows: Rows) -> Self:
        return replace(self, body=self.body.take(rows), factor=pick(self.factor, rows))

    def cells(self, *bounds: Values, weights: Values = 1.0, step: float = FINE) -> Cells:
        return self.body.cells(*bounds, self._places[0].squeeze(), weights=weights, step=step)

    def merged(self, cells: Cells) -> Self:
        return replace(self, body=self.body.merged(cells), factor=cells.mean(self.factor))

    def tabulated(
        self, figure: Callable[..., Array], amounts: Sequence[Values], error: Array
    ) -> Array:
        """A figure jumps where a mass crosses a bound, so no table can follow the factor."""
        if np.ndim(self.factor):
            return figure(self, *amounts)
        return super().tabulated(figure, amounts, error)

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
        places = self._places
        return np.broadcast_to((places >= lower) & (places < upper), (len(places), self.size))

    def log_mass(self, lower: Values, upper: Values) -> Array:
        with np.errstate(divide="ignore"):
            flat = np.log(np.exp(self._log_shares[1:]) @ self.held(lower, upper))
        return np.asarray(
            np.logaddexp(self._log_shares[0] + self.body.log_mass(lower, upper), flat)
        )

    def log_density(self, loss: Values) -> Array:
        return np.asarray(self._log_shares[0] + self.body.log_density(loss))

    def log_atom(self, loss: Values) -> Values:
        return np.where(self._places == loss, self._log_shares[1:, None], -np.inf).max(axis=0)

    def mean_between(self, lower: Values, upper: Values, log_mass: Array) -> Array:
        flat = (np.exp(self._log_shares[1:]) * self.amounts) @ self.held(lower, upper)
        flat *= self.factor
        smooth = part_of_mean(self.body, lower, upper, self._log_shares[0] - log_mass)
        return np.asarray(smooth + flat * np.exp(-np.where(flat > 0, log_mass, 0.0)))

    def draw(self, rng: np.random.Generator) -> Array:
        which = rng.choice(self._log_shares.size, self.size, p=np.exp(self._log_shares))
        return np.where(which == 0, self.body.draw(rng), self.amounts[which - 1] * self.factor)

    def _own_derivative(self, figure: Figure, value: Array) -> Array:
        moved = (
            replace(self, log_odds=odds)
            for odds in self.log_odds + STEP * np.eye(self.amounts.size)
        )
        return np.array([(figure(other) - value) / STEP for other in moved])

    def textbook(self) -> dict[str, float]:
        shares = zip(self.amounts, np.exp(self._log_shares[1:]), strict=True)
        return self.body.textbook() | {f"share at {exact(a)}": share for a, share in shares}
