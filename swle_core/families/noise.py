"""The law of U in log loss = location + σ·U, at given shapes, with its score."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swle_core.arrays import Array, Values
from swle_core.families.jets import Jet

LogDensity = Callable[[Values], Values]


@dataclass(frozen=True)
class Noise:
    """`density` takes the shapes and gives g, the log density. Both work on numbers and on jets.

    `landmarks` are sorted points that mark out where g has its modes.
    """

    density: Callable[..., LogDensity]
    shapes: tuple[float, ...]
    landmarks: Array

    @property
    def size(self) -> int:
        return 2 + len(self.shapes)

    @cached_property
    def log_density(self) -> LogDensity:
        return self.density(*self.shapes)

    @cached_property
    def _differentiated(self) -> LogDensity:
        count = 1 + len(self.shapes)
        return self.density(*(Jet.variable(s, i, count) for i, s in enumerate(self.shapes, 1)))

    def score(self, z: Array, *, slope: bool) -> tuple[Array, Array, Array | None]:
        """g, u and perhaps ∂u, in (location / σ, log σ, shapes).

        The first two scores are −g′ and −1 − z·g′.
        """
        g = self._differentiated(Jet.variable(z, 0, self.size - 1, second=slope))
        u = np.empty((self.size, z.size))
        u[1:] = g.first
        u[0] = -u[1]
        u[1] = z * u[0] - 1
        if g.second is None:
            return g.value, u, None
        h = np.empty((self.size, self.size, z.size))
        h[2:, 2:] = g.second[1:, 1:]
        h[0, 0] = g.second[0, 0]
        h[0, 1] = h[1, 0] = z * h[0, 0] - u[0]
        h[1, 1] = z * h[0, 1]
        h[0, 2:] = h[2:, 0] = -g.second[0, 1:]
        h[1, 2:] = h[2:, 1] = z * h[0, 2:]
        return g.value, u, h
