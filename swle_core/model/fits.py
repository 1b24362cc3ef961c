"""The weighted fits, each with its own covariance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.errors import DataError
from swle_core.common.words import fit_label
from swle_core.estimation.calibration import Calibration
from swle_core.estimation.covariance import at_least, empirical_products, model_products
from swle_core.estimation.sample import Sample
from swle_core.estimation.score import score
from swle_core.estimation.solver import Solution, solve
from swle_core.estimation.weights import Weight
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model
from swle_core.model.failures import cause
from swle_core.numerics.arrays import Array

_NEAR = 0.005  # in working units


@dataclass(frozen=True, eq=False)
class Fit:
    """One weight's estimate, in working units. A failed fit holds NaN, and says why it failed."""

    label: str
    delta: float
    weight: Weight | None
    theta: Array
    covariance: Array
    problem: str | None = None
    testable: bool = True  # has its weight enough claims for a score test, with or without a root?
    slope: Array | None = None  # the A of its covariance

    @property
    def converged(self) -> bool:
        return self.problem is None


def is_empirical(model: Model) -> bool:
    """Do the observed scores supply the covariance?"""
    if not model.claims.seen.stated and model.settings.covariance == "model":
        raise DataError(
            "Open claims and loss ranges do not show where the other claims would have been "
            "censored, so the model covariance cannot be computed. Use the empirical covariance."
        )
    plain = model.claims.seen.stated and model.claims.clusters is None
    return not plain or model.settings.covariance == "empirical"


def calibrate(model: Model, anchor: Anchor, *, two_sided: bool = False) -> Calibration:
    settings = model.settings
    return Calibration(
        model.sample,
        model.body(anchor.theta),
        settings.alpha,
        model.family.weight_centre(anchor.ordinary(model.sample.y)),
        two_sided=two_sided or settings.two_sided,
        per_claim=settings.centre == "claim",
        row_average=settings.calibration == "row_average",
    )


def fit_grid(model: Model, mle: Fit, anchor: Anchor, calibration: Calibration) -> list[Fit]:
    """The MLE and one fit for each δ, each started from the last one that converged.

    The anchor serves as well until the fits leave it, and the tests need the score there.
    """
    fits, start = [mle], anchor.theta
    for delta, weight in grid_weights(model, calibration):
        fits.append(fit := fit_weight(model, anchor, fit_label(delta), delta, weight, start))
        if fit.converged:
            start = anchor.theta if np.abs(fit.theta - anchor.theta).max() < _NEAR else fit.theta
    return fits


def fit_weight(
    model: Model, anchor: Anchor, label: str, delta: float, weight: Weight | None, start: Array
) -> Fit:
    """A shape that the anchor has on an end of its box stays there."""
    if weight is None:
        problem = "no weight of this form makes the tail that much lighter; raise α or δ"
        return replace(failed_fit(model, label, delta, None, problem), testable=False)
    solution = solve(model.sample, weight, start, model.predictors.free(anchor.theta))
    return finish(model, label, delta, weight, solution)


def grid_weights(model: Model, calibration: Calibration) -> Sequence[tuple[float, Weight | None]]:
    settings, family = model.settings, model.family
    if not settings.weights:
        return [(delta, calibration.weight(delta)) for delta in settings.deltas[1:]]
    found: dict[float, Weight] = {}
    for theta, phi in settings.weights:
        tau = family.from_hyperparameters(theta, phi)
        if tau is None or not np.isfinite(np.array(tau)).all():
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


def finish(model: Model, label: str, delta: float, weight: Weight, solution: Solution) -> Fit:
    """A root becomes a fit if it determines every parameter."""
    sample, theta = model.sample, solution.theta
    if not solution.failure:
        if is_empirical(model):
            products = empirical_products(sample, [theta], [weight])
        else:
            products = model_products(sample, theta, [weight])
        covariance, free = products.covariance[0, 0], products.free
        if sample.clusters is not None:
            independent = empirical_products(replace(sample, clusters=None), [theta], [weight])
            covariance = at_least(covariance, independent.covariance[0, 0])
        sound = np.isfinite(covariance).all() and (np.diag(covariance)[free] > 0).all()
        if sound and _is_identified(sample, theta, weight, covariance[np.ix_(free, free)]):
            return Fit(label, delta, weight, theta, covariance, slope=products.slopes[0])
    failed = failed_fit(model, label, delta, weight, cause(model, solution))
    return replace(failed, testable=solution.failure != "weightless")


def _is_identified(sample: Sample, theta: Array, weight: Weight, covariance: Array) -> bool:
    """Too few bands, or two equal components, leave a ridge of equally good roots."""
    if sample.predictors.box:
        errors = np.sqrt(np.diag(covariance))
        if not np.linalg.cond(covariance / np.outer(errors, errors)) < 1e9:
            return False
    if sample.censored.size < sample.y.size / 2:
        return True
    free = np.ix_(*[sample.predictors.free(theta)] * 2)
    return bool(np.linalg.cond(score(sample, theta, weight).information[free]) < 1e8)


def failed_fit(model: Model, label: str, delta: float, weight: Weight | None, problem: str) -> Fit:
    size = model.sample.predictors.size
    return Fit(label, delta, weight, np.full(size, np.nan), np.full((size, size), np.nan), problem)
