"""The Weibull family: U is the log of an exponential variable, standardised."""

import numpy as np

from swle_core.families.base import LIGHT
from swle_core.families.location_scale import LogLocationScale
from swle_core.numerics import jets
from swle_core.numerics.arrays import Array
from swle_core.numerics.jets import Number
from swle_core.numerics.noise import LogDensity

MEAN, SD = -np.euler_gamma, np.pi / np.sqrt(6)  # of the log of an exponential variable


def exponential_tail(w: Array, *, upper: bool) -> Array:
    """Of the log of an exponential variable, less its mean."""
    size = np.exp(w + MEAN)
    return np.asarray(-size if upper else np.log(-np.expm1(-size)))


class Weibull(LogLocationScale):
    name = "weibull"
    label = "Weibull"
    tail = LIGHT
    use = "Many tiny claims, and a tail between the Gamma's and the lognormal's."
    formula = "S(x) = exp(−(x/θ)^τ)"

    def density(self, *shapes: Number) -> LogDensity:
        def log_density(z: Number) -> Number:
            w = SD * z + MEAN
            return w - jets.exp(w) + np.log(SD)

        return log_density

    def survival(self, *shapes: Number) -> LogDensity:
        return lambda z: -jets.exp(SD * z + MEAN)

    def log_tail(self, z: Array, shapes: tuple[float, ...], *, upper: bool) -> Array:
        return exponential_tail(SD * z, upper=upper)

    def draw_noise(self, rng: np.random.Generator, size: int, shapes: tuple[float, ...]) -> Array:
        return np.asarray((np.log(rng.exponential(size=size)) - MEAN) / SD)

    def textbook(self, mu: float, phi: float, shapes: tuple[float, ...]) -> dict[str, float]:
        tau = SD / np.sqrt(phi)
        return {"θ": np.exp(mu - MEAN / tau), "τ": tau}
