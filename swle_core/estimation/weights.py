"""Weight functions W(y) = exp(τ·t(y)), scaled to a peak of 1."""

from dataclasses import dataclass

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.families import Family
from swle_core.numerics.arrays import Array, Pair, Rows, Values, pick, pick_pair


@dataclass(frozen=True, eq=False)
class Weight:
    """τ is one pair for the portfolio, or one per row when each claim has its own centre."""

    tau: Pair
    log_peak: Values

    @classmethod
    def of(cls, family: Family, tau: Pair, strength: float = 1.0) -> "Weight":
        return cls((strength * tau[0], strength * tau[1]), strength * family.log_peak(tau))

    @cached_property
    def flat(self) -> bool:
        return not (np.any(self.tau[0]) or np.any(self.tau[1]))

    def take(self, rows: Rows) -> "Weight":
        if np.ndim(self.tau[0]) == np.ndim(self.tau[1]) == 0:
            return self
        return Weight(pick_pair(self.tau, rows), pick(self.log_peak, rows))

    def __call__(self, statistic: Pair | Array) -> Array:
        if self.flat:
            return np.ones(np.shape(statistic[0]))
        exponent = self.tau[0] * statistic[0] + self.tau[1] * statistic[1] - self.log_peak
        return np.asarray(np.exp(exponent))


FLAT = Weight((0.0, 0.0), 0.0)  # maximum likelihood
