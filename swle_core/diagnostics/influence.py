"""Each claim's weight, and how far it moves each estimate."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from swle_core.data.claims import Claims
from swle_core.estimation.score import row_scores
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array, pick

CLAIM_COLUMNS = ("loss", "known as", "weight", "pull")


def claim_weights(severity: Severity) -> Array:
    """W(y) for an exact claim and E[W | I] for a censored one.

    A claim that the family is not fitted to counts in full towards a flat amount or the tail.
    """
    model, fit = severity.model, severity.fit
    assert fit.weight is not None
    weights = np.ones(len(model.claims))
    for part in () if fit.weight.flat else row_scores(model.sample, fit.theta, fit.weight):
        weights[model.rows[part.rows]] = part.weight / pick(model.sample.frequency, part.rows)
    return weights


def influence_table(severity: Severity) -> pd.DataFrame:
    """One row per claim, the most influential first.

    `pull` is the length of the claim's move in standard errors, over all parameters together.
    """
    model, fit = severity.model, severity.fit
    claims, seen = model.claims, model.claims.seen
    moves = severity.moves()
    pull = np.sqrt(np.abs(np.sum(moves * (np.linalg.pinv(severity.covariance) @ moves), axis=0)))
    kinds = np.select(
        [claims.exact, seen.most >= seen.upper, seen.least <= seen.lower], [0, 1, 2], 3
    )
    known = pd.Categorical.from_codes(kinds, ["exact", "at least", "at most", "in a band"])
    loss = np.select([kinds == 1, kinds == 2], [seen.least, seen.most], claims.loss)
    columns = dict(zip(CLAIM_COLUMNS, (loss, known, claim_weights(severity), pull), strict=True))
    reported = model.parameters.gradient(fit.theta) @ moves[: fit.theta.size]
    # A claim has no bearing on another level's own estimate, and rounding should not suggest one.
    reported[np.abs(reported) < 1e-11 * np.abs(reported).max(axis=1, keepdims=True)] = 0.0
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


def with_columns(table: pd.DataFrame, claims: Claims, names: Sequence[str]) -> pd.DataFrame:
    """A table by row in the file, with these columns of the file in front."""
    rows = pd.Index(claims.rows)
    if not rows.is_unique:
        return table
    own = claims.take(rows.get_indexer(table.index))
    added = {
        f"{name} (file)" if name in (*table.columns, "row") else name: own.column(name)
        .astype("string")
        .to_numpy()
        for name in names
    }
    return pd.concat([pd.DataFrame(added, table.index), table], axis=1)
