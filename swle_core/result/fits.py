"""The part of a result that gives its estimates and its tests."""

from typing import Any

import pandas as pd

from swle_core.common.parallel import Progress
from swle_core.data.audit import Audit
from swle_core.diagnostics.bootstrap import Bootstrap
from swle_core.diagnostics.cautions import Cautions
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.influence import influence_table
from swle_core.diagnostics.tail_scan import TailScan
from swle_core.diagnostics.verdict import middle_fit
from swle_core.diagnostics.wald import Residuals, Wald
from swle_core.model.fits import Fit
from swle_core.options.settings import Settings
from swle_core.wording.prices import trend_note
from swle_core.wording.verdict import verdict


class Fits:
    """The fits of one model over a δ grid. Tables have one row per δ, and δ = 1 is the MLE."""

    def __init__(self, diagnosis: Diagnosis) -> None:
        self.diagnosis, self.grid, self.model = diagnosis, diagnosis.grid, diagnosis.model
        self.audit: Audit = self.model.claims.audit
        self.fits, self.converged, self.mle = self.grid.fits, self.grid.converged, self.grid.fits[0]
        self.deltas = [fit.delta for fit in self.fits]
        self.parameters = self.grid.parameters
        self.overall_p_value, self.verdict = diagnosis.overall_p_value, verdict(diagnosis)
        self.tail_quantile = diagnosis.tail_quantile
        self.covariance_kind = diagnosis.covariance_kind

    def fit(self, delta: float) -> Fit:
        """The converged fit at δ."""
        return self.diagnosis.fit(delta)

    @property
    def settings(self) -> Settings:
        """The options that were used, with each column spelt as the table spells it."""
        return self.diagnosis.settings

    @property
    def trend_note(self) -> str | None:
        """The date of the prices and the trend that leads to it, if there is one."""
        return trend_note(self.diagnosis.severity())

    @property
    def warnings(self) -> list[str]:
        """Notices about the data and the fits."""
        return self.diagnosis.warnings

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, with one row for each δ. A fit that failed holds NaN."""
        return self.grid.params

    @property
    def bse(self) -> pd.DataFrame:
        """Standard errors, each at its own fit's estimate."""
        return self.grid.bse

    @property
    def bse_at_mle(self) -> pd.DataFrame:
        """Standard errors from the joint covariance that the Wald tests use."""
        return self.grid.bse_at_mle

    @property
    def efficiency(self) -> pd.DataFrame:
        """Var(MLE) / Var(fit): the share of the claims that the MLE would need to be as precise."""
        variances = self.bse_at_mle**2
        return variances.iloc[0] / variances

    @property
    def log_likelihood(self) -> float:
        """Of the MLE, on the currency scale."""
        return self.diagnosis.log_likelihood

    @property
    def aic(self) -> float:
        """Akaike's criterion for the MLE. Lower is better, among models of the same claims."""
        return self.diagnosis.aic

    @property
    def bic(self) -> float:
        """The Bayesian criterion, which charges more for each parameter than `aic` does."""
        return self.diagnosis.bic

    @property
    def robust_delta(self) -> float:
        """The δ to show beside the MLE: the recommended one, or else the one nearest 0.1."""
        if self.verdict.delta is not None and self.verdict.delta != 1:
            return self.verdict.delta
        return middle_fit(self.grid).delta

    # The tests

    @property
    def cautions(self) -> Cautions:
        """What must be said beside each p-value."""
        return self.diagnosis.cautions

    @property
    def meta_test(self) -> Wald:
        """The Wald test that all the fits agree, with `.statistic`, `.df` and `.p_value`."""
        return self.grid.meta_test

    def meta_tests(self) -> pd.DataFrame:
        """The test that all fits agree: on all parameters, then on each."""
        return self.grid.meta_tests()

    def pairwise(
        self, parameter: str | None = None, form: str = "wald"
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Statistics and p-values for each pair of fits, on all parameters or on one.

        The "score" form tests the later weight's score at the earlier fit.
        """
        return self.grid.pairwise(parameter, form)

    def residuals(self, benchmark: float = 1.0) -> Residuals:
        """Standardised parameter deviance residuals from the fit at δ = `benchmark`."""
        return self.grid.residuals_from(self.fit(benchmark))

    @property
    def tail_scan(self) -> TailScan | None:
        """Which tail misfits, if the option `tail_scan` asked for it."""
        return self.diagnosis.tail_scan

    @property
    def bootstrap(self) -> Bootstrap | None:
        """The bootstrap of the meta test, if the option `bootstrap` asked for it."""
        return self.diagnosis.bootstrap

    def scan_tails(self) -> TailScan:
        """Run the tail scan, without adding it to the result."""
        return self.diagnosis.scan_tails()

    def add_tests(
        self, *, jobs: int | None = None, progress: Progress | None = None, **options: Any
    ) -> None:
        """Run the tests that `tail_scan`, `bootstrap` and `seed` ask for, without refitting.

        A test that cannot be made leaves a warning, and the rest of the analysis stands.
        """
        self.diagnosis.add_tests(jobs, progress, options)

    def quantile_residuals(self, delta: float = 1.0) -> pd.Series:
        """One per claim, by its row in the file."""
        rows = pd.Index(self.model.claims.rows, name="row")
        return pd.Series(self.diagnosis.quantile_residuals(delta), rows)

    def influence(self, delta: float = 1.0) -> pd.DataFrame:
        """Each claim's weight and its move of each estimate, the most influential first."""
        return influence_table(self.diagnosis.severity(delta))
