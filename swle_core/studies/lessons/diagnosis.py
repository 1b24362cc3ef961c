"""Telling a right model from outliers and from a wrong model: three stories, and a quiz."""

from functools import lru_cache

import numpy as np
import pandas as pd

from swle_core.checks.verdict import Verdict
from swle_core.common.parallel import Progress
from swle_core.common.thresholds import LEVEL
from swle_core.options.settings import Settings
from swle_core.studies.lessons.book import (
    TRUE_MEAN,
    Book,
    book_of,
    gamma_claims,
    lognormal_claims,
    mis_keyed,
)

SIZES = (500, 1_000, 2_000, 5_000)
STORIES = {
    "A right model": "The claims are lognormal. The estimates wander inside their bands, and a "
    "cell is marked only by chance.",
    "Outliers": "One claim in 400 is 1,000 times too large. The spread drops once and then holds "
    "nearly still, so it is the MLE that disagrees with the others.",
    "A wrong model": "The claims are Gamma, and the model lognormal. The estimates keep moving as "
    "δ falls, so the robust fits disagree too.",
}
MOST_PILED = 200

QUIZ_CHOICES = {
    "consistent": "The model is right",
    "outliers": "Outliers",
    "misspecified": "The wrong model",
}
QUIZ_ANSWERS = {
    "clean": ("consistent", "These claims are lognormal, so the fits differ by chance alone."),
    "outliers": (
        "outliers",
        "Five claims were multiplied by 200. The robust fits let them go, and the MLE cannot.",
    ),
    "family": (
        "misspecified",
        "A lognormal was fitted to Gamma claims, so each weight leads to another estimate.",
    ),
    "dispersion": (
        "misspecified",
        "The spread of these claims varies by risk, so the fitted φ falls as the weight narrows.",
    ),
}


def three_stories(seed: int, size: int) -> dict[str, Book]:
    rng = np.random.default_rng(seed)
    books = (
        lognormal_claims(rng, size),
        mis_keyed(lognormal_claims(rng, size), 1 / 400, 1_000),
        gamma_claims(rng, size),
    )
    return {
        title: book_of(losses, deltas=(0.5, 0.1, 0.01))
        for title, losses in zip(STORIES, books, strict=True)
    }


@lru_cache(maxsize=4 * MOST_PILED)
def _tests_of_a_right_model(seed: int, size: int) -> dict[str, float]:
    p_values = three_stories(seed, size)["A right model"].analyse().pairwise()[1]
    cells = p_values.to_numpy()[np.triu_indices(len(p_values), 1)]
    return {"p_value": cells[0], "cells": cells.size, "starred": sum(cells < LEVEL)}


def pile(seed: int, size: int, progress: Progress | None = None) -> pd.DataFrame:
    """For each draw of the right model up to this one: its first cell's p-value, and all cells."""
    seeds, rows = range(max(1, seed + 1 - MOST_PILED), seed + 1), []
    for one in seeds:
        rows.append(_tests_of_a_right_model(one, size))
        if progress:
            progress(len(rows), len(seeds))
    table = pd.DataFrame(rows, pd.Index(seeds, name="draw"))
    return table.assign(rejected=table["p_value"] < LEVEL)


def quiz_case(seed: int, size: int) -> tuple[Book, str]:
    """Claims with a hidden story, and that story's key in `QUIZ_ANSWERS`."""
    rng = np.random.default_rng(seed)
    story = str(rng.choice(list(QUIZ_ANSWERS), p=[1 / 3, 1 / 3, 1 / 6, 1 / 6]))
    x = rng.standard_normal(size)
    spread = 0.7 * np.exp(0.3 * x) if story == "dispersion" else 0.7
    noise = (
        rng.gamma(2.0, 0.5, size)
        if story == "family"
        else np.exp(spread * rng.standard_normal(size))
    )
    losses = TRUE_MEAN * np.exp(0.4 * x) * noise
    if story == "outliers":
        losses[:5] *= 200
    return Book(pd.DataFrame({"loss": losses, "x": x}), Settings("loss", covariates=("x",))), story


def beside_the_truth(verdict: Verdict, truth: str) -> str:
    """What the product makes of a case, and why, if that is not the truth."""
    if verdict.kind == truth:
        return f"The product agrees: {verdict.headline}."
    if truth == "consistent":
        why = "The model is right, but a test rejects a right model about one time in twenty."
    elif not verdict.rejected:
        why = "These claims are too few to show the fault. Try more of them."
    elif truth == "outliers":
        why = (
            "Before it blames outliers, it tests the other claims. They follow the model, but "
            "failed that test by chance."
        )
    else:
        why = "In this draw the misfit shows in only a few claims, which look like outliers."
    return f"The product cannot see the truth, and says otherwise: {verdict.headline}. {why}"
