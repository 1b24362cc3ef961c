"""The ordinary statsmodels GLM, which takes recorded losses as if nothing was cut off."""

import warnings

import numpy as np
from scipy.linalg import block_diag

from swle_core.common.errors import FitError
from swle_core.estimation.starts import starting_point
from swle_core.estimation.weights import FLAT
from swle_core.model.build import Model
from swle_core.model.fits import Fit

ORDINARY_FAMILIES = ("lognormal", "normal", "gamma", "inverse_gaussian")


def fit_ordinary(model: Model) -> Fit:
    """For a model with the default link and a constant φ.

    The answer is a `Fit` of the same model, so it can be priced and checked under the true cover.
    φ is Pearson's estimate, and is given the variance 2φ²/df that holds for normal errors.
    """
    from statsmodels.genmod import families  # slow to import, so only when it is needed
    from statsmodels.genmod.generalized_linear_model import GLM

    predictors, y = model.sample.predictors, model.sample.y
    logged = {"gamma": families.Gamma, "inverse_gaussian": families.InverseGaussian}
    name = model.family.name
    family = logged[name](families.links.Log()) if name in logged else families.Gaussian()
    offset = np.broadcast_to(predictors.offset, y.shape)
    counts = np.broadcast_to(model.claims.counts, y.shape)
    start = starting_point(model.sample)[: predictors.n_mean]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # convergence is checked below
        try:
            fitted = GLM(y, predictors.x.T, family, offset=offset, var_weights=counts).fit(
                start, tol=1e-10
            )
        except (ValueError, np.linalg.LinAlgError):
            fitted = None
    if fitted is None or not fitted.converged:
        raise FitError(f"statsmodels' {model.family.label} GLM did not converge on these claims.")
    covariance = block_diag(fitted.cov_params(), 2 / fitted.df_resid)
    return Fit(
        "Ordinary GLM", 1.0, FLAT, np.append(fitted.params, np.log(fitted.scale)), covariance
    )
