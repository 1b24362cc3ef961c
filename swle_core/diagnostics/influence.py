"""Each claim's weight, and how far it moves each estimate."""

import numpy as np
import pandas as pd

from swle_core.estimation.score import row_scores
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array, Indices, pick, strips

_ROUNDING = 1e-10  # of a standard error


def claim_weights(severity: Severity) -> Array:
    """W(y) for an exact claim and E[W | I] for a censored one.

    A claim that the family is not fitted to counts in full towards a flat amount or the tail.
    """
    model, fit = severity.model, severity.fit
    assert fit.weight is not None
    weights = np.ones(len(model.claims))
    for part in () if fit.weight.flat else row_scores(model.sample, fit.theta, fit.weight):
        frequency = pick(model.sample.frequency, part.rows)  # which the guard may make 0
        weights[model.rows[part.rows]] = part.weight / np.where(frequency > 0, frequency, 1.0)
    return weights


def pull_table(severity: Severity) -> pd.DataFrame:
    """One row per claim, the most influential first, with its `place` among the claims.

    `pull` is the length of the claim's move in standard errors, over all parameters together.
    """
    claims, seen = severity.model.claims, severity.model.claims.seen
    precision, pull = np.linalg.pinv(severity.covariance), np.empty(len(claims))
    for rows in severity.blocks():
        moves = severity.moves(rows)
        pull[rows] = np.sqrt(np.abs(np.sum(moves * (precision @ moves), axis=0)))
    kinds = np.select(
        [claims.exact, seen.most >= seen.upper, seen.least <= seen.lower], [0, 1, 2], 3
    )
    columns = {
        "loss": np.select([kinds == 1, kinds == 2], [seen.least, seen.most], claims.loss),
        "known as": pd.Categorical.from_codes(kinds, ["exact", "at least", "at most", "in a band"]),
        "weight": claim_weights(severity),
        "pull": pull,
        "place": np.arange(len(claims)),
    }
    return pd.DataFrame(columns, pd.Index(claims.rows, name="row")).iloc[np.argsort(-pull)]


def move_table(severity: Severity, places: Indices) -> pd.DataFrame:
    """How much each of these claims raises each estimate, to first order."""
    model, theta = severity.model, severity.fit.theta
    slopes, moves = model.parameters.gradient(theta), np.empty((theta.size, places.size))
    for part in strips(places.size, severity.block_size):
        moves[:, part] = slopes @ severity.moves(places[part])[: theta.size]
    # A claim has no bearing on another level's own estimate, and rounding should not suggest one.
    errors = model.parameters.standard_errors(theta, severity.fit.covariance)
    for line, error in zip(moves, errors, strict=True):
        line[np.abs(line) < _ROUNDING * error] = 0.0
    names = [f"moves {name}" for name in model.parameters.names]
    return pd.DataFrame(moves.T, pd.Index(model.claims.rows[places], name="row"), names, copy=False)


def moves_of(severity: Severity, column: str) -> Array:
    """One column of `move_table`, for all the claims."""
    moves = np.empty(len(severity.model.claims))
    for rows in severity.blocks():
        moves[rows] = move_table(severity, rows)[column]
    return moves


def influence_table(severity: Severity) -> pd.DataFrame:
    """`pull_table` and `move_table` together, for all the claims."""
    pulls = pull_table(severity)
    table = move_table(severity, pulls.pop("place").to_numpy())
    for position, name in enumerate(pulls):  # which, unlike joining them, copies no moves
        table.insert(position, name, pulls[name].array)
    return table
