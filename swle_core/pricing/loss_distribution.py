"""A fitted loss distribution with the methods of a frozen one in SciPy, for use in other tools."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from swle_core.distributions.base import Distribution
from swle_core.distributions.quantiles import quantile_and_rate, upper_quantiles
from swle_core.numerics.arrays import Array, Values, strips
from swle_core.pricing.risks import Risks

_CELLS = 200_000  # amounts × risks that are worked out at once


class LossDistribution:
    """One ground-up loss, drawn from a set of risks. Each method takes a number or an array."""

    def __init__(self, risks: Risks) -> None:
        self._losses, self._share = risks.losses, risks.share
        centre = self._losses.centre
        if np.ptp(centre) == 0 and np.ptp(self._losses.survival(2 * centre)) == 0:  # all are alike
            self._losses, self._share = self._losses.take(slice(1)), np.ones(1)

    def _average(self, figure: Callable[[Distribution, Array], Array], at: ArrayLike) -> Values:
        amounts, size = np.asarray(at, dtype=float).ravel(), self._losses.size
        out = np.full(amounts.size, np.nan)
        for part in strips(max(amounts.size, 1), max(1, _CELLS // size)):
            if (some := amounts[part]).size:
                risks = self._losses.take(np.tile(np.arange(size), some.size))
                with np.errstate(all="ignore"):
                    out[part] = figure(risks, np.repeat(some, size)).reshape(-1, size) @ self._share
        return np.where(np.isnan(amounts), np.nan, out).reshape(np.shape(at))[()]

    def sf(self, x: ArrayLike) -> Values:
        """P(loss > x)."""
        return np.minimum(self._average(lambda risks, amounts: risks.survival(amounts), x), 1.0)

    def cdf(self, x: ArrayLike) -> Values:
        """P(loss ≤ x)."""
        return 1 - self.sf(x)

    def pdf(self, x: ArrayLike) -> Values:
        """The density, apart from any flat amounts."""

        def density(risks: Distribution, amounts: Array) -> Array:
            possible = np.isfinite(amounts) & ((amounts > 0) | (not risks.positive))
            return np.where(
                possible, np.exp(risks.log_density(np.where(possible, amounts, 1.0))), 0.0
            )

        return self._average(density, x)

    def isf(self, q: ArrayLike) -> Values:
        """The loss that is exceeded with probability q."""
        tails = np.asarray(q, dtype=float).ravel()
        lowest = 0.0 if self._losses.positive else -np.inf
        out = np.select([tails == 0, tails == 1], [np.inf, lowest], np.nan)
        inside = np.flatnonzero((tails > 0) & (tails < 1))
        with np.errstate(all="ignore"):
            if self._losses.size == 1 and self._losses.atoms.size == 0 and inside.size:
                risks = self._losses.take(np.zeros(inside.size, dtype=int))
                out[inside] = upper_quantiles(risks, -np.inf, np.inf, tails[inside])
            else:
                out[inside] = [
                    quantile_and_rate(self._losses, self._share, t)[0] for t in tails[inside]
                ]
        return out.reshape(np.shape(q))[()]

    def ppf(self, q: ArrayLike) -> Values:
        """The quantile at q."""
        return self.isf(1 - np.asarray(q, dtype=float))

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: int | np.random.Generator | None = None,
    ) -> Values:
        """Random losses."""
        rng = np.random.default_rng(random_state)
        rows = np.asarray(rng.choice(self._share.size, size, p=self._share))
        return self._losses.take(rows.ravel()).draw(rng).reshape(rows.shape)[()]

    def mean(self) -> float:
        """It is infinite if the tail index is 1 or less."""
        return float(self._losses.layer_cost(-np.inf, np.inf) @ self._share)
