"""The ordinary model: a plain family, fitted to all the claims by the SWLE."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from swle_core.checks.extremes.families import ordinary_delta
from swle_core.checks.extremes.naming import ExtremeClaims
from swle_core.checks.extremes.suspects import all_places
from swle_core.common.caching import cached_property
from swle_core.common.errors import FitError, SwleError
from swle_core.common.words import fit_label
from swle_core.data.claims import Claims
from swle_core.diagnostics.diagnosis import Diagnosis, diagnose, diagnose_without_mle
from swle_core.estimation.starts import maximise
from swle_core.families import FAMILIES
from swle_core.model.anchor import Anchor
from swle_core.model.build import build_model, with_guard
from swle_core.model.fits import calibrate, fit_weight
from swle_core.model.severity import Severity
from swle_core.model.standard import refit
from swle_core.numerics.arrays import crunching
from swle_core.options.settings import Settings


@dataclass(frozen=True)
class Ordinary:
    """The weight is calibrated on the claims that are not named, and the fit uses them all."""

    robust: Severity
    anchor: Anchor
    claims: Claims  # as they were recorded

    @cached_property
    def diagnosis(self) -> Diagnosis:
        """The same model over its whole δ grid."""
        try:
            standard = refit(self.claims, refit_trend=False)
        except FitError:
            if (alone := diagnose_without_mle(self.claims)) is None:
                raise
            return alone
        return diagnose(standard, self.anchor)


def ordinary_fits(claims: Claims, found: ExtremeClaims) -> Iterator[Ordinary]:
    """Under each family that has a robust fit, the best first, with the priced model's terms."""
    for family in found.families:
        try:
            with crunching():
                ordinary = _fit(claims, family, found)
        except SwleError:
            continue
        if ordinary:
            yield ordinary


def _plain(priced: Settings, family: str, found: ExtremeClaims) -> Settings:
    return priced.revised(
        family=family,
        deltas=FAMILIES[family].deltas,
        two_sided=FAMILIES[family].one_sided,
        flat_amounts=found.flat_amounts,
        guard_covariates=priced.guard_covariates or found.at("covariate").size > 0,
        **dict.fromkeys(("components", "pareto_tail")),
        **{name: getattr(Settings, name) for name in _AS_BY_DEFAULT},
    )


_AS_BY_DEFAULT = (
    "weights",
    "alpha",
    "centre",
    "calibration",
    "tail_scan",
    "bootstrap",
    "searched",
    "rivals",
)


def _fit(claims: Claims, family: str, found: ExtremeClaims) -> Ordinary | None:
    claims = replace(claims, settings=_plain(claims.settings, family, found))
    model = build_model(claims)
    # No weight on the loss would discount the suspects, so this fit is told to ignore them.
    model = with_guard(model, all_places(found.suspects)).robust
    kept = ~np.isin(model.rows, found.named)
    start = maximise(model.sample.take(np.flatnonzero(kept)))
    if start.failure or not model.sample.predictors.allows(start.theta):
        return None
    anchor = Anchor(start.theta, None if kept.all() else kept, wild=False)
    weight = calibrate(model, anchor).weight(delta := ordinary_delta(model.family))
    fit = fit_weight(model, anchor, fit_label(delta), delta, weight, start.theta)
    # Several of these may be held at once, so each lets go of the solver's copies of its claims.
    model = replace(model, sample=replace(model.sample))
    return Ordinary(Severity(model, fit), anchor, claims) if fit.converged else None
