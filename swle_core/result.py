"""The result of an analysis: one front for its diagnosis, its prices and its remedies."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from swle_core import export
from swle_core.data.audit import Audit
from swle_core.diagnostics.bootstrap import Bootstrap
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.diagnostics.influence import influence_table
from swle_core.diagnostics.tail_scan import TailScan
from swle_core.diagnostics.wald import Residuals, Wald
from swle_core.model.fits import Fit
from swle_core.parallel import Progress
from swle_core.pricing import relativities, tables
from swle_core.pricing.balance import Balance, grouping
from swle_core.pricing.curve import curve_table
from swle_core.pricing.pricer import Pricer, Profile
from swle_core.selection.remedies import Remedy, suggest_remedies
from swle_core.settings import Settings


class Analysis:
    """The fits of one model over a δ grid. Tables have one row per δ; δ = 1 is the MLE.

    Prices are per ground-up loss, in currency, for the fit at `delta`. They describe the
    portfolio, or one risk if a `profile` is given; what a profile leaves out is taken from the base
    risk. Their tables hold `estimate` and its 95% interval, `lower` to `upper`.
    """

    def __init__(self, diagnosis: Diagnosis) -> None:
        self.diagnosis, self.grid, self.model = diagnosis, diagnosis.grid, diagnosis.model
        self.audit: Audit = self.model.claims.audit
        self.fits, self.converged, self.mle = self.grid.fits, self.grid.converged, self.grid.fits[0]
        self.deltas = [fit.delta for fit in self.fits]
        self.parameters = self.grid.parameters
        self.overall_p_value, self.verdict = diagnosis.overall_p_value, diagnosis.verdict
        self.tail_quantile, self.cautions = diagnosis.tail_quantile, diagnosis.cautions
        self.covariance_kind = diagnosis.covariance_kind
        self._pricers = {fit: Pricer(found) for fit, found in diagnosis.severities.items()}

    # The fits

    def fit(self, delta: float) -> Fit:
        """The converged fit at δ."""
        return self.diagnosis.fit(delta)

    @property
    def settings(self) -> Settings:
        return self.diagnosis.settings

    @property
    def warnings(self) -> list[str]:
        return self.diagnosis.warnings

    @property
    def params(self) -> pd.DataFrame:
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
        return self.diagnosis.aic

    @property
    def bic(self) -> float:
        return self.diagnosis.bic

    @property
    def robust_delta(self) -> float:
        """The δ to show beside the MLE: the recommended one, or else the one nearest 0.1."""
        if self.verdict.delta is not None and self.verdict.delta != 1:
            return self.verdict.delta
        robust = [fit.delta for fit in self.converged[1:]]
        return min(robust, key=lambda delta: abs(np.log(delta / 0.1)), default=1.0)

    def curve(self, delta: float = 1.0, profile: Profile = None) -> pd.DataFrame:
        """The base risk's or the profile's parameters as the textbooks write them."""
        return curve_table(self.pricer(delta).risks(profile or {}))

    # The tests

    @property
    def meta_test(self) -> Wald:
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
        return self.diagnosis.tail_scan

    @property
    def bootstrap(self) -> Bootstrap | None:
        return self.diagnosis.bootstrap

    def scan_tails(self) -> TailScan:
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

    @cached_property
    def remedies(self) -> list[Remedy]:
        """What to try when the model is rejected, the most promising first."""
        return suggest_remedies(self.diagnosis)

    # The prices

    def pricer(self, delta: float = 1.0) -> Pricer:
        return self._pricers[self.fit(delta)]

    def survival(self, frame: pd.DataFrame, amount: Any, delta: float = 1.0) -> pd.Series:
        """P(ground-up loss > amount) for each row, at one amount or at one for each."""
        risks = self.pricer(delta).new_risks(frame)
        return pd.Series(tables.survival(risks, amount), frame.index, name="survival")

    def limited_mean(self, limit: float, delta: float = 1.0, profile: Profile = None) -> float:
        """E[min(loss, limit)]. An infinite limit gives the mean, which may be infinite."""
        pricer = self.pricer(delta)
        return tables.limited_mean(
            pricer.every_claim if profile is None else pricer.risks(profile), limit
        )

    def predict(self, frame: pd.DataFrame, delta: float = 1.0, limit: float = np.inf) -> pd.Series:
        """Each new risk's expected ground-up loss, capped at `limit` if one is given."""
        return self.predict_interval(frame, delta, limit)["estimate"].rename("expected loss")

    def predict_interval(
        self, frame: pd.DataFrame, delta: float = 1.0, limit: float = np.inf
    ) -> pd.DataFrame:
        """`predict`, with a confidence interval for each expected loss."""
        return tables.expected_losses(self.pricer(delta).new_risks(frame), limit, frame.index)

    def limited_means(
        self, limits: Sequence[float], delta: float = 1.0, profile: Profile = None
    ) -> pd.DataFrame:
        return tables.limited_means(self.pricer(delta).risks(profile), limits)

    def increased_limit_factors(
        self, limits: Sequence[float], base: float, delta: float = 1.0, profile: Profile = None
    ) -> pd.DataFrame:
        """E[min(loss, limit)] ÷ E[min(loss, base)]."""
        return tables.increased_limit_factors(self.pricer(delta).risks(profile), limits, base)

    def loss_elimination_ratios(
        self,
        deductibles: Sequence[float],
        delta: float = 1.0,
        profile: Profile = None,
        limit: float = np.inf,
    ) -> pd.DataFrame:
        """E[min(loss, deductible)] ÷ E[min(loss, limit)]."""
        return tables.loss_elimination_ratios(self.pricer(delta).risks(profile), deductibles, limit)

    def layer_cost(
        self, attachment: float, width: float, delta: float = 1.0, profile: Profile = None
    ) -> pd.Series:
        """The expected cost of `width` in excess of `attachment`."""
        return tables.layer(self.pricer(delta).risks(profile), attachment, width)

    def risk_measures(
        self, levels: Sequence[float] = (0.95, 0.99), delta: float = 1.0, profile: Profile = None
    ) -> pd.DataFrame:
        """VaR and TVaR of a single loss."""
        return tables.risk_measures(self.pricer(delta).risks(profile), levels)

    def relativities(self, delta: float = 1.0) -> pd.DataFrame:
        """Each level's mean loss relative to the base risk's, with its number of claims."""
        return relativities.relativities(self.pricer(delta))

    def effect(self, covariate: str, delta: float = 1.0, by: str | None = None) -> pd.DataFrame:
        """The fitted relativity along a covariate, split by a second one if given."""
        return relativities.effect_curve(self.pricer(delta), covariate, by)

    def actual_vs_expected(self, delta: float = 1.0, by: str | None = None) -> pd.DataFrame:
        """Payments under each claim's own cover: in total, by "decile" or by a covariate.

        Deciles are those of the MLE's expected payment, so that every δ has the same groups.
        """
        return self.balance(delta).table(*grouping(self.model, by, self.balance(1.0).expected))

    def balance(self, delta: float = 1.0) -> Balance:
        """Each claim's actual and expected payment."""
        return self.pricer(delta).balance

    # Output

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is valid strict JSON: whatever is not finite is None."""
        return export.to_dict(self.diagnosis, self.curve(), self.remedies)

    def summary(self) -> str:
        return export.summary(self.diagnosis, self.curve(), self.remedies)

    def __repr__(self) -> str:
        return f"<Analysis of {self.audit.rows_used:,} claims: {self.verdict.headline}>"
