"""Link functions: how the linear predictor gives the location μ."""

from dataclasses import dataclass

import numpy as np

from swle_core.numerics.arrays import Values


@dataclass(frozen=True)
class Link:
    """predictor = μ^power, or log μ when the power is 0."""

    name: str
    power: float

    def __call__(self, mu: Values) -> Values:
        return np.log(mu) if self.power == 0 else mu**self.power

    def inverse(self, predictor: Values) -> Values:
        return np.exp(predictor) if self.power == 0 else predictor ** (1 / self.power)

    def raised(self, predictor: Values, exponent: float, factor: Values) -> tuple[Values, ...]:
        """factor·μ^exponent, with its first two derivatives in the predictor."""
        if self.power == 0:
            value = factor * np.exp(exponent * predictor)
            slope = exponent * value
            return value, slope, value if exponent**2 == 1 else exponent * slope
        ratio = exponent / self.power
        if ratio == 1:
            return factor * predictor, factor, 0.0
        value = factor * predictor**ratio
        slope = ratio * value / predictor
        return value, slope, (ratio - 1) * slope / predictor


LOG = Link("log", 0)
IDENTITY = Link("identity", 1)
