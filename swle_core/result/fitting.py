"""`analyze`, and the steps that it shares with the search."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import pandas as pd

from swle_core.common.errors import warn_of
from swle_core.common.parallel import Progress
from swle_core.options.keywords import Keywords, lists_options
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis


@lists_options
def analyze(
    claims: pd.DataFrame,
    loss: str | None = None,
    family: str | None = None,
    covariates: Sequence[str] | None = None,
    *,
    settings: Settings | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[Keywords],
) -> Analysis:
    """Fit a loss model, test it, check it against the money, and decide whether to price with it.

    The standard fit (MLE) is followed by a robust fit for each δ, which gives extreme claims less
    weight. If the model is right, their estimates agree.

    Parameters
    ----------
    claims
        A pandas, polars or Arrow table with one row per claim. `read_table` makes one from a file.
    loss
        The column of amounts.
    family
        The distribution of a loss, such as "lognormal" (the default), "gamma" or "burr".
    covariates
        The columns to rate by. Text is a category, and a number is a straight-line effect.
    settings
        Options to start from, such as an earlier `result.settings`. Other arguments override them.
    jobs, progress
        For the bootstrap: the processes to use, and a function that is told (done, total).
    **options
        Any field of `Settings`, such as `deductible`, `limit` or `deltas`. See `help(Settings)`.

    Returns
    -------
    An `Analysis`. Input that cannot be used raises `DataError`, and a model with no finite estimate
    raises `FitError`. Rows that are excluded, and robust fits that fail, raise a `SwleWarning`.

    >>> from swle_core import load_example
    >>> claims, _ = load_example("outliers")
    >>> result = analyze(claims, loss="loss", covariates=["business"], limit="limit")
    >>> result.verdict.kind
    'outliers'
    """
    chosen = chosen_settings(settings, loss, family, covariates, options)
    result = Analysis.of(claims, chosen, jobs, progress)
    warn_of(result.diagnosis.urgent_warnings)
    return result


def chosen_settings(
    settings: Settings | None,
    loss: str | None,
    family: str | None,
    covariates: Sequence[str] | None,
    options: Mapping[str, Any],
) -> Settings:
    named = {"loss": loss, "family": family, "covariates": covariates}
    return Settings.of(settings, **options, **{k: v for k, v in named.items() if v is not None})
