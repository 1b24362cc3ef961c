"""A quick look at whether another family would fit better."""

from dataclasses import replace

import numpy as np

from swle_core.arrays import Array
from swle_core.errors import SwleError
from swle_core.families import FAMILIES, LOSS_FAMILIES
from swle_core.model.build import Model, build_model
from swle_core.model.severity import Severity
from swle_core.model.standard import fit_standard
from swle_core.settings import Settings

_ROWS = 2_500
_QUICK = [name for name in LOSS_FAMILIES if len(FAMILIES[name].shape_names) < 2]


def screen_families(model: Model, mle: Array) -> dict[str, float]:
    """Each simple family's gain over the current one in log-likelihood, less BIC's penalty.

    To keep this cheap, the current fit's centre is the only covariate, and a large portfolio is
    thinned evenly through its losses.
    """
    claims, own = model.claims.take(model.rows), model.settings
    if claims.loss.min() <= 0:
        return {}
    location = model.scale.position(model.body(mle).centre)
    rows = np.arange(len(claims))
    if rows.size > _ROWS:
        order = np.lexsort((location, claims.loss))
        rows = order[((np.arange(_ROWS) + 0.5) * rows.size / _ROWS).astype(int)]
    thinned = replace(claims.take(rows), variables={"location": location[rows]})
    if own.pareto_tail is not None:
        thinned = replace(thinned, seen=thinned.seen.capped(own.pareto_tail))
    found = {}
    for family in dict.fromkeys([own.family, *_QUICK]):
        components = own.components if family == own.family else None
        settings = Settings(own.loss, family, covariates=("location",), components=components)
        try:
            rival = Severity(*fit_standard(build_model(replace(thinned, settings=settings))))
        except SwleError:
            continue
        fit = rival.log_likelihoods().sum() * len(claims) / rows.size
        found[family] = fit - rival.size * np.log(len(claims)) / 2
    current = found.pop(own.family, np.inf)
    return {family: value - current for family, value in found.items()}
