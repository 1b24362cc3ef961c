"""The benchmark's claims, and the whole analysis of them."""

from typing import Any

import numpy as np
import pandas as pd

import swle_core as swle
from swle_core.data.examples import MOTOR_FACTORS, simulate_motor

CLASSIC = ("lognormal", "gamma", "inverse_gaussian")
HEAVY, FLEXIBLE = ("weibull", "loglogistic", "pareto", "burr"), ("gb2", "lognormal_mixture")
_SHAPES = {  # their logs
    "pareto": (1.0,),
    "burr": (0.5,),
    "gb2": (0.7, 0.3),
    "lognormal_mixture": (1.5, -1.5, -0.4, 0.2),
}


def motor(rows: int, family: str) -> pd.DataFrame:
    """11 coefficients, deductibles on 60% of the rows, and a different limit on each."""
    shapes = _SHAPES.get(family, ())
    return simulate_motor(np.random.default_rng(0), rows, family, varying=False, shapes=shapes)


def complete_gamma(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    return simulate_motor(rng, rows, "gamma", varying=False, covered=False)


def whole_analysis(claims: pd.DataFrame, family: str, **options: Any) -> None:
    cover = {"deductible": "deductible", "limit": "limit"} if "limit" in claims else {}
    options = {"covariates": MOTOR_FACTORS, **cover, **options}
    out = swle.analyze(claims, "loss", family, **options).to_dict()
    if not all(fit["converged"] for fit in out["fits"]):
        raise RuntimeError(f"A {family} fit failed, so its time means nothing.")


def search(claims: pd.DataFrame) -> None:
    found = swle.find_model(
        claims, "loss", covariates=MOTOR_FACTORS, deductible="deductible", limit="limit"
    )
    found.best.to_dict()
