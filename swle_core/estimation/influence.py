"""How far each row moves the estimate, to first order: A⁻¹Jᵀs."""

import numpy as np

from swle_core.estimation.covariance import inverse
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import row_gradients, score
from swle_core.estimation.weights import Weight
from swle_core.numerics.arrays import Array


def row_moves(sample: Sample, theta: Array, weight: Weight, to_moves: Array | None = None) -> Array:
    """Parameters × rows. Unless `to_moves` gives A⁻¹, A is the observed Jacobian of these rows."""
    to_moves = observed_inverse(sample, theta, weight) if to_moves is None else to_moves
    moves = np.empty((theta.size, sample.y.size))
    for rows, lines in row_gradients(sample, theta, weight):
        moves[:, rows] = to_moves @ lines
    return moves


def observed_inverse(sample: Sample, theta: Array, weight: Weight) -> Array:
    return inverse(score(sample, theta, weight).information, sample.predictors.free(theta))
