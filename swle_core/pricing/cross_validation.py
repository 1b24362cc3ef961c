"""How a model does on claims that it was not fitted to, each under its own cover."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from swle_core.common.errors import DataError, FitError, SwleError
from swle_core.common.parallel import Progress, run_tasks
from swle_core.data.claims import Claims
from swle_core.data.groups import of_numbers
from swle_core.data.trend import restated
from swle_core.model.parts import snapped
from swle_core.model.standard import refit
from swle_core.numerics.arrays import Array, Indices, Mask
from swle_core.pricing.layer_costs import Costs
from swle_core.pricing.money_check import MoneyCheck
from swle_core.reading.columns import Levels

_MOST_FOLDS = 50


@dataclass(frozen=True)
class CrossValidation:
    """Of the MLE. `lift` and `gini` are on each claim's cost up to the ceiling.

    `claims` were held out. A level whose claims all fall in one fold cannot be, and is only fitted.
    """

    folds: int
    claims: int
    log_likelihood: float
    layers: pd.DataFrame
    lift: pd.DataFrame
    gini: float


def cross_validate(
    check: MoneyCheck, folds: int, seed: int, jobs: int | None, progress: Progress | None
) -> CrossValidation:
    claims = replace(check.claims, audit=check.claims.audit.without_table())
    if not isinstance(folds, int | np.integer) or not 2 <= folds <= min(_MOST_FOLDS, len(claims)):
        raise DataError(f"folds must be a whole number from 2 to {_MOST_FOLDS}, not {folds!r}.")
    if check.cuts.size == 0:
        raise DataError("There are too few claims to check any layer, in sample or out of it.")
    fold = _deal(claims, folds, seed)
    found = []
    for part in run_tasks(_hold_out, [(claims, fold == k, check.cuts) for k in range(folds)], jobs):
        found.append(part)
        if progress:
            progress(len(found), folds)
    lines = np.concatenate([part[1] for part in found], axis=2)
    held = np.concatenate([np.flatnonzero(fold == k) for k in range(folds)])
    clusters = None if claims.clusters is None else claims.clusters[held]
    actual, expected = lines[:, :2].sum(axis=0)
    groups = of_numbers(expected, "group", 10)
    lift = {"claims": groups.sizes} | {
        name: groups.sums(line) / groups.sizes
        for name, line in (("actual", actual), ("expected", expected))
    }
    return CrossValidation(
        folds,
        actual.size,
        float(sum(part[0] for part in found)),
        check.layer_table([Costs(*layer) for layer in lines], clusters),
        pd.DataFrame(lift, pd.RangeIndex(1, groups.sizes.size + 1, name="group")),
        float(np.mean([gini(*part[1][:, :2].sum(axis=0)) for part in found])),
    )


def gini(actual: Array, expected: Array) -> float:
    """Twice the area between the diagonal and the share of the cost, cheapest risks first."""
    _, group, sizes = np.unique(expected.round(9), return_inverse=True, return_counts=True)
    costs = np.bincount(group, actual)
    return float(1 - sizes @ (2 * np.cumsum(costs) - costs) / (sizes.sum() * costs.sum()))


def _deal(claims: Claims, folds: int, seed: int) -> Indices:
    """Each claim's fold, or −1. Every fold gets its share of the large losses."""
    size, order = len(claims), claims.order[::-1]
    hands = np.random.default_rng(seed).permuted(
        np.tile(np.arange(folds), (-(-size // folds), 1)), axis=1
    )
    fold = np.empty(size, dtype=int)
    fold[order] = hands.ravel()[:size]
    if claims.clusters is not None:  # which stay whole, or a fit would know its held-out claims
        fold = (
            np.random.default_rng(seed).permutation(claims.clusters.max() + 1)[claims.clusters]
            % folds
        )
    for values in claims.variables.values():
        if isinstance(values, Levels):
            spread = pd.Series(fold).groupby(values.codes).transform("nunique").to_numpy()
            fold[spread == 1] = -1
    return fold


def _hold_out(claims: Claims, held: Mask, cuts: Array) -> tuple[float, Array]:
    """The held-out log-likelihood, and costs as layers × (actual, expected, variance) × claims."""
    fitted, others = claims.take(np.flatnonzero(~held)), claims.take(np.flatnonzero(held))
    try:
        severity = refit(fitted)
    except SwleError as error:
        raise FitError(
            f"Without one of the folds, the model has no fit. Use more folds. {error}"
        ) from None
    others = snapped(restated(others, severity.model.claims.rate))
    check = MoneyCheck(severity.of_claims(others), others, severity.model.design, cuts=cuts)
    lines = [list(vars(check.costs(j, j)).values()) for j in range(cuts.size - 1)]
    return float(severity.log_likelihoods(others).sum()), np.array(lines)
