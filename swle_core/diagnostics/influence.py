"""Each claim's weight, and how far it moves each estimate."""

import numpy as np
import pandas as pd

from swle_core.arrays import Array
from swle_core.estimation.covariance import expected_information
from swle_core.estimation.score import row_gradients, score
from swle_core.model.build import Model
from swle_core.model.fits import Fit, is_empirical

CLAIM_COLUMNS = ("loss", "known as", "weight", "pull")


def working_influence(model: Model, fit: Fit, *, observed: bool) -> Array:
    """A⁻¹Jᵀs as parameters × claims, with the observed Jacobian for A if asked."""
    sample, weight = model.sample, fit.weight
    assert weight is not None
    if observed:
        slope = score(sample, fit.theta, weight).information
    else:
        slope = expected_information(sample, fit.theta, weight)
    inverse = np.linalg.inv(slope)
    moves = np.empty((fit.theta.size, sample.y.size))
    for rows, block in sample.blocks:
        moves[:, rows] = inverse @ row_gradients(block, fit.theta, weight.take(rows))
    return moves


def claim_weights(model: Model, fit: Fit) -> Array:
    """W(y) for an exact claim, and E[W | I] for a censored one."""
    assert fit.weight is not None
    return score(model.sample, fit.theta, fit.weight).weight


def influence_table(model: Model, fit: Fit) -> pd.DataFrame:
    """One row per claim, the most influential first.

    `pull` is the length of the claim's move in standard errors, over all parameters together.
    """
    claims, seen = model.claims, model.claims.seen
    moves = working_influence(model, fit, observed=is_empirical(model))
    pull = np.sqrt(np.abs(np.sum(moves * (np.linalg.pinv(fit.covariance) @ moves), axis=0)))
    kinds = np.select(
        [claims.exact, seen.most >= seen.upper, seen.least <= seen.lower], [0, 1, 2], 3
    )
    known = pd.Categorical.from_codes(kinds, ["exact", "at least", "at most", "in a band"])
    loss = np.select([kinds == 1, kinds == 2], [seen.least, seen.most], claims.loss)
    columns = dict(zip(CLAIM_COLUMNS, (loss, known, claim_weights(model, fit), pull), strict=True))
    reported = model.parameters.gradient(fit.theta) @ moves
    columns |= {
        f"moves {n}": line for n, line in zip(model.parameters.names, reported, strict=True)
    }
    table = pd.DataFrame(columns, pd.Index(claims.rows, name="row"))
    return table.iloc[np.argsort(-pull)]


def claims_overview(standard: pd.DataFrame, robust: pd.DataFrame) -> pd.DataFrame:
    """The MLE's influence table, with each claim's weight and pull under a robust fit."""
    table = standard.assign(weight=robust["weight"]).rename(columns={"pull": "pull on MLE"})
    table.insert(len(CLAIM_COLUMNS), "pull on robust fit", robust["pull"])
    return table
