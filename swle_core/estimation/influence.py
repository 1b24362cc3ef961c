"""How far each row moves the estimate, to first order: A⁻¹Jᵀs."""

import numpy as np

from swle_core.arrays import Array
from swle_core.estimation.covariance import expected_information, inverse
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import row_gradients, score
from swle_core.estimation.weights import Weight


def row_moves(sample: Sample, theta: Array, weight: Weight, *, observed: bool) -> Array:
    """Parameters × rows, with the observed Jacobian for A if asked."""
    if observed:
        slope = score(sample, theta, weight).information
    else:
        slope = expected_information(sample, theta, weight)
    to_moves = inverse(slope, sample.predictors.free(theta))
    moves = np.empty((theta.size, sample.y.size))
    for rows, lines in row_gradients(sample, theta, weight):
        moves[:, rows] = to_moves @ lines
    return moves
