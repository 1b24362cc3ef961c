"""Models side by side, and the ordinary GLM that ignores deductibles and limits."""

from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.errors import SwleError, warn_of
from swle_core.data.claims import read_claims
from swle_core.diagnostics.diagnosis import Diagnosis, diagnose
from swle_core.families import FAMILIES, LOSS_FAMILIES
from swle_core.model.anchor import Anchor
from swle_core.model.build import build_model
from swle_core.model.plain_glm import ORDINARY_FAMILIES, fit_ordinary
from swle_core.model.standard import refit
from swle_core.options.declarations import options_on
from swle_core.options.option import Topic
from swle_core.options.settings import Settings
from swle_core.result.analysis import Analysis
from swle_core.search.candidates import Candidate, describe, model_options, try_model

COLUMNS = ["verdict", "p_value", "parameters", "claims", "aic", "bic", "limited_mean"]
COLUMNS += ["mean", "actual_to_expected", "problem", "decision"]
ORDINARY = "Ordinary GLM"

Figures = dict[str, Any]


def _figures(result: Analysis) -> Figures:
    return {
        "verdict": result.verdict.kind,
        "p_value": result.overall_p_value,
        "parameters": result.diagnosis.severity().size,
        "claims": result.audit.rows_used,
        "aic": result.aic,
        "bic": result.bic,
    }


def _family_row(result: Analysis, limit: float) -> Figures:
    actual, expected = result.balance().actual.sum(), result.balance().expected.sum()
    return _figures(result) | {
        "limited_mean": result.limited_mean(limit),
        "mean": result.limited_mean(np.inf),
        "actual_to_expected": actual / expected if expected < np.inf else np.nan,
        "decision": result.decision.kind,
    }


def ordinary_analysis(claims: pd.DataFrame, settings: Settings) -> Analysis:
    """statsmodels' GLM of the recorded losses, as a fit of our model."""
    family = settings.family if settings.family in ORDINARY_FAMILIES else "gamma"
    plain = {"link": None, "dispersion": (), "weights": (), "pareto_tail": None, "flat_amounts": ()}
    model = build_model(read_claims(claims, settings.revised(family=family, **plain)))
    with np.errstate(all="ignore"):
        fit = fit_ordinary(model)
        return Analysis(Diagnosis(model, [fit], Anchor(fit.theta), None))


def ordinary_row(claims: pd.DataFrame, settings: Settings, limit: float) -> tuple[str, Figures]:
    """Its users take its fitted means as the recorded losses, so those are what is judged."""
    try:
        result = ordinary_analysis(claims, settings)
    except SwleError as error:
        return ORDINARY, {"verdict": "no fit", "problem": str(error)}
    risks, own = result.diagnosis.severity().fitted, result.model.claims
    means = risks.layer_cost(-np.inf, np.inf)
    figures = _figures(result) | {
        "verdict": "not tested",
        "mean": means.mean(),
        "limited_mean": risks.layer_cost(-np.inf, limit).mean(),
        "actual_to_expected": np.sum(own.counts * (own.loss - own.deductible))
        / np.sum(own.counts * (means - own.deductible)),
    }
    if settings.flat_amounts:  # a density and a point mass have no common scale
        figures |= {"aic": np.nan, "bic": np.nan}
    return f"{ORDINARY} ({describe(result.settings)})", figures


def compare_families(claims: pd.DataFrame, settings: Settings, limit: float) -> pd.DataFrame:
    """A table that sets every loss family beside the ordinary GLM, which ignores the cover.

    Likelihoods are on the currency scale and under each claim's true cover, for the ordinary GLM
    too, so all rows can be compared. A family with no fit has its `problem` stated.

    Parameters
    ----------
    claims, settings
        As for `analyze`. The family in the settings is replaced by each in turn.
    limit
        The column `limited_mean` is E[min(loss, limit)].

    >>> from swle_core import Settings, load_example
    >>> claims, _ = load_example("clean")
    >>> table = compare_families(claims.head(60), Settings("loss", deltas=[0.5]), 5_000)
    >>> table.loc["Gamma", "verdict"]
    'consistent'
    """
    rows: dict[str, Figures] = {}
    excluded: list[str] = []
    for name in (name for name in LOSS_FAMILIES if not settings.counts or FAMILIES[name].averages):
        own = settings.revised(family=name, tail_scan=False, bootstrap=0)
        try:
            result = Analysis(diagnose(refit(read_claims(claims, own))))
            rows[describe(own)] = _family_row(result, limit)
            excluded = [exclusion.notice for exclusion in result.audit.lost]
        except SwleError as error:
            rows[describe(own)] = {"verdict": "no fit", "problem": str(error)}
    warn_of(excluded)
    rows.update([ordinary_row(claims, settings, limit)])
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="model"), COLUMNS)


def comparable(first: Analysis, second: Analysis) -> bool:
    """Likelihoods compare only on the same observations, and checks at the same tolerance."""
    one, other = (vars(result.settings) for result in (first, second))
    return np.array_equal(first.model.claims.places, second.model.claims.places) and all(
        one[name] == other[name] for name in options_on(Topic.CLAIMS, Topic.CHECKS)
    )


def try_beside(result: Analysis, other: Settings) -> Candidate:
    """Another model, on the observations of this result."""
    settings = other
    try:
        settings = result.settings.revised(**model_options(other))
        claims = read_claims(result.audit.source, settings)
    except SwleError as error:
        return Candidate(settings, str(error))
    if not np.array_equal(claims.places, result.model.claims.places):
        return Candidate(
            settings, "It can use other rows than the current model, so the two do not compare."
        )
    return try_model(claims, claims.settings)
