"""Weighted sums of products of covariates, which take most of the time of a large fit."""

import math

import numpy as np

from swle_core.numerics.arrays import Array, strips

_ROWS = 4_096  # at a time, so that the weighted covariates of a large book are never held whole


def weighted_sums(
    a: Array, weights: Array, b: Array, others: Array | None = None
) -> tuple[Array, Array]:
    """Σ w·abᵀ over the rows for each line of `weights`, and Σ w·a for each line of `others`."""
    size = a.shape[1]
    lines = weights.reshape(math.prod(weights.shape[:-1]), 1, size)
    total = np.zeros((len(lines) * len(b), len(a)))
    for rows in strips(size, _ROWS):
        weighted = lines[..., rows] * b[:, rows]
        total += weighted.reshape(len(total), -1) @ a[:, rows].T
    squares = total.reshape(*weights.shape[:-1], len(b), len(a)).mT
    return squares, np.empty((0, len(a))) if others is None else others @ a.T
