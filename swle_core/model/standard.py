"""The standard fit (MLE) of a model, with whatever must be settled together with it."""

from dataclasses import replace
from typing import Any

import numpy as np

from swle_core.common.errors import FitError, SwleError
from swle_core.common.words import amount
from swle_core.data.claims import Claims, read_claims
from swle_core.data.trend import restated
from swle_core.distributions.regression import Regression
from swle_core.estimation.influence import row_moves
from swle_core.estimation.solver import solve
from swle_core.estimation.starts import Start, maximise
from swle_core.estimation.weights import FLAT
from swle_core.model.build import Model, build_model
from swle_core.model.failures import no_mle
from swle_core.model.fits import Fit, finish
from swle_core.model.parts import Tail, tail_claims, thresholds
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array, crunching, pick
from swle_core.options.declarations import options_on
from swle_core.options.option import Topic

_NO_SPREAD = 1e-13  # a variance of the residuals that is only rounding
_VERY_MANY = 100_000  # claims
_TURNS, _SAME_SCALES = 3, 0.01  # claims cross a moving threshold, so it never quite settles
_MOST_REFITS, _SETTLED = 50, 1e-7  # for the frequencies of `_frequencies`


def refit(
    claims: Claims, near: Start | None = None, *, refit_trend: bool = True, **changes: Any
) -> Severity:
    """The standard fit of these claims, with any `changes` to their options.

    A change to what the columns mean, or to the claims that are used, reads the table again.
    """
    if changes:
        settings = claims.settings.revised(**changes)
        reread = changes.keys() & set(options_on(Topic.CLAIMS))
        claims = read_claims(claims.audit.source, settings) if reread else claims.under(settings)
    return Severity(*fit_standard(build_model(claims), near, refit_trend=refit_trend))


def fit_standard(
    model: Model, near: Start | None = None, *, refit_trend: bool = True
) -> tuple[Model, Fit]:
    """The model comes back with its tail, and with only the components that the claims support.

    A fit of the same family that is `near` spares the search among starts.
    """
    model, fit = _fit_parts(model, near)
    if refit_trend and model.settings.trend == "fit":
        # The claims, too, are restated at the fitted rate.
        rate = model.parameters.report(fit.theta)[1]
        model, fit = _fit_parts(build_model(restated(model.claims, rate)), None)
    return model, fit


def _fit_parts(model: Model, near: Start | None) -> tuple[Model, Fit]:
    """A tail by risk starts where the regression says, so the two are fitted in turn."""
    model, fit = _fit_given_thresholds(model, near)
    for _ in range(_TURNS if model.settings.tail_by_risk else 0):
        risks = Regression.checked(model.scale, model.predictors, fit.theta)
        scales = risks.centre / model.base_risk(fit.theta).centre
        if np.abs(np.log(scales / model.claims.tail_scale)).max() < _SAME_SCALES:
            break
        near = Start.of(model.predictors, fit.theta)
        model, fit = _fit_given_thresholds(build_model(model.claims, scales), near)
    return model, fit


def _fit_given_thresholds(model: Model, near: Start | None) -> tuple[Model, Fit]:
    with crunching():
        if (threshold := model.settings.pareto_tail) is not None and not model.shift:
            model = replace(model, tail=fit_tail(model.claims, threshold))
        model, fit = _fit_family(model, near)
        for _ in range(_MOST_REFITS):
            if (frequency := _frequencies(model, fit)) is None:
                break
            model = replace(model, sample=replace(model.sample, frequency=frequency))
            fit = finish(model, "MLE", 1.0, FLAT, solution := solve(model.sample, FLAT, fit.theta))
            if not fit.converged:
                raise no_mle(model, solution)
    return model, fit


