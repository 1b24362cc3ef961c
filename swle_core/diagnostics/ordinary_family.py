"""Which single-population family describes the ordinary claims, whatever the largest are?"""

import logging
from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.caching import cached_property
from swle_core.common.errors import SwleError
from swle_core.common.thresholds import (
    AS_PLAUSIBLE,
    ORDINARY_BOTTOM,
    ORDINARY_DELTA,
    ORDINARY_DELTA_WITH_SHAPES,
    ORDINARY_TOP,
)
from swle_core.data.claims import Claims
from swle_core.data.scheme import Observations
from swle_core.distributions.base import Distribution
from swle_core.distributions.predictors import Predictors
from swle_core.distributions.regression import Regression
from swle_core.distributions.scale import Scale
from swle_core.estimation.solver import solve
from swle_core.estimation.starts import maximise
from swle_core.estimation.weights import FLAT
from swle_core.families import FAMILIES, LOSS_FAMILIES, Family
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model, build_model
from swle_core.model.fits import calibrate
from swle_core.numerics.arrays import Array, crunching
from swle_core.options.settings import Settings

_ROWS = 3_000  # which are enough for the choice
_MOST_PARAMETERS = 3  # a fourth lets a family bend towards a group of errors
_CLAIMS_PER_PARAMETER = 30  # for a family with more than two
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Window:
    """The ordinary claims, as a truncated sample."""

    scale: Scale
    predictors: Predictors
    seen: Observations

    def criteria(self, theta: Array) -> Array:
        """The BIC and the AIC of these parameters."""
        seen, fitted = self.seen, Regression(self.scale, self.predictors, theta)
        with crunching():
            height = fitted.log_likelihood(seen.least, seen.most, seen.lower, seen.upper).sum()
        return np.asarray(np.array([np.log(seen.least.size), 2]) * theta.size - 2 * height)


@dataclass(frozen=True)
class Contender:
    """A family's fit to the relative claims. `whole` also has those outside the `window`."""

    family: str
    bic: float
    whole: Model
    window: Window
    theta: Array

    @cached_property
    def criteria(self) -> Array:
        """The BIC and the AIC of θ in the window."""
        return self.window.criteria(self.theta)

    def stretched(self) -> "Contender":
        """With the MLE on all the claims, which reaches as far as it can for the largest."""
        found = solve(self.whole.sample, FLAT, self.theta)
        return self if found.failure else replace(self, theta=found.theta)

    def robust(self) -> "Contender":
        """With the SWLE's estimate on all the claims, if that has a root."""
        model, start = self.whole, self.theta
        delta = ordinary_delta(model.family)
        if (weight := calibrate(model, Anchor(start), two_sided=True).weight(delta)) is None:
            return self
        found = solve(model.sample, weight, start, model.predictors.free(start))
        return self if found.failure else replace(self, theta=found.theta)

    def fitted(self, relative: Claims) -> Distribution:
        return Regression(self.whole.scale, self.whole.predictors_of(relative), self.theta)


def ordinary_delta(family: Family) -> float:
    return ORDINARY_DELTA_WITH_SHAPES if family.shape_names else ORDINARY_DELTA


def ranked_families(relative: Claims) -> list[Contender]:
    """The lowest BIC first, on the ordinary claims as a truncated sample."""
    return _ranked(relative, [f.name for f in _families(relative) if f.size <= _MOST_PARAMETERS])


def flexible_families(relative: Claims) -> list[Contender]:
    """Those with too many parameters to be the ordinary model. They may still explain a tail."""
    return _ranked(relative, [f.name for f in _families(relative) if f.size > _MOST_PARAMETERS])


def plausible(contenders: list[Contender], beside: list[Contender]) -> list[Contender]:
    """Those that fit the ordinary claims about as well as the best of `beside`.

    The ordinary claims say little about the tail. BIC alone would rule out a heavier one for its
    extra parameter, so a family counts if it is close by either BIC or AIC.
    """
    best = np.min([one.criteria for one in beside], axis=0)
    return [one for one in contenders if min(one.criteria - best) <= AS_PLAUSIBLE]


def _ranked(relative: Claims, names: list[str]) -> list[Contender]:
    if len(relative) > _ROWS:
        ranks = (np.arange(_ROWS) + 0.5) * len(relative) / _ROWS
        relative = relative.take(relative.order[ranks.astype(int)])
    bottom, top = np.quantile(relative.loss, [ORDINARY_BOTTOM, ORDINARY_TOP], method="lower")
    found = (_contender(relative, name, bottom, top) for name in names)
    return sorted(filter(None, found), key=lambda contender: contender.bic)


def _families(claims: Claims) -> list[Family]:
    most = max(2, len(claims) // _CLAIMS_PER_PARAMETER)
    return [
        family
        for name in LOSS_FAMILIES
        if (family := FAMILIES[name]).components is None
        and family.size <= most
        and (family.averages or not claims.settings.counts)
    ]


def _contender(relative: Claims, name: str, bottom: float, top: float) -> Contender | None:
    claims = replace(relative, settings=Settings.of(relative.settings, family=name))
    rows, seen = claims.seen.within(bottom, top)
    try:
        whole = build_model(claims)
        sample = whole.observing(rows, seen)
        found, window = maximise(sample, tries=1), Window(whole.scale, sample.predictors, seen)
        bic = float(window.criteria(found.theta)[0])
    except SwleError:
        return None
    except Exception:  # a fault in one family's code must not stop this analysis
        _LOG.exception("The %s family raised an error.", name)
        return None
    if found.failure or not np.isfinite(bic):
        return None
    return Contender(name, bic, whole, window, found.theta)
