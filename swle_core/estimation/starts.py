"""Where the search for the MLE begins. A family with shapes may have several maxima."""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.distributions.predictors import Predictors
from swle_core.estimation.sample import Sample
from swle_core.estimation.solver import Solution, solve
from swle_core.estimation.weights import FLAT
from swle_core.numerics.arrays import Array, Values
from swle_core.numerics.ranks import ascending, spaced_ranks

_TRIAL_ROWS = 1_500
_CLOSE = 2.0  # a trial this far behind the best in log-likelihood may yet win on all the claims


@dataclass(frozen=True)
class Start:
    """A fit as each claim's own parameters, from which one with other terms can start."""

    location: Array
    log_phi: Values
    shapes: Array

    @classmethod
    def of(cls, model: Predictors, theta: Array) -> "Start":
        return cls(*model.linear(theta), theta[model.first_shape :])

    def within(self, model: Predictors) -> Array:
        """The nearest θ of this model. The lines of its designs are orthonormal."""
        size = self.location.size
        log_phi = np.broadcast_to(self.log_phi, size)
        if model.z is not None:
            alpha = model.z @ log_phi / size
        else:
            alpha = np.array([log_phi.mean()] if model.family.has_phi else [])
        return np.concatenate([model.x @ self.location / size, alpha, self.shapes])


def starting_point(sample: Sample, shapes: tuple[float, ...] = ()) -> Array:
    """Least squares on the position scale, which the family then turns into μ and φ."""
    model, family = sample.predictors, sample.family
    if model.link.power == 0 or family.floor < 0:
        beta = sample.least_squares[0].copy()
        shape = np.asarray(family.at_position(beta @ model.x + model.offset))
        mu, phi = family.start(sample.y, shape)
        beta[0] += family.position(mu[0]) - family.position(shape[0])
    else:
        mu, phi = family.start(sample.y, np.ones(sample.y.size))
        beta = np.zeros(model.n_mean)
        beta[0] = model.link(mu[0]) - np.min(model.offset)
    alpha = np.zeros(model.first_shape - model.n_mean)
    alpha[: int(family.has_phi)] = np.log(max(phi, 1e-300))
    return np.concatenate([beta, alpha, shapes])


def maximise(sample: Sample, tries: int | None = None, to_beat: float = -np.inf) -> Solution:
    """The highest sound maximum that the family's starts lead to, or else the highest failure.

    With `tries`, only so many of the starts are used. With a height `to_beat`, only the most
    promising is followed up, and only if it soon gets there.
    """
    model = sample.predictors
    with np.errstate(all="ignore"):
        if not model.box:
            return solve(sample, FLAT, starting_point(sample))
        starts = _promising_starts(sample, tries)[: 1 if to_beat > -np.inf else None]
        found = [solve(sample, FLAT, start, to_beat=to_beat) for start in starts]
    best = max(found, key=lambda solution: (solution.failure is None, solution.height))
    shapes = model.family.tidy(best.theta[model.first_shape :])
    return replace(best, theta=np.append(best.theta[: model.first_shape], shapes))


def _promising_starts(sample: Sample, tries: int | None) -> list[Array]:
    """Every start is tried on a thinned sample whose only covariate is the least-squares fit."""
    model = sample.predictors
    beta, residuals = sample.least_squares
    starts = sample.family.shape_starts(residuals)[:tries]
    if sample.y.size <= 2 * _TRIAL_ROWS and model.z is None and model.n_mean <= 4:
        return [starting_point(sample, shapes) for shapes in starts]
    length = float(np.linalg.norm(beta[1:]))
    to_full = np.zeros((model.n_mean, 1 + (length > 1e-6)))
    to_full[0, 0], to_full[1:, 1:] = 1.0, beta[1:, None] / max(length, 1e-6)
    ranks, sizes = spaced_ranks(sample.y.size, _TRIAL_ROWS)
    thin = sample.take(ascending(residuals.round(9), sample.y, sample.most)[ranks])
    reduced = replace(thin.predictors, x=to_full.T @ thin.predictors.x, z=None)
    thin = replace(thin, predictors=reduced, frequency=thin.frequency * sizes)
    trials = [solve(thin, FLAT, starting_point(thin, shapes)) for shapes in starts]
    trials.sort(key=lambda trial: (trial.failure is not None, -trial.height))
    chosen = trials[:1]
    for trial in trials[1:]:
        distinct = abs(trial.height - chosen[-1].height) > 1e-3
        if distinct and not trial.failure and trial.height > chosen[0].height - _CLOSE:
            chosen.append(trial)

    def widened(theta: Array) -> Array:
        beta, alpha, shapes = np.split(theta, [reduced.n_mean, reduced.first_shape])
        rest = np.zeros(model.first_shape - model.n_mean - alpha.size)
        return np.concatenate([to_full @ beta, alpha, rest, shapes])

    return [widened(trial.theta) for trial in chosen]
