"""What a weight does to one claim, and to a density."""

from functools import lru_cache

import numpy as np
import pandas as pd

from swle_core.distributions.regression import simulated
from swle_core.families import FAMILIES
from swle_core.studies.lessons.book import TRUE_MEAN, Book, book_of, gamma_claims

DRAG_POSITIONS = (100, 500, 1_000, 1_500, 2_000, 2_500, 3_000, 4_000, 5_000, 7_000, 10_000)
# The families that a weight leaves in the same family, each with a location and a φ
WEIGHTED_FAMILIES = {
    "lognormal": (7.0, 0.5),
    "gamma": (np.log(TRUE_MEAN), 0.5),
    "inverse_gaussian": (np.log(TRUE_MEAN), 0.0005),
    "inverse_gamma": (np.log(3 * TRUE_MEAN), 0.25),
    "normal": (TRUE_MEAN, 250.0**2),
}


def with_one_claim(seed: int, position: float, delta: float) -> Book:
    losses = np.append(gamma_claims(np.random.default_rng(seed), 99), position)
    return book_of(losses, "gamma", deltas=(delta,))


@lru_cache(maxsize=32)
def dragged_claim(seed: int, delta: float) -> pd.DataFrame:
    """What one claim adds to the fitted mean of 99 others, under a weight that stays as it is."""
    book = with_one_claim(seed, TRUE_MEAN, delta)
    ordinary = Book(book.claims[:-1], book.settings).analyse()
    weight = ordinary.fit(delta).weight
    assert weight is not None
    slope = float(ordinary.model.scale.tau_to_user(weight.tau)[0])
    rows, before = [], np.exp(ordinary.params["Intercept"].to_numpy())
    for position in DRAG_POSITIONS:
        fitted = with_one_claim(seed, position, delta).analyse(weights=[(slope, 1.0)])
        rows.append((*np.exp(fitted.params["Intercept"]) - before, np.exp(slope * position)))
    return pd.DataFrame(rows, pd.Index(DRAG_POSITIONS, name="claim"), ["MLE", "SWLE", "weight"])


def from_family(seed: int, family: str, delta: float) -> Book:
    location, phi = WEIGHTED_FAMILIES[family]
    risks = simulated(FAMILIES[family], np.full(2_000, location), phi)
    return book_of(risks.draw(np.random.default_rng(seed)), family, deltas=(delta,))
