"""A safeguarded Newton method for the score equations, with the shapes kept in their box.

With the weights of censored rows frozen, the score is the gradient of Σ w·log f*, so each step
takes a line search on that sum. For the MLE it is the log-likelihood.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from swle_core.distributions.predictors import Predictors
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import Score, score
from swle_core.estimation.weights import Weight
from swle_core.numerics.arrays import Array, Pair, crunching

Failure = Literal["runaway", "stalled", "weightless", "collapsed"]

_MAX_STEPS = 150
_SHAPE_STEPS = 80
_NEARBY_STEPS = 20  # for shapes under a weight: from a nearby fit, a root is found soon or never
_MAX_REACH = 2.0  # the most that one step may change any row's log μ or log φ, or a shape
# Convergence is quadratic, so a step of _DONE leaves an error near 10⁻¹¹. A longer step is the last
# too if, going by the step before it, it leaves no row further out than _LEFT.
_DONE, _LEFT = 3e-6, 1e-9


@dataclass(frozen=True)
class Solution:
    """A root, or where the search ended. For a runaway, `heading` is the way it was going."""

    theta: Array
    failure: Failure | None = None
    heading: Array | None = None
    height: float = -np.inf  # Σ w·log f*, less terms free of θ
    opening: Pair | None = None  # the θ that it began at, and the score there


def solve(sample: Sample, weight: Weight, start: Array, free: Array | None = None) -> Solution:
    """Parameters that are not `free` stay where they start."""
    order, sample = sample.ordered
    model, weight = sample.predictors, weight.take(order)
    least, most = model.bounds
    if free is not None:
        least, most = np.where(free, least, start), np.where(free, most, start)
    with crunching():
        start = np.clip(start, least, most)
        here = score(sample, start, weight, curvature=not _is_natural(model))
        found = _iterate(sample, weight, start, here, (least, most))
        if model.family.components and not found.failure:
            law, ends = model.law(found.theta), model.ends(found.theta)
            if model.family.collapsed(law, sample.y, *ends):
                return Solution(found.theta, "collapsed")
    return replace(found, opening=(start, here.gradient))


def _iterate(
    sample: Sample, weight: Weight, start: Array, here: Score, box: tuple[Array, Array]
) -> Solution:
    model, theta = sample.predictors, start
    natural, first_shape = _is_natural(model), model.first_shape
    flat_steps, before = 0, 0.0
    for _ in range((_SHAPE_STEPS if weight.flat else _NEARBY_STEPS) if model.box else _MAX_STEPS):
        if not _usable(here):
            break
        total, squares = here.weight.sum(), here.weight @ here.weight
        if not weight.flat and not total**2 > model.size * squares:
            return Solution(theta, "weightless")
        height = float(here.weight @ here.log_fit)
        step, is_newton = _direction(here, theta, natural, box)
        reach = _reach(model, theta, step)
        # The squared length of the step, in standard errors
        gain = abs(here.gradient @ step) * total / squares
        noise = gain < 1e3 * model.family.precision and reach < 1e-3
        settled = reach < _DONE or (before < 0.1 and reach**3 < _LEFT * before**2)
        if is_newton and (gain < 1e-2 if settled else gain < 1e-4 and noise):
            return Solution(np.clip(_advance(theta, step, natural), *box), height=height)
        # Long steps that no longer improve the fit: the optimum lies at infinity.
        flat_steps = flat_steps + 1 if gain < 1e-6 and reach > 0.05 else 0
        dispersion = (theta - start)[model.n_mean : first_shape][:1]
        if flat_steps >= (8 if model.box else 3) or np.any(np.abs(dispersion) > 40):
            return Solution(theta, "runaway", step, height)
        step *= min(1, _MAX_REACH / reach)
        if (moved := _line_search(sample, weight, theta, here, step, gain, box)) is None:
            return Solution(theta, "runaway" if flat_steps else "stalled", step, height)
        (theta, here), before = moved, reach
    return Solution(theta, "stalled", theta - start, float(here.weight @ here.log_fit))


def _usable(here: Score) -> bool:
    return bool(np.isfinite(here.information).all() and np.isfinite(here.weight @ here.log_fit))


def _is_natural(model: Predictors) -> bool:
    """Should steps be straight in (β/φ, 1/φ)?

    The truncated normal likelihood is concave in those coordinates, while in (β, log φ) it is a
    curved ridge along which Newton's method crawls.
    """
    return model.family.straight and model.z is None


def _direction(
    here: Score, theta: Array, natural: bool, box: tuple[Array, Array]
) -> tuple[Array, bool]:
    """The step in all the parameters that it does not push out of the box."""
    information = here.information.copy()
    if natural:  # the curvature of log φ, which also keeps 1/φ away from 0
        information[-1, -1] += abs(here.gradient[-1] + theta[:-1] @ here.gradient[:-1])
    step, moving = here.gradient, np.ones(theta.size, dtype=bool)
    while True:
        moving &= ~_leaving(theta, step, box)
        step = np.zeros(theta.size)
        step[moving], is_newton = _uphill(
            information[np.ix_(moving, moving)], here.gradient[moving]
        )
        if not _leaving(theta, step, box).any():
            return step, is_newton


def _leaving(theta: Array, step: Array, box: tuple[Array, Array]) -> Array:
    return np.asarray(((theta <= box[0]) & (step < 0)) | ((theta >= box[1]) & (step > 0)))


def _uphill(information: Array, gradient: Array) -> tuple[Array, bool]:
    """Newton's step where it leads to a maximum; otherwise an uphill step."""
    unit = np.maximum(np.abs(np.diag(information)), 1e-200) ** -0.5
    information, gradient = information * np.outer(unit, unit), gradient * unit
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
    """The largest relative change that a step makes to any row's μ or φ, or to a shape."""
    location, log_phi = model.linear(step)
    change = np.abs(location)
    if model.family.floor < 0:
        change /= 1 + (np.exp(theta[model.n_mean]) if model.family.has_phi else 0)
    elif model.link.power:
        change /= model.linear(theta)[0] + model.offset
    shapes = np.abs(step[model.first_shape :]).max(initial=1e-300)
    return float(max(change.max(), np.abs(log_phi).max(), shapes))


def _line_search(
    sample: Sample,
    weight: Weight,
    theta: Array,
    here: Score,
    step: Array,
    gain: float,
    box: tuple[Array, Array],
) -> tuple[Array, Score] | None:
    model = sample.predictors
    natural = _is_natural(model)
    rounding = model.family.precision * (here.weight @ (1 + np.abs(here.log_fit)))
    # A step that would leave the box ends on its side.
    room = (np.where(step > 0, box[1], box[0]) - theta) / step
    step = step * min(1.0, (1 + 1e-9) * room[step != 0].min(initial=np.inf))
    for _ in range((12 if weight.flat else 6) if model.box else 25):
        trial = np.clip(_advance(theta, step, natural), *box)
        if model.allows(trial):
            there = score(sample, trial, weight, curvature=not natural)
            if _usable(there):
                rise = here.weight @ (there.log_fit - here.log_fit)
                # Near a root the frozen weights can hide progress that the score itself shows.
                after, before = (np.linalg.norm(s.gradient[step != 0]) for s in (there, here))
                if rise > -rounding or (after < 0.5 * before and gain < 1e-2):
                    return trial, there
        step = step / 2
    return None
