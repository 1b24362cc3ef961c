"""Each loss relative to its risk's typical loss, so that all the claims form one population."""

from dataclasses import replace

import numpy as np

from swle_core.common.errors import SwleError
from swle_core.data.claims import Claims
from swle_core.data.screening import flat_candidates
from swle_core.families import YARDSTICK
from swle_core.model.severity import Severity
from swle_core.model.standard import refit
from swle_core.numerics.arrays import Indices
from swle_core.options.settings import Settings

_BEYOND_THE_REST = 0.99  # a quantile of the claims that are on no flat amount


def standard_settlements(claims: Claims) -> tuple[float, ...]:
    """The flat amounts, chosen or not. One beyond nearly all other claims may be a placeholder."""
    if claims.settings.counts:
        return ()
    amounts = claims.settings.flat_amounts or tuple(flat_candidates(claims, together=1.0))
    others = claims.nominal_loss[~claims.on_amounts(amounts)] if amounts else np.empty(0)
    if others.size == 0:
        return ()
    return tuple(amount for amount in amounts if amount <= np.quantile(others, _BEYOND_THE_REST))


def yardstick(priced: Severity, flat: tuple[float, ...]) -> Severity:
    """A fit of each risk's median that no flexible curve has bent: a robust family's MLE."""
    claims = priced.model.claims
    if claims.settings.counts or not priced.model.design.effects:
        return priced
    settings = claims.settings.revised(family=YARDSTICK, pareto_tail=None, flat_amounts=flat)
    try:
        return refit(claims.under(settings), refit_trend=False)
    except SwleError:
        return priced


def relative_claims(robust: Severity, flat: tuple[float, ...]) -> tuple[Indices, Claims]:
    """The claims that are on none of these amounts, with their positions.

    Each is divided by its risk's typical loss under the robust fit, and so is its cover. Where the
    spread varies by risk, the logs are also brought to the average spread.
    """
    claims, centre = robust.model.claims, robust.smooth.centre
    power, own = 1 / robust.model.spreads(robust.fit.theta), claims.settings
    if np.ndim(power):
        seen = claims.seen.mapped(lambda amount: (np.maximum(amount, 0) / centre) ** power)
    else:
        seen = claims.seen.times(1 / centre)
    settings = Settings(own.loss, own.family, counts=own.counts)
    relative = replace(claims, settings=settings, seen=seen, variables={})
    if not flat:
        return np.arange(len(claims)), relative
    return (rows := np.flatnonzero(~claims.on_amounts(flat))), relative.take(rows)
