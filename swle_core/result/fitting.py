"""`analyze`, and the steps that it shares with the search."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from swle_core.common.parallel import Progress
from swle_core.data.claims import read_claims
from swle_core.diagnostics.diagnosis import diagnose
from swle_core.model.build import Model, build_model
from swle_core.model.fits import Fit
from swle_core.model.standard import fit_standard
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis


def analyze(
    claims: pd.DataFrame,
    loss: str | None = None,
    family: str | None = None,
    covariates: Sequence[str] | None = None,
    *,
    settings: Settings | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **options: Any,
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
    raises `FitError`.

    >>> from swle_core import load_example
    >>> claims, _ = load_example("outliers")
    >>> result = analyze(claims, loss="loss", covariates=["business"], limit="limit")
    >>> result.verdict.kind
    'outliers'
    """
    model = build_model(
        read_claims(claims, chosen_settings(settings, loss, family, covariates, options))
    )
    result = complete(*fit_standard(model))
    result.add_tests(jobs=jobs, progress=progress)
    return result


def complete(model: Model, mle: Fit) -> Analysis:
    """The rest of the analysis, given the standard fit."""
    return Analysis(diagnose(model, mle))


def chosen_settings(
    settings: Settings | None,
    loss: str | None,
    family: str | None,
    covariates: Sequence[str] | None,
    options: dict[str, Any],
) -> Settings:
    named = {"loss": loss, "family": family, "covariates": covariates}
    return Settings.of(settings, **options, **{k: v for k, v in named.items() if v is not None})
