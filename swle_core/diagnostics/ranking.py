"""The one ranking of families: which can be tried, how a fit scores, and which are about as good.

The verdict, the remedies and the extreme claims rank quick fits with `rank_families`. The search
ranks full models by the same `Criteria`, once they have passed the money check.
"""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from swle_core.common.errors import SwleError
from swle_core.data.claims import Claims
from swle_core.data.scheme import Observations
from swle_core.distributions.base import Distribution
from swle_core.distributions.predictors import Predictors
from swle_core.distributions.regression import Regression
from swle_core.distributions.scale import Scale
from swle_core.estimation.starts import maximise
from swle_core.families import FAMILIES, LOSS_FAMILIES, Family
from swle_core.model.build import Model, build_model
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array, Indices, crunching
from swle_core.options.settings import Settings

CLAIMS_PER_PARAMETER = 30  # for a family with more than two
_ROWS = 3_000  # claims, which are enough to choose a family by
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """How well a model fits so many claims. By default it has no fit."""

    log_likelihood: float = np.nan
    parameters: float = np.nan
    claims: int = 1

    @classmethod
    def of(cls, severity: Severity) -> "Criteria":
        height = float(severity.log_likelihoods().sum())
        return cls(
            log_likelihood=height, parameters=severity.size, claims=len(severity.model.claims)
        )

    @property
    def bic(self) -> float:
        return float(np.log(self.claims) * self.parameters - 2 * self.log_likelihood)

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)

    def close_to(self, leaders: Sequence["Criteria"], *, bic: float, aic: float = -np.inf) -> bool:
        """Is it within so much of the best of these, by either criterion?

        BIC alone would rule out a heavier tail for its extra parameter, although the claims say
        nothing against it. So where the tail matters, a model also counts if it is close by AIC.
        """
        best_bic, best_aic = np.min([(one.bic, one.aic) for one in leaders], axis=0)
        return bool(self.bic <= best_bic + bic or self.aic <= best_aic + aic)


def can_take(claims: Claims, family: Family) -> bool:
    """Are the claims enough for this family, and of a kind that it describes?"""
    if claims.settings.counts and not family.averages:
        return False
    return family.size <= 2 or len(claims) >= CLAIMS_PER_PARAMETER * family.size


def families_for(claims: Claims) -> list[Family]:
    """The loss families that can be tried on these claims."""
    return [FAMILIES[name] for name in LOSS_FAMILIES if can_take(claims, FAMILIES[name])]


def why_no_fit(family: str, error: Exception) -> str:
    """The problem to state. Even a fault in one family's code must not end a ranking."""
    if isinstance(error, SwleError):
        return str(error)
    _LOG.error("The %s family raised an error.", family, exc_info=error)
    return f"Its code raised {type(error).__name__}: {error}"


@dataclass(frozen=True)
class Window:
    """The claims that a quick fit is scored on, as a truncated sample."""

    scale: Scale
    predictors: Predictors
    seen: Observations

    def criteria(self, theta: Array) -> Criteria:
        seen, fitted = self.seen, Regression(self.scale, self.predictors, theta)
        with crunching():
            height = fitted.log_likelihood(seen.least, seen.most, seen.lower, seen.upper).sum()
        return Criteria(log_likelihood=height, parameters=theta.size, claims=seen.least.size)


@dataclass(frozen=True)
class Contender:
    """A family's quick fit. `whole` also has the claims outside the `window`."""

    whole: Model
    window: Window
    theta: Array
    criteria: Criteria

    @property
    def family(self) -> Family:
        return self.whole.family

    def fitted(self, claims: Claims) -> Distribution:
        return Regression(self.whole.scale, self.whole.predictors_of(claims), self.theta)


def best_first(contenders: Iterable[Contender]) -> list[Contender]:
    """The lowest BIC first."""
    return sorted(contenders, key=lambda one: np.nan_to_num(one.criteria.bic, nan=np.inf))


def rank_families(
    claims: Claims, families: Iterable[Family], between: tuple[float, float] | None = None
) -> list[Contender]:
    """Those that have a fit, the best first. Each has one start, on a sample of a large book.

    With `between`, only the claims between those two quantiles are fitted and scored.
    """
    if len(claims) > _ROWS:
        claims = claims.take(claims.sample(_ROWS))
    rows, seen = np.arange(len(claims)), claims.seen
    if between:
        rows, seen = seen.within(*np.quantile(claims.loss, between, method="lower"))
    return best_first(filter(None, (_quick_fit(claims, one, rows, seen) for one in families)))


def _quick_fit(
    claims: Claims, family: Family, rows: Indices, seen: Observations
) -> Contender | None:
    try:
        settings = Settings.of(claims.settings, family=family.name, components=family.components)
        whole = build_model(replace(claims, settings=settings))
        sample = whole.observing(rows, seen)
        found = maximise(sample, tries=None if family.components else 1)
        window = Window(whole.scale, sample.predictors, seen)
        criteria = window.criteria(found.theta)
    except Exception as error:
        why_no_fit(family.name, error)
        return None
    if found.failure or not np.isfinite(criteria.bic):
        return None
    return Contender(whole, window, found.theta, criteria)


def gains_over(claims: Claims, fitted: Distribution, most: int) -> dict[Family, float]:
    """What each single family of at most so many parameters gains in log-likelihood over `fitted`.

    The fitted centre stands in for all the covariates.
    """
    if claims.loss.min() <= 0:
        return {}
    own = claims.settings.chosen_family()
    rivals = [f for f in families_for(claims) if f.size <= most and f.name != own.name]
    located = replace(
        claims,
        settings=Settings(claims.settings.loss, covariates=("location",)),
        variables={"location": fitted.scale.position(fitted.centre)},
    )
    ranked = rank_families(located, [own, *(f for f in rivals if f.components is None)])
    heights = {one.family: one.criteria.log_likelihood / one.criteria.claims for one in ranked}
    current = next((height for family, height in heights.items() if family.name == own.name), None)
    return {
        family: (height - current) * len(claims)
        for family, height in heights.items()
        if current is not None and family.name != own.name
    }
