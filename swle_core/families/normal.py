"""The normal family, and the lognormal as a normal on log losses. t = (y, −y²/2)."""

from typing import overload

import numpy as np
from scipy.special import erfcx, ndtr

from swle_core.families.base import MODERATE, SIGNED, OnLogs, OnTheLine
from swle_core.families.exponential import ExponentialFamily
from swle_core.families.links import IDENTITY, Link
from swle_core.numerics.arrays import Array, Pair, Values
from swle_core.numerics.closed_form import PairMoments

_NEAR = 2.5  # up to here the plain ratio keeps its digits, in half the time
_FAR = 7.0  # from here on the closed-form cumulants cancel, and a continued fraction takes over
_NONE_BELOW = -30.0  # cutting a normal this far down removes less than 10⁻¹⁹⁷ of it


@overload
def mills_ratio(z: Array) -> Array: ...
@overload
def mills_ratio(z: float) -> float: ...
def mills_ratio(z: Values) -> Values:
    """P(Z > z) over the standard normal density at z."""
    if np.ndim(z) == 0 or not np.max(z, initial=-np.inf) < _NEAR:
        return np.sqrt(np.pi / 2) * erfcx(z * np.sqrt(0.5))
    return ndtr(-z) * np.exp(0.5 * z * z + 0.5 * np.log(2 * np.pi))


def _excess_cumulants(z: Array, hazard: Array) -> tuple[Array, Array, Array, Array]:
    """The first four cumulants of Z − z, given Z > z."""
    mean = hazard - z
    variance = 1.0 - hazard * mean
    gap = mean * mean - variance
    third = hazard * gap
    fourth = hazard * (mean * (2 * variance - gap) - third)
    if (far := np.flatnonzero(z > _FAR)).size:
        # r_j = E[excess^j] / E[excess^(j−1)] = j / (z + r_(j+1))
        ratios = [np.zeros(far.size)]
        start = z[far]
        for j in range(24, 0, -1):
            ratios.append(j / (start + ratios[-1]))
        r4, r3, r2, r1 = ratios[-4:]
        mean[far] = r1
        variance[far] = r1 * (r2 - r1)
        third[far] = r1 * (r2 * r3 - 3 * r1 * r2 + 2 * r1**2)
        fourth[far] = r1 * (r2 * r3 * (r4 - 4 * r1) + r1 * (12 * r1 * r2 - 3 * r2**2 - 6 * r1**2))
    return mean, variance, third, fourth


class Normal(OnTheLine, ExponentialFamily):
    name = "normal"
    label = "Normal"
    tail = SIGNED
    use = "A response that can be negative."
    formula = "F(x) = Φ((x − μ)/σ)"
    links = (IDENTITY, Link("canonical", 1))
    coefficient = 1.0
    mu_power = 1.0
    positive_losses = False
    straight = averages = True

    def log_base(self, y: Values) -> Values:
        return 0.0

    def whole(self, eta1: Values, eta2: Values) -> PairMoments:
        variance = 1 / eta2
        mean = eta1 * variance
        square = mean * mean
        return PairMoments(
            0.5 * (square * eta2 + np.log(2 * np.pi * variance)),
            mean,
            -0.5 * (square + variance),
            variance,
            -variance * mean,
            variance * (square + 0.5 * variance),
        )

    def above(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        # The busiest code of an analysis: arrays are reused in place to stay within the cache.
        sd, mu = eta2**-0.5, eta1 * (1 / eta2)
        z = (y - mu) * (1 / sd)
        if z.min() < _NONE_BELOW:
            y, z = np.maximum(y, mu + _NONE_BELOW * sd), np.maximum(z, _NONE_BELOW)
        k = mills_ratio(z)
        mean, variance, third, fourth = _excess_cumulants(z, 1 / k)
        np.log(k, out=k)
        k += np.log(sd)
        k += y * (eta1 - (0.5 * eta2) * y)
        mean *= sd
        mean += y
        variance *= sd**2
        third *= sd**3
        lever = mean * variance
        c22 = np.multiply(fourth, 0.25 * sd**4, out=fourth)
        c22 += 0.5 * variance * variance
        c22 += mean * (third + lever)
        c12 = np.multiply(third, -0.5, out=third)
        c12 -= lever
        m2 = np.square(mean, out=lever)
        m2 += variance
        m2 *= -0.5
        return PairMoments(k, mean, m2, variance, c12, c22)

    def log_whole(self, eta1: Values, eta2: Values) -> Values:
        return eta1**2 * (0.5 / eta2) + 0.5 * np.log(2 * np.pi / eta2)

    def log_above(self, eta1: Values, eta2: Values, y: Array) -> Array:
        sd = eta2**-0.5
        y = np.maximum(y, eta1 / eta2 + _NONE_BELOW * sd)
        return np.log(sd * mills_ratio(y / sd - eta1 * sd)) + y * (eta1 - 0.5 * eta2 * y)

    def below(self, eta1: Values, eta2: Values, y: Array) -> PairMoments:
        return self.above(-eta1, eta2, -y).rescaled(0.0, -1.0, 1.0)

    def draw_at(self, rng: np.random.Generator, mu: Array, phi: Values) -> Array:
        return rng.normal(mu, np.sqrt(phi))

    def textbook(self, mu: float, phi: float, shapes: tuple[float, ...]) -> dict[str, float]:
        return {"μ": mu, "σ": np.sqrt(phi)}


class Lognormal(OnLogs, Normal):
    name = "lognormal"
    label = "Lognormal"
    tail = MODERATE
    use = "The usual first choice: skewed, with every moment finite."
    formula = "F(x) = Φ((log x − μ)/σ)"
    positive_losses, averages = True, False

    def mean_loss(self, eta: Pair, lower: Values, upper: Values, log_mass: Array) -> Values:
        return np.exp(self.moments((eta[0] + 1, eta[1]), lower, upper).k - log_mass)
