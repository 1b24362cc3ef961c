"""The simulated portfolios of the studies, with the paper's parameters where it gives them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from swle_core.distributions.quantiles import draw_between
from swle_core.distributions.regression import simulated
from swle_core.families import FAMILIES
from swle_core.numerics.arrays import Array

TRUE_PHI = {
    "gamma": 0.5,
    "normal": 0.25,
    "lognormal": 0.25,
    "inverse_gaussian": 0.1,
    "inverse_gamma": 0.25,
    "loglogistic": 0.5,
    "burr": 0.8,
    "gb2": 0.8,
}
# As reported: α, and τ; or the later component's size ratio and odds, and any σ of each
TRUE_SHAPES = {
    "pareto": (2.0,),
    "burr": (0.7,),
    "gb2": (1.2, 2.0),
    "lognormal_mixture": (8.0, 0.5, 0.5, 0.8),
    "exponential_mixture": (8.0, 0.25),
}


@dataclass(frozen=True)
class Portfolio:
    """Covariates are standard normal, with β = (1, 0.5, 0.1, 0.1, …).

    A covered claim has a deductible of 0 or 0.5 and a limit of 10 or 20, with equal chances, and
    is drawn given that it exceeds its deductible. Contaminated claims have Student's t errors
    on 2.5 degrees of freedom, with the same mean and variance as the others. `phi` replaces
    the usual dispersion, and only losses over `above` times the base mean are seen.
    """

    family: str
    size: int
    covariates: int = 1
    covered: bool = False
    dispersion_slope: float = 0.0
    contamination: float = 0.0
    phi: float | None = None
    above: float = 0.0

    @property
    def names(self) -> list[str]:
        return [f"x{i + 1}" for i in range(self.covariates)]

    @property
    def truth(self) -> Array:
        """(β, φ). The inverse Gamma's intercept is raised so that its mean matches the others'."""
        phi = TRUE_PHI.get(self.family, 1.0)
        intercept = 1 + (np.log(1 / phi - 1) if self.family == "inverse_gamma" else 0)
        return np.array([intercept, 0.5, *[0.1] * (self.covariates - 1), self.phi or phi])

    @property
    def mapping(self) -> dict[str, Any]:
        cover: dict[str, Any] = {"deductible": self.above * np.exp(1)} if self.above else {}
        cover |= {"deductible": "deductible", "limit": "limit"} if self.covered else {}
        return {"loss": "loss", "family": self.family, "covariates": self.names, **cover}

    def draw(self, rng: np.random.Generator) -> pd.DataFrame:
        family, n, truth = FAMILIES[self.family], self.size, self.truth
        x = rng.standard_normal((n, self.covariates))
        location = truth[0] + x @ truth[1:-1]
        phi = (
            truth[-1] * np.exp(self.dispersion_slope * x[:, 0])
            if self.dispersion_slope
            else truth[-1]
        )
        table = pd.DataFrame(x, columns=self.names)
        risks = simulated(family, location, phi, *np.log(TRUE_SHAPES.get(self.family, ())))
        if self.covered:
            deductible, limit = rng.choice([0.0, 0.5], n), rng.choice([10.0, 20.0], n)
            loss = draw_between(risks, rng, np.where(deductible > 0, deductible, -np.inf), np.inf)
            return table.assign(loss=np.minimum(loss, limit), deductible=deductible, limit=limit)
        if self.above:
            return table.assign(loss=draw_between(risks, rng, self.above * np.exp(1), np.inf))
        loss = risks.draw(rng)
        if self.contamination:
            wild = location + np.sqrt(phi / 5) * rng.standard_t(2.5, n)  # Var(t) = 5
            loss = np.where(rng.random(n) < self.contamination, wild, loss)
        return table.assign(loss=loss)
