"""The verdict: the model fits, a few outliers distort it, or it is the wrong model.

The questions are asked in order, and the first to be answered settles it:

1. Do a robust fit's residuals show a missing term? Then the model is misspecified.
2. Does the overall test pass? Then it is consistent, unless most robust fits have no estimate.
3. Do the ordinary claims, on their own, follow the model? Then there are outliers.
4. Otherwise it is misspecified.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from swle_core.common.thresholds import LEVEL
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.outliers import (
    Misfit,
    Outliers,
    body_misfit,
    find_outliers,
    wild_claims_explain,
)
from swle_core.diagnostics.patterns import MissingTerm, missing_terms
from swle_core.diagnostics.wald import Comparison
from swle_core.model.fits import Fit, calibrate, fit_weight
from swle_core.numerics.arrays import Array

Kind = Literal["consistent", "outliers", "misspecified", "inconclusive"]


@dataclass(frozen=True)
class Judgement:
    """The facts of the verdict. `wording.verdict` adds its sentences."""

    kind: Kind
    delta: float | None = None  # the fit that describes the ordinary claims, if there is one
    drifting: tuple[str, ...] = ()  # the strongest drift first
    missing: tuple[MissingTerm, ...] = ()
    misfit: Misfit | None = None  # why outliers do not explain a failed test
    outliers: Outliers | None = None
    rows: tuple[int, ...] = ()  # of the outliers: the large ones first, each end from outside

    @property
    def rejected(self) -> bool:
        """By the overall test, or by a pattern in the residuals."""
        return self.kind in ("outliers", "misspecified")

    @property
    def end(self) -> str | None:
        """Where the outliers are: small, large or both."""
        return self.outliers.end if self.outliers else None


def middle_fit(grid: FitSet) -> Fit:
    """The robust fit nearest δ = 0.1, or the MLE if there is none."""
    robust = grid.converged[1:]
    return min(robust, key=lambda fit: abs(np.log(fit.delta / 0.1)), default=grid.fits[0])


def judge(grid: FitSet, overall: float, residuals: Callable[[float], Array]) -> Judgement:
    """The verdict, from the overall p-value and the quantile residuals at any δ."""
    if np.isnan(overall):
        return Judgement("inconclusive")
    robust = middle_fit(grid)
    drifting = _drifting(grid.readable) if overall < LEVEL else ()
    if missing := tuple(missing_terms(grid.model, residuals(robust.delta))):
        return Judgement("misspecified", drifting=drifting, missing=missing)
    if overall >= LEVEL:
        most_failed = 2 * (len(grid.converged) - 1) < len(grid.fits) - 1
        return Judgement("inconclusive") if most_failed else Judgement("consistent", 1.0)
    found = _explanation(grid, robust)
    if isinstance(found, Misfit):
        return Judgement("misspecified", drifting=drifting, misfit=found)
    settled = next((fit for fit in grid.converged[1:] if grid.agreement(fit) >= LEVEL), robust)
    rows = grid.model.claims.rows[np.append(found.large, found.small)]
    return Judgement("outliers", settled.delta, drifting, outliers=found, rows=tuple(rows.tolist()))


def _explanation(grid: FitSet, robust: Fit) -> Outliers | Misfit:
    """The outliers that explain why the test failed, or why none do."""
    model = grid.model
    if (both_sides := _two_sided(grid, robust)) is None:
        return Misfit("no_robust_fit")
    if not wild_claims_explain(model, grid.anchor) and (misfit := body_misfit(model, both_sides)):
        return misfit
    outliers = find_outliers(model, both_sides)
    return outliers if outliers.end else Misfit("too_few_extremes")


def _two_sided(grid: FitSet, robust: Fit) -> Array | None:
    """The estimate under a weight that discounts both ends."""
    model = grid.model
    if robust is grid.fits[0]:
        return None
    if model.settings.one_sided:
        weight = calibrate(model, grid.anchor, two_sided=True).weight(robust.delta)
        robust = fit_weight(model, grid.anchor, robust.label, robust.delta, weight, robust.theta)
    return robust.theta if robust.converged else None


def _drifting(comparison: Comparison) -> tuple[str, ...]:
    """The parameters whose band around the MLE excludes zero somewhere."""
    residuals = comparison.residuals(0)
    half = residuals.upper - residuals.value
    with np.errstate(divide="ignore", invalid="ignore"):
        strength = np.where(residuals.drifts & (half > 0), np.abs(residuals.value) / half, 0.0)
    strength = strength.max(axis=0)
    return tuple(comparison.parameters.names[i] for i in np.argsort(-strength) if strength[i] > 0)