def _fit_family(model: Model, near: Start | None = None) -> tuple[Model, Fit]:
    if not model.sample.least_squares[1].var() > _NO_SPREAD:
        raise FitError(
            "The covariates determine the losses exactly, so the dispersion is 0. "
            "Remove any covariate that was derived from the loss."
        )
    if near is not None and near.shapes.size == len(model.family.shape_names):
        solution = solve(model.sample, FLAT, near.within(model.predictors))
        if (fit := finish(model, "MLE", 1.0, FLAT, solution)).converged:
            return model, fit
    if model.sample.y.size > _VERY_MANY and (grown := _while_components_pay(model)):
        return grown
    fit = finish(model, "MLE", 1.0, FLAT, solution := maximise(model.sample))
    if fit.converged:
        return model, fit
    # A mixture with too many components grows from one, for as long as each new one is sound.
    best = None
    for components in range(1, model.family.components or 0):
        smaller = model.sized(components)
        if (fit := finish(smaller, "MLE", 1.0, FLAT, maximise(smaller.sample))).converged:
            best = smaller, fit
        elif best is not None:
            break
    if best is None:
        raise no_mle(model, solution)
    return best


def _while_components_pay(model: Model) -> tuple[Model, Fit] | None:
    """A mixture grown from one component, for as long as each new one lowers the BIC.

    A component that the claims do not need has no clear maximum. The search for one crawls along a
    ridge, which takes minutes on a million claims and gains nothing.
    """
    best, reached, parameters = None, -np.inf, 0
    for components in range(1, (model.family.components or 0) + 1):
        larger = model.sized(components)
        to_beat = reached + (larger.family.size - parameters) * np.log(model.sample.y.size) / 2
        solution = maximise(larger.sample, to_beat=to_beat)
        if solution.failure or solution.height < to_beat:
            break
        best, reached, parameters = (larger, solution), solution.height, larger.family.size
    if best is None:
        return None
    fit = finish(best[0], "MLE", 1.0, FLAT, best[1])
    return (best[0], fit) if fit.converged else None


def fit_tail(every: Claims, threshold: float) -> Tail:
    rows, claims = tail_claims(every, threshold)
    try:
        own, fit = _fit_family(build_model(claims))
    except SwleError:
        raise FitError(
            f"The {rows.size:,} claims above {amount(threshold)} do not determine a Pareto tail. "
            "Try a lower threshold, or a heavy-tailed family without one."
        ) from None
    excess = Regression(own.scale, own.predictors.take(slice(1)), fit.theta)
    moves = row_moves(own.sample, fit.theta, FLAT)
    return Tail(threshold, excess, fit.covariance, rows, moves)


def _frequencies(model: Model, fit: Fit) -> Array | None:
    """How many of the family's claims each row stands for, if that differs from what was fitted.

    A censored claim may be on a flat amount, and so counts for less than one. Where a Pareto tail
    is truncated above, it also stands for the larger ones that the file lacks.
    """
    sample, starts = model.sample, thresholds(model.claims)
    censored = model.rows[sample.censored]
    seen = model.claims.seen.take(censored)
    threshold = pick(np.inf if starts is None else starts, censored)
    flat = np.array(model.settings.flat_amounts)[:, None] * pick(model.claims.factor, censored)
    hidden = (seen.upper > threshold) & (seen.upper < np.inf)
    hidden &= sample.most[sample.censored] == np.inf
    if not (hidden.any() or np.any((flat >= seen.least) & (flat < seen.most))):
        return None
    severity, frequency = Severity(model, fit), np.ones(sample.y.size)
    if severity.shares is not None:
        frequency = 1 - severity.shares.after.sum(axis=0)[model.rows]
    if hidden.any():
        rows = sample.censored[hidden]
        risks = severity.smooth.take(model.rows[rows])
        start = np.minimum(seen.least, threshold)
        whole, shown = (risks.log_mass(start[hidden], end) for end in (np.inf, seen.upper[hidden]))
        frequency[rows] *= np.exp(whole - shown)
    return None if np.abs(frequency - sample.frequency).max() < _SETTLED else frequency
