"""The law of U in log loss = location + σ·U, at given shapes, with its score."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.numerics.arrays import Array, as_slice
from swle_core.numerics.jets import Jet, Number, as_array, as_jet

LogDensity = Callable[[Number], Number]


@dataclass(frozen=True, eq=False)
class Noise:
    """`density` takes the shapes and gives g, the log density. Both work on numbers and on jets.

    `landmarks` are sorted points that mark out where g has its modes. `survival` is like `density`
    for log P(U > z), on jets only, and gives None if there is no closed form.
    """

    density: Callable[..., LogDensity]
    survival: Callable[..., LogDensity | None]
    shapes: tuple[float, ...]
    landmarks: Array
    sigma_varies: bool

    @property
    def size(self) -> int:
        return 1 + self.sigma_varies + len(self.shapes)

    @cached_property
    def _plain(self) -> LogDensity:
        return self.density(*self.shapes)

    def log_density(self, z: Array) -> Array:
        return as_array(self._plain(z))

    @cached_property
    def _variables(self) -> list[Jet]:
        return [Jet.variable(s, i, 1 + len(self.shapes)) for i, s in enumerate(self.shapes, 1)]

    @cached_property
    def _differentiated(self) -> LogDensity:
        return self.density(*self._variables)

    @cached_property
    def log_survival(self) -> LogDensity | None:
        return self.survival(*self._variables)

    def score(self, z: Array, *, slope: bool) -> tuple[Array, Array, Array | None]:
        """g, u and perhaps ∂u, in (location / σ, log σ if it varies, shapes).

        The first two scores are −g′ and −1 − z·g′.
        """
        g, u, h = self.derivatives(self._differentiated, z, slope=slope)
        if self.sigma_varies:
            u[1] -= 1
        return g, u, h

    def derivatives(
        self, function: LogDensity, z: Array, *, slope: bool
    ) -> tuple[Array, Array, Array | None]:
        """Any function of z and the shapes, with its derivatives in the same coordinates."""
        g = as_jet(function(Jet.variable(z, 0, 1 + len(self.shapes), second=slope)))
        u, shapes = np.empty((self.size, z.size)), slice(1 + self.sigma_varies, None)
        u[shapes], u[0] = g.first[1:], -g.first[0]
        if self.sigma_varies:
            u[1] = z * u[0]
        if g.second is None:
            return g.value, u, None
        h = np.empty((self.size, self.size, z.size))
        h[shapes, shapes] = g.second[1:, 1:]
        h[0, 0] = g.second[0, 0]
        h[0, shapes] = h[shapes, 0] = -g.second[0, 1:]
        if self.sigma_varies:
            h[0, 1] = h[1, 0] = z * h[0, 0] - u[0]
            h[1, 1] = z * h[0, 1]
            h[1, shapes] = h[shapes, 1] = z * h[0, shapes]
        return g.value, u, h

    def between(self, lower: Array, upper: Array) -> Array:
        """The lines of `integrate` for an unweighted slope, from the closed-form survival.

        They are the log mass and its derivatives. A row is NaN where the difference loses digits.
        """
        out = self._beyond(lower)
        if (rows := np.flatnonzero(upper < np.inf)).size:
            wide, cut = out.take(rows, axis=1), self._beyond(upper[rows])
            left = -np.expm1(cut[0] - wide[0])
            odds, gap = np.exp(cut[0] - wide[0]) / left, wide - cut
            wide[1:] += odds * gap[1:]
            mean = gap[1 : 1 + self.size]
            wide[1 + self.size :] -= (mean[:, None] * (odds / left * mean)).reshape(-1, rows.size)
            wide[0] += np.where(left > 0.01, np.log(left), np.nan)
            out[:, rows] = wide
        return out

    def _beyond(self, z: Array) -> Array:
        assert self.log_survival is not None
        out, cut = np.zeros((1 + self.size * (self.size + 1), z.size)), z != -np.inf
        if cut.any():
            rows = as_slice(np.flatnonzero(cut))
            k, mean, spread = self.derivatives(self.log_survival, z[rows], slope=True)
            assert spread is not None
            out[0, rows], out[1 : 1 + self.size, rows] = k, mean
            out[1 + self.size :, rows] = spread.reshape(-1, k.size)
        return out
