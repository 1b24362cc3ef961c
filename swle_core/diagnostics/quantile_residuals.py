"""Quantile residuals, which are standard normal under the model whatever the cover."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv, ndtri, ndtri_exp

from swle_core.data.scheme import Observations
from swle_core.distributions.base import Distribution, just_above
from swle_core.numerics.arrays import Array, Indices
from swle_core.numerics.ranks import spaced_ranks

DECILE = float(ndtri(0.9))


def quantile_residuals(risks: Distribution, seen: Observations) -> Array:
    """Φ⁻¹ of each claim's probability within its own truncation interval.

    A claim that is censored or on a flat amount takes a seeded random place within its probability
    (Dunn and Smyth's device).
    """
    total, most = risks.log_mass(seen.lower, seen.upper), seen.most
    if np.size(risks.atoms):
        most = np.where(
            np.isfinite(risks.log_atom(most)) & (seen.least == most), just_above(most), most
        )
    above = risks.log_mass(most, seen.upper) - total
    if (rows := np.flatnonzero(seen.least < most)).size:
        # Places are dealt out in an order of the claims' own, so that row order changes nothing.
        order = np.lexsort((most[rows], seen.least[rows], risks.take(rows).place))
        place = np.empty(rows.size)
        place[order] = np.random.default_rng(0).random(rows.size)
        inside = risks.take(rows).log_mass(seen.least[rows], most[rows])
        above[rows] = np.logaddexp(above[rows], inside - total[rows] + np.log(place))
    residuals = -ndtri_exp(np.minimum(above, 0.0))
    # Deep in the left tail, only the probability below keeps its digits.
    if (rows := np.flatnonzero((above > -1e-6) & (seen.least == most))).size:
        below = risks.take(rows).log_mass(seen.lower[rows], most[rows])
        residuals[rows] = ndtri_exp(below - total[rows])
    # Losses exactly on a truncation point have nothing beyond them. They take the outermost places.
    for sign in (-1, 1):
        if (rows := np.flatnonzero(residuals == sign * np.inf)).size:
            rows = rows[np.lexsort((most[rows], risks.take(rows).place))]
            places = np.random.default_rng(0).permutation(rows.size) + 0.5
            residuals[rows] = -sign * ndtri(places / risks.size)
    return np.asarray(residuals)


def qq_points(residuals: Array, most: int = 300) -> pd.DataFrame:
    """Expected and observed quantiles, with a pointwise 95% envelope from the order statistics."""
    n = residuals.size
    ranks = spaced_ranks(n, most)[0]
    lower, upper = (ndtri(betaincinv(ranks + 1, n - ranks, p)) for p in (0.025, 0.975))
    observed = np.sort(residuals)[ranks]
    expected = ndtri((ranks + 0.625) / (n + 0.25))
    return pd.DataFrame(
        {"expected": expected, "observed": observed, "lower": lower, "upper": upper}
    )


def residual_bands(residuals: Array, groups: Indices) -> pd.DataFrame:
    """Each group's 10%, 50% and 90% points, which the model puts at 0 and ±DECILE."""
    grouped = pd.Series(residuals).groupby(groups)
    table = grouped.quantile([0.1, 0.5, 0.9]).unstack()
    return table.set_axis(["low", "median", "high"], axis=1).assign(claims=grouped.size())
