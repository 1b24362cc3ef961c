"""The verdict: the model fits, a few outliers distort it, or it is the wrong model."""

from dataclasses import dataclass

import numpy as np

from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.wald import LEVEL, Comparison
from swle_core.words import listing, p_equals

_SETTLED = 0.10


@dataclass(frozen=True)
class Verdict:
    kind: str  # consistent, outliers, inconclusive or misspecified
    delta: float | None  # the fit to use, if there is one
    headline: str
    text: str
    drifting: tuple[str, ...] = ()  # the strongest drift first
    rejected: bool = True  # by the overall test


def judge(found: FitSet, overall: float) -> Verdict:
    """Find the first fit that agrees with all later ones."""
    model, fits = found.model, found.converged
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
    if overall >= LEVEL:
        return Verdict(
            "consistent",
            1.0,
            f"No evidence against the {family} model",
            "The estimates hold still when extreme claims are given less weight "
            f"({p_equals(overall)}), so there is no evidence against the {family} model. "
            "Use the standard fit (MLE).",
            rejected=False,
        )

    drifting = _drifting(found.readable)
    moved = (
        f"The estimates move when extreme claims are given less weight ({p_equals(overall)})"
        + (f", most clearly {listing(map(plain_name, drifting), 4)}." if drifting else ".")
    )
    spread = np.array([model.dispersion(fit.theta) for fit in fits])
    candidates = range(1, len(fits) - 2)  # a fit needs two later ones to be judged by
    for k in candidates:
        if not found.agreement(fits[k]) >= LEVEL:
            continue
        explained = k == 1 and found.anchor.kept is not None  # by wild claims alone
        if explained or np.all(np.abs(spread[k:] / spread[k] - 1) <= _SETTLED):
            return Verdict(
                "outliers",
                fits[k].delta,
                f"A few extreme claims distort the {family} fit",
                f"{moved} From {fits[k].label} on they settle, so the model describes the body of "
                f"the losses and the misfit lies in the extreme claims. Use {fits[k].label}, "
                "review those claims, and allow for their cost separately.",
                drifting,
            )
        return Verdict(
            "inconclusive",
            None,
            f"The {family} model is rejected, and the cause is unclear",
            f"{moved} The dispersion keeps moving, so these data cannot tell outliers from a wrong "
            "family. Compare other families, and review the most influential claims.",
            drifting,
        )
    if not candidates:
        return Verdict(
            "inconclusive",
            None,
            f"The {family} model is rejected, and the cause is unclear",
            f"{moved} Telling outliers from a wrong model takes at least three robust fits. "
            "Add values of δ, or compare other families.",
            drifting,
        )
    which, extreme = "ordinary", "outliers"
    if model.settings.one_sided:
        which, extreme = "ordinary or very small", "large claims"
    return Verdict(
        "misspecified",
        None,
        f"The {family} model is the wrong one for these claims",
        f"{moved} They do not settle, so {which} claims disagree with the model too, and removing "
        f"{extreme} will not mend it. Try another family, or let the dispersion vary with the "
        "covariates, before pricing with it.",
        drifting,
    )


def plain_name(parameter: str) -> str:
    names = {"phi": "the dispersion (phi)", "Intercept": "the overall level (Intercept)"}
    return names.get(parameter, parameter)


def _drifting(comparison: Comparison) -> tuple[str, ...]:
    """The parameters whose band around the MLE excludes zero somewhere."""
    residuals = comparison.residuals(0)
    half = residuals.upper - residuals.value
    with np.errstate(divide="ignore", invalid="ignore"):
        strength = np.where(residuals.drifts & (half > 0), np.abs(residuals.value) / half, 0.0)
    strength = strength.max(axis=0)
    return tuple(comparison.parameters.names[i] for i in np.argsort(-strength) if strength[i] > 0)
