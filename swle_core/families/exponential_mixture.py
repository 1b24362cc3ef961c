"""A mixture of exponentials, each with its own mean and share. All share the slopes."""

import numpy as np

from swle_core.families.mixture import Mixture
from swle_core.families.weibull import MEAN, SD, exponential_tail
from swle_core.numerics import jets
from swle_core.numerics.arrays import Array


class ExponentialMixture(Mixture):
    name = "exponential_mixture"
    label = "Mixed exponential"
    use = "The usual curve behind increased limit factors. Its far tail is light."
    formula = "S(x) = Σ w·exp(−x/θ)"
    component_range = (2, 6)
    takes_dispersion = False
    component_name, kernel_variance, stretches = "exponential", SD**2, False

    def kernel(self, w: Array) -> tuple[Array, Array, Array]:
        size = jets.exp(w + MEAN)
        return w + MEAN - size, 1 - size, -size

    def kernel_survival(self, w: Array) -> tuple[Array, Array, Array]:
        beyond = -jets.exp(w + MEAN)
        return beyond, beyond, beyond

    def kernel_tail(self, w: Array, *, upper: bool) -> Array:
        return exponential_tail(w, upper=upper)

    def draw_kernel(self, rng: np.random.Generator, size: int) -> Array:
        return np.asarray(np.log(rng.exponential(size=size)) - MEAN)

    def textbook(self, mu: float, phi: float, shapes: tuple[float, ...]) -> dict[str, float]:
        found = {}
        for k, (log_share, mean, _) in enumerate(zip(*self.parts(shapes), strict=True), 1):
            found[f"w{k}"], found[f"θ{k}"] = np.exp(log_share), np.exp(mu + mean - MEAN)
        return found
