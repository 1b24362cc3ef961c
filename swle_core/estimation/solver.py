"""A safeguarded Newton method for the score equations, with the shapes kept in their box.

With the weights of censored rows frozen, the score is the gradient of Σ w·log f*, so each step
takes a line search on that sum. For the MLE it is the log-likelihood.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from swle_core.distributions.predictors import Predictors
from swle_core.estimation.merging import merged_claims
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import Score, score
from swle_core.estimation.weights import Weight
from swle_core.numerics.arrays import Array, Mask, crunching

Failure = Literal["runaway", "stalled", "weightless", "collapsed"]

# A step is measured in two ways. Its *reach* is the most that it changes any row's log μ or log φ,
# or a shape. Its *gain* is its squared length in standard errors.

# How many steps a search may take. Under a weight, it starts from a nearby fit, and with shapes it
# then finds a root soon or never.
_MAX_STEPS, _SHAPE_STEPS, _NEARBY_STEPS = 150, 80, 20
# How often a step may be halved, in the same three cases
_HALVINGS, _SHAPE_HALVINGS, _NEARBY_HALVINGS = 25, 12, 6
_STEPS_TO_BEAT = 4
_MAX_REACH = 2.0  # a longer step is shortened, since the quadratic model cannot be trusted so far

# Convergence is quadratic, so a step that reaches _DONE leaves an error near 10⁻¹¹. A longer step
# is the last too if, going by the step before it, it leaves no row further out than _LEFT. That
# forecast holds only if the step before reached less than _QUADRATIC.
_DONE, _LEFT, _QUADRATIC = 3e-6, 1e-9, 0.1
_NEAR_ROOT = 1e-2  # a gain: a tenth of a standard error
# A step is only noise if its gain is below _NOISE_GAIN and within _NOISE_FACTOR of the precision of
# the family's integrals, and it reaches less than _NOISE_REACH.
_NOISE_GAIN, _NOISE_FACTOR, _NOISE_REACH = 1e-4, 1e3, 1e-3

# A step is flat if it reaches further than _FLAT_REACH for a gain below _FLAT_GAIN. Several in a
# row show that the optimum lies at infinity. Shapes cross plateaus, so they are allowed more.
_FLAT_GAIN, _FLAT_REACH = 1e-6, 0.05
_FLAT_STEPS, _SHAPE_FLAT_STEPS = 3, 8
_ENDLESS_PHI = 40  # a change in log φ beyond which φ is 0 or infinite for any purpose

_TINY = 1e-200  # stands in for a 0 that would be divided by
_SINGULAR = 1e-14  # an eigenvalue this far below the largest is rounding
_OVERSHOOT = 1 + 1e-9  # so that a step to the side of the box arrives there despite rounding


@dataclass(frozen=True)
class Solution:
    """A root, or where the search ended. For a runaway, `heading` is the way it was going."""

    theta: Array
    failure: Failure | None = None
    heading: Array | None = None
    height: float = -np.inf  # Σ w·log f*, less terms free of θ


def solve(
    sample: Sample, weight: Weight, start: Array, free: Mask | None = None, to_beat: float = -np.inf
) -> Solution:
    """Parameters that are not `free` stay where they start.

    The search gives up if its first few steps do not take its height above `to_beat`.
    """
    order, sample = sample.under(robust=not weight.flat).ordered
    with crunching():
        sample, weight = merged_claims(sample, weight.take(order))
    model = sample.predictors
    least, most = model.bounds
    if free is not None:
        least, most = np.where(free, least, start), np.where(free, most, start)
    with crunching():
        start = np.clip(start, least, most)
        here = score(sample, start, weight, curvature=not _is_natural(model))
        found = _iterate(sample, weight, start, here, (least, most), to_beat)
        if model.family.components and not found.failure:
            law, ends = model.law(found.theta), model.ends(found.theta)
            if model.family.collapsed(law, sample.y, *ends):
                return Solution(found.theta, "collapsed")
    return found


def _iterate(
    sample: Sample,
    weight: Weight,
    start: Array,
    here: Score,
    box: tuple[Array, Array],
    to_beat: float,
) -> Solution:
    model, theta = sample.predictors, start
    natural = _is_natural(model)
    most_flat_steps = _SHAPE_FLAT_STEPS if model.box else _FLAT_STEPS
    flat_steps, last_reach = 0, 0.0
    for steps in range(_patience(model, weight)[0]):
        if not _usable(here):
            break
        total, squares = here.weight.sum(), here.weight @ (here.weight * sample.squares)
        if not weight.flat and not total**2 > model.size * squares:
            return Solution(theta, "weightless")
        height = float(here.weight @ here.log_fit)
        if steps >= _STEPS_TO_BEAT and height < to_beat:
            return Solution(theta, "collapsed", height=height)
        step, is_newton = _direction(here, theta, natural, box)
        reach = _reach(model, theta, step)
        gain = float(abs(here.gradient @ step) * total / squares)
        if is_newton and _is_last(gain, reach, last_reach, model.family.precision):
            return Solution(np.clip(_advance(theta, step, natural), *box), height=height)
        flat_steps = flat_steps + 1 if gain < _FLAT_GAIN and reach > _FLAT_REACH else 0
        dispersion = (theta - start)[model.n_mean : model.first_shape][:1]
        if flat_steps >= most_flat_steps or np.any(np.abs(dispersion) > _ENDLESS_PHI):
            return Solution(theta, "runaway", step, height)
        step *= min(1, _MAX_REACH / reach)
        if (moved := _line_search(sample, weight, theta, here, step, gain, box)) is None:
            return Solution(theta, "runaway" if flat_steps else "stalled", step, height)
        (theta, here), last_reach = moved, reach
    return Solution(theta, "stalled", theta - start, float(here.weight @ here.log_fit))


def _patience(model: Predictors, weight: Weight) -> tuple[int, int]:
    """The most steps to take, and the most halvings of each."""
    if not model.box:
        return _MAX_STEPS, _HALVINGS
    return (_SHAPE_STEPS, _SHAPE_HALVINGS) if weight.flat else (_NEARBY_STEPS, _NEARBY_HALVINGS)


def _is_last(gain: float, reach: float, last_reach: float, precision: float) -> bool:
    """Does this Newton step end at the root, as nearly as it can be known?"""
    if reach < _DONE or (last_reach < _QUADRATIC and reach**3 < _LEFT * last_reach**2):
        return gain < _NEAR_ROOT
    return gain < min(_NOISE_GAIN, _NOISE_FACTOR * precision) and reach < _NOISE_REACH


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


def _leaving(theta: Array, step: Array, box: tuple[Array, Array]) -> Mask:
    return np.asarray(((theta <= box[0]) & (step < 0)) | ((theta >= box[1]) & (step > 0)))


def _uphill(information: Array, gradient: Array) -> tuple[Array, bool]:
    """Newton's step where it leads to a maximum; otherwise an uphill step."""
    unit = np.maximum(np.abs(np.diag(information)), _TINY) ** -0.5
    information, gradient = information * np.outer(unit, unit), gradient * unit
    values, vectors = np.linalg.eigh((information + information.T) / 2)
    least = _SINGULAR * max(np.abs(values).max(), 1.0)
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
    shapes = np.abs(step[model.first_shape :]).max(initial=_TINY)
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
    step = step * min(1.0, _OVERSHOOT * room[step != 0].min(initial=np.inf))
    for _ in range(_patience(model, weight)[1]):
        trial = np.clip(_advance(theta, step, natural), *box)
        if model.allows(trial):
            there = score(sample, trial, weight, curvature=not natural)
            if _usable(there):
                rise = here.weight @ (there.log_fit - here.log_fit)
                # Near a root the frozen weights can hide progress that the score itself shows.
                after, before = (np.linalg.norm(s.gradient[step != 0]) for s in (there, here))
                if rise > -rounding or (after < before / 2 and gain < _NEAR_ROOT):
                    return trial, there
        step = step / 2
    return None
