"""The whole analysis beside one fit by lifelines, statsmodels and glum, at 100,000 rows.

An argument sets the number of rounds.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import statsmodels.api as sm
from glum import GeneralizedLinearRegressor
from lifelines import LogLogisticAFTFitter, LogNormalAFTFitter

from benchmarks.portfolio import (
    CLASSIC,
    FLEXIBLE,
    HEAVY,
    complete_gamma,
    motor,
    search,
    whole_analysis,
)
from swle_core.data.examples import MOTOR_FACTORS
from swle_core.numerics.gamma_table import shape_table

ROWS = 100_000
BRIEF = ["complete gamma", "statsmodels", "glum"]
TARGETS = [
    ("lognormal", "lifelines", 0.2),
    ("gamma", "lifelines", 0.3),
    ("inverse_gaussian", "lifelines", 0.45),
    ("complete gamma", "statsmodels", 1.0),
    ("complete gamma", "glum", None),
    *((family, "lifelines loglogistic", 1.0) for family in HEAVY),
    *((family, "lifelines loglogistic", 2.0) for family in FLEXIBLE),
    ("search, 10,000", "lifelines, 10,000", 7.0),
    ("search", "lifelines", 4.0),
]


def design(claims: pd.DataFrame) -> pd.DataFrame:
    """The peers get their dummies ready made; our time includes making them."""
    return pd.get_dummies(claims[list(MOTOR_FACTORS)], drop_first=True, dtype=float)


def lifelines(fitter: Any, claims: pd.DataFrame) -> Callable[[], object]:
    survival = design(claims).assign(
        loss=claims["loss"], exact=claims["loss"] < claims["limit"], entry=claims["deductible"]
    )
    survival = survival.query("loss > entry")  # lifelines refuses a loss equal to its deductible
    return lambda: fitter().fit(survival, "loss", "exact", entry_col="entry")


def contenders() -> dict[str, Callable[[], object]]:
    claims, few = motor(ROWS, "lognormal"), motor(ROWS // 10, "lognormal")
    complete = complete_gamma(ROWS)
    x, y = design(complete), complete["loss"]
    with_constant, gamma = sm.add_constant(x), sm.families.Gamma(sm.families.links.Log())
    ours = {family: partial(whole_analysis, motor(ROWS, family), family) for family in CLASSIC}
    return {
        **ours,
        "lifelines": lifelines(LogNormalAFTFitter, claims),
        # The peer's book, which these families fit as loosely as a real one
        **{family: partial(whole_analysis, claims, family) for family in HEAVY + FLEXIBLE},
        "lifelines loglogistic": lifelines(LogLogisticAFTFitter, claims),
        "search": partial(search, claims),
        "search, 10,000": partial(search, few),
        "lifelines, 10,000": lifelines(LogNormalAFTFitter, few),
        "complete gamma": partial(whole_analysis, complete, "gamma", deltas=(1, 0.1)),
        "statsmodels": lambda: sm.GLM(y, with_constant, gamma).fit().bse,
        "glum": lambda: GeneralizedLinearRegressor(family="gamma", alpha=0).fit(x, y),
    }


def main(rounds: int = 5) -> None:
    work = contenders()
    times: dict[str, list[float]] = {name: [] for name in work}
    # Taking turns, so that a busy moment slows all alike. The briefest need the most turns.
    for name in [*work, *BRIEF * 8] * rounds:
        shape_table.cache_clear()  # nothing is carried over from an earlier round
        start = time.perf_counter()
        work[name]()
        times[name].append(time.perf_counter() - start)
    median = {name: statistics.median(values) for name, values in times.items()}
    for ours, peer, target in TARGETS:
        ratios = [a / b for a, b in zip(times[ours], times[peer], strict=True)]  # turn by turn
        ratio = statistics.median(ratios)
        outcome = "" if target is None else f"{'met' if ratio <= target else 'MISSED'}: {target}"
        print(
            f"{ours:17} {median[ours]:5.2f} s  {peer:21} {median[peer]:5.2f} s  {ratio:5.2f}  "
            f"({min(ratios):.2f} to {max(ratios):.2f})  {outcome}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
