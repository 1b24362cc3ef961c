"""A safeguarded Newton method for the score equations.

With the weights of censored rows frozen, the score is the gradient of Σ w·log f*, so each step
takes a line search on that sum. For the MLE it is the log-likelihood.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from swle_core.arrays import Array
from swle_core.estimation.predictors import Predictors
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import Score, score
from swle_core.estimation.weights import Weight

Failure = Literal["runaway", "stalled", "weightless"]

_MAX_STEPS = 150
_MAX_REACH = 2.0  # the most that one step may change any row's log μ or log φ
_DONE = 3e-6  # convergence is quadratic, so a step this short leaves an error near 10⁻¹¹


@dataclass(frozen=True)
class Solution:
    """A root, or where the search ended. For a runaway, `heading` is the way it was going."""

    theta: Array
    failure: Failure | None = None
    heading: Array | None = None


def starting_point(sample: Sample) -> Array:
    """Least squares on the position scale, which the family then turns into μ and φ."""
    model, family = sample.predictors, sample.family
    x, n = model.x, sample.y.size
    if model.link.power == 0 or family.floor < 0:
        beta = x @ (family.position(sample.y) - model.offset) / n  # the lines of x are orthonormal
        shape = family.at_position(beta @ x + model.offset)
        mu, phi = family.start(sample.y, shape)
        beta[0] += family.position(mu[0]) - family.position(shape[0])
    else:
        mu, phi = family.start(sample.y, np.ones(n))
        beta = np.zeros(model.n_mean)
        beta[0] = model.link(mu[0]) - np.min(model.offset)
    alpha = np.zeros(model.size - model.n_mean)
    alpha[0] = np.log(max(phi, 1e-300))
    return np.concatenate([beta, alpha])


def solve(sample: Sample, weight: Weight, start: Array) -> Solution:
    with np.errstate(all="ignore"):
        return _iterate(sample, weight, start)


def _iterate(sample: Sample, weight: Weight, start: Array) -> Solution:
    model, theta = sample.predictors, start
    natural = _is_natural(model)
    here = score(sample, theta, weight, curvature=not natural)
    flat_steps = 0
    for _ in range(_MAX_STEPS):
        if not _usable(here):
            break
        total, squares = here.weight.sum(), here.weight @ here.weight
        if not weight.flat and not total**2 > model.size * squares:
            return Solution(theta, "weightless")
        step, is_newton = _direction(here, theta, natural)
        reach = _reach(model, theta, step)
        # The squared length of the step, in standard errors
        gain = abs(here.gradient @ step) * total / squares
        if is_newton and gain < 1e-4 and (reach < _DONE or (gain < 1e-10 and reach < 1e-3)):
            return Solution(_advance(theta, step, natural))
        # Long steps that no longer improve the fit: the optimum lies at infinity.
        flat_steps = flat_steps + 1 if gain < 1e-6 and reach > 0.05 else 0
        if flat_steps >= 3 or abs(theta[model.n_mean] - start[model.n_mean]) > 40:
            return Solution(theta, "runaway", step)
        moved = _line_search(sample, weight, theta, here, step * min(1, _MAX_REACH / reach), gain)
        if moved is None:
            return Solution(theta, "runaway" if flat_steps else "stalled", step)
        theta, here = moved
    return Solution(theta, "stalled", theta - start)


def _usable(here: Score) -> bool:
    return bool(np.isfinite(here.information).all() and np.isfinite(here.weight @ here.log_fit))


def _is_natural(model: Predictors) -> bool:
    """Is η linear in (β/φ, 1/φ)?

    The truncated normal likelihood is concave in those coordinates, while in (β, log φ) it is a
    curved ridge along which Newton's method crawls.
    """
    return model.family.floor < 0 and model.z is None


def _direction(here: Score, theta: Array, natural: bool) -> tuple[Array, bool]:
    """Newton's step where it leads to a maximum; otherwise an uphill step."""
    information = here.information.copy()
    if natural:  # the curvature of log φ, which also keeps 1/φ away from 0
        information[-1, -1] += abs(here.gradient[-1] + theta[:-1] @ here.gradient[:-1])
    unit = np.maximum(np.abs(np.diag(information)), 1e-200) ** -0.5
    information, gradient = information * np.outer(unit, unit), here.gradient * unit
    values, vectors = np.linalg.eigh((information + information.T) / 2)
    least = 1e-14 * max(np.abs(values).max(), 1.0)
    if values[0] > least or np.linalg.eigvals(information).real.min() > least:
        return unit * np.linalg.solve(information, gradient), True
    return unit * (vectors @ (vectors.T @ gradient / np.maximum(np.abs(values), least))), False


def _advance(theta: Array, step: Array, natural: bool) -> Array:
    moved = theta + step
    if natural:  # a straight line in (β/φ, log φ)
        moved[:-1] = (moved[:-1] - theta[:-1] * step[-1]) * np.exp(step[-1])
    return moved


def _reach(model: Predictors, theta: Array, step: Array) -> float:
    """The largest relative change that a step makes to any row's μ or φ."""
    location, log_phi = model.linear(step)
    change = np.abs(location - model.offset)
    if model.family.floor < 0:
        change /= 1 + np.exp(theta[model.n_mean])
    elif model.link.power:
        change /= model.linear(theta)[0]
    return float(max(change.max(), np.abs(log_phi).max(), 1e-300))


def _line_search(
    sample: Sample, weight: Weight, theta: Array, here: Score, step: Array, gain: float
) -> tuple[Array, Score] | None:
    natural = _is_natural(sample.predictors)
    rounding = 1e-13 * (here.weight @ (1 + np.abs(here.log_fit)))
    for _ in range(25):
        trial = _advance(theta, step, natural)
        if sample.predictors.allows(trial):
            there = score(sample, trial, weight, curvature=not natural)
            if _usable(there):
                rise = here.weight @ (there.log_fit - here.log_fit)
                # Near a root the frozen weights can hide progress that the score itself shows.
                closer = np.linalg.norm(there.gradient) < 0.5 * np.linalg.norm(here.gradient)
                if rise > -rounding or (closer and gain < 1e-2):
                    return trial, there
        step = step / 2
    return None
