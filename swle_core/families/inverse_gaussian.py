"""The inverse Gaussian family. t = (y, −1/(2y)) and η = (−λ/(2μ²), λ), with λ = 1/φ.

Both tails reduce to the moments of (v, 1/v) on v > 1 under the density
v^(ν−1) exp(−z(v − 1) − b(1/v − 1)): ν = −½ for the upper tail, and ν = ½ for the lower one, which
is the upper tail of 1/y. Write N_j for the integral of v^j. Integration by parts gives
z·N_(j+1) = 1 + (j + ν)·N_j + b·N_(j−1).
"""

from functools import partial

import numpy as np

from swle_core.families.base import MODERATE
from swle_core.families.exponential import ExponentialFamily
from swle_core.families.links import IDENTITY, LOG, Link
from swle_core.families.normal import mills_ratio
from swle_core.numerics.arrays import Array, Pair, Values
from swle_core.numerics.closed_form import Descent, PairMoments, piecewise

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_NOTHING_CUT = -25.0  # standard deviations: the tail is then the whole distribution


def _from_integrals(mass: Array, mean: Array, inverse: Array, *squares: Array) -> PairMoments:
    variances = squares[0] - mean * mean, 1 - mean * inverse, squares[1] - inverse * inverse
    return PairMoments(np.log(mass), mean, inverse, *variances)


def _closed_form(nu: float, z: Array, b: Array, p: Array, q: Array) -> PairMoments:
    near, far = mills_ratio(p - q), mills_ratio(p + q)
    minus, plus = (near - far) / q, (near + far) / p  # the integrals at ν = −½ and ν = ½
    mass = minus if nu < 0 else plus
    edge = 1 / mass
    if nu < 0:
        mean = plus * edge
        inverse = (z * mean - edge - nu) / b
    else:
        inverse = minus * edge
        mean = (edge + nu + b * inverse) / z
    square = (edge + (1 + nu) * mean + b) / z
    return _from_integrals(mass, mean, inverse, square, (z - edge + (1 - nu) * inverse) / b)


def _series(nu: float, z: Array, b: Array, p: Array, q: Array) -> PairMoments:
    """For small b, where the closed form divides by it: expand exp(−b/v)."""
    # The integrals at b = 0, from the power v^(ν+1) downwards
    plain = [2 * mills_ratio(p) / p]
    for power in np.arange(0.5, nu + 2):
        plain.insert(0, (1 + power * plain[0]) / z)
    for power in np.arange(-0.5, nu - 14, -1):
        plain.append((z * plain[-1] - 1) / power)
    stack = np.array(plain)
    sums = stack[11:16]
    for j in range(11, 0, -1):
        sums = stack[j - 1 : j + 4] - (b / j) * sums
    square, mean, _, inverse, inverse_square = sums / sums[2]
    return _from_integrals(sums[2] * np.exp(b), mean, inverse, square, inverse_square)


def _fraction(nu: float, z: Array, b: Array, p: Array, q: Array) -> PairMoments:
    """For the far tail: r_j = E[sʲ]/E[sʲ⁻¹] of s = 1 − 1/v, by backward recurrence."""
    descent = Descent(9 + 55 / (p - q) + 330 / (p - q) ** 2)
    gap, small = (z - b + 1 - nu)[descent.order], b[descent.order]
    r1, r2 = np.zeros(z.size), np.zeros(z.size)
    for j, rows in descent.steps(1):
        bend = (j + 1 - nu) + small[rows] * (r2[rows] - 2)
        r2[rows] = j / (gap[rows] + 2 * j - r1[rows] * bend)
        r1, r2 = r2, r1
    r1, r2 = descent.restore(r1, r2)
    edge = z - b + 1 - nu - r1 * (1 - nu + b * (r2 - 2))
    excess = (1 - r1 * (1 - nu + b * (r2 - 1))) / z
    covariance = r1 - excess * (1 - r1)
    variance = (1 + excess - edge * excess + b * covariance) / z
    return PairMoments(-np.log(edge), 1 + excess, 1 - r1, variance, covariance, r1 * (r2 - r1))


