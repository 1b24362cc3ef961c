"""Families and model variants side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from swle_core.analysis import analyze
from swle_core.data.claims import read_claims
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.quantile_residuals import qq_points
from swle_core.errors import SwleError
from swle_core.families import FAMILIES, LOSS_FAMILIES
from swle_core.model.anchor import Anchor
from swle_core.model.build import build_model
from swle_core.model.ordinary import ORDINARY_FAMILIES, fit_ordinary
from swle_core.result import Analysis
from swle_core.settings import OBSERVATION_OPTIONS, REGRESSION_OPTIONS, Settings
from swle_core.words import amount, count, listing

COLUMNS = ["verdict", "p_value", "parameters", "claims", "aic", "bic", "limited_mean"]
COLUMNS += ["mean", "actual_to_expected", "problem"]
ORDINARY = "Ordinary GLM"


@dataclass(frozen=True)
class Variant:
    """What a comparison needs of one model. It is small, so a session can keep many."""

    name: str
    settings: Settings
    figures: dict[str, object] = field(default_factory=dict)
    qq: pd.DataFrame | None = None


def describe(settings: Settings, beside: Settings | None = None) -> str:
    """A short name for a model: its family, what was added, and how it differs from `beside`."""
    beside = beside or settings
    family = settings.chosen_family()
    parts = [family.label + (f" of {family.components}" if family.components else "")]
    if settings.link_function() is not FAMILIES[settings.family].links[0]:
        parts.append(f"{settings.link} link")
    if settings.pareto_tail is not None:
        parts.append(f"Pareto tail above {amount(settings.pareto_tail)}")
    if settings.flat_amounts:
        parts.append(count(len(settings.flat_amounts), "flat amount"))
    extras = {
        "φ by": settings.dispersion,
        "spline on": tuple(settings.splines),
        "with": tuple(f"{a} × {b}" for a, b in settings.interactions),
        "plus": tuple(c for c in settings.covariates if c not in beside.covariates),
        "without": tuple(c for c in beside.covariates if c not in settings.covariates),
        "log of": tuple(c for c in settings.log if c not in beside.log),
        "levels of": tuple(c for c in settings.categorical if c not in beside.categorical),
    }
    return ", ".join(
        parts + [f"{lead} {listing(names, 3)}" for lead, names in extras.items() if names]
    )


def comparison_limit(result: Analysis) -> float:
    """A round amount near the 99th percentile of the losses, at which prices are compared."""
    return float(f"{np.quantile(result.model.claims.loss, 0.99):.1g}")


def summarise(result: Analysis, limit: float) -> Variant:
    balance = result.balance()
    expected = balance.expected.sum()
    figures = {
        "verdict": result.verdict.kind,
        "p_value": result.overall_p_value,
        "parameters": result.diagnosis.severity().size,
        "claims": result.audit.rows_used,
        "aic": result.aic,
        "bic": result.bic,
        "limited_mean": result.limited_mean(limit),
        "mean": result.limited_mean(np.inf),
        "actual_to_expected": balance.actual.sum() / expected if expected < np.inf else np.nan,
    }
    qq = qq_points(result.quantile_residuals().to_numpy(), 200)
    return Variant(describe(result.settings), result.settings, dict(figures), qq)


def candidates(
    current: Settings, tried: Sequence[Settings], families: Sequence[str]
) -> list[Settings]:
    """The current model, its regression under each family, then the other models tried.

    Only models of the same observations are kept, since only their likelihoods compare.
    """
    found = [family_settings(current, name) for name in dict.fromkeys([current.family, *families])]
    for settings in reversed(tried):
        if any(getattr(settings, name) != getattr(current, name) for name in OBSERVATION_OPTIONS):
            continue
        regression = {name: getattr(settings, name) for name in REGRESSION_OPTIONS}
        if (
            variant := replace(family_settings(current, settings.family), **regression)
        ) not in found:
            found.append(variant)
    return found


def with_distinct_names(variants: Sequence[Variant], current: Settings) -> list[Variant]:
    named: dict[str, Variant] = {}
    for number, variant in enumerate(variants, 1):
        name = describe(variant.settings, current)
        name = f"{name} (variant {number})" if name in named else name
        named[name] = replace(variant, name=name)
    return list(named.values())


def family_settings(settings: Settings, family: str) -> Settings:
    """The same regression under another family, without the slow extra tests."""
    return settings.revised(family=family, tail_scan=False, bootstrap=0)


def fit_variant(claims: pd.DataFrame, settings: Settings, limit: float) -> Variant:
    """A model that fails says why, so that it does not stop the rest."""
    try:
        return summarise(analyze(claims, settings=settings), limit)
    except SwleError as error:
        return Variant(describe(settings), settings, {"verdict": "no fit", "problem": str(error)})


def ordinary_analysis(claims: pd.DataFrame, settings: Settings) -> Analysis:
    """The GLM that ignores deductibles and limits, ready to be priced under the true cover."""
    family = settings.family if settings.family in ORDINARY_FAMILIES else "gamma"
    plain = replace(
        family_settings(settings, family),
        link=None,
        dispersion=(),
        weights=(),
        pareto_tail=None,
        flat_amounts=(),
    )
    model = build_model(read_claims(claims, plain))
    with np.errstate(all="ignore"):
        fit = fit_ordinary(model)
        return Analysis(Diagnosis(model, [fit], Anchor(fit.theta), None))


def ordinary_variant(claims: pd.DataFrame, settings: Settings, limit: float) -> Variant:
    try:
        found = summarise(ordinary_analysis(claims, settings), limit)
    except SwleError as error:
        return Variant(ORDINARY, settings, {"verdict": "no fit", "problem": str(error)})
    figures = found.figures | {"verdict": "not tested"}
    if settings.flat_amounts:  # a density and a point mass have no common scale
        figures |= {"aic": np.nan, "bic": np.nan}
    return replace(found, name=f"{ORDINARY} ({found.name})", figures=figures)


def variants_table(variants: Sequence[Variant]) -> pd.DataFrame:
    index = pd.Index([variant.name for variant in variants], name="model")
    return pd.DataFrame([variant.figures for variant in variants], index, COLUMNS)


def compare_families(claims: pd.DataFrame, settings: Settings, limit: float) -> pd.DataFrame:
    """The loss families and the ordinary GLM: verdict, AIC and BIC, and the MLE's prices.

    Likelihoods are on the currency scale and under each claim's true cover, for the ordinary GLM
    too, so all rows can be compared. `limited_mean` is E[min(loss, limit)].
    """
    found = [fit_variant(claims, family_settings(settings, name), limit) for name in LOSS_FAMILIES]
    return variants_table([*found, ordinary_variant(claims, settings, limit)])
