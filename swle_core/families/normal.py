"""The normal family, and the lognormal as a normal on log losses. t = (y, −y²/2)."""

import numpy as np
from scipy.special import erfcx

from swle_core.arrays import Array, Pair, Values
from swle_core.families.base import Family
from swle_core.families.links import IDENTITY, Link
from swle_core.families.moments import Moments

_FAR = 7.0  # from here on the closed-form cumulants cancel, and a continued fraction takes over
_NONE_BELOW = -30.0  # cutting a normal this far down removes less than 10⁻¹⁹⁷ of it


def mills_ratio(z: Values) -> Values:
    """P(Z > z) over the standard normal density at z."""
    return np.sqrt(np.pi / 2) * erfcx(z * np.sqrt(0.5))


def _excess_cumulants(z: Array, hazard: Array) -> tuple[Array, Array, Array, Array]:
    """The first four cumulants of Z − z, given Z > z."""
    mean = hazard - z
    variance = 1 - hazard * mean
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


class Normal(Family):
    name = "normal"
    label = "Normal"
    links = (IDENTITY, Link("canonical", 1))
    coefficient = 1.0
    mu_power = 1.0
    unit_powers = (1, 2)
    floor = -np.inf
    positive_losses = False
    hyperparameter_rule = "φ̃ > 0"

    def statistic(self, y: Values) -> Pair:
        return y, -0.5 * y * y

    def log_base(self, y: Values) -> Values:
        return 0.0

    def whole(self, eta1: Values, eta2: Values) -> Moments:
        variance = 1 / eta2
        mean = eta1 * variance
        square = mean * mean
        return Moments(
            0.5 * (square * eta2 + np.log(2 * np.pi * variance)),
            mean,
            -0.5 * (square + variance),
            variance,
            -variance * mean,
            variance * (square + 0.5 * variance),
        )

    def above(self, eta1: Values, eta2: Values, y: Array) -> Moments:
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
        return Moments(k, mean, m2, variance, c12, c22)

    def below(self, eta1: Values, eta2: Values, y: Array) -> Moments:
        return self.above(-eta1, eta2, -y).rescaled(0.0, -1.0, 1.0)

    def weight(self, centre: Values, two_sided: bool) -> Pair:
        return centre, 1.0

    def log_peak(self, tau: Pair) -> Values:
        return 0.5 * tau[0] ** 2 / tau[1]

    def from_hyperparameters(self, theta: float, phi: float) -> Pair | None:
        return (theta / phi, 1 / phi) if phi > 0 else None

    def start(self, y: Array, mu: Array) -> tuple[Array, float]:
        return mu, float(np.mean((y - mu) ** 2))

    def draw(self, rng: np.random.Generator, mu: Array, phi: Values) -> Array:
        return rng.normal(mu, np.sqrt(phi))

    def position(self, y: Values) -> Values:
        return y

    def at_position(self, position: Values) -> Values:
        return position

    def spread(self, mu: Values, phi: Values) -> Values:
        return np.minimum(np.sqrt(phi), 1.0)


class Lognormal(Normal):
    name = "lognormal"
    label = "Lognormal"
    positive_losses = True

    def variable(self, loss: Values) -> Values:
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(loss, 0.0))

    def loss(self, y: Values) -> Values:
        return np.exp(y)

    def mean_loss(self, eta: Pair, lower: Values, upper: Values, inside: Moments) -> Values:
        return np.exp(self.moments((eta[0] + 1, eta[1]), lower, upper).k - inside.k)
