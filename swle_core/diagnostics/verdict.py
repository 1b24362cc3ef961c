"""The verdict: the model fits, a few outliers distort it, or it is the wrong model."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.wald import LEVEL, Comparison
from swle_core.words import listing, p_equals

_PHI_SETTLED = 0.10
_GROSS = 4.0  # standard errors


@dataclass(frozen=True)
class Verdict:
    kind: str  # consistent, outliers, inconclusive or misspecified
    delta: float | None  # the fit to use, if there is one
    headline: str
    text: str
    drifting: tuple[str, ...] = ()  # the strongest drift first
    rejected: bool = True  # by the overall test


def masked_p_value(found: FitSet, agreement: float) -> float | None:
    """The p-value of a gross move in φ that the Wald tests missed, if there is one.

    Outliers can inflate the covariance enough to hide themselves. Under a true model a robust fit
    differs from the MLE by less than its own variance, which they do not inflate.
    """
    if not agreement >= LEVEL:
        return None
    log_phi, (mle, robust) = found.model.parameters.n_mean, found.converged[:2]
    statistic = (mle.theta - robust.theta)[log_phi] ** 2 / robust.covariance[log_phi, log_phi]
    return float(chdtrc(1, statistic)) if statistic > _GROSS**2 else None


def judge(found: FitSet, overall: float) -> Verdict:
    """Find the first fit that agrees with all later ones."""
    model, fits, comparison = found.model, found.converged, found.comparison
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

    drifting = _drifting(comparison)
    moved = (
        f"The estimates move when extreme claims are given less weight ({p_equals(overall)})"
        + (f", most clearly {listing(map(plain_name, drifting), 4)}." if drifting else ".")
    )
    phi = np.array([model.average_phi(fit.theta) for fit in fits])
    candidates = range(1, len(fits) - 2)  # a fit needs two later ones to be judged by
    for k in candidates:
        if not comparison.agreement(k) >= LEVEL:
            continue
        explained = k == 1 and found.anchor.kept is not None  # by wild claims alone
        if explained or np.all(np.abs(phi[k:] / phi[k] - 1) <= _PHI_SETTLED):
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
