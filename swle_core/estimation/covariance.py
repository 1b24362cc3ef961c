"""The joint covariance of several fits: Cov(θ̂_k, θ̂_l) = A_k⁻¹ Λ_kl A_l⁻ᵀ.

Λ_kl = Σ JᵀE[s_k s_lᵀ]J. The score has mean zero at every θ, so A_k is Λ between fit k and the
flat weight. `expectation` has the formula for one row.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from swle_core.estimation.expectation import expected_products
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import row_gradients, score
from swle_core.estimation.weights import FLAT, Weight
from swle_core.numerics.arrays import Array, Mask, cluster_sums

_HIGH_LEVERAGE = 0.09


@dataclass(frozen=True)
class Products:
    """A (fits × θ × θ) and Λ (fits × fits × θ × θ). Only `free` parameters vary."""

    slopes: Array
    meat: Array
    free: Mask

    def take(self, fits: Sequence[int]) -> "Products":
        return Products(self.slopes[list(fits)], self.meat[np.ix_(fits, fits)], self.free)

    @property
    def covariance(self) -> Array:
        inverses = inverse(self.slopes, self.free)
        return np.asarray(inverses[:, None] @ self.meat @ inverses.swapaxes(1, 2)[None])


def inverse(slopes: Array, free: Mask) -> Array:
    """A⁻¹ over the free parameters and 0 for the rest, or NaN if A is singular."""
    out, (i, j) = np.zeros_like(slopes), np.ix_(free, free)
    try:
        out[..., i, j] = np.linalg.inv(slopes[..., i, j])
    except np.linalg.LinAlgError:
        out[..., i, j] = np.nan
    return out


def at_least(covariance: Array, floor: Array) -> Array:
    """The covariance, raised to the floor in every direction in which it is below it.

    A level that lies within one cluster has scores that sum to 0, and would seem to have no error.
    """
    free = np.ix_(*[np.diag(floor) > 0] * 2)
    try:
        root = np.linalg.cholesky(floor[free])
        values, vectors = np.linalg.eigh(
            np.linalg.solve(root, np.linalg.solve(root, covariance[free]).T)
        )
    except np.linalg.LinAlgError:
        return covariance
    out, axes = np.zeros_like(floor), root @ vectors
    out[free] = (axes * np.maximum(values, 1.0)) @ axes.T
    return out


def model_products(
    sample: Sample, theta: Array, weights: Sequence[Weight], *, crossed: bool = True
) -> Products:
    """What the model expects when θ is true. Unless `crossed`, Λ between two weights is left 0."""
    stack = [FLAT, *(weight for weight in weights if not weight.flat)]
    wanted = [(k, j) for k in range(len(stack)) for j in range(k + 1) if crossed or j in (0, k)]
    if not any(weight.flat for weight in weights):
        wanted.remove((0, 0))
    found = expected_products(sample, theta, stack, wanted)
    index = [0 if weight.flat else stack.index(weight) for weight in weights]
    return Products(found[index, 0], found[np.ix_(index, index)], sample.predictors.free(theta))


def empirical_products(
    sample: Sample, thetas: Sequence[Array], weights: Sequence[Weight]
) -> Products:
    """The same from observed scores and the observed Jacobian, with each fit at its own θ."""
    fits = list(zip(thetas, weights, strict=True))
    count, size = len(fits), thetas[0].size
    meat = np.zeros((count * size, count * size))
    clusters = sample.clusters
    each = np.empty((count * size, 0 if clusters is None else clusters.size))
    with np.errstate(all="ignore"):
        for parts in zip(*(row_gradients(sample, *fit) for fit in fits), strict=True):
            stacked = np.vstack([lines for _, lines in parts])
            if clusters is None:
                meat += stacked @ stacked.T
            else:
                each[:, parts[0][0]] = stacked
        if clusters is not None:
            sums = cluster_sums(clusters, each)
            meat = sums @ sums.T
        slopes = np.array([score(sample, theta, w).information for theta, w in fits])
    by_fit = meat.reshape(count, size, count, size).swapaxes(1, 2)
    # The fit follows a claim that has a coefficient nearly to itself, so its score shows only
    # 1 − leverage of its variance. The model supplies the rest.
    leverage = sample.leverage
    if (rows := np.flatnonzero(leverage > _HIGH_LEVERAGE)).size:
        hidden = replace(sample.take(rows), frequency=leverage[rows])
        by_fit = by_fit + model_products(hidden, thetas[0], [w.take(rows) for w in weights]).meat
    return Products(slopes, by_fit, sample.predictors.free(thetas[0]))
