"""Fits on the boundary of their family, which stand, and fits close to it."""

from collections.abc import Sequence

import numpy as np

from swle_core.common.thresholds import Z95
from swle_core.common.words import count, listing
from swle_core.model.build import Model
from swle_core.model.fits import Fit


def boundary_notes(model: Model, fits: Sequence[Fit]) -> list[str]:
    family, notes = model.family, []
    asked, kept = model.settings.chosen_family().components, family.components
    if kept and asked != kept:
        limit: str | None = f"one {family.component_name}" if kept == 1 else f"a mixture of {kept}"
        notes.append(
            f"The claims support only {count(kept, 'component')} of the {asked} asked for: any "
            "more would be empty, equal to another or of no use. The fit is the limiting family, "
            f"{limit}."
        )
    limits: dict[str | None, list[str]] = {}
    for fit in fits:
        if not model.predictors.free(fit.theta).all():
            vanished = not model.predictors.free(fit.theta)[0]
            limit = (
                family.vanishing_scale
                if vanished
                else family.limit(*model.predictors.ends(fit.theta))
            )
            limits.setdefault(limit, []).append(fit.label)
    notes += [
        f"On the boundary of the {family.label} family: {listing(labels)}. The limiting family "
        f"there is {limit}. The fit stands, and the parameter on its bound is taken as fixed."
        for limit, labels in limits.items()
    ]
    if model.shift:
        notes.append(
            f"The Pareto tail starts at the deductible, so it is the whole model: the "
            f"{family.label} family describes each loss's excess over the threshold."
        )
    if model.tail and not (excess := model.tail.excess).predictors.free(excess.theta).all():
        end = excess.predictors.family.limit(*excess.predictors.ends(excess.theta))
        notes.append(f"The Pareto tail is on its boundary, where it is {end}. The fit stands.")
    if near := [fit.label for fit in fits if _near_boundary(model, fit)]:
        notes.append(
            f"Close to the boundary of the {family.label} family: {listing(near)}. The data "
            "cannot rule out a mean or a dispersion of 0 or infinity there, so the estimates and "
            "their standard errors are unreliable."
        )
    return notes


def _near_boundary(model: Model, fit: Fit) -> bool:
    """Does the 95% interval of 1/φ, or of μ or 1/μ, reach 0 for the average claim?"""
    errors, predictors = np.sqrt(np.diag(fit.covariance)), model.sample.predictors
    relative = [errors[predictors.n_mean] if model.family.has_phi else 0.0]
    if model.family.floor == 0:
        level = fit.theta[0] + np.mean(predictors.offset)
        power = predictors.link.power
        relative.append(errors[0] / abs(power * level) if power else errors[0])
    return bool(Z95 * max(relative) > 1)
