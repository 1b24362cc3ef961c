"""The observations as the estimator sees them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from swle_core.arrays import Array, Pair, Values, pick, pick_pair
from swle_core.distributions.predictors import Predictors
from swle_core.families import Family


@dataclass(frozen=True)
class Sample:
    """Row i is seen only inside T = (lower, upper), and is known to lie in [least, most].

    An exact row has least = most. `scheme` lists every interval in which each row would have
    been censored, wherever it actually fell; it is None when that is unknown. A row stands for
    `frequency` claims.
    """

    predictors: Predictors
    y: Array  # the value as recorded; some point of its interval for a censored row
    least: Array
    most: Array
    lower: Values
    upper: Values
    scheme: tuple[Pair, ...] | None
    frequency: Values = 1.0

    @property
    def family(self) -> Family:
        return self.predictors.family

    @cached_property
    def statistic(self) -> Array:
        return np.array(self.family.statistic(self.y))

    @cached_property
    def censored(self) -> Array:
        return np.flatnonzero(self.least < self.most)

    @cached_property
    def leverage(self) -> Array:
        """That of least squares on the location's design."""
        x = self.predictors.x
        return np.asarray(np.einsum("in,in->n", x, np.linalg.pinv(x @ x.T) @ x))

    @cached_property
    def blocks(self) -> tuple[tuple[Array | slice, "Sample"], ...]:
        """Truncated rows are kept apart from the rest, so that one formula serves a whole block."""
        size = self.family.block
        if self.y.size <= size // 2:
            return ((slice(None), replace(self)),)
        truncated = np.broadcast_to(self.lower > self.family.floor, self.y.shape)
        kinds = (np.flatnonzero(truncated == kind) for kind in (True, False))
        parts = (np.array_split(rows, -(-rows.size // size)) for rows in kinds if rows.size)
        return tuple((rows, self.take(rows)) for part in parts for rows in part)

    def take(self, rows: Array | slice) -> "Sample":
        return Sample(
            self.predictors.take(rows),
            self.y[rows],
            self.least[rows],
            self.most[rows],
            pick(self.lower, rows),
            pick(self.upper, rows),
            None if self.scheme is None else tuple(pick_pair(i, rows) for i in self.scheme),
            pick(self.frequency, rows),
        )

    def intervals(self) -> Iterator[tuple[Array | slice, Values, Values]]:
        """Each interval of the scheme, with the rows for which it is not empty."""
        for start, end in self.scheme or ():
            present = np.broadcast_to(start < end, self.y.shape)
            if present.any():
                rows = slice(None) if present.all() else np.flatnonzero(present)
                yield rows, pick(start, rows), pick(end, rows)

    def observing(self, y: Array) -> "Sample":
        """Other losses within T, each censored by its own row's terms."""
        least, most = y, y
        for start, end in self.scheme or ():
            inside = (y >= start) & (y < end)
            least, most = np.where(inside, start, least), np.where(inside, end, most)
        return replace(self, y=y, least=least, most=most)
