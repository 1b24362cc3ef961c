"""The result of an analysis."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from swle_core import export
from swle_core.arrays import Array, Values
from swle_core.data.audit import Audit
from swle_core.data.checks import design_warnings, spike_warnings
from swle_core.diagnostics.bootstrap import Bootstrap, bootstrap_meta_test
from swle_core.diagnostics.cautions import Cautions, cautions_for
from swle_core.diagnostics.fit_checks import fit_warnings
from swle_core.diagnostics.fit_set import FitSet
from swle_core.diagnostics.influence import influence_table
from swle_core.diagnostics.quantile_residuals import quantile_residuals
from swle_core.diagnostics.remedies import Remedy, suggest_remedies
from swle_core.diagnostics.tail_scan import TailScan
from swle_core.diagnostics.verdict import Verdict, judge, masked_p_value
from swle_core.diagnostics.wald import Residuals
from swle_core.errors import DataError, FitError, SwleError
from swle_core.model.anchor import Anchor
from swle_core.model.build import Model
from swle_core.model.fits import Fit, is_empirical, log_likelihood
from swle_core.parallel import Progress
from swle_core.pricing.methods import PricingMethods
from swle_core.settings import Settings
from swle_core.words import listing


class Analysis(FitSet, PricingMethods):
    """The fits of one model over a δ grid. Tables have one row per δ; δ = 1 is the MLE."""

    def __init__(self, model: Model, fits: Sequence[Fit], anchor: Anchor, quantile: Values) -> None:
        index = pd.Index([fit.delta for fit in fits], name="delta")
        super().__init__(model, anchor, fits, index)
        self.mle = fits[0]
        agreement = self.comparison.agreement(0)
        self._masked = masked_p_value(self, agreement)
        self.overall_p_value = agreement if self._masked is None else self._masked
        self.verdict: Verdict = judge(self, self.overall_p_value)
        # Under per-claim centres each claim has its own quantile, and there is no one figure.
        self.tail_quantile = None if np.ndim(quantile) else float(model.scale.to_loss(quantile))
        self.tail_scan: TailScan | None = None
        self.bootstrap: Bootstrap | None = None
        self.settings = model.settings
        self.design_warnings = design_warnings(model.claims, model.design)
        notices, spikes = model.claims.audit.notices, spike_warnings(model.claims)
        self.data_warnings = [*notices, *self.design_warnings, *spikes]
        self.fit_warnings = fit_warnings(model, fits, anchor)
        self.test_problems: dict[str, str] = {}
        self._residuals: dict[Fit, Array] = {}

    def add_tests(
        self, *, jobs: int | None = None, progress: Progress | None = None, **options: Any
    ) -> None:
        """Run the tests that `tail_scan`, `bootstrap` and `seed` ask for, without refitting.

        A test that cannot be made leaves a warning, and the rest of the analysis stands.
        """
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
                    self.bootstrap = bootstrap_meta_test(self, *wanted, jobs, progress)
            except SwleError as error:
                problems["bootstrap"] = str(error)
        self.settings, self.test_problems = settings, problems

    @property
    def warnings(self) -> list[str]:
        return [*self.data_warnings, *self.fit_warnings, *self.test_problems.values()]

    @property
    def audit(self) -> Audit:
        return self.model.claims.audit

    @property
    def deltas(self) -> list[float]:
        return [fit.delta for fit in self.fits]

    @property
    def covariance_kind(self) -> str:
        return "empirical" if is_empirical(self.model) else "model"

    @property
    def cautions(self) -> Cautions:
        """What must be said beside each p-value."""
        return cautions_for(self.model, self._masked is not None)

    @property
    def robust_delta(self) -> float:
        """The δ to show beside the MLE: the recommended one, or else the one nearest 0.1."""
        if self.verdict.delta is not None and self.verdict.delta != 1:
            return self.verdict.delta
        robust = [fit.delta for fit in self.converged[1:]]
        return min(robust, key=lambda delta: abs(np.log(delta / 0.1)), default=1.0)

    def fit(self, delta: float) -> Fit:
        """The converged fit at δ."""
        for fit in self.fits:
            if np.isclose(fit.delta, delta, rtol=1e-9, atol=0):
                if not fit.converged:
                    raise FitError(f"{fit.label} has no estimate: {fit.problem}. Use another δ.")
                return fit
        grid = listing((f"{value:g}" for value in self.deltas), 12)
        raise DataError(f"δ = {delta} was not fitted. The grid holds {grid}.")

    @property
    def efficiency(self) -> pd.DataFrame:
        """Var(MLE) / Var(fit): the share of the claims that the MLE would need to be as precise."""
        variances = self.bse_at_mle**2
        return variances.iloc[0] / variances

    @cached_property
    def log_likelihood(self) -> float:
        """Of the MLE, on the currency scale."""
        return log_likelihood(self.model, self.mle.theta)

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return float(np.log(self.audit.rows_used)) * len(self.parameters) - 2 * self.log_likelihood

    def residuals(self, benchmark: float = 1.0) -> Residuals:
        """Standardised parameter deviance residuals from the fit at δ = `benchmark`."""
        return self.residuals_from(self.fit(benchmark))

    def quantile_residuals(self, delta: float = 1.0) -> pd.Series:
        """One per claim, by its row in the file."""
        if (fit := self.fit(delta)) not in self._residuals:
            self._residuals[fit] = quantile_residuals(self.model, fit.theta)
        return pd.Series(self._residuals[fit], pd.Index(self.model.claims.rows, name="row"))

    def influence(self, delta: float = 1.0) -> pd.DataFrame:
        """Each claim's weight and its move of each estimate, the most influential first."""
        return influence_table(self.model, self.fit(delta))

    @cached_property
    def remedies(self) -> list[Remedy]:
        """What to try when the model is rejected, the most promising first."""
        if not self.verdict.rejected:
            return []
        residuals = self.quantile_residuals(self.verdict.delta or 1.0).to_numpy()
        return suggest_remedies(
            self.model, self.anchor.theta, residuals, self.verdict.kind == "outliers"
        )

    def scan_tails(self) -> TailScan:
        with np.errstate(all="ignore"):
            return self.tail_scan or TailScan(self.model, self.anchor)

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is valid strict JSON: whatever is not finite is None."""
        return export.to_dict(self)

    def summary(self) -> str:
        return export.summary(self)

    def __repr__(self) -> str:
        return f"<Analysis of {self.audit.rows_used:,} claims: {self.verdict.headline}>"
