"""The result of an analysis: one front for its diagnosis, its prices and its remedies."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from swle_core.checks.remedies import Remedy, suggest_remedies
from swle_core.common.caching import cached_property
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
from swle_core.pricing import relativities, tables
from swle_core.pricing.balance import Balance, grouping
from swle_core.pricing.cross_validation import CrossValidation, cross_validate
from swle_core.pricing.curve import curve_table
from swle_core.pricing.decision import Decision, decide
from swle_core.pricing.extremes import with_and_without
from swle_core.pricing.open_claims import open_claim_means
from swle_core.pricing.periods import by_period, trend_note
from swle_core.pricing.pricer import Pricer, Profile
from swle_core.pricing.recommended import recommended_price
from swle_core.reading.stored import as_frame
from swle_core.result import export


class Analysis:
    """The fits of one model over a δ grid. Tables have one row per δ; δ = 1 is the MLE.

    Prices are per ground-up loss, in currency, for the fit at `delta`. They describe the
    portfolio, or one risk if a `profile` is given; what a profile leaves out is taken from the base
    risk. Their tables hold `estimate` with its 95% interval, the `observed` figure with its own,
    and whether it is `extrapolated`. `per="payment"` averages over the file's claims, net of
    deductibles.
    """

    def __init__(self, diagnosis: Diagnosis) -> None:
        self.diagnosis, self.grid, self.model = diagnosis, diagnosis.grid, diagnosis.model
        self.audit: Audit = self.model.claims.audit
        self.fits, self.converged, self.mle = self.grid.fits, self.grid.converged, self.grid.fits[0]
        self.deltas = [fit.delta for fit in self.fits]
        self.parameters = self.grid.parameters
        self.overall_p_value, self.verdict = diagnosis.overall_p_value, diagnosis.verdict
        self.tail_quantile = diagnosis.tail_quantile
        # Set by a search: its ranking, and the standard fits of the next best models
        self.models_tried: pd.DataFrame | None = None
        self.rivals: tuple[Analysis, ...] = ()
        self._prices: dict[float | None, pd.Series] = {}
        self.covariance_kind = diagnosis.covariance_kind
        standard = Pricer(diagnosis.severity())
        self._pricers = {
            fit: Pricer(found, standard) for fit, found in diagnosis.severities.items()
        }
        self._pricers[self.mle] = standard

    # The fits

    def fit(self, delta: float) -> Fit:
        """The converged fit at δ."""
        return self.diagnosis.fit(delta)

    @property
    def settings(self) -> Settings:
        return self.diagnosis.settings

    @property
    def trend_note(self) -> str | None:
        """The date of the prices and the trend that leads to it, if there is one."""
        return trend_note(self.diagnosis.severity())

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
        return middle_fit(self.grid).delta

    def curve(self, delta: float = 1.0, profile: Profile = None) -> pd.DataFrame:
        """The base risk's or the profile's parameters as the textbooks write them."""
        return curve_table(self.pricer(delta).one_risk(profile or {}))

    # The tests

    @property
    def cautions(self) -> Cautions:
        """What must be said beside each p-value."""
        return self.diagnosis.cautions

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

    # The money check and the decision

    def layers(self, delta: float = 1.0) -> pd.DataFrame:
        """Actual against expected cost in each layer up to the ceiling, with its 99% interval."""
        return self.pricer(delta).check.layers.copy()

    def segments(self, delta: float = 1.0) -> pd.DataFrame:
        """The same check by each covariate and by deductible."""
        return self.pricer(delta).check.segments.copy()

    @cached_property
    def decision(self) -> Decision:
        return decide(self.diagnosis, self.pricer(), lambda: self.open_claims)

    @cached_property
    def open_claims(self) -> pd.DataFrame:
        """The mean loss with open claims as censored (as in the result), final and left out."""
        return open_claim_means(self.pricer())

    def extreme_claims(self) -> pd.DataFrame:
        """The average payment with and without the claims that the verdict names."""
        return with_and_without(self.pricer(), self.pricer(self.robust_delta), self.verdict.rows)

    @cached_property
    def remedies(self) -> list[Remedy]:
        """What to try when the model is rejected or misses, the most promising first."""
        return suggest_remedies(self.diagnosis, self.pricer().check)

    def cross_validate(
        self, folds: int = 5, *, jobs: int | None = None, progress: Progress | None = None
    ) -> CrossValidation:
        """The MLE's likelihood, layers, lift and Gini index on held-out claims, dealt by `seed`."""
        return cross_validate(self.pricer().check, folds, self.settings.seed, jobs, progress)

    def follow_search(self, table: pd.DataFrame, rivals: Sequence["Analysis"]) -> None:
        self.models_tried, self.rivals = table, tuple(rivals)
        self.diagnosis.settings = Settings.of(self.settings, searched=len(table))

    # The prices

    def recommended_price(self, cap: float | None = None) -> pd.Series:
        """The MLE's expected payment per claim, under each claim's own deductible and limit.

        Each loss is capped at `cap`. By default it is not, unless much would be extrapolation.
        """
        if cap not in self._prices:
            self._prices[cap] = recommended_price(self.pricer(), cap)
        return self._prices[cap].copy()

    def pricer(self, delta: float = 1.0) -> Pricer:
        return self._pricers[self.fit(delta)]

    def survival(self, frame: pd.DataFrame, amount: Any, delta: float = 1.0) -> pd.Series:
        """P(ground-up loss > amount) for each row, at one amount or at one for each."""
        risks = self.pricer(delta).new_risks(frame := as_frame(frame, "risks"))
        return pd.Series(tables.survival(risks, amount), frame.index, name="survival")

    def limited_mean(self, limit: float, delta: float = 1.0, profile: Profile = None) -> float:
        """E[min(loss, limit)]. An infinite limit gives the mean, which may be infinite."""
        pricer = self.pricer(delta)
        return tables.limited_mean(
            pricer.every_loss if profile is None else pricer.one_risk(profile), limit
        )

    def predict(self, frame: pd.DataFrame, delta: float = 1.0, limit: float = np.inf) -> pd.Series:
        """Each new risk's expected ground-up loss, capped at `limit` if one is given."""
        return self.predict_interval(frame, delta, limit)["estimate"].rename("expected loss")

    def predict_interval(
        self, frame: pd.DataFrame, delta: float = 1.0, limit: float = np.inf
    ) -> pd.DataFrame:
        """`predict`, with a confidence interval for each expected loss."""
        pricer, frame = self.pricer(delta), as_frame(frame, "risks")
        return tables.expected_losses(pricer.per_loss(pricer.new_risks(frame)), limit, frame.index)

    def limited_means(
        self,
        limits: Sequence[float],
        delta: float = 1.0,
        profile: Profile = None,
        per: str = "loss",
    ) -> pd.DataFrame:
        return tables.limited_means(self.pricer(delta).basis(profile, per), limits)

    def increased_limit_factors(
        self,
        limits: Sequence[float],
        base: float,
        delta: float = 1.0,
        profile: Profile = None,
        per: str = "loss",
    ) -> pd.DataFrame:
        """E[min(loss, limit)] ÷ E[min(loss, base)]."""
        return tables.increased_limit_factors(self.pricer(delta).basis(profile, per), limits, base)

    def loss_elimination_ratios(
        self,
        deductibles: Sequence[float],
        delta: float = 1.0,
        profile: Profile = None,
        limit: float = np.inf,
    ) -> pd.DataFrame:
        """E[min(loss, deductible)] ÷ E[min(loss, limit)]."""
        return tables.loss_elimination_ratios(
            self.pricer(delta).ground_up(profile), deductibles, limit
        )

    def layer_cost(
        self,
        attachment: float,
        width: float,
        delta: float = 1.0,
        profile: Profile = None,
        per: str = "loss",
    ) -> pd.Series:
        """The expected cost of `width` in excess of `attachment`."""
        return tables.layer(self.pricer(delta).basis(profile, per), attachment, width)

    def risk_measures(
        self, levels: Sequence[float] = (0.95, 0.99), delta: float = 1.0, profile: Profile = None
    ) -> pd.DataFrame:
        """VaR and TVaR of a single loss."""
        return tables.risk_measures(self.pricer(delta).ground_up(profile), levels)

    def relativities(self, delta: float = 1.0) -> pd.DataFrame:
        """Each level's mean loss relative to the base risk's, with its number of claims."""
        return relativities.relativities(self.pricer(delta))

    def effect(self, covariate: str, delta: float = 1.0, by: str | None = None) -> pd.DataFrame:
        """The fitted relativity along a covariate, split by a second one if given."""
        return relativities.effect_curve(self.pricer(delta), covariate, by)

    def actual_vs_expected(
        self, delta: float = 1.0, by: str | None = None, cap: float = np.inf
    ) -> pd.DataFrame:
        """Payments under each claim's cover and any `cap`: in total, by "decile" or by a column.

        Deciles are those of the MLE's expected payment, so that every δ has the same groups.
        """
        groups = grouping(self.model, by, self.pricer().balance(cap).expected)
        return self.pricer(delta).balance(cap).table(groups)

    def by_period(self, delta: float = 1.0) -> pd.DataFrame:
        """The average cost by year or quarter beside the fit's, in the money of each period."""
        return by_period(self.pricer(delta))

    def balance(self, delta: float = 1.0) -> Balance:
        """Each claim's actual and expected payment."""
        return self.pricer(delta).balance()

    # Output

    @property
    def _findings(self) -> export.Findings:
        still_open = self.open_claims if self.model.claims.seen.still_open.any() else None
        return export.Findings(
            self.diagnosis,
            self.decision,
            self.pricer().check,
            self.curve(),
            self.remedies,
            still_open,
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is valid strict JSON: whatever is not finite is None."""
        return export.to_dict(self._findings)

    def summary(self) -> str:
        return export.summary(self._findings)

    def __repr__(self) -> str:
        return f"<Analysis of {self.audit.rows_used:,} claims: {self.decision.headline}>"
