"""From θ to the parameters that are reported."""

import re
from dataclasses import dataclass

import numpy as np

from swle_core.numerics.arrays import Array, Mask


@dataclass(frozen=True)
class Parameters:
    """The reported parameters: shift + matrix · comparable(θ).

    `comparable` is θ with the `logged` ones (a constant φ, and the shapes) exponentiated, which is
    the scale that the Wald tests compare on.
    Tests on a whole block stay in these coordinates, where no covariate's unit or origin matters.
    """

    names: tuple[str, ...]
    n_mean: int
    matrix: Array
    shift: Array
    logged: Mask

    def comparable(self, theta: Array) -> Array:
        return np.exp(theta, out=np.array(theta), where=self.logged)

    def slopes(self, theta: Array) -> Array:
        """The derivative of `comparable`, which is diagonal."""
        return np.exp(theta, out=np.ones_like(theta), where=self.logged)

    def label(self, name: str) -> str:
        """For a table or a chart."""
        known = {
            "Intercept": "overall level",
            "phi": "spread (φ)",
            "log_phi:Intercept": "spread (log φ)",
        }
        return known.get(name) or re.sub(r"^log_phi:", "spread by ", name)

    def plain_name(self, name: str) -> str:
        """For a sentence."""
        if name.startswith("log_phi:"):
            rest = name.removeprefix("log_phi:")
            if rest == "Intercept":
                return "the spread"
            return f"the spread by {self.plain_name(rest).removeprefix('the effect of ')}"
        known = {"trend": "the trend", "Intercept": "the overall level", "phi": "the spread"}
        if name in known:
            return known[name]
        if name in self.names[1 : self.n_mean] or "[" in name:
            name = re.sub(r"\[spline (\d+)\]", r" (curve point \1)", name)
            return "the effect of " + re.sub(r"\[(.*?)\]", r" \1", name).replace(":", " with ")
        return f"the {name}"

    def report(self, theta: Array) -> Array:
        return self.shift + self.comparable(theta) @ self.matrix.T

    def gradient(self, theta: Array) -> Array:
        """∂report/∂θ."""
        return self.matrix * self.slopes(theta)

    def standard_errors(self, theta: Array, covariance: Array) -> Array:
        gradient = self.gradient(theta)
        return np.sqrt(np.sum(gradient @ covariance * gradient, axis=1))
