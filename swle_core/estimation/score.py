"""The weighted score and its derivative, for any family.

    exact      s = W(y) · (u(y) − m_T[W])
    censored   s = E[W | I] · (m_I[W] − m_T[W]),   E[W | I] = M_I[W] / M_I[1]

The estimate solves Σ Jᵀs = 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swle_core.distributions.predictors import Predictors
from swle_core.estimation.sample import Sample
from swle_core.estimation.weights import Weight
from swle_core.families.base import NO_TILT, Law, Moments
from swle_core.numerics.arrays import Array, Indices


@dataclass(frozen=True)
class RowScores:
    """Of some of a sample's rows."""

    rows: Indices | slice
    predictors: Predictors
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


def row_scores(
    sample: Sample, theta: Array, weight: Weight, *, slope: bool = False
) -> Iterator[RowScores]:
    """The scores of each of the sample's blocks of rows."""
    for rows, block in sample.under(robust=not weight.flat).blocks:
        law, own = block.predictors.law(theta), weight.take(rows)
        seen = law.moments(own.tau, block.lower, block.upper, slope=slope)
        log_density, u, bend = law.at(block.y, block.statistic, slope=slope)
        w, log_fit, s = own(block.statistic), log_density - seen.k, u - seen.mean
        rate = seen.spread if bend is None else seen.spread - bend
        if block.censored.size:
            censored = _censored(block, law, own, seen, slope)
            for lines, known in zip((w, log_fit, s, rate), censored, strict=True):
                lines[..., block.censored] = known
        w *= block.frequency
        yield RowScores(rows, block.predictors, law, w, log_fit, s * w, rate * w if slope else None)


def _censored(
    block: Sample, law: Law, weight: Weight, seen: Moments, slope: bool
) -> tuple[Array, ...]:
    """E[W | I] and the log fit of the censored rows, then s and −∂s for each unit of weight."""
    rows = block.censored
    law, weight, seen = law.take(rows), weight.take(rows), seen.take(rows)
    interval = block.least[rows], block.most[rows]
    inside = law.moments(weight.tau, *interval, slope=slope)
    # Only its mean is used, which comes quicker with the slope.
    plain = inside if weight.flat else law.moments(NO_TILT, *interval, slope=True)
    gap = inside.mean - seen.mean
    rate = seen.spread - inside.spread - gap[:, None] * (inside.mean - plain.mean)
    return np.exp(inside.k - plain.k - weight.log_peak), inside.k - seen.k, gap, rate


def score(sample: Sample, theta: Array, weight: Weight, *, curvature: bool = True) -> Score:
    """Σ Jᵀs and its derivative. Without `curvature`, J is held fixed in that derivative."""
    gradient, information = np.zeros(theta.size), np.zeros((theta.size, theta.size))
    weights, log_fit = np.empty((2, sample.y.size))
    for part in row_scores(sample, theta, weight, slope=True):
        assert part.slope is not None
        slope = part.law.sandwich(part.slope)
        if curvature:
            slope -= part.law.curvature(part.score)
        gradient += part.predictors.total(part.law.vector(part.score))
        information += part.predictors.gram(slope)
        weights[part.rows], log_fit[part.rows] = part.weight, part.log_fit
    return Score(gradient, information, weights, log_fit)


def gradient(sample: Sample, theta: Array, weight: Weight) -> Array:
    """Σ Jᵀs alone."""
    parts = row_scores(sample, theta, weight)
    return np.asarray(sum(part.predictors.total(part.law.vector(part.score)) for part in parts))


def row_gradients(
    sample: Sample, theta: Array, weight: Weight
) -> Iterator[tuple[Indices | slice, Array]]:
    """Some rows at a time, with Jᵀs for each: parameters × rows."""
    for part in row_scores(sample, theta, weight):
        yield part.rows, part.predictors.rows(part.law.vector(part.score))
