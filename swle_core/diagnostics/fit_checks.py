"""What can be seen to be wrong only after the fit."""

from collections.abc import Sequence

import numpy as np

from swle_core.diagnostics.wald import Z95
from swle_core.estimation.cells import Cells
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model
from swle_core.model.fits import Fit
from swle_core.words import listing

_MOSTLY_UNSEEN = 0.5


def fit_warnings(model: Model, fits: Sequence[Fit], anchor: Anchor) -> list[str]:
    warnings = [
        f"{fit.label} has no estimate and is left out of the tests: {fit.problem}."
        for fit in fits
        if not fit.converged
    ]
    if rows := anchor.wild_rows(model):
        warnings.append(
            f"The loss in {rows} is far from all the others and wrecks the standard fit (MLE). "
            "Check it for a keying error or a token payment. Every fit includes it, but δ is "
            "calibrated and the tests are scaled without it."
        )
    converged = [fit for fit in fits if fit.converged]
    if near := [fit.label for fit in converged if _near_boundary(model, fit)]:
        warnings.append(
            f"Close to the boundary of the {model.family.label} family: {listing(near)}. The data "
            "cannot rule out a mean or a dispersion of 0 or infinity there, so the estimates and "
            "their standard errors are unreliable."
        )
    if (unseen := unseen_share(model, fits[0])) > _MOSTLY_UNSEEN:
        share = f"{unseen:.0%}" if unseen < 0.995 else "Over 99%"
        where = "below the deductible"
        if model.settings.truncated_above is not None:
            where += " or above the upper truncation point"
        warnings.append(
            f"{share} of the fitted distribution lies {where}, where no claim was seen. "
            "Ground-up figures are extrapolation; rely only on figures for the covered range."
        )
    if model.family.name == "inverse_gamma":
        phis = (model.sample.predictors.mu_phi(fit.theta)[1] for fit in converged)
        if heavy := [f.label for f, phi in zip(converged, phis, strict=True) if np.max(phi) >= 1]:
            warnings.append(
                f"The fitted mean is infinite (φ ≥ 1) under {listing(heavy)}. "
                "Only limited losses can be priced with such a fit."
            )
    return warnings


def unseen_share(model: Model, fit: Fit) -> float:
    """The fitted probability outside the truncation interval, averaged over the claims."""
    sample, family = model.sample, model.family
    if np.all(sample.lower <= family.floor) and np.all(sample.upper == np.inf):
        return 0.0
    rows = (*sample.predictors.mu_phi(fit.theta), sample.lower, sample.upper)
    cells = Cells.of(family, *rows)
    mu, phi, lower, upper = map(cells.mean, rows)
    eta = family.natural(mu, phi)
    return float(
        cells.share @ -np.expm1(family.moments(eta, lower, upper).k - family.whole(*eta).k)
    )


def _near_boundary(model: Model, fit: Fit) -> bool:
    """Does the 95% interval of 1/φ, or of μ or 1/μ, reach 0 for the average claim?"""
    errors = np.sqrt(np.diag(fit.covariance))
    relative = [errors[model.parameters.n_mean]]
    if model.family.floor == 0:
        power = model.sample.predictors.link.power
        level = fit.theta[0] + np.mean(model.sample.predictors.offset)
        relative.append(errors[0] / abs(power * level) if power else errors[0])
    return bool(Z95 * max(relative) > 1)
