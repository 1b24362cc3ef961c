"""Slipped units: the families compared again on all the claims, with room for errors among them.

Errors from small claims land among the ordinary large ones. They thicken the tail, and so favour a
family that is too heavy. Here each claim is ordinary, or an ordinary one times 100 or 1,000, or
else anything large. The shares and the family's parameters are fitted in turn (EM). The same
model, with claims divided, finds a group that is 100 or 1,000 times too small.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from swle_core.checks.extremes.families import AS_PLAUSIBLE, stretched
from swle_core.data.claims import Claims
from swle_core.diagnostics.ranking import (
    Contender,
    Criteria,
    best_first,
    families_for,
    rank_families,
)
from swle_core.distributions.base import Distribution
from swle_core.estimation.solver import solve
from swle_core.estimation.weights import FLAT
from swle_core.model.anchor import WINDOW_TOP
from swle_core.model.build import Model
from swle_core.numerics.arrays import Array, Indices

SLIPS = (100, 1_000)  # amounts keyed in cents, or with the thousands taken for units
_IN_CONTENTION = 20.0  # in BIC: errors among the others can set the right family back so far
_REFITS, _SHARE_STEPS = 2, 30
_FIRST_SHARE = 0.005  # of each kind of error
_MOST_TOO_LARGE = 1 - WINDOW_TOP  # of the claims
_MOST_TOO_SMALL = 0.3  # these cost nothing to overlook, so whole batches of them go unnoticed
# A group is sought if this many claims lie below this share of the median.
_FEWEST_TINY, _TINY = 10, 1 / 50
_ANOTHER_FACTOR = 4  # small claims of another kind would fit as well this far from a slip
_TOLD_APART = 0.8  # the share of a slipped group that must be likelier in it than not


@dataclass(frozen=True)
class WithErrors:
    """`height` is the log-likelihood, and `ordinary` each claim's chance of being no error."""

    height: float
    ordinary: Array

    @classmethod
    def at(
        cls, fitted: Distribution, claims: Claims, factors: Sequence[float], any_kind: bool = False
    ) -> "WithErrors":
        lines = [_log_likelihood(fitted, claims, factor) for factor in (1, *factors)]
        logs = np.array([*lines, _anything_large(claims)] if any_kind else lines)
        most = _MOST_TOO_LARGE if factors[0] > 1 else _MOST_TOO_SMALL
        peak = logs.max(axis=0)
        chances, wrong = np.exp(logs - peak), np.full(len(logs) - 1, _FIRST_SHARE)
        for _ in range(_SHARE_STEPS):
            parts = np.append(1 - wrong.sum(), wrong)[:, None] * chances
            total = parts.sum(axis=0)
            wrong = (parts[1:] / total).mean(axis=1)
            wrong *= min(1.0, most / (wrong.sum() or 1.0))
        return cls(float(np.sum(peak + np.log(total))), parts[0] / total)


def _log_likelihood(fitted: Distribution, claims: Claims, factor: float) -> Array:
    """If every claim had been recorded at so many times its size."""
    seen = claims.seen
    least = np.maximum(seen.least / factor, seen.lower)
    most = np.where(seen.most < seen.upper, seen.most / factor, seen.upper)
    logs = fitted.log_likelihood(least, np.maximum(most, least), seen.lower, seen.upper)
    logs -= np.log(factor) * claims.exact
    return np.where((most >= least) & ~np.isnan(logs), logs, -np.inf)


def _anything_large(claims: Claims) -> Array:
    """Even in logs, over the claims above the ordinary ones."""
    start, end = np.quantile(claims.loss, [WINDOW_TOP, 1.0])
    width = max(np.log(end / start), 1.0)
    density = np.where(claims.loss > start, -np.log(claims.loss * width), -np.inf)
    return np.where(claims.exact, density, -np.inf)


def _refitted(contender: Contender, factors: Sequence[float], any_kind: bool = False) -> Contender:
    model, theta = contender.whole, contender.theta
    found = WithErrors.at(model.body(theta), model.claims, factors, any_kind)
    for _ in range(_REFITS):
        moved = solve(replace(model.sample, frequency=found.ordinary), FLAT, theta)
        if moved.failure:
            break
        theta = moved.theta
        found = WithErrors.at(model.body(theta), model.claims, factors, any_kind)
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
    close = [_refitted(contender, SLIPS, any_kind=True) for contender in _in_contention(ranked)]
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
        plain.append(_on_all(model, _log_likelihood(model.body(theta), model.claims, 1).sum()).bic)
        slipped.append(_refitted(contender, SLIPS).criteria.bic)
    return bool(min(slipped) + margin < min(plain))


def too_small(relative: Claims) -> tuple[Indices, int] | None:
    """A group of claims that are 100 or 1,000 times too small, and which of the two.

    The group must have the others' own curve, at that very distance, and fit clearly better so than
    any single family does. It must also stand apart: real small claims often form a shoulder that
    runs into the others, and a slip fits that too.
    """
    if np.sum(relative.exact & (relative.loss < _TINY * np.median(relative.loss))) < _FEWEST_TINY:
        return None
    single = [family for family in families_for(relative) if family.components is None]
    plain = rank_families(relative, single)
    upper = rank_families(relative, [f for f in single if f.size <= 2], (_MOST_TOO_SMALL, 1.0))
    if not (plain and upper):
        return None
    trials = {
        (slip, number): _refitted(contender, [1 / slip])
        for slip in SLIPS
        for number, contender in enumerate(_in_contention(upper))
    }
    (slip, _), best = min(trials.items(), key=lambda trial: trial[1].criteria.bic)
    margin = np.log(best.criteria.claims) + AS_PLAUSIBLE
    if not best.criteria.bic + margin < plain[0].criteria.bic:
        return None
    for other in (slip * _ANOTHER_FACTOR, slip / _ANOTHER_FACTOR):
        if _refitted(best, [1 / other]).criteria.bic < best.criteria.bic + AS_PLAUSIBLE:
            return None
    chances = WithErrors.at(best.fitted(relative), relative, [1 / slip]).ordinary
    named = chances < 0.5
    if np.sum(1 - chances[named]) < _TOLD_APART * np.sum(1 - chances):
        return None
    return np.flatnonzero(named), slip
