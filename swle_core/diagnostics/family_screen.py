"""A quick look at whether another family would fit better."""

from dataclasses import replace

import numpy as np

from swle_core.arrays import Array
from swle_core.errors import SwleError
from swle_core.families import LOSS_FAMILIES
from swle_core.model.build import Model, build_model
from swle_core.model.fits import fit_mle, log_likelihood
from swle_core.settings import Settings

_ROWS = 2_500


def screen_families(model: Model, mle: Array) -> dict[str, float]:
    """Each loss family's gain in log-likelihood over the current one, where it has a fit.

    To keep this cheap, the current fit's location is the only covariate, and a large portfolio
    is thinned evenly through its losses.
    """
    claims = model.claims
    if claims.loss.min() <= 0:
        return {}
    location = model.family.position(model.sample.predictors.mu_phi(mle)[0])
    rows = np.arange(len(claims))
    if rows.size > _ROWS:
        order = np.lexsort((location, claims.loss))
        rows = order[((np.arange(_ROWS) + 0.5) * rows.size / _ROWS).astype(int)]
    thinned = replace(
        claims,
        recorded=claims.recorded[rows],
        deductible=claims.deductible[rows],
        cap=claims.cap[rows],
        seen=claims.seen.take(rows),
        variables={"location": location[rows]},
    )
    found = {}
    for family in dict.fromkeys([model.family.name, *LOSS_FAMILIES]):
        settings = Settings(claims.settings.loss, family, covariates=("location",))
        try:
            with np.errstate(all="ignore"):
                rival = build_model(replace(thinned, settings=settings))
                found[family] = log_likelihood(rival, fit_mle(rival).theta)
        except SwleError:
            continue
    own = found.pop(model.family.name, np.inf)
    return {family: (value - own) * len(claims) / rows.size for family, value in found.items()}
