"""The fits of one model over a δ grid, and their tests."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError, FitError
from swle_core.common.parallel import Progress
from swle_core.common.thresholds import LEVEL
from swle_core.common.words import listing
from swle_core.data.claims import Claims
from swle_core.data.screening import design_warnings, limit_warnings, spike_warnings
from swle_core.diagnostics.body import Body, examine_body
from swle_core.diagnostics.bootstrap import Bootstrap, bootstrap_meta_test
from swle_core.diagnostics.cautions import Cautions, cautions_for
from swle_core.diagnostics.fit_checks import failed_fits, fit_warnings
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.patterns import MissingTerm, missing_terms
from swle_core.diagnostics.quantile_residuals import quantile_residuals
from swle_core.diagnostics.ranking import Criteria
from swle_core.diagnostics.tail_scan import TailScan
from swle_core.estimation.calibration import Calibration
from swle_core.estimation.weights import FLAT
from swle_core.model.anchor import Anchor, anchor_below_the_top, choose_anchor
from swle_core.model.build import Model, with_guard
from swle_core.model.fits import Fit, calibrate, failed_fit, fit_grid, is_empirical
from swle_core.model.severity import Severity
from swle_core.numerics.arrays import Array, crunching
from swle_core.options.settings import Settings

_WITHOUT_MLE = "Review those claims, or try a family with a heavier tail."


class Diagnosis:
    """The fit behind an `Analysis`. It measures, and leaves the judging to `checks`."""

    def __init__(
        self, model: Model, fits: Sequence[Fit], anchor: Anchor, quantile: float | None
    ) -> None:
        """`quantile` is the q of the calibration, unless each claim has its own."""
        self.model, self.settings, self.tail_quantile = model, model.settings, quantile
        self.grid = FitSet(model, anchor, fits, pd.Index([f.delta for f in fits], name="delta"))
        self.severities = {
            fit: Severity(model if fit.delta == 1 else model.robust, fit) for fit in fits
        }
        self.tail_scan: TailScan | None = None
        self.bootstrap: Bootstrap | None = None
        self.test_problems: dict[str, str] = {}
        self._residuals: dict[Fit, Array] = {}
        with crunching():
            self.overall_p_value = self._overall_test()
            self.fit_warnings = fit_warnings(list(self.severities.values()), anchor)
        model.sample.release()
        self.design_warnings = design_warnings(model.claims, model.design)
        notices, spikes = model.claims.audit.notices, spike_warnings(model.claims)
        self.data_warnings = [
            *notices,
            *self.design_warnings,
            *spikes,
            *limit_warnings(model.claims),
        ]

    def _overall_test(self) -> float:
        """The MLE against the robust weights or, if it has no estimate, a robust fit against it."""
        if self.has_mle:
            return self.grid.agreement(self.grid.fits[0])
        return self.grid.score_tests(self.middle_fit).agreement([0])

    @property
    def has_mle(self) -> bool:
        return self.grid.fits[0].converged

    @property
    def reference(self) -> Severity:
        """The standard fit, or the middle robust fit in its place if it has no estimate."""
        return self.severities[self.grid.fits[0] if self.has_mle else self.middle_fit]

    def fit(self, delta: float) -> Fit:
        for fit in self.grid.fits:
            if np.isclose(fit.delta, delta, rtol=1e-9, atol=0):
                if not fit.converged:
                    advice = _WITHOUT_MLE if fit.delta == 1 else "Use another δ."
                    raise FitError(f"{fit.label} has no estimate: {fit.problem}. {advice}")
                return fit
        grid = listing((f"{fit.delta:g}" for fit in self.grid.fits), 12)
        raise DataError(f"δ = {delta} was not fitted. The grid holds {grid}.")

    def severity(self, delta: float = 1.0) -> Severity:
        return self.severities[self.fit(delta)]

    def quantile_residuals(self, delta: float = 1.0) -> Array:
        if (fit := self.fit(delta)) not in self._residuals:
            self._residuals[fit] = quantile_residuals(
                self.severities[fit].fitted, self.model.claims.seen
            )
        return self._residuals[fit]

    @property
    def warnings(self) -> list[str]:
        return [*self.data_warnings, *self.fit_warnings, *self.test_problems.values()]

    @property
    def urgent_warnings(self) -> list[str]:
        """Those of the `warnings` that a script must not miss: excluded rows and failed fits."""
        excluded = [exclusion.notice for exclusion in self.model.claims.audit.lost]
        return [*excluded, *failed_fits(self.grid.fits), *self.test_problems.values()]

    @property
    def covariance_kind(self) -> str:
        return "empirical" if is_empirical(self.model) else "model"

    @property
    def cautions(self) -> Cautions:
        return cautions_for(self.model, self.settings.searched)

    @cached_property
    def criteria(self) -> Criteria:
        return Criteria.of(self.severity()) if self.has_mle else Criteria()

    @property
    def middle_fit(self) -> Fit:
        """The robust fit nearest δ = 0.1, or the MLE if there is none."""
        mle = self.grid.fits[0]
        return min(self.grid.robust, key=lambda fit: abs(np.log(fit.delta / 0.1)), default=mle)

    @cached_property
    def missing_terms(self) -> tuple[MissingTerm, ...]:
        """Those that the middle fit's residuals ask for. An untested model has none."""
        if np.isnan(self.overall_p_value):
            return ()
        with crunching():
            return tuple(missing_terms(self.model, self.quantile_residuals(self.middle_fit.delta)))

    @cached_property
    def body(self) -> Body | None:
        """The test of the body of the claims, if the overall test fails and no term is missing."""
        if self.missing_terms or not self.overall_p_value < LEVEL:
            return None
        with crunching():
            return examine_body(self.grid, self.middle_fit)

    def scan_tails(self) -> TailScan:
        with crunching():
            return self.tail_scan or TailScan(
                self.model, self.grid.anchor, self.quantile_residuals(self.reference.fit.delta)
            )

    def add_tests(
        self, jobs: int | None, progress: Progress | None, options: dict[str, Any]
    ) -> None:
        if others := options.keys() - {"tail_scan", "bootstrap", "seed"}:
            raise DataError(f"Changing {listing(sorted(others))} takes a new call of analyze.")
        settings = Settings.of(self.settings, **options)
        problems = {}
        try:
            self.tail_scan = self.scan_tails() if settings.tail_scan else None
        except FitError as error:
            problems["tail_scan"] = str(error)
        done = self.bootstrap and (self.bootstrap.replications, self.bootstrap.seed)
        if done != (wanted := (settings.bootstrap, settings.seed)):
            self.bootstrap = None
            try:
                if settings.bootstrap:
                    self.bootstrap = bootstrap_meta_test(self.grid, *wanted, jobs, progress)
            except (DataError, FitError) as error:
                problems["bootstrap"] = str(error)
        self.settings, self.test_problems = settings, problems


