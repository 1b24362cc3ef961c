"""The columns that might serve as rating factors, by how much of the claims' size they explain."""

from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from swle_core.common.errors import DataError
from swle_core.data.account.table import Account
from swle_core.data.claims import Claims, mapped_columns
from swle_core.data.groups import Groups, of_levels, of_numbers
from swle_core.numerics.arrays import Array
from swle_core.reading import names
from swle_core.reading.columns import Levels, read_covariate

RANKED_ROWS, RANKED_COLUMNS = 20_000, 200
_MOST_LEVELS = 100
_LEVEL = 0.01  # for all the columns together
_ANOTHER_AMOUNT = 0.7  # no fact about a risk explains this share of its claims' size


def likely_factors(claims: Claims, account: Account) -> pd.DataFrame:
    """The unmapped columns that go with the size of a claim beyond chance, each taken alone.

    `explains` is the share of the variance of the losses' normal scores that lies between the
    column's groups, less what chance gives. `after_the_claim` marks those that are not known when a
    risk is priced, and they come last.
    """
    sample = claims.take(claims.sample(RANKED_ROWS))
    scores = normal_scores(sample.loss)
    taken = mapped_columns(claims.settings)
    free = [str(name) for name in claims.audit.source.columns if str(name) not in taken]
    rows, outcomes = {}, account.money.outcomes()
    for name in free[:RANKED_COLUMNS]:
        if name in account.dates.columns or names.suggests(name, names.IDENTIFIER):
            continue
        with suppress(DataError):  # too many levels, as in names and descriptions
            share, p_value = explained(_groups(sample.column(name)), scores)
            if p_value < _LEVEL / len(free):
                rows[name] = share, name in outcomes or comes_after_the_claim(name, share)
    table = pd.DataFrame.from_dict(rows, "index", columns=["explains", "after_the_claim"])
    table = table.astype({"explains": float, "after_the_claim": bool}).rename_axis("column")
    return table.sort_values(["after_the_claim", "explains"], ascending=[True, False])


def comes_after_the_claim(name: str, explains: float) -> bool:
    return names.known_only_afterwards(name) or explains > _ANOTHER_AMOUNT


def _groups(column: pd.Series) -> Groups:
    values = read_covariate(column, False, _MOST_LEVELS)
    if isinstance(values, Levels):
        return of_levels(values.codes, list(values.labels), "")
    return of_numbers(values.values, "", 10)


def normal_scores(amounts: Array) -> Array:
    """With a mean of 0. They follow the ranks, so that no few claims decide a comparison."""
    scores = ndtri(pd.Series(amounts).rank().to_numpy() / (amounts.size + 1))
    return np.asarray(scores - scores.mean())


def explained(groups: Groups, scores: Array) -> tuple[float, float]:
    """The share of the scores' variance between the groups, beyond chance; and its p-value."""
    sizes = groups.sizes[groups.sizes > 0]
    between = float(
        np.sum(groups.sums(scores)[groups.sizes > 0] ** 2 / sizes) / (scores.var() or 1.0)
    )
    df = sizes.size - 1
    return (between - df) / scores.size, float(chdtrc(df, between)) if df else 1.0
