"""Two things that flatten a tariff: cover that is ignored, and a far-out covariate."""

import numpy as np
import pandas as pd

from swle_core.distributions.quantiles import draw_between
from swle_core.distributions.regression import simulated
from swle_core.families import FAMILIES
from swle_core.options.settings import Settings
from swle_core.search.comparison import ordinary_analysis
from swle_core.studies.lessons.book import SHAPE, TRUE_MEAN, Book, lognormal_claims

KEYED_AGES = (20, 30, 50, 100, 500, 2014)
FAR_CLAIMS = 3
_RISKS = pd.Series([TRUE_MEAN, 2 * TRUE_MEAN], pd.Index(["Standard", "High"], name="risk"))
_AGES, _FALL, _DELTA = np.arange(21), 0.05, 0.1


def covered(seed: int, deductible: float, limit: float) -> Book:
    means = _RISKS.repeat(2_000)
    risks = simulated(FAMILIES["gamma"], np.log(means.to_numpy()), 1 / SHAPE)
    losses = draw_between(risks, np.random.default_rng(seed), deductible, np.inf)
    claims = pd.DataFrame({"loss": np.minimum(losses, limit), "risk": means.index})
    cover = {"deductible": deductible, "limit": limit}
    return Book(claims, Settings.of(loss="loss", family="gamma", covariates=("risk",), **cover))


def ignored_cover(book: Book) -> pd.DataFrame:
    """The mean loss of two groups of risks: true, from our fit and from the ordinary GLM."""
    groups, settings = _RISKS.index.to_frame(index=False), book.settings.revised(deltas=(1,))
    columns = {
        "Truth": _RISKS,
        "Allowing for cover": book.analyse(deltas=(1,)).predict(groups).to_numpy(),
        "Ordinary GLM": ordinary_analysis(book.claims, settings).predict(groups).to_numpy(),
    }
    return pd.DataFrame(columns)


def with_far_ages(seed: int, keyed_age: int) -> Book:
    """Claims that fall with the car's age. A few on new cars have been given another age."""
    rng = np.random.default_rng(seed)
    ages = rng.choice(_AGES, 500)
    ages[:FAR_CLAIMS] = 0
    losses = lognormal_claims(rng, ages.size) * np.exp(-_FALL * ages)
    ages[:FAR_CLAIMS] = keyed_age
    settings = Settings("loss", covariates=("car_age",))
    return Book(pd.DataFrame({"loss": losses, "car_age": ages}), settings)


def cost_by_age(book: Book) -> pd.DataFrame:
    risks = pd.DataFrame({"car_age": _AGES})
    plain, guarded = (book.analyse(deltas=(_DELTA,), guard_covariates=on) for on in (False, True))
    columns = {
        "Truth": TRUE_MEAN * np.exp(-_FALL * _AGES),
        "MLE": plain.predict(risks),
        "SWLE": plain.predict(risks, _DELTA),
        "SWLE with the guard": guarded.predict(risks, _DELTA),
    }
    return pd.DataFrame(columns).rename_axis("car_age")


def change_a_year(costs: pd.DataFrame) -> pd.Series:
    return costs.iloc[1] / costs.iloc[0] - 1
