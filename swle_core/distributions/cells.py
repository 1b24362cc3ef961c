"""Rows with nearly the same fitted distribution, merged so that portfolio averages are cheap."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import overload

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.families.base import Law
from swle_core.numerics.arrays import Array, Indices, Values, sums_by

FINE = 0.01
_FEW = 3_000  # up to this many rows, merging saves nothing


@dataclass(frozen=True)
class Cells:
    """`index` gives each row's cell, and is None when every row is its own."""

    index: Indices | None
    weights: Array  # of the rows

    @classmethod
    def of(cls, law: Law, *bounds: Values, weights: Values = 1.0, step: float = FINE) -> "Cells":
        """Cells `step` of the distribution's width wide in μ and φ, and 3% in each bound.

        A cell stands at its rows' mean, so the error is of second order in those widths.
        """
        size, family = law.location.size, law.family
        weights = np.broadcast_to(weights, size)
        if size <= _FEW:
            return cls(None, weights)
        # A width never falls as μ grows.
        lowest = np.array([law.position.argmin()])
        narrowest = law if np.ndim(law.log_variance) else law.take(lowest)
        width = float(np.min(narrowest.width))

        def axes() -> Iterator[Values]:
            yield from (law.position / (step * width), law.log_phi / step)
            for bound in bounds:
                with np.errstate(divide="ignore"):
                    axis = family.position(bound) / (3 * FINE * width)
                yield axis

        index = np.zeros(size, dtype=np.int64)
        for axis in axes():
            if np.ndim(axis):
                codes, distinct = pd.factorize(np.rint(axis), sort=True, use_na_sentinel=False)
                index = pd.factorize(index * distinct.size + codes, sort=True)[0]
        return cls(index, weights)

    @cached_property
    def totals(self) -> Array:
        return self.weights if self.index is None else sums_by(self.index, self.weights)

    @property
    def share(self) -> Array:
        return np.asarray(self.totals / self.totals.sum())

    @overload
    def mean(self, values: Array) -> Array: ...
    @overload
    def mean(self, values: float) -> float: ...
    def mean(self, values: Values) -> Values:
        if self.index is None or np.ndim(values) == 0:
            return values
        return np.bincount(self.index, values * self.weights) / self.totals

    def spread(self, values: Array) -> Array:
        """From a value for each cell to one for each row."""
        return values if self.index is None else values[..., self.index]

    def law(self, law: Law) -> Law:
        return replace(law, location=self.mean(law.location), log_phi=self.mean(law.log_phi))
