"""Why a fit has no finite root, in words that say what to try."""

from typing import Literal

import numpy as np

from swle_core.common.errors import FitError, NotEstimableError
from swle_core.common.words import count, listing, quoted
from swle_core.data.terms import Factor
from swle_core.estimation.solver import Solution
from swle_core.families import FAMILIES, Family
from swle_core.families.base import HEAVY
from swle_core.model.anchor import without_wild_claims
from swle_core.model.build import Model
from swle_core.numerics.arrays import Array, Mask

_MOVING = 0.05  # a change counts if it is this share of the largest


def cause(model: Model, solution: Solution) -> str:
    if solution.failure is None:
        return "the data do not determine every parameter"
    if solution.failure == "weightless":
        return "the weight leaves too few claims to estimate from"
    if solution.failure == "collapsed":
        return "a component is left with next to no claims"
    if solution.failure != "runaway":
        if model.sample.predictors.link.power and model.family.floor == 0:
            return "the fit did not settle, as happens when this link pushes a mean to its bound"
        return "the fit did not settle, so the data may not determine every parameter"
    location, log_phi = _movement(model, solution)
    runaway = _what_runs_away(model, solution)
    if runaway == "shapes":
        return "the shapes drift without settling"
    if runaway == "phi down":
        return "the dispersion φ collapses to 0"
    if runaway == "phi up":
        where = "" if _moving(log_phi).mean() > 0.9 else " for some of the claims"
        return model.family.endless_phi + where
    what = model.family.location_word
    way = "runs to infinity" if location[np.argmax(np.abs(location))] > 0 else "falls to 0"
    if named := _runaway_levels(model, solution):
        return f"the {what} {way} for the level {quoted(named[1])} of '{named[0].column}'"
    moving = _moving(location)
    where = "" if moving.all() else f" for {count(int(moving.sum()), 'claim')}"
    if not moving.all() and (names := _runaway_parameters(model, solution)):
        where += f", through {quoted(names)}"
    return f"the {what} {way}{where}"


def _what_runs_away(
    model: Model, solution: Solution
) -> Literal["shapes", "phi down", "phi up", "location"]:
    location, log_phi = _movement(model, solution)
    assert solution.heading is not None
    shapes = np.abs(solution.heading[model.predictors.first_shape :]).max(initial=0.0)
    if shapes > max(np.abs(location).max(), np.abs(log_phi).max()):
        return "shapes"
    if np.abs(log_phi).max() > _MOVING * np.abs(location).max():
        return "phi down" if log_phi[np.argmax(np.abs(log_phi))] < 0 else "phi up"
    return "location"


def no_mle(model: Model, solution: Solution) -> FitError:
    family = model.family
    if tame := without_wild_claims(model):
        return FitError(
            f"The {family.label} model has no usable estimate, because the loss in "
            f"{tame.wild_rows(model)} is far from all the others. The rest can be fitted. Look for "
            "a keying error or a token payment, or try a heavier-tailed family."
        )
    if solution.failure != "runaway":
        return FitError(
            f"The {family.label} fit did not converge: {cause(model, solution)}. "
            "Try the default link, fewer covariates, finer bands or another family."
        )
    text = (
        f"The {family.label} model has no finite estimate on these data: "
        f"the likelihood keeps rising as {cause(model, solution)}."
    )
    if named := _runaway_levels(model, solution):
        advice = " That level is not estimable. Merge it with the base level, or group rare levels."
        return NotEstimableError(text + advice, named[0].column, named[1])
    if _what_runs_away(model, solution) == "phi down":
        return FitError(f"{text} Remove flat amounts, or covariates that single out claims.")
    simpler = "fewer covariates" if model.parameters.n_mean > 1 else "check the deductible"
    return FitError(f"{text} Try {_alternative(family)}, or {simpler}.")


def _alternative(family: Family) -> str:
    if family.tail == HEAVY or family.shape_names:
        return "a family with fewer parameters, a Pareto tail"
    heavy = [f.label for f in FAMILIES.values() if f.tail == HEAVY and len(f.shape_names) < 2]
    return f"a heavier-tailed family ({listing(heavy, last='or')})"


def _movement(model: Model, solution: Solution) -> tuple[Array, Array]:
    """How each row's location and log φ were changing when the search was given up."""
    assert solution.heading is not None
    predictors = model.sample.predictors
    location, log_phi = predictors.linear(solution.heading)
    location = location * (-1 if predictors.link.power < 0 else 1)
    if model.family.floor < 0 and model.family.has_phi:
        location /= 1 + np.exp(solution.theta[predictors.n_mean])
    return location, np.broadcast_to(log_phi, location.shape)


def _moving(change: Array) -> Mask:
    return np.abs(change) > _MOVING * np.abs(change).max()


def _runaway_levels(model: Model, solution: Solution) -> tuple[Factor, tuple[str, ...]] | None:
    """The levels that run away alone, if that is all that is happening."""
    moving = _moving(np.abs(_movement(model, solution)).max(axis=0))
    for factor in model.design.factors:
        codes = factor.codes(model.claims.variables)[model.rows]
        levels = np.unique(codes[moving])
        if moving.mean() < 0.5 and np.array_equal(np.isin(codes, levels), moving):
            return factor, tuple(factor.levels[i] for i in levels)
    return None


def _runaway_parameters(model: Model, solution: Solution) -> list[str]:
    assert solution.heading is not None
    basis = model.design.mean
    slopes = basis.to_user[1:] @ solution.heading[: model.parameters.n_mean]
    if slopes.size == 0:
        return []
    spread = np.linalg.norm(np.linalg.inv(basis.rotation), axis=1)
    return [basis.names[1 + i] for i in np.flatnonzero(_moving(slopes * spread))]
