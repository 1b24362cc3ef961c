"""The verdict: the model fits, a few outliers distort it, or it is the wrong model.

The questions are asked in order, and the first to be answered settles it:

1. Do a robust fit's residuals show a missing term? Then the model is misspecified.
2. Does the overall test pass? Then it is consistent.
3. Do the ordinary claims, on their own, follow the model? Then there are outliers.
4. Otherwise it is misspecified.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.words import count, listing, p_equals, roughly
from swle_core.data.audit import describe_rows
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.outliers import Outliers, body_misfit, find_outliers, wild_claims_explain
from swle_core.diagnostics.patterns import MissingTerm, missing_terms
from swle_core.diagnostics.wald import LEVEL, Comparison
from swle_core.model.fits import Fit, calibrate, fit_weight
from swle_core.numerics.arrays import Array

LABELS = {
    "consistent": "Consistent",
    "outliers": "Outliers",
    "misspecified": "Misspecified",
    "inconclusive": "Inconclusive",
}


@dataclass(frozen=True)
class Verdict:
    kind: str  # a key of LABELS
    delta: float | None  # the fit that describes the ordinary claims, if there is one
    headline: str
    text: str
    drifting: tuple[str, ...] = ()  # the strongest drift first
    rejected: bool = True  # by the overall test, or by a pattern in the residuals
    missing: tuple[MissingTerm, ...] = ()
    end: str | None = None  # where the outliers are: small, large or both
    rows: tuple[
        int, ...
    ] = ()  # their rows in the file: the large ones first, each end from outside


def middle_fit(grid: FitSet) -> Fit:
    """The robust fit nearest δ = 0.1, or the MLE if there is none."""
    robust = grid.converged[1:]
    return min(robust, key=lambda fit: abs(np.log(fit.delta / 0.1)), default=grid.fits[0])


def judge(grid: FitSet, overall: float, residuals: Callable[[float], Array]) -> Verdict:
    model, robust = grid.model, middle_fit(grid)
    family = model.family.label
    if np.isnan(overall):
        return Verdict(
            "inconclusive",
            None,
            f"The {family} model has not been tested",
            "No robust fit could be compared with the standard one, so nothing shows whether the "
            "model can be trusted. Add values of δ below 1, or see why they failed.",
            rejected=False,
        )
    drifting = _drifting(grid.readable) if overall < LEVEL else ()
    moved = (
        f"The estimates {'move' if overall < LEVEL else 'hold still'} when extreme claims are "
        f"given less weight ({p_equals(overall)})"
        + f", most clearly {listing(map(model.parameters.plain_name, drifting), 3)}"
        * bool(drifting)
    )
    wrong = Verdict("misspecified", None, f"The {family} model is misspecified", "", drifting)
    if missing := tuple(missing_terms(model, residuals(robust.delta))):
        blind = ", but that test cannot see a missing term" * (overall >= LEVEL)
        reasons = " ".join(term.reason for term in missing)
        return replace(
            wrong,
            headline=f"{wrong.headline}: a term is missing",
            text=f"{reasons} {moved}{blind}.",
            missing=missing,
        )
    if overall >= LEVEL:
        return Verdict(
            "consistent",
            1.0,
            f"No evidence against the {family} model",
            f"{moved}, and the residuals show no missing term. Extreme claims do not distort the "
            "standard fit (MLE).",
            rejected=False,
        )
    both_sides = _two_sided(grid, robust)
    cause: str | None = "no robust fit has an estimate"
    if both_sides is not None:
        cause = None if wild_claims_explain(model, grid.anchor) else body_misfit(model, both_sides)
    if both_sides is not None and cause is None:
        if (outliers := find_outliers(model, both_sides)).end:
            return _outliers(grid, robust, outliers, moved, drifting)
        cause = "there are fewer extreme claims than the model expects, not more"
    return replace(wrong, text=f"{moved}. Outliers do not explain it: {cause}.")


def _two_sided(grid: FitSet, robust: Fit) -> Array | None:
    """The estimate under a weight that discounts both ends."""
    model = grid.model
    if robust is grid.fits[0]:
        return None
    if model.settings.one_sided:
        weight = calibrate(model, grid.anchor, two_sided=True).weight(robust.delta)
        robust = fit_weight(model, grid.anchor, robust.label, robust.delta, weight, robust.theta)
    return robust.theta if robust.converged else None


def _outliers(
    grid: FitSet, robust: Fit, found: Outliers, moved: str, drifting: tuple[str, ...]
) -> Verdict:
    model, claims = grid.model, grid.model.claims
    chosen = next((fit for fit in grid.converged[1:] if grid.agreement(fit) >= LEVEL), robust)
    parts = [f"{moved}. The ordinary claims follow the model, as fitted at {chosen.label}."]
    if found.large.size:
        parts.append(
            f"It cannot explain {count(found.large.size, 'large loss')}, of up to about "
            f"{roughly(claims.loss[found.large].max())} "
            f"{describe_rows(claims.rows[found.large], False)}. Nothing in the data can tell a "
            "real large loss from an error. Correct any errors; real losses must be paid for, and "
            "a Pareto tail can price them."
        )
    if found.small.size:
        parts.append(
            f"It cannot explain {count(found.small.size, 'tiny payment')}, of as little as "
            f"{roughly(claims.loss[found.small].min())} "
            f"{describe_rows(claims.rows[found.small], False)}. Such amounts are often fees, token "
            "payments or keying errors. They cost next to nothing, but widen the fitted spread "
            "and so its tail: remove them if they are not claims."
            + " These weights discount only large losses, so make them two-sided."
            * model.settings.one_sided
        )
    which = {"large": "large losses", "small": "tiny payments", "both": "large and tiny claims"}
    return Verdict(
        "outliers",
        chosen.delta,
        f"A few {which[found.end or 'both']} distort the {model.family.label} fit",
        " ".join(parts),
        drifting,
        end=found.end,
        rows=tuple(claims.rows[np.append(found.large, found.small)].tolist()),
    )


def _drifting(comparison: Comparison) -> tuple[str, ...]:
    """The parameters whose band around the MLE excludes zero somewhere."""
    residuals = comparison.residuals(0)
    half = residuals.upper - residuals.value
    with np.errstate(divide="ignore", invalid="ignore"):
        strength = np.where(residuals.drifts & (half > 0), np.abs(residuals.value) / half, 0.0)
    strength = strength.max(axis=0)
    return tuple(comparison.parameters.names[i] for i in np.argsort(-strength) if strength[i] > 0)
