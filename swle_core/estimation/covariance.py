"""The joint covariance of several fits: Cov(θ̂_k, θ̂_l) = A_k⁻¹ Λ_kl A_l⁻ᵀ.

Λ_kl = Σ JᵀE[s_k s_lᵀ]J. The score has mean zero at every θ, so A_k is Λ between fit k and the
flat weight. E[s_k s_lᵀ] is first taken as if all of T were observed exactly; each censoring
interval then swaps its share of that for its own term. The exact region is never integrated.
"""

from collections.abc import Sequence

import numpy as np

from swle_core.arrays import Array, Pair, Values, add_pairs, pick, pick_pair
from swle_core.estimation.predictors import Square
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import row_gradients, score
from swle_core.estimation.weights import FLAT, Weight
from swle_core.families.moments import Moments


def joint_covariance(
    sample: Sample, mle: Array, thetas: Sequence[Array], weights: Sequence[Weight], empirical: bool
) -> tuple[Array, Array]:
    """The covariance that the tests use, and the θ at which each fit's part of it is taken."""
    if empirical:
        return empirical_covariance(sample, thetas, weights), np.array(thetas)
    return model_covariance(sample, mle, weights), np.tile(mle, (len(weights), 1))


def model_covariance(sample: Sample, theta: Array, weights: Sequence[Weight]) -> Array:
    """What the model expects when θ is true: fits × fits × parameters × parameters."""
    stack = [FLAT, *(weight for weight in weights if not weight.flat)]
    wanted = [(k, j) for k in range(len(stack)) for j in range(k + 1)]
    if not any(weight.flat for weight in weights):
        wanted.remove((0, 0))
    products = _expected_products(sample, theta, stack, wanted)
    index = [0 if weight.flat else stack.index(weight) for weight in weights]
    return _sandwich(products[index, 0], products[np.ix_(index, index)])


def expected_information(sample: Sample, theta: Array, weight: Weight) -> Array:
    """A."""
    return _expected_products(sample, theta, [FLAT, weight], [(1, 0)])[1, 0]


def empirical_covariance(
    sample: Sample, thetas: Sequence[Array], weights: Sequence[Weight]
) -> Array:
    """The same from observed scores and the observed Jacobian, with each fit at its own θ."""
    fits = list(zip(thetas, weights, strict=True))
    count, size = len(fits), thetas[0].size
    products = np.zeros((count * size, count * size))
    with np.errstate(all="ignore"):
        for rows, block in sample.blocks:
            stacked = np.vstack([row_gradients(block, theta, w.take(rows)) for theta, w in fits])
            products += stacked @ stacked.T
        slopes = np.array([score(sample, theta, w).information for theta, w in fits])
    return _sandwich(slopes, products.reshape(count, size, count, size).swapaxes(1, 2))


def _sandwich(slopes: Array, products: Array) -> Array:
    try:
        inverses = np.linalg.inv(slopes)
    except np.linalg.LinAlgError:
        return np.full_like(products, np.nan)
    return inverses[:, None] @ products @ inverses.swapaxes(1, 2)[None]


def _expected_products(
    sample: Sample, theta: Array, weights: list[Weight], wanted: list[tuple[int, int]]
) -> Array:
    products = np.zeros((len(weights), len(weights), theta.size, theta.size))
    with np.errstate(all="ignore"):
        for rows, block in sample.blocks:
            _add_products(products, block, theta, [w.take(rows) for w in weights], wanted)
    for k, j in wanted:
        if j < k:
            products[j, k] = products[k, j].T
    return products


def _add_products(
    out: Array, block: Sample, theta: Array, weights: list[Weight], wanted: list[tuple[int, int]]
) -> None:
    """Add one block's Λ_kj to `out`, for each wanted (k, j). The first weight is flat."""
    family, jacobian = block.family, block.predictors.jacobian(theta)
    tilted = [add_pairs(jacobian.eta, weight.tau) for weight in weights]
    seen = [family.moments(eta, block.lower, block.upper) for eta in tilted]
    intervals = []
    for rows, *bounds in block.intervals():
        inside = [family.moments(pick_pair(eta, rows), *bounds) for eta in tilted]
        centres = [pick_pair(moments[1:3], rows) for moments in seen]
        intervals.append((rows, bounds, inside, centres, list(map(_from, inside, centres))))
    for k, j in wanted:
        both = add_pairs(tilted[k], weights[j].tau)
        log_scale = seen[0].k + (weights[k].log_peak + weights[j].log_peak)
        if j == 0:  # the moments at η + τ + 0 are at hand, and several terms vanish
            v = _term(np.exp(seen[k].k - log_scale), seen[k])
        else:
            joint = family.moments(both, block.lower, block.upper)
            gaps = _from(joint, seen[k][1:3]), _from(joint, seen[j][1:3])
            v = _term(np.exp(joint.k - log_scale), joint, *gaps)
        for rows, bounds, inside, centres, offsets in intervals:
            scale = pick(log_scale, rows)
            if j == 0:
                shift = _from(inside[k], inside[0][1:3])
                lost = _term(np.exp(inside[k].k - scale), inside[k], offsets[k], shift)
            else:
                joint = family.moments(pick_pair(both, rows), *bounds)
                gaps = _from(joint, centres[k]), _from(joint, centres[j])
                lost = _term(np.exp(joint.k - scale), joint, *gaps)
                mass = np.exp(inside[k].k + (inside[j].k - inside[0].k) - scale)
                for entry, kept in zip(lost, _outer(mass, offsets[k], offsets[j]), strict=True):
                    entry -= kept
            for entry, part in zip(v, lost, strict=True):
                entry[rows] -= part
        out[k, j] += block.predictors.gram(jacobian.sandwich(v))


def _term(mass: Array, moments: Moments, a: Pair | None = None, b: Pair = (0.0, 0.0)) -> Square:
    """mass · (C + abᵀ)."""
    mixed = mass * moments.c12
    if a is None:
        return Square(mass * moments.c11, mixed, mixed.copy(), mass * moments.c22)
    a11, a12, a21, a22 = _outer(mass, a, b)
    a11 += mass * moments.c11
    a12 += mixed
    a21 += mixed
    a22 += mass * moments.c22
    return Square(a11, a12, a21, a22)


def _from(moments: Moments, centre: Pair) -> Pair:
    return moments.m1 - centre[0], moments.m2 - centre[1]


def _outer(mass: Values, a: Pair, b: Pair) -> Square:
    first, second = mass * a[0], mass * a[1]
    return Square(first * b[0], first * b[1], second * b[0], second * b[1])
