"""The families compared again on all the claims, with room for errors among them.

Errors from small claims land among the ordinary large ones. They thicken the tail, and so favour a
family that is too heavy. Here each claim is ordinary, or an ordinary one times 100 or 1,000, or
else anything large. The shares and the family's parameters are fitted in turn (EM).
"""

from dataclasses import dataclass, replace

import numpy as np

from swle_core.checks.extremes.families import AS_PLAUSIBLE, WINDOW_TOP, stretched
from swle_core.diagnostics.ranking import Contender, Criteria, best_first
from swle_core.estimation.solver import solve
from swle_core.estimation.weights import FLAT
from swle_core.model.build import Model
from swle_core.numerics.arrays import Array

SLIPS = (100, 1_000)  # amounts keyed in cents, or with the thousands taken for units
_IN_CONTENTION = 20.0  # in BIC: errors among the others can set the right family back so far
_REFITS, _SHARE_STEPS = 2, 30
_FIRST_SHARE = 0.005  # of each kind of error
_MOST_WRONG = 1 - WINDOW_TOP


@dataclass(frozen=True)
class WithErrors:
    """`height` is the log-likelihood, and `ordinary` each claim's chance of being no error."""

    height: float
    ordinary: Array

    @classmethod
    def at(cls, model: Model, theta: Array, *, any_kind: bool) -> "WithErrors":
        lines = [_log_likelihood(model, theta, factor) for factor in (1, *SLIPS)]
        logs = np.array([*lines, _anything_large(model)] if any_kind else lines)
        peak = logs.max(axis=0)
        chances, wrong = np.exp(logs - peak), np.full(len(logs) - 1, _FIRST_SHARE)
        for _ in range(_SHARE_STEPS):
            parts = np.append(1 - wrong.sum(), wrong)[:, None] * chances
            total = parts.sum(axis=0)
            wrong = (parts[1:] / total).mean(axis=1)
            wrong *= min(1.0, _MOST_WRONG / (wrong.sum() or 1.0))
        return cls(float(np.sum(peak + np.log(total))), parts[0] / total)


def _log_likelihood(model: Model, theta: Array, factor: float) -> Array:
    """If every claim had been recorded at so many times its size."""
    seen = model.claims.seen
    least = np.maximum(seen.least / factor, seen.lower)
    most = np.where(seen.most < seen.upper, seen.most / factor, seen.upper)
    logs = model.body(theta).log_likelihood(least, np.maximum(most, least), seen.lower, seen.upper)
    logs -= np.log(factor) * model.claims.exact
    return np.where((most >= least) & ~np.isnan(logs), logs, -np.inf)


def _anything_large(model: Model) -> Array:
    """Even in logs, over the claims above the ordinary ones."""
    claims = model.claims
    start, end = np.quantile(claims.loss, [WINDOW_TOP, 1.0])
    width = max(np.log(end / start), 1.0)
    density = np.where(claims.loss > start, -np.log(claims.loss * width), -np.inf)
    return np.where(claims.exact, density, -np.inf)


def _refitted(contender: Contender, *, any_kind: bool) -> Contender:
    model, theta = contender.whole, contender.theta
    found = WithErrors.at(model, theta, any_kind=any_kind)
    for _ in range(_REFITS):
        moved = solve(replace(model.sample, frequency=found.ordinary), FLAT, theta)
        if moved.failure:
            break
        theta, found = moved.theta, WithErrors.at(model, moved.theta, any_kind=any_kind)
    return replace(contender, theta=theta, criteria=_on_all(model, found.height))


def _on_all(model: Model, height: float) -> Criteria:
    height = -np.inf if np.isnan(height) else height
    return Criteria(log_likelihood=height, parameters=model.family.size, claims=len(model.claims))


def _in_contention(ranked: list[Contender]) -> list[Contender]:
    return [
        one for one in ranked if one.criteria.close_to([ranked[0].criteria], bic=_IN_CONTENTION)
    ]


def ranked_with_errors(ranked: list[Contender]) -> list[Contender]:
    """Those in contention, refitted with room for errors of any kind, and then the others.

    The others have no score on all the claims.
    """
    close = [_refitted(contender, any_kind=True) for contender in _in_contention(ranked)]
    return best_first(
        [*close, *(replace(one, criteria=Criteria()) for one in ranked[len(close) :])]
    )


def units_slipped(ranked: list[Contender]) -> bool:
    """Does a family with slipped units fit all the claims clearly better than any without them?"""
    if not ranked:
        return False
    margin, plain, slipped = np.log(len(ranked[0].whole.claims)) + AS_PLAUSIBLE, [], []
    for contender in _in_contention(ranked):
        model, theta = contender.whole, stretched(contender).theta
        plain.append(_on_all(model, _log_likelihood(model, theta, 1).sum()).bic)
        slipped.append(_refitted(contender, any_kind=False).criteria.bic)
    return bool(min(slipped) + margin < min(plain))
