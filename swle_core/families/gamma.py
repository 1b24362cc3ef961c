"""The Gamma family. t = (y, log y) and η = (−rate, shape).

The factor 1/y is kept in a(y), so that η₂ is the shape itself and a shape near 0 keeps its digits.
"""

import numpy as np
from scipy.special import gammaln, xlogy

from swle_core.families.base import LIGHT
from swle_core.families.exponential import ExponentialFamily
from swle_core.families.links import IDENTITY, LOG, Link
from swle_core.numerics import incomplete_gamma
from swle_core.numerics.arrays import Array, Pair, Values
from swle_core.numerics.closed_form import PairMoments
from swle_core.numerics.gamma_table import tabulated


def _at_rate(unit: PairMoments, rate: Values, shape: Values) -> PairMoments:
    """From the moments of rate·y to those of y."""
    log_rate, scale = np.log(rate), 1 / rate
    return PairMoments(
        unit.k - shape * log_rate,
        unit.m1 * scale,
        unit.m2 - log_rate,
        unit.c11 * scale * scale,
        unit.c12 * scale,
        unit.c22,
    )


class Gamma(ExponentialFamily):
    name = "gamma"
    label = "Gamma"
    tail = LIGHT
    use = "The classic GLM, for attritional claims with no large losses."
    formula = "f(x) ∝ x^(α−1) exp(−x/θ)"
    one_sided = averages = True
    endless_phi = "the shape falls to 0 (φ runs to infinity)"
    links = (LOG, IDENTITY, Link("canonical", -1))
    coefficient = -1.0
    mu_power = -1.0
    unit_powers = (1, 0)
    hyperparameter_rule = "θ̃ < 0 and 0 < φ̃ ≤ 1"

    def statistic(self, y: Values) -> Pair:
        return y, np.log(y)

    def log_base(self, y: Values) -> Values:
        return -np.log(y)

    def log_kernel(self, eta: Pair, y: Values) -> Values:
        return eta[0] * y + (eta[1] - 1) * np.log(y)

    def whole(self, eta1: Values, eta2: Values) -> PairMoments:
        return _at_rate(incomplete_gamma.whole(eta2), -eta1, eta2)

    def above(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        return _at_rate(tabulated(incomplete_gamma.upper, eta2, -eta1 * y), -eta1, eta2)

    def log_whole(self, eta1: Values, eta2: Values) -> Values:
        return gammaln(eta2) - eta2 * np.log(-eta1)

    def log_above(self, eta1: Values, eta2: Values, y: Array) -> Array:
        return self.log_survival(eta1, eta2, y) + self.log_whole(eta1, eta2)

    def log_survival(self, eta1: Values, eta2: Values, y: Array) -> Array:
        return np.asarray(tabulated(incomplete_gamma.log_survival, eta2, -eta1 * y).k)

    def below(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        return _at_rate(tabulated(incomplete_gamma.lower, eta2, -eta1 * y), -eta1, eta2)

    def weight(self, centre: Values, two_sided: bool) -> Pair:
        return -1 / centre, float(two_sided)

    def log_peak(self, tau: Pair) -> Values:
        return xlogy(tau[1], -tau[1] / tau[0]) - tau[1]

    def from_hyperparameters(self, theta: float, phi: float) -> Pair | None:
        return (theta / phi, 1 / phi - 1) if theta < 0 < phi <= 1 else None

    def start(self, y: Array, mu: Array) -> tuple[Array, float]:
        ratio = y / mu
        gap = max(np.log(ratio.mean()) - np.log(ratio).mean(), 1e-300)
        # Thom's approximation to the shape that solves log a − ψ(a) = gap
        return mu * ratio.mean(), 4 * gap / (1 + np.sqrt(1 + 4 * gap / 3))

    def draw_at(self, rng: np.random.Generator, mu: Array, phi: Values) -> Array:
        return rng.gamma(1 / phi, mu * phi)

    def textbook(self, mu: float, phi: float, shapes: tuple[float, ...]) -> dict[str, float]:
        return {"α": 1 / phi, "θ": mu * phi}
