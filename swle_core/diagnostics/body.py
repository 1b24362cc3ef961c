"""If the overall test fails, does the body of the claims, without its ends, follow the model?"""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.errors import SwleError
from swle_core.common.thresholds import LEVEL
from swle_core.data.claims import Claims
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.overall import overall_p_value
from swle_core.diagnostics.ranking import gains_over
from swle_core.distributions.base import Distribution
from swle_core.distributions.quantiles import upper_quantiles
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model
from swle_core.model.fits import Fit, calibrate, fit_weight
from swle_core.model.parts import body_claims
from swle_core.model.standard import refit
from swle_core.numerics.arrays import Array, Indices

# The body lies between each claim's own 1% and 99% quantiles. Under the model it holds 98% of the
# claims, so with fewer than 93% the misfit is not confined to a few.
TRIMMED, _FEWEST_INSIDE = 0.01, 0.93
_BODY_LEVEL = 0.01  # stricter than LEVEL, since it is a second test on the same claims
_RIVAL_LEAD = 2.0  # in log-likelihood: what AIC asks of two more parameters
_ROUGHLY = 0.3  # of the distribution's width


@dataclass(frozen=True)
class Body:
    """If the body follows the model, `theta` is its estimate. Otherwise `misfit` says why not."""

    theta: Array | None = None
    misfit: str | None = None


def examine_body(grid: FitSet, robust: Fit) -> Body:
    """The body is found under a robust fit that discounts both ends."""
    model = grid.model.robust
    if model.settings.one_sided and robust is not grid.fits[0]:
        weight = calibrate(model, grid.anchor, two_sided=True).weight(robust.delta)
        robust = fit_weight(model, grid.anchor, robust.label, robust.delta, weight, robust.theta)
    if robust is grid.fits[0] or not robust.converged:
        return Body(misfit="no robust fit has an estimate")
    if not _wild_claims_explain(model, grid.anchor) and (misfit := _misfit(model, robust.theta)):
        return Body(misfit=misfit)
    return Body(robust.theta)


def _misfit(model: Model, robust: Array) -> str | None:
    """Why the body, as a truncated sample, does not follow the model either."""
    claims, risks = body_claims(model.claims)[1], model.body(robust)
    rows, kept = _trimmed(claims, risks)
    if len(kept) < _FEWEST_INSIDE * len(claims):
        outside = 1 - len(kept) / len(claims)
        return f"{outside:.0%} of the claims lie where the model puts only {2 * TRIMMED:.0%}"
    try:
        if not overall_p_value(refit(kept)) >= _BODY_LEVEL:
            return "the test still fails once both ends are set aside"
    except SwleError:
        return "the model has no fit once both ends are set aside"
    gains = gains_over(kept, risks.take(rows), 2)
    if max(gains.values(), default=0.0) > _RIVAL_LEAD:
        rival = max(gains, key=gains.__getitem__)
        return f"the {rival.label} family fits the body of the claims better"
    return None


def _trimmed(claims: Claims, risks: Distribution) -> tuple[Indices, Claims]:
    seen = claims.seen
    # Any bounds serve, and claims that share theirs are far quicker to fit.
    cells = risks.cells(seen.lower, seen.upper, step=_ROUGHLY)
    bounds = cells.mean(seen.lower), cells.mean(seen.upper)
    low, high = (
        cells.spread(upper_quantiles(risks.merged(cells), *bounds, tail))
        for tail in (1 - TRIMMED, TRIMMED)
    )
    # A bound inside an interval of censoring cannot be applied, and moves out to its end.
    for start, end in seen.scheme or ():
        low = np.where((start < low) & (low < end), start, low)
        high = np.where((start < high) & (high < end), end, high)
    middle = np.where(seen.most < seen.upper, claims.loss, seen.least)
    rows = np.flatnonzero(
        (middle >= low) & (middle <= high) | (seen.least < low) & (seen.most >= high)
    )
    low = np.minimum(low, seen.least)
    high = np.where(seen.most < seen.upper, np.maximum(high, seen.most), high)
    high = np.where((seen.least < seen.most) & (seen.most == seen.upper), seen.upper, high)
    seen = replace(seen, top=seen.censoring_points, still_open=np.zeros(len(claims), dtype=bool))
    return rows, replace(_plain(claims), seen=seen.truncated(low, high)).take(rows)


def _wild_claims_explain(model: Model, anchor: Anchor) -> bool:
    """Does the model pass its test once the wild claims alone are set aside?"""
    if anchor.kept is None:
        return False
    tame = _plain(body_claims(model.claims)[1]).take(np.flatnonzero(anchor.kept))
    try:
        return overall_p_value(refit(tame)) >= LEVEL
    except SwleError:
        return False


def _plain(body: Claims) -> Claims:
    """Without the options that a part of the claims may be unable to take."""
    return replace(
        body, settings=body.settings.revised(pareto_tail=None, flat_amounts=(), base_levels={})
    )
