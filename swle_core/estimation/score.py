"""The weighted score and its derivative.

    exact      s = W(y) · (t(y) − m_T(η+τ))
    censored   s = E[W | I] · (m_I(η+τ) − m_T(η+τ))

The estimate solves Σ Jᵀs = 0.
"""

from dataclasses import dataclass

import numpy as np

from swle_core.arrays import Array, Pair, add_pairs, pick_pair
from swle_core.estimation.predictors import Jacobian, Square
from swle_core.estimation.sample import Sample
from swle_core.estimation.weights import Weight


@dataclass(frozen=True)
class RowScores:
    jacobian: Jacobian
    weight: Array  # W(y), or E[W | I]
    log_fit: Array  # the log of the weighted density or probability, less terms free of θ
    score: Pair
    slope: Square  # −∂s/∂η


@dataclass(frozen=True)
class Score:
    """The sums over all rows at one θ."""

    gradient: Array
    information: Array  # −∂gradient/∂θ
    weight: Array
    log_fit: Array


def row_scores(block: Sample, theta: Array, weight: Weight) -> RowScores:
    family, jacobian = block.family, block.predictors.jacobian(theta)
    eta = jacobian.eta
    tilted = add_pairs(eta, weight.tau)
    seen = family.moments(tilted, block.lower, block.upper)
    t1, t2 = block.statistic
    w = weight(block.statistic)
    log_fit = eta[0] * t1 + eta[1] * t2 - seen.k
    s1, s2 = w * (t1 - seen.m1), w * (t2 - seen.m2)
    slope = Square(w * seen.c11, w * seen.c12, w * seen.c12, w * seen.c22)

    if (rows := block.censored).size:
        interval = block.least[rows], block.most[rows]
        inside = family.moments(pick_pair(tilted, rows), *interval)
        plain = inside if weight.flat else family.moments(pick_pair(eta, rows), *interval)
        seen = seen.take(rows)
        w[rows] = mean = np.exp(inside.k - plain.k - weight.take(rows).log_peak)
        log_fit[rows] = inside.k - seen.k
        d1, d2 = inside.m1 - seen.m1, inside.m2 - seen.m2
        e1, e2 = inside.m1 - plain.m1, inside.m2 - plain.m2
        s1[rows], s2[rows] = mean * d1, mean * d2
        slope.a11[rows] = mean * (seen.c11 - inside.c11 - d1 * e1)
        slope.a12[rows] = mean * (seen.c12 - inside.c12 - d1 * e2)
        slope.a21[rows] = mean * (seen.c12 - inside.c12 - d2 * e1)
        slope.a22[rows] = mean * (seen.c22 - inside.c22 - d2 * e2)
    return RowScores(jacobian, w, log_fit, (s1, s2), slope)


def score(sample: Sample, theta: Array, weight: Weight, *, curvature: bool = True) -> Score:
    """Σ Jᵀs and its derivative. Without `curvature`, J is held fixed in that derivative."""
    gradient, information = np.zeros(theta.size), np.zeros((theta.size, theta.size))
    weights, log_fit = np.empty((2, sample.y.size))
    for rows, block in sample.blocks:
        part = row_scores(block, theta, weight.take(rows))
        slope = part.jacobian.sandwich(part.slope)
        if curvature:
            slope = Square(*map(np.subtract, slope, part.jacobian.curvature(*part.score)))
        gradient += block.predictors.total(part.jacobian.vector(*part.score))
        information += block.predictors.gram(slope)
        weights[rows], log_fit[rows] = part.weight, part.log_fit
    return Score(gradient, information, weights, log_fit)


def row_gradients(block: Sample, theta: Array, weight: Weight) -> Array:
    """Jᵀs for each row: parameters × rows."""
    part = row_scores(block, theta, weight)
    return block.predictors.rows(part.jacobian.vector(*part.score))
