"""The observations as the estimator sees them."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from swle_core.common.caching import cached_property
from swle_core.distributions.predictors import Predictors
from swle_core.families import Family
from swle_core.families.exponential import ExponentialFamily
from swle_core.numerics.arrays import (
    Array,
    Indices,
    Mask,
    Pair,
    Rows,
    Values,
    as_slice,
    columns,
    pick,
    pick_pair,
    scattered,
    strips,
    sums_by,
    within,
)
from swle_core.numerics.ranks import ascending
from swle_core.numerics.repeats import MANY_ROWS, Repeats, repeats
from swle_core.numerics.weighted_sums import weighted_sums

_VERY_MANY = 1_500_000  # rows
_FEW = 4_000  # rows, which are not worth ordering


class Guard(NamedTuple):
    """The second weight w(x) of the robust fits: 1 for the rows that are `kept`, and otherwise 0.

    It depends on no loss, so the score keeps its mean of zero. In `predictors`, the other rows have
    harmless covariates, since their own could overflow at a robust estimate.
    """

    kept: Mask
    predictors: Predictors

    def take(self, rows: Rows) -> "Guard":
        return Guard(self.kept[rows], self.predictors.take(rows))


@dataclass(frozen=True)
class Sample:
    """Row i is seen only inside T = (lower, upper), and is known to lie in [least, most].

    An exact row has least = most. `scheme` lists every interval in which each row would have
    been censored, wherever it actually fell; it is None when that is unknown. A row stands for
    `frequency` claims. If they have different losses, `means` holds their mean statistic, and
    `squares` the sum of their squared shares of the row's weight.
    """

    predictors: Predictors
    y: Array  # the value as recorded; some point of its interval for a censored row
    least: Array
    most: Array
    lower: Values
    upper: Values
    scheme: tuple[Pair, ...] | None
    frequency: Values = 1.0
    in_order: bool = False
    clusters: Indices | None = None
    means: Array | None = None
    squares: Values = 1.0
    guard: Guard | None = None

    @property
    def model_covariance_holds(self) -> bool:
        return self.scheme is not None and self.clusters is None

    @cached_property
    def _guarded(self) -> "Sample":
        assert self.guard is not None
        frequency = self.frequency * self.guard.kept.astype(float)
        return replace(self, predictors=self.guard.predictors, frequency=frequency, guard=None)

    def under(self, *, robust: bool) -> "Sample":
        """The sample as a robust fit sees it, or as the MLE does."""
        return self._guarded if robust and self.guard else self

    @property
    def family(self) -> Family:
        return self.predictors.family

    @cached_property
    def statistic(self) -> Array:
        return np.array(self.family.statistic(self.y)) if self.means is None else self.means

    @cached_property
    def censored(self) -> Indices:
        return np.flatnonzero(self.least < self.most)

    @cached_property
    def least_squares(self) -> tuple[Array, Array]:
        """The coefficients and residuals on the position scale."""
        x = self.predictors.x
        place = np.asarray(self.family.position(self.y) - self.predictors.offset)
        normal_equations = weighted_sums(x, np.ones(place.size), x, place)
        beta = np.linalg.lstsq(*normal_equations, rcond=1e-10)[0].astype(float)
        return beta, place - beta @ x

    @cached_property
    def leverage(self) -> Array:
        """That of least squares on the location's design."""
        x = self.predictors.x
        return np.asarray(np.einsum("in,in->n", x, np.linalg.pinv(x @ x.T) @ x))

    @cached_property
    def ordered(self) -> tuple[Indices | slice, "Sample"]:
        """The rows by kind, deductible and limit, so that those alike are together."""
        if self.in_order or self.y.size <= _FEW:
            return slice(None), replace(self)
        limit = self.scheme[-1][0] if self.scheme and self.family.closed_form else 0.0
        order = ascending(np.asarray(limit)) if scattered(limit) else np.arange(self.y.size)
        for key in (np.asarray(self.lower), self._kinds):
            if key.ndim and np.any(key != key[0]):
                order = order[np.argsort(key[order], kind="stable")]
        return (rows := as_slice(order)), replace(self.take(rows), in_order=True)

    @property
    def _kinds(self) -> NDArray[np.int8]:
        """Plain, truncated and censored rows, where a closed form treats them differently."""
        kinds = np.zeros(self.y.size, dtype=np.int8)
        if self.family.closed_form:
            kinds[np.broadcast_to(self.lower > self.family.floor, kinds.shape)] = 1
            kinds[self.least < self.most] = 2
        return kinds

    @cached_property
    def blocks(self) -> tuple[tuple[Indices | slice, "Sample"], ...]:
        """Runs of the `ordered` rows, of one kind each."""
        if self.y.size <= _FEW:
            return (self.ordered,)
        if not self.in_order:
            rows, ordered = self.ordered
            runs = ordered.blocks
            return runs if isinstance(rows, slice) else tuple((rows[r], b) for r, b in runs)
        ends = np.searchsorted(self._kinds, np.arange(4, dtype=np.int8)).tolist()
        parts = (
            within(slice(start, end), strip)
            for start, end in pairwise(ends)
            for strip in strips(end - start, self.family.block)
        )
        return tuple((run, self.take(run)) for run in parts)

    @cached_property
    def alike(self) -> tuple[Repeats, "Sample"] | None:
        """The rows that differ only in an exact loss, and one for each kind, if merging pays."""
        if self.y.size <= MANY_ROWS or not isinstance(self.family, ExponentialFamily):
            return None
        model = self.predictors
        amounts = [self.lower, self.upper]
        amounts += [end for interval in self.scheme or () for end in interval]
        if self.censored.size:
            amounts += [np.where(self.least < self.most, a, 0.0) for a in (self.least, self.most)]
        if (found := repeats([*amounts, model.offset, model.phi_offset], model.designs)) is None:
            return None
        claims = sums_by(found.kinds, np.broadcast_to(self.frequency, self.y.size))
        return found, replace(self.take(found.firsts), frequency=claims, in_order=self.in_order)

    def release(self) -> None:
        """Let go of the ordered copy of a very large sample. It is made again if it is needed."""
        for name in ("ordered", "blocks", "statistic") if self.y.size > _VERY_MANY else ():
            self.__dict__.pop(name, None)

    def take(self, rows: Rows) -> "Sample":
        return Sample(
            self.predictors.take(rows),
            self.y[rows],
            self.least[rows],
            self.most[rows],
            pick(self.lower, rows),
            pick(self.upper, rows),
            None if self.scheme is None else tuple(pick_pair(i, rows) for i in self.scheme),
            pick(self.frequency, rows),
            clusters=None if self.clusters is None else self.clusters[rows],
            means=None if self.means is None else columns(self.means, rows),
            squares=pick(self.squares, rows),
            guard=self.guard.take(rows) if self.guard else None,
        )

    def observing(self, y: Array) -> "Sample":
        """Other losses within T, each censored by its own row's terms."""
        least, most = y, y
        for start, end in self.scheme or ():
            inside = (y >= start) & (y < end)
            least, most = np.where(inside, start, least), np.where(inside, end, most)
        return replace(self, y=y, least=least, most=most, in_order=False)
