"""The weighted score and its derivative, for any family.

    exact      s = W(y) · (u(y) − m_T[W])
    censored   s = E[W | I] · (m_I[W] − m_T[W]),   E[W | I] = M_I[W] / M_I[1]

The estimate solves Σ Jᵀs = 0.
"""

from dataclasses import dataclass

import numpy as np

from swle_core.arrays import Array
from swle_core.estimation.sample import Sample
from swle_core.estimation.weights import Weight
from swle_core.families.base import NO_TILT, Law


@dataclass(frozen=True)
class RowScores:
    law: Law
    weight: Array  # W(y) or E[W | I], times the row's frequency
    log_fit: Array  # the log of the weighted density or probability, less terms free of θ
    score: Array
    slope: Array | None  # −∂s, in the law's own coordinates


@dataclass(frozen=True)
class Score:
    """The sums over all rows at one θ."""

    gradient: Array
    information: Array  # −∂gradient/∂θ
    weight: Array
    log_fit: Array


def row_scores(block: Sample, theta: Array, weight: Weight, *, slope: bool = False) -> RowScores:
    law = block.predictors.law(theta)
    seen = law.moments(weight.tau, block.lower, block.upper, slope=slope)
    log_density, u, bend = law.at(block.y, block.statistic, slope=slope)
    w = weight(block.statistic)
    log_fit, s = log_density - seen.k, u - seen.mean
    rate = seen.spread if bend is None else seen.spread - bend

    if (rows := block.censored).size:
        part, own = law.take(rows), weight.take(rows)
        interval = block.least[rows], block.most[rows]
        inside = part.moments(own.tau, *interval, slope=slope)
        plain = inside if weight.flat else part.moments(NO_TILT, *interval)
        seen = seen.take(rows)
        w[rows] = np.exp(inside.k - plain.k - own.log_peak)
        log_fit[rows] = inside.k - seen.k
        s[:, rows] = gap = inside.mean - seen.mean
        rate[..., rows] = seen.spread - inside.spread - gap[:, None] * (inside.mean - plain.mean)
    w *= block.frequency
    s *= w
    return RowScores(law, w, log_fit, s, np.multiply(rate, w, out=rate) if slope else None)


def score(sample: Sample, theta: Array, weight: Weight, *, curvature: bool = True) -> Score:
    """Σ Jᵀs and its derivative. Without `curvature`, J is held fixed in that derivative."""
    gradient, information = np.zeros(theta.size), np.zeros((theta.size, theta.size))
    weights, log_fit = np.empty((2, sample.y.size))
    for rows, block in sample.blocks:
        part = row_scores(block, theta, weight.take(rows), slope=True)
        assert part.slope is not None
        slope = part.law.sandwich(part.slope)
        if curvature:
            slope -= part.law.curvature(part.score)
        gradient += block.predictors.total(part.law.vector(part.score))
        information += block.predictors.gram(slope)
        weights[rows], log_fit[rows] = part.weight, part.log_fit
    return Score(gradient, information, weights, log_fit)


def gradient(sample: Sample, theta: Array, weight: Weight) -> Array:
    """Σ Jᵀs alone."""
    total = np.zeros(theta.size)
    for rows, block in sample.blocks:
        part = row_scores(block, theta, weight.take(rows))
        total += block.predictors.total(part.law.vector(part.score))
    return total


def row_gradients(block: Sample, theta: Array, weight: Weight) -> Array:
    """Jᵀs for each row: parameters × rows."""
    part = row_scores(block, theta, weight)
    return block.predictors.rows(part.law.vector(part.score))
