"""Rows with nearly the same fitted distribution, merged so that portfolio averages are cheap."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from swle_core.arrays import Array, Values
from swle_core.families import Family

_FEW = 3_000  # up to this many rows, merging saves nothing


@dataclass(frozen=True)
class Cells:
    """`index` gives each row's cell, and is None when every row is its own."""

    index: Array | None
    counts: Array

    @classmethod
    def of(cls, family: Family, mu: Array, phi: Values, *bounds: Values) -> "Cells":
        """Cells 1% of the distribution's spread wide in μ and φ, and 3% in each bound.

        A cell stands at its rows' mean, so the error is of second order in those widths.
        """
        if mu.size <= _FEW:
            return cls(None, np.ones(mu.size))
        width = 0.01 * np.min(family.spread(mu, phi))
        with np.errstate(divide="ignore"):
            axes = [family.position(mu) / width, np.log(phi) / 0.01]
            axes += [family.position(bound) / (3 * width) for bound in bounds]
        index = np.zeros(mu.size, dtype=np.int64)
        for axis in axes:
            if np.ndim(axis):
                codes, levels = pd.factorize(np.rint(axis))
                index = pd.factorize(index * levels.size + codes)[0]
        return cls(index, np.bincount(index).astype(float))

    @property
    def share(self) -> Array:
        return self.counts / self.counts.sum()

    def mean(self, values: Values) -> Values:
        if self.index is None or np.ndim(values) == 0:
            return values
        return np.bincount(self.index, values) / self.counts
