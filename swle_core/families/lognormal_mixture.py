"""A mixture of lognormals, each with its own median, σ and share. All share the slopes."""

import numpy as np
from scipy.special import log_ndtr

from swle_core.families.mixture import Mixture
from swle_core.numerics.arrays import Array


class LognormalMixture(Mixture):
    name = "lognormal_mixture"
    label = "Lognormal mixture"
    use = "Several kinds of claim in one book, such as glass, repairs and total losses."
    formula = "F(x) = Σ w·Φ((log x − μ)/σ)"
    component_range = (2, 4)
    component_name, kernel_variance, stretches = "lognormal", 1.0, True

    def kernel(self, w: Array) -> tuple[Array, Array, Array]:
        return -0.5 * (w * w + np.log(2 * np.pi)), -w, np.array(-1.0)

    def kernel_survival(self, w: Array) -> tuple[Array, Array, Array]:
        beyond = log_ndtr(-w)
        hazard = np.exp(self.kernel(w)[0] - beyond)
        return beyond, -hazard, hazard * (w - hazard)

    def kernel_tail(self, w: Array, *, upper: bool) -> Array:
        return np.asarray(log_ndtr(-w if upper else w))

    def draw_kernel(self, rng: np.random.Generator, size: int) -> Array:
        return rng.standard_normal(size)

    def textbook(self, mu: float, phi: float, shapes: tuple[float, ...]) -> dict[str, float]:
        found, stretch = {}, np.sqrt(phi)
        for k, (log_share, mean, log_sd) in enumerate(zip(*self.parts(shapes), strict=True), 1):
            found[f"w{k}"], found[f"μ{k}"] = np.exp(log_share), mu + stretch * mean
            found[f"σ{k}"] = stretch * np.exp(log_sd)
        return found
