"""The inverse Gamma family: 1/y is Gamma, so the right tail is Pareto with index 1/φ.

t = (1/y, log y) and η = (−scale, −shape). Here μ stands for the scale, since the mean,
scale / (shape − 1), is infinite when φ ≥ 1.
"""

import numpy as np
from scipy.special import digamma

from swle_core.families.base import HEAVY
from swle_core.families.exponential import ExponentialFamily
from swle_core.families.gamma import Gamma
from swle_core.families.links import LOG
from swle_core.numerics.arrays import Array, Pair, Values, pick, pick_pair
from swle_core.numerics.closed_form import PairMoments

_GAMMA = Gamma()


class InverseGamma(ExponentialFamily):
    name = "inverse_gamma"
    label = "Inverse Gamma"
    tail = HEAVY
    use = "A power tail, with almost no tiny claims."
    formula = "f(x) ∝ x^(−α−1) exp(−θ/x)"
    location_word = "scale"
    endless_phi = Gamma.endless_phi
    links = (LOG,)
    coefficient = -1.0
    mu_power = 1.0
    phi_power = 0.0
    sign = -1.0
    unit_powers = (-1, 0)
    hyperparameter_rule = "θ̃ < 0 and 0 < φ̃ < 1"

    def statistic(self, y: Values) -> Pair:
        return 1 / y, np.log(y)

    def log_base(self, y: Values) -> Values:
        return -np.log(y)

    def whole(self, eta1: Values, eta2: Values) -> PairMoments:
        return _GAMMA.whole(eta1, -eta2).rescaled(0.0, 1.0, -1.0)

    def above(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        return _GAMMA.below(eta1, -eta2, 1 / y).rescaled(0.0, 1.0, -1.0)

    def below(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        return _GAMMA.above(eta1, -eta2, 1 / y).rescaled(0.0, 1.0, -1.0)

    def weight(self, centre: Values, two_sided: bool) -> Pair:
        return -centre, -1.0

    def log_peak(self, tau: Pair) -> Values:
        return _GAMMA.log_peak((tau[0], -tau[1]))

    def from_hyperparameters(self, theta: float, phi: float) -> Pair | None:
        return (theta / phi, 1 - 1 / phi) if theta < 0 < phi < 1 else None

    def start(self, y: Array, mu: Array) -> tuple[Array, float]:
        reciprocal, phi = _GAMMA.start(1 / y, 1 / mu)
        return 1 / (reciprocal * phi), phi

    def draw_at(self, rng: np.random.Generator, mu: Array, phi: Values) -> Array:
        return mu / rng.gamma(1 / phi, size=mu.shape)

    def typical(self, mu: Values, phi: Values) -> Values:
        """The geometric mean, which exists even when the mean does not."""
        return mu * np.exp(-digamma(1 / phi))

    def mean_loss(self, eta: Pair, lower: Values, upper: Values, log_mass: Array) -> Values:
        lower, upper, _ = np.broadcast_arrays(np.atleast_1d(lower), upper, eta[0])
        tilted = (eta[0], eta[1] + 1)  # multiplying the density by y lowers the shape by 1
        heavy = np.broadcast_to(tilted[1] >= 0, lower.shape)
        log_total = np.full(lower.shape, np.inf)
        if (rows := np.flatnonzero(~heavy)).size:
            log_total[rows] = self.moments(pick_pair(tilted, rows), lower[rows], upper[rows]).k
        # With an infinite mean only the lower tails converge.
        if (rows := np.flatnonzero(heavy & (upper < np.inf))).size:
            log_total[rows] = self.moments(pick_pair(tilted, rows), 0.0, upper[rows]).k
            if (rows := rows[lower[rows] > 0]).size:
                cut = self.moments(pick_pair(tilted, rows), 0.0, pick(lower, rows)).k
                with np.errstate(divide="ignore"):  # a narrow interval may round to nothing
                    log_total[rows] += np.log(-np.expm1(np.minimum(cut - log_total[rows], 0.0)))
        return np.clip(np.exp(log_total - log_mass), lower, upper)

    def textbook(self, mu: float, phi: float, shapes: tuple[float, ...]) -> dict[str, float]:
        return {"α": 1 / phi, "θ": mu}

    def tail_index(self, phi: Values, shapes: tuple[float, ...]) -> Values:
        return 1 / phi
