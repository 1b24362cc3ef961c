"""A quick look at whether another family would fit better."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from swle_core.data.claims import Claims
from swle_core.distributions.base import Distribution
from swle_core.errors import SwleError
from swle_core.families import FAMILIES, LOSS_FAMILIES
from swle_core.model.build import build_model
from swle_core.model.severity import Severity
from swle_core.model.standard import fit_standard
from swle_core.settings import Settings

_ROWS = 2_500


def rival_gains(claims: Claims, fitted: Distribution, most: int) -> Iterator[tuple[str, float]]:
    """Each family of at most so many parameters, with its gain in log-likelihood over the fitted.

    To keep this cheap, the fitted centre is the only covariate, and a large portfolio is thinned
    evenly through its losses.
    """
    own = claims.settings
    if claims.loss.min() <= 0:
        return
    location, rows = fitted.scale.position(fitted.centre), np.arange(len(claims))
    if rows.size > _ROWS:
        order = np.lexsort((location, claims.loss))
        rows = order[((np.arange(_ROWS) + 0.5) * rows.size / _ROWS).astype(int)]
    thinned = replace(claims.take(rows), variables={"location": location[rows]})

    def log_likelihood(family: str, components: int | None = None) -> float:
        settings = Settings(own.loss, family, covariates=("location",), components=components)
        try:
            rival = Severity(*fit_standard(build_model(replace(thinned, settings=settings))))
        except SwleError:
            return np.nan
        return float(rival.log_likelihoods().sum() * len(claims) / rows.size)

    if np.isnan(current := log_likelihood(own.family, own.components)):
        return
    for name in LOSS_FAMILIES:
        able = FAMILIES[name].size <= most and (own.counts is None or FAMILIES[name].averages)
        if able and name != own.family and np.isfinite(gain := log_likelihood(name) - current):
            yield name, gain
