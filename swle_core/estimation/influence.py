"""How far each row moves the estimate, to first order: A⁻¹Jᵀs."""

import numpy as np

from swle_core.estimation.covariance import inverse
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import row_gradients, score
from swle_core.estimation.weights import Weight
from swle_core.numerics.arrays import Array


def row_moves(sample: Sample, theta: Array, weight: Weight, slope: Array | None = None) -> Array:
    """Parameters × rows. Unless `slope` gives A, it is the observed Jacobian."""
    slope = score(sample, theta, weight).information if slope is None else slope
    to_moves = inverse(slope, sample.predictors.free(theta))
    moves = np.empty((theta.size, sample.y.size))
    for rows, lines in row_gradients(sample, theta, weight):
        moves[:, rows] = to_moves @ lines
    return moves
