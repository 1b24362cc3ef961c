"""The verdict: the model fits, a few outliers distort it, or it is the wrong model.

The questions are asked in order, and the first to be answered settles it:

1. Do a robust fit's residuals show a missing term? Then the model is misspecified.
2. Does the overall test pass? Then it is consistent, unless most robust fits have no estimate.
3. Does the body of the claims follow the model, with extreme claims beyond it? Those are outliers.
4. Otherwise it is misspecified.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from swle_core.checks.extremes.naming import ExtremeClaims
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import count, listing, p_equals, roughly
from swle_core.data.audit import describe_rows
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.patterns import MissingTerm
from swle_core.diagnostics.wald import Comparison
from swle_core.numerics.ranks import ascending

_ENDS = {
    "large": "large losses",
    "small": "tiny payments",
    "both": "large and tiny claims",
    "covariate": "far-out covariates",
}


@dataclass(frozen=True)
class Verdict:
    """Does the model fit, do a few outliers distort it, or is it the wrong model?

    delta: the fit that describes the ordinary claims, if there is one
    drifting: the estimates that move between the fits, the strongest first
    missing: the terms that the residuals ask for
    misfit: why outliers do not explain a failed test
    end: where the outliers are: "small", "large" or "both", or only in a "covariate"
    rows: their rows in the file. They are those of `Analysis.extremes`, with the large ones first
        and each end from the outside.
    """

    kind: Literal["consistent", "outliers", "misspecified", "inconclusive"]
    headline: str
    text: str
    delta: float | None = None
    drifting: tuple[str, ...] = ()
    missing: tuple[MissingTerm, ...] = ()
    misfit: str | None = None
    end: str | None = None
    rows: tuple[int, ...] = ()

    @property
    def label(self) -> str:
        return self.kind.title()

    @property
    def rejected(self) -> bool:
        """By the overall test, or by a pattern in the residuals."""
        return self.kind in ("outliers", "misspecified")


def judge(diagnosis: Diagnosis, extreme_claims: Callable[[], ExtremeClaims]) -> Verdict:
    """The verdict. The extreme claims are asked for only if the answer depends on them."""
    overall, family = diagnosis.overall_p_value, diagnosis.model.family.label
    if np.isnan(overall):
        return Verdict(
            "inconclusive",
            f"The {family} model has not been tested",
            "No robust fit could be compared with the standard one, so nothing shows whether the "
            "model can be trusted. Add values of δ below 1, or see why they failed.",
        )
    drifting = _drifting(diagnosis.grid.readable) if overall < LEVEL else ()
    moved = _movement(diagnosis, drifting)
    if missing := diagnosis.missing_terms:
        blind = ", but that test cannot see a missing term" if overall >= LEVEL else ""
        return Verdict(
            "misspecified",
            f"The {family} model is misspecified: a term is missing",
            f"{' '.join(term.reason for term in missing)} {moved}{blind}.",
            drifting=drifting,
            missing=missing,
        )
    if diagnosis.body is None:
        return _passed(diagnosis, moved)
    if diagnosis.body.misfit is None and extreme_claims().named.size:
        return _outliers(diagnosis, extreme_claims(), drifting)
    misfit = diagnosis.body.misfit or (
        "too many claims are out of line to be errors"
        if extreme_claims().too_many
        else "there are fewer extreme claims than the model expects, not more"
    )
    return Verdict(
        "misspecified",
        f"The {family} model is misspecified",
        f"{moved}. Outliers do not explain it: {misfit}.",
        drifting=drifting,
        misfit=misfit,
    )


def _passed(diagnosis: Diagnosis, moved: str) -> Verdict:
    family, robust = diagnosis.model.family.label, diagnosis.grid.fits[1:]
    if 2 * (failed := sum(not fit.converged for fit in robust)) > len(robust):
        return Verdict(
            "inconclusive",
            f"The test of the {family} model is inconclusive",
            f"There is no estimate for {failed} of the {count(len(robust), 'robust fit')}, so "
            f"passing the test ({p_equals(diagnosis.overall_p_value)}) shows little. Try milder "
            "weights, or a simpler family.",
        )
    text = f"{moved}, and the residuals show no missing term."
    if not diagnosis.settings.is_plain:
        text += " A flexible curve can absorb keying errors, so that does not clear the claims."
    return Verdict("consistent", f"No evidence against the {family} model", text, 1.0)


def _outliers(diagnosis: Diagnosis, found: ExtremeClaims, drifting: tuple[str, ...]) -> Verdict:
    grid, claims, middle = diagnosis.grid, diagnosis.model.claims, diagnosis.middle_fit
    settled = next((fit for fit in grid.robust if grid.agreement(fit) >= LEVEL), middle)
    residuals = diagnosis.quantile_residuals(middle.delta)
    large, small, far = map(found.at, ("large", "small", "covariate"))
    large, small = large[ascending(-residuals[large])], small[ascending(residuals[small])]
    ends = [name for name, places in (("large", large), ("small", small)) if places.size]
    end = "both" if len(ends) == 2 else ends[0] if ends else "covariate"
    sentences = [
        f"{_movement(diagnosis, drifting)}.",
        f"The ordinary claims follow the model, as fitted at {settled.label}.",
    ]
    if large.size:
        sentences.append(
            f"It cannot explain {count(large.size, 'large loss')}, of up to about "
            f"{roughly(claims.loss[large].max())} {describe_rows(claims.rows[large], False)}. "
            "Nothing in the data can tell a real large loss from an error. Correct any errors; "
            "real losses must be paid for, and a Pareto tail can price them."
        )
    if small.size:
        sentences.append(
            f"It cannot explain {count(small.size, 'tiny payment')}, of as little as "
            f"{roughly(claims.loss[small].min())} {describe_rows(claims.rows[small], False)}. "
            "Such amounts are often fees, token payments or keying errors. They cost next to "
            "nothing, but widen the fitted spread and so its tail: remove them if they are not "
            "claims."
        )
        if diagnosis.settings.one_sided:
            sentences.append("These weights discount only large losses, so make them two-sided.")
    sentences += [group.evidence for group in found.suspects if group.end == "covariate"]
    return Verdict(
        "outliers",
        f"A few {_ENDS[end]} distort the {diagnosis.model.family.label} fit",
        " ".join(sentences),
        settled.delta,
        drifting,
        end=end,
        rows=tuple(claims.rows[np.concatenate([large, small, far])].tolist()),
    )


def _movement(diagnosis: Diagnosis, drifting: tuple[str, ...]) -> str:
    overall = diagnosis.overall_p_value
    verb = "move" if overall < LEVEL else "hold still"
    text = f"The estimates {verb} when extreme claims are given less weight ({p_equals(overall)})"
    if drifting:
        text += f", most clearly {listing(map(diagnosis.model.parameters.plain_name, drifting), 3)}"
    return text


def _drifting(comparison: Comparison) -> tuple[str, ...]:
    """The parameters whose band around the MLE excludes zero somewhere."""
    residuals = comparison.residuals(0)
    half = residuals.upper - residuals.value
    with np.errstate(divide="ignore", invalid="ignore"):
        strength = np.where(residuals.drifts & (half > 0), np.abs(residuals.value) / half, 0.0)
    strength = strength.max(axis=0)
    return tuple(comparison.parameters.names[i] for i in np.argsort(-strength) if strength[i] > 0)
