"""The overall test alone. It needs the MLE and the weights, and none of the robust fits."""

import numpy as np

from swle_core.diagnostics.score_test import ScoreTests
from swle_core.estimation.covariance import model_products
from swle_core.estimation.weights import FLAT
from swle_core.model.anchor import choose_anchor
from swle_core.model.build import with_guard
from swle_core.model.fits import calibrate, grid_weights
from swle_core.model.severity import Severity


def overall_p_value(standard: Severity) -> float:
    model, mle = with_guard(standard.model), standard.fit
    with np.errstate(all="ignore"):
        calibration = calibrate(model, choose_anchor(model, mle.theta))
        weights = [weight for _, weight in grid_weights(model, calibration) if weight is not None]
    sample, every = model.sample, [FLAT, *weights]
    known = sample.model_covariance_holds
    products = model_products(sample, mle.theta, every, crossed=False) if known else None
    tests = ScoreTests.at(sample, mle.theta, every, 0, products)
    return tests.agreement(range(1, 1 + len(weights)))
