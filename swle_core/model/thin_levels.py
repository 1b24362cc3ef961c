"""Levels with few claims.

A mixture can line up five claims with its narrow components, and then finds their level to be known
within 10%. The curvature at one peak says nothing of the other peaks. So for prices, a thin level
is given at least the error of its plain average of log losses, and the distance to that average.
"""

import numpy as np

from swle_core.common.thresholds import FEWEST_IN_A_GROUP
from swle_core.model.build import Model
from swle_core.model.fits import Fit
from swle_core.numerics.arrays import Array


def thin_level_covariance(model: Model, fit: Fit) -> Array:
    """What to add to the covariance of the coefficients of the mean."""
    x, variables = model.predictors.x, model.claims.variables
    extra = np.zeros((len(x), len(x)))
    thin = [
        (factor, level)
        for factor in model.design.factors
        if factor.column in model.settings.covariates
        for level in np.flatnonzero(factor.sizes(variables) < FEWEST_IN_A_GROUP)
    ]
    if not (thin and model.settings.can_fit_trend) or model.settings.counts:
        return extra
    residuals = np.log(model.claims.loss) - model.predictors.linear(fit.theta)[0]
    residuals -= model.predictors.offset
    residuals -= residuals.mean()
    for factor, level in thin:
        rows = factor.codes(variables) == level
        average = x[:, rows].mean(axis=1)
        known = average @ fit.covariance[: len(x), : len(x)] @ average
        supported = residuals.var() / rows.sum() + residuals[rows].mean() ** 2
        only_this_level = average * rows.mean()  # since the lines of x are orthonormal
        extra += max(supported - known, 0.0) * np.outer(only_this_level, only_this_level)
    return extra