def _tail(nu: float, z: Array, b: Array) -> PairMoments:
    p, q = np.sqrt(2 * z), np.sqrt(2 * b)
    formulas = [partial(formula, nu) for formula in (_closed_form, _series, _fraction)]
    choice = np.where(p - q > np.minimum(2.5 + q, 6.0), 2, q < 0.7)
    return piecewise(choice, formulas, z, b, p, q)


def _above(eta1: Values, eta2: Values, y: Array) -> PairMoments:
    z, b = -eta1 * y, 0.5 * eta2 / y
    shift = -z - b - 0.5 * np.log(y) - _LOG_ROOT_TWO_PI
    return _tail(-0.5, z, b).rescaled(shift, y, -0.5 / y)


def _below(eta1: Values, eta2: Values, y: Array) -> PairMoments:
    z, b = 0.5 * eta2 / y, -eta1 * y
    shift = -z - b - 0.5 * np.log(y) - _LOG_ROOT_TWO_PI
    k, m2, m1, c22, c12, c11 = _tail(0.5, z, b).rescaled(shift, -0.5 / y, y)
    return PairMoments(k, m1, m2, c11, c12, c22)


def _standardised(eta1: Values, eta2: Values, y: Array) -> Array:
    return np.sqrt(-2 * eta1 * y) - np.sqrt(eta2 / y)


class InverseGaussian(ExponentialFamily):
    name = "inverse_gaussian"
    label = "Inverse Gaussian"
    tail = MODERATE
    use = "A GLM with more skew than the Gamma, and almost no tiny claims."
    formula = "f(x) ∝ x^(−3/2) exp(−θ(x − μ)²/(2xμ²))"
    links = (LOG, IDENTITY, Link("canonical", -2))
    averages = True
    coefficient = -0.5
    mu_power = -2.0
    unit_powers = (1, -1)
    hyperparameter_rule = "θ̃ < 0 and φ̃ > 0"

    def statistic(self, y: Values) -> Pair:
        return y, -0.5 / y

    def log_base(self, y: Values) -> Values:
        return -1.5 * np.log(y) - _LOG_ROOT_TWO_PI

    def whole(self, eta1: Values, eta2: Values) -> PairMoments:
        phi = 1 / eta2
        mu = np.sqrt(-0.5 * eta2 / eta1)
        return PairMoments(
            -eta2 / mu - 0.5 * np.log(eta2),
            mu,
            -0.5 * (1 / mu + phi),
            mu * mu * mu * phi,
            0.5 * phi * mu,
            0.25 * phi * (1 / mu + 2 * phi),
        )

    def above(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        uncut = _standardised(eta1, eta2, y) < _NOTHING_CUT
        return piecewise(uncut, (_above, lambda e1, e2, _: self.whole(e1, e2)), eta1, eta2, y)

    def below(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        uncut = -_standardised(eta1, eta2, y) < _NOTHING_CUT
        return piecewise(uncut, (_below, lambda e1, e2, _: self.whole(e1, e2)), eta1, eta2, y)

    def weight(self, centre: Values, two_sided: bool) -> Pair:
        return -0.5 / centre, centre

    def log_peak(self, tau: Pair) -> Values:
        return -np.sqrt(-2 * tau[0] * tau[1])

    def from_hyperparameters(self, theta: float, phi: float) -> Pair | None:
        return (theta / phi, 1 / phi) if theta < 0 < phi else None

    def start(self, y: Array, mu: Array) -> tuple[Array, float]:
        mu = mu * np.mean(y / mu)
        return mu, float(np.mean((y / mu - 1) ** 2 / y))

    def draw_at(self, rng: np.random.Generator, mu: Array, phi: Values) -> Array:
        return rng.wald(mu, 1 / phi)

    def width(self, mu: Values, phi: Values) -> Values:
        return np.sqrt(np.minimum(mu * phi, 1.0))

    def textbook(self, mu: float, phi: float, shapes: tuple[float, ...]) -> dict[str, float]:
        return {"μ": mu, "θ": 1 / phi}
