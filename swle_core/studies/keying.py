"""Books with keying errors, for the study of the extreme claims."""

import numpy as np
import pandas as pd

from swle_core.distributions.quantiles import draw_between
from swle_core.distributions.regression import simulated
from swle_core.families import FAMILIES
from swle_core.search.find import find_model
from swle_core.studies.trials import Record

# φ and any shapes. The Burr has α = 1.5 and a tail index of 2.5.
BOOKS = {"lognormal": (1.2,), "gamma": (0.7,), "weibull": (2.0,), "burr": (0.93, np.log(1.5))}
OTHER_BOOKS = {
    "inverse_gaussian": (0.0007,),
    "inverse_gamma": (0.4,),
    "loglogistic": (0.8,),
    "pareto": (1.0, np.log(2.0)),
    "gb2": (1.0, np.log(1.5), np.log(0.6)),
}
ERRORS = ("× 100", "× 1,000", "placeholder")
_PLACEHOLDER = 999_999.0


def keyed_book(rng: np.random.Generator, family: str, error: str | None, size: int) -> pd.DataFrame:
    """Between 1% and 3% of the claims are `wrong`. `clean` is what they should have been."""
    x, deductible = rng.uniform(-1, 1, size), rng.choice(np.array([0.0, 250.0, 500.0]), size)
    risks = simulated(FAMILIES[family], 7.6 + 0.4 * x, *(BOOKS | OTHER_BOOKS)[family])
    clean = draw_between(risks, rng, deductible, np.inf)
    wrong = np.arange(size) < (rng.uniform(0.01, 0.03) * size if error else 0)
    keyed = {"× 100": 100 * clean, "× 1,000": 1_000 * clean}.get(error or "", _PLACEHOLDER)
    loss = np.where(wrong, keyed, clean)
    return pd.DataFrame(
        {"x": x, "deductible": deductible, "loss": loss, "clean": clean, "wrong": wrong}
    )


def extremes(rng: np.random.Generator, family: str, error: str | None, size: int) -> Record:
    """What the check `extremes` makes of the book, after a search."""
    book = keyed_book(rng, family, error, size)
    best = find_model(
        book, "loss", covariates=["x"], deductible="deductible", deltas=[0.1], jobs=1
    ).best
    found, questioned = best.extremes, best.checks["extremes"].status == "open"
    if error is None:
        return {"questioned": float(questioned)}
    money = book.loc[book["wrong"], "loss"]
    caught = questioned and money[money.index.isin(found.rows)].sum() >= 0.8 * money.sum()
    clean = (book["clean"].clip(upper=found.cap) - book["deductible"]).mean()
    return {
        "caught": float(caught),
        "caught, and priced within 10%": float(
            caught and abs(found.ordinary_price / clean - 1) <= 0.1
        ),
    }
