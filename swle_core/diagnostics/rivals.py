"""A quick look at whether another family would fit better."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from swle_core.common.errors import SwleError
from swle_core.data.claims import Claims
from swle_core.distributions.base import Distribution
from swle_core.estimation.starts import maximise
from swle_core.families import FAMILIES, LOSS_FAMILIES
from swle_core.model.build import Model, build_model
from swle_core.model.standard import fit_standard
from swle_core.numerics.arrays import Array, crunching
from swle_core.numerics.ranks import ascending
from swle_core.options.settings import Settings

_ROWS = 2_500
_LOG = logging.getLogger(__name__)


def rival_gains(claims: Claims, fitted: Distribution, most: int) -> Iterator[tuple[str, float]]:
    """Each family of at most so many parameters, with its gain in log-likelihood over the fitted.

    To keep this cheap, the fitted centre is the only covariate, each rival has one start, and a
    large portfolio is thinned evenly through its losses.
    """
    own = claims.settings
    if claims.loss.min() <= 0:
        return
    location, rows = fitted.scale.position(fitted.centre), np.arange(len(claims))
    if rows.size > _ROWS:
        order = ascending(claims.loss, location)
        rows = order[((np.arange(_ROWS) + 0.5) * rows.size / _ROWS).astype(int)]
    thinned = replace(claims.take(rows), variables={"location": location[rows]})

    def model_of(family: str, components: int | None = None) -> Model:
        settings = Settings(own.loss, family, covariates=("location",), components=components)
        return build_model(replace(thinned, settings=settings))

    try:
        model, fit = fit_standard(model_of(own.family, own.components))
    except SwleError:
        return
    current = _log_likelihood(model, fit.theta)
    for name in LOSS_FAMILIES:
        able = FAMILIES[name].size <= most and (own.counts is None or FAMILIES[name].averages)
        if able and name != own.family:
            gain = _best_log_likelihood(model_of(name)) - current
            if np.isfinite(gain):
                yield name, gain * len(claims) / rows.size


def _best_log_likelihood(rival: Model) -> float:
    """NaN if the rival has no fit, for whatever reason: it must not stop this analysis."""
    try:
        found = maximise(rival.sample, tries=1)
        return np.nan if found.failure else _log_likelihood(rival, found.theta)
    except Exception:
        _LOG.exception("The %s family raised an error.", rival.family.name)
        return np.nan


def _log_likelihood(model: Model, theta: Array) -> float:
    seen = model.claims.seen
    with crunching():
        each = model.body(theta).log_likelihood(seen.least, seen.most, seen.lower, seen.upper)
    return float(each.sum())
