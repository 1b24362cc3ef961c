"""A quick look at whether another family would fit better."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swle_core.arrays import Array
from swle_core.errors import SwleError
from swle_core.families import FAMILIES, LOSS_FAMILIES
from swle_core.model.build import Model, build_model
from swle_core.model.parts import body_claims
from swle_core.model.severity import Severity
from swle_core.model.standard import fit_standard
from swle_core.settings import Settings

_ROWS = 2_500


def with_parameters(most: int) -> list[str]:
    """The loss families with at most so many parameters when there are no covariates."""
    return [name for name in LOSS_FAMILIES if FAMILIES[name].size <= most]


def rival_gains(model: Model, mle: Array, families: Sequence[str]) -> dict[str, float]:
    """Each family's gain in log-likelihood over the current one, where it has a fit.

    To keep this cheap, the current fit's centre is the only covariate, and a large portfolio is
    thinned evenly through its losses.
    """
    claims, own = body_claims(model.claims)[1], model.settings
    if claims.loss.min() <= 0:
        return {}
    location = model.scale.position(model.body(mle).centre)
    rows = np.arange(len(claims))
    if rows.size > _ROWS:
        order = np.lexsort((location, claims.loss))
        rows = order[((np.arange(_ROWS) + 0.5) * rows.size / _ROWS).astype(int)]
    thinned = replace(claims.take(rows), variables={"location": location[rows]})
    found = {}
    able = (name for name in families if own.counts is None or FAMILIES[name].averages)
    for family in dict.fromkeys([own.family, *able]):
        components = own.components if family == own.family else None
        settings = Settings(own.loss, family, covariates=("location",), components=components)
        try:
            rival = Severity(*fit_standard(build_model(replace(thinned, settings=settings))))
        except SwleError:
            continue
        found[family] = rival.log_likelihoods().sum() * len(claims) / rows.size
    current = found.pop(own.family, np.inf)
    return {family: value - current for family, value in found.items()}
