"""Exercises: a simulated book with a hidden story, with questions and worked answers."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import amount, count, listing, p_equals, percent
from swle_core.families import FAMILIES
from swle_core.numerics.arrays import Array
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis
from swle_core.result.fitting import analyze

STORIES = {  # with the verdict that each deserves
    "clean": "consistent",
    "keying errors": "outliers",
    "wrong family": "misspecified",
    "missing term": "misspecified",
    "far-out covariate": "outliers",
}
QUESTIONS = (
    "Does the model fit, do a few outliers distort it, or is it the wrong model?",
    "What is your evidence? Give the overall p-value, and say which fits disagree.",
    "What is the cause, if anything is wrong? Name the claims or the part of the model.",
    "Mend it. What does a claim cost on a new car in town, before and after?",
)
_SPREAD, _SHAPE = 0.7, 2.0  # of the lognormal, and of the Gamma
_OLDEST, _THIS_YEAR = 20, 2025
_REGIONS = ("Town", "Country")


@dataclass(frozen=True, eq=False)
class Exercise:
    """A simulated motor book, and the model to judge on it.

    claims, settings: what a student gets. Their columns and options are alike for every story.
    story: "clean", "keying errors", "wrong family", "missing term" or "far-out covariate"
    """

    number: int
    claims: pd.DataFrame = field(repr=False)
    settings: Settings = field(repr=False)
    story: str = field(repr=False)
    _cause: str = field(repr=False)
    _mended: tuple[pd.DataFrame, Settings] = field(repr=False)
    _true_cost: float = field(repr=False)  # of a claim on a new car in town

    questions = QUESTIONS

    @cached_property
    def answers(self) -> dict[str, str]:
        """In the questions' order: "verdict", "evidence", "cause" and "price".

        The verdict is the story's, and is "consistent", "outliers" or "misspecified".
        """
        given = analyze(exercise(self.number).claims, settings=self.settings)  # as handed out
        return {
            "verdict": STORIES[self.story],
            "evidence": _evidence(given, STORIES[self.story]),
            "cause": self._cause,
            "price": self._price(given),
        }

    def _price(self, given: Analysis) -> str:
        risk = pd.DataFrame({"car_age": [0], "region": [_REGIONS[0]]})
        before, truth = given.predict(risk).iloc[0], amount(self._true_cost)
        if self.story == "clean":
            return (
                f"There is nothing to mend. The model gives {amount(before)}, and the truth is "
                f"{truth}."
            )
        claims, settings = self._mended
        after = analyze(claims, settings=settings, deltas=(1,)).predict(risk).iloc[0]
        return (
            f"As given, the model puts it at {amount(before)}. Mended, it gives {amount(after)}, "
            f"a change of {percent(after / before - 1, 0, '+')}. The truth is {truth}."
        )


def exercise(number: int) -> Exercise:
    """A book with a hidden story. The same whole number always gives the same book.

    >>> import swle_core as swle
    >>> task = swle.exercise(17)
    >>> swle.analyze(task.claims, settings=task.settings).verdict.kind == task.answers["verdict"]
    True
    """
    if isinstance(number, bool) or not isinstance(number, Integral) or number < 0:
        raise DataError(f"An exercise's number is a whole number from 0, and not {number!r}.")
    # NumPy promises that this generator, unlike its newer one, never changes its draws.
    rng = np.random.RandomState(np.random.PCG64(int(number)))
    story = str(rng.choice(list(STORIES)))
    family, other = map(str, rng.permutation(["lognormal", "gamma"]))
    size, base = 100 * rng.randint(15, 26), 100.0 * rng.randint(20, 60)
    age, region = rng.randint(0, _OLDEST + 1, size), rng.choice(_REGIONS, size)
    log_mean = -rng.uniform(0.03, 0.05) * age - 0.25 * (region == _REGIONS[1])
    if story == "missing term":
        log_mean += rng.uniform(0.007, 0.01) * age * (_OLDEST - age)
    loss = base * np.exp(log_mean) * _noise(rng, other if story == "wrong family" else family, size)
    true = pd.DataFrame(
        {
            "claim": [f"C{place:04}" for place in range(1, size + 1)],
            "loss": np.maximum(loss.round(2), 0.01),
            "car_age": age,
            "region": region,
        }
    )
    settings = Settings("loss", family, covariates=("car_age", "region"), guard_covariates=True)
    claims, cause = _spoilt(rng, true, story)
    changes: dict[str, Any] = {}
    if story == "wrong family":
        changes = {"family": other}
        cause = f"The claims are {FAMILIES[other].label}, so choose that family."
    elif story == "missing term":
        changes = {"splines": ("car_age",)}
        cause = "The cost rises and then falls with the car's age, so give car_age a curve."
    mended = true, settings.revised(**changes)
    return Exercise(int(number), claims, settings, story, cause, mended, base)


def _noise(rng: np.random.RandomState, family: str, size: int) -> Array:
    """With a mean of 1."""
    if family == "gamma":
        return rng.gamma(_SHAPE, 1 / _SHAPE, size)
    return rng.lognormal(-(_SPREAD**2) / 2, _SPREAD, size)


def _spoilt(rng: np.random.RandomState, true: pd.DataFrame, story: str) -> tuple[pd.DataFrame, str]:
    """The claims as they were keyed, and what went wrong with them."""
    claims = true.copy()
    if story == "keying errors":
        rows = np.sort(rng.choice(len(claims), rng.randint(8, 16), replace=False))
        claims.loc[rows, "loss"] = (100 * true.loc[rows, "loss"]).round(2)
        slip = "were keyed in cents, so divide them by 100"
    elif story == "far-out covariate":
        rows = np.sort(rng.choice(len(claims), rng.randint(2, 5), replace=False))
        claims.loc[rows, "car_age"] = _THIS_YEAR - true.loc[rows, "car_age"]
        slip = f"have the year of manufacture for the car's age, so take it from {_THIS_YEAR}"
    else:
        return claims, "Nothing is wrong: the claims were drawn from this model."
    named = listing(claims.loc[rows, "claim"], len(rows))
    return claims, f"{count(len(rows), 'claim')} {slip}. They are {named}."


def _evidence(result: Analysis, deserved: str) -> str:
    p_values = result.pairwise()[1].to_numpy()
    with_mle = p_values[0, 1:]
    among_robust = p_values[1:, 1:][np.triu_indices(len(with_mle), 1)]
    text = (
        f"The overall test gives {p_equals(result.overall_p_value)}. The MLE disagrees with "
        f"{np.sum(with_mle < LEVEL)} of the {len(with_mle)} robust fits, and "
        f"{np.sum(among_robust < LEVEL)} of their {len(among_robust)} pairs disagree. "
        f"The verdict reads: {result.verdict.headline}."
    )
    if result.verdict.missing:
        text += " " + " ".join(term.reason for term in result.verdict.missing)
    if result.verdict.kind != deserved:
        text += (
            " That is not this book's true story: chance has misled a test, as it does now and "
            "then. Give credit to an answer that follows this evidence."
        )
    return text
