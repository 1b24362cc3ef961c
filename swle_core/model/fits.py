"""The MLE and the weighted fits, each with its own covariance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swle_core.arrays import Array
from swle_core.errors import DataError, FitError
from swle_core.estimation.calibration import Calibration
from swle_core.estimation.covariance import joint_covariance
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import row_scores, score
from swle_core.estimation.solver import Solution, solve, starting_point
from swle_core.estimation.weights import FLAT, Weight
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model
from swle_core.model.failures import cause, no_mle
from swle_core.words import fit_label


@dataclass(frozen=True, eq=False)
class Fit:
    """One weight's estimate, in working units. A failed fit holds NaN, and says why it failed."""

    label: str
    delta: float
    weight: Weight | None
    theta: Array
    covariance: Array
    problem: str | None = None

    @property
    def converged(self) -> bool:
        return self.problem is None


def is_empirical(model: Model) -> bool:
    """Do the observed scores supply the covariance?"""
    if model.sample.scheme is None and model.settings.covariance == "model":
        raise DataError(
            "Open claims and loss ranges do not show where the other claims would have been "
            "censored, so the model covariance cannot be computed. Use the empirical covariance."
        )
    return model.sample.scheme is None or model.settings.covariance == "empirical"


def fit_mle(model: Model) -> Fit:
    with np.errstate(all="ignore"):
        start = starting_point(model.sample)
    if not start[model.parameters.n_mean] > -30:
        raise FitError(
            "The covariates determine the losses exactly, so the dispersion is 0. "
            "Remove any covariate that was derived from the loss."
        )
    fit = _finish(model, "MLE", 1.0, FLAT, solution := solve(model.sample, FLAT, start))
    if not fit.converged:
        raise no_mle(model, solution)
    return fit


def log_likelihood(model: Model, theta: Array) -> float:
    """On the currency scale, so that families can be compared."""
    exact = model.sample.y[model.claims.exact]
    constant = np.broadcast_to(
        model.family.log_base(exact) - model.scale.log_slope(exact), exact.shape
    )
    fits = (row_scores(block, theta, FLAT).log_fit.sum() for _, block in model.sample.blocks)
    return float(sum(fits) + constant.sum())


def calibrate(model: Model, anchor: Anchor) -> Calibration:
    settings = model.settings
    return Calibration(
        model.sample,
        anchor.theta,
        settings.alpha,
        model.family.weight_centre(anchor.ordinary(model.sample.y)),
        two_sided=settings.two_sided,
        per_claim=settings.centre == "claim",
        row_average=settings.calibration == "row_average",
    )


def fit_grid(model: Model, mle: Fit, anchor: Anchor, calibration: Calibration) -> list[Fit]:
    """The MLE and one fit for each δ, each started from the last one that converged."""
    fits, start = [mle], anchor.theta
    for delta, weight in _weights(model, calibration):
        fits.append(fit := fit_weight(model, fit_label(delta), delta, weight, start))
        start = fit.theta if fit.converged else start
    return fits


def fit_weight(model: Model, label: str, delta: float, weight: Weight | None, start: Array) -> Fit:
    if weight is None:
        problem = "no weight of this form makes the tail that much lighter; raise α or δ"
        return _failed(model, label, delta, None, problem)
    return _finish(model, label, delta, weight, solve(model.sample, weight, start))


def _weights(model: Model, calibration: Calibration) -> Sequence[tuple[float, Weight | None]]:
    settings, family = model.settings, model.family
    if not settings.weights:
        return [(delta, calibration.weight(delta)) for delta in settings.deltas[1:]]
    found: dict[float, Weight] = {}
    for theta, phi in settings.weights:
        tau = family.from_hyperparameters(theta, phi)
        if tau is None or not np.isfinite(tau).all():
            raise DataError(
                f"(θ̃, φ̃) = ({theta:g}, {phi:g}) is not a bounded weight. "
                f"The {family.label} family needs {family.hyperparameter_rule}."
            )
        weight = Weight.of(family, model.scale.tau_to_working(tau))
        with np.errstate(all="ignore"):
            delta = float(f"{calibration.delta(weight):.4g}")
        if delta == 1 or delta in found or not 0 < delta < np.inf:
            raise DataError(
                f"(θ̃, φ̃) = ({theta:g}, {phi:g}) amounts to δ = {delta:g}, which cannot be told "
                "from another fit. Give the hyperparameters in the data's own units."
            )
        found[delta] = weight
    return sorted(found.items(), reverse=True)


def _finish(model: Model, label: str, delta: float, weight: Weight, solution: Solution) -> Fit:
    if solution.failure:
        return _failed(model, label, delta, weight, cause(model, solution))
    theta, empirical = solution.theta, is_empirical(model)
    covariance = joint_covariance(model.sample, theta, [theta], [weight], empirical)[0][0, 0]
    sound = np.isfinite(covariance).all() and (np.diag(covariance) > 0).all()
    if not (sound and _is_identified(model.sample, theta, weight)):
        return _failed(model, label, delta, weight, cause(model, solution))
    return Fit(label, delta, weight, theta, covariance)


def _is_identified(sample: Sample, theta: Array, weight: Weight) -> bool:
    """Too few bands leave a ridge of equally good roots, and the search stops anywhere on it."""
    if sample.censored.size < sample.y.size / 2:
        return True
    return bool(np.linalg.cond(score(sample, theta, weight).information) < 1e8)


def _failed(model: Model, label: str, delta: float, weight: Weight | None, problem: str) -> Fit:
    size = model.sample.predictors.size
    return Fit(label, delta, weight, np.full(size, np.nan), np.full((size, size), np.nan), problem)