def diagnose(standard: Severity, anchor: Anchor | None = None) -> Diagnosis:
    """The robust fits and their tests, given the standard fit."""
    model, mle = with_guard(standard.model), standard.fit
    with crunching():  # a fit far from the data overflows, and is then marked
        anchor = anchor or choose_anchor(model, mle.theta)
        calibration = calibrate(model, anchor)
        fits = fit_grid(model, mle, anchor, calibration)
    return Diagnosis(model, fits, anchor, _tail_quantile(model, calibration))


def diagnose_without_mle(claims: Claims) -> Diagnosis | None:
    """The robust fits of claims whose standard fit has no finite estimate, if any has a root."""
    if (found := anchor_below_the_top(claims)) is None:
        return None
    model, anchor = found
    problem = "extreme claims leave the likelihood with no maximum"
    with crunching():
        calibration = calibrate(model, anchor)
        fits = fit_grid(model, failed_fit(model, "MLE", 1.0, FLAT, problem), anchor, calibration)
    if not any(fit.converged for fit in fits):
        return None
    return Diagnosis(model, fits, anchor, _tail_quantile(model, calibration))


def _tail_quantile(model: Model, calibration: Calibration) -> float | None:
    return None if np.ndim(calibration.quantile) else float(calibration.quantile) + model.shift
