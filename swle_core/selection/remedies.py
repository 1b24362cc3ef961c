"""What to try next, read from the pattern in the quantile residuals."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtr

from swle_core.arrays import Array
from swle_core.data.terms import Factor
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.quantile_residuals import quantile_groups
from swle_core.families import FAMILIES
from swle_core.model.build import Model
from swle_core.option_forms import SPLINE_DF
from swle_core.selection.screen import screen_families
from swle_core.words import count, listing

_CLEAR = 0.002  # several patterns are looked for at once, so each must be well beyond chance
_FEW = 0.02


@dataclass(frozen=True)
class Remedy:
    """`changes` are options for `analyze`. `evidence` is a χ² less its df, used only to rank."""

    label: str
    reason: str
    changes: dict[str, Any]
    evidence: float


def suggest_remedies(diagnosis: Diagnosis) -> list[Remedy]:
    """The most promising first. Another family is no remedy when this one fits the body."""
    model, verdict = diagnosis.model, diagnosis.verdict
    if not verdict.rejected:
        return []
    residuals, mle = diagnosis.quantile_residuals(verdict.delta or 1.0), diagnosis.grid.anchor.theta
    misfit = (
        [] if verdict.kind == "outliers" else [_family(model, mle), _two_sided(model, residuals)]
    )
    residuals = np.clip(residuals, -3.5, 3.5)  # so that one wild claim is not a pattern
    variables = model.claims.variables
    groups = {
        name: e.codes(variables)
        if isinstance(e, Factor)
        else quantile_groups(e.values(variables), 6)
        for name, e in model.design.effects.items()
    }
    found = [
        _dispersion(model, residuals, groups) if model.family.takes_dispersion else None,
        _spline(model, residuals, groups),
        _interaction(model, residuals, groups),
        *misfit,
    ]
    return sorted(filter(None, found), key=lambda remedy: -remedy.evidence)


def _evidence(values: Array, groups: Array) -> float:
    """The analysis-of-variance χ² less its df, or 0 if the groups do not clearly differ."""
    sizes = np.bincount(groups)
    sums = np.bincount(groups, values - values.mean())[sizes > 0]
    statistic, df = float(np.sum(sums**2 / sizes[sizes > 0]) / values.var()), sums.size - 1
    return statistic - df if df and chdtrc(df, statistic) < _CLEAR else 0.0


def _dispersion(model: Model, residuals: Array, groups: dict[str, Array]) -> Remedy | None:
    used = model.settings.dispersion
    scores = {}
    for name, group in groups.items():
        centre = np.bincount(group, residuals) / np.bincount(group)
        if name not in used and (score := _evidence(np.abs(residuals - centre[group]), group)):
            scores[name] = score
    if not scores:
        return None
    return Remedy(
        f"Let the dispersion vary with {listing(scores)}",
        f"The spread of the residuals changes with {listing(scores)}.",
        {"dispersion": [*used, *scores]},
        sum(scores.values()),
    )


def _spline(model: Model, residuals: Array, groups: dict[str, Array]) -> Remedy | None:
    settings = model.settings
    scores = {
        name: score
        for name in settings.covariates
        if not isinstance(model.design.effects[name], Factor)
        and name not in settings.splines
        and groups[name].max() >= SPLINE_DF
        and (score := _evidence(residuals, groups[name]))
    }
    if not scores:
        return None
    return Remedy(
        f"Fit a curve for {listing(scores)}",
        f"The residuals bend along {listing(scores)}, so a straight line misses the effect.",
        {"splines": {**settings.splines, **dict.fromkeys(scores, SPLINE_DF)}},
        sum(scores.values()),
    )


def _interaction(model: Model, residuals: Array, groups: dict[str, Array]) -> Remedy | None:
    settings = model.settings
    scores = {}
    for a, b in combinations(settings.covariates[:12], 2):
        if {(a, b), (b, a)} & set(settings.interactions):
            continue
        first, second = groups[a], groups[b]
        if (first.max() + 1) * (second.max() + 1) > 60:
            continue
        left = residuals
        for group in (first, second):  # what either does alone is not an interaction
            left = left - (np.bincount(group, left) / np.bincount(group))[group]
        scores[a, b] = _evidence(left, first * (second.max() + 1) + second)
    if not any(scores.values()):
        return None
    a, b = max(scores, key=scores.__getitem__)
    return Remedy(
        f"Add the interaction of {a} and {b}",
        f"The effect of {a} differs with {b}.",
        {"interactions": [*settings.interactions, (a, b)]},
        scores[a, b],
    )


def _two_sided(model: Model, residuals: Array) -> Remedy | None:
    if not model.settings.one_sided:
        return None
    tiny = residuals[ndtr(residuals) * residuals.size < _CLEAR]
    if not 0 < tiny.size <= max(1, _FEW * residuals.size):
        return None
    return Remedy(
        "Give very small claims less weight too",
        f"The model cannot explain {count(tiny.size, 'very small claim')}, and the standard "
        "weight discounts only large ones.",
        {"two_sided": True},
        float(np.sum(tiny**2 - 1)),
    )


def _family(model: Model, mle: Array) -> Remedy | None:
    gains = screen_families(model, mle)
    best = max(gains, key=gains.__getitem__, default=None)
    if best is None or not gains[best] > 1:
        return None
    return Remedy(
        f"Try the {FAMILIES[best].label} family",
        f"In a quick trial, it explains these claims better than the {model.family.label}.",
        {"family": best} | model.settings.unsuited_to(best),
        2 * gains[best],
    )
