"""The result of an analysis: one front for a fit (`Diagnosis`) and the `Review` of it."""

from collections.abc import Sequence
from copy import copy
from typing import Any, Unpack

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from swle_core.checks.current.trend import trend_note
from swle_core.checks.decision import Check, Decision, Review, check_accepted
from swle_core.checks.extremes.price import Extremes
from swle_core.checks.fit.remedies import group_thin_levels
from swle_core.checks.remedy import Remedy
from swle_core.checks.verdict import Verdict
from swle_core.common.caching import Memo, cached_property
from swle_core.common.errors import DataError, FitError, NotEstimableError, warn_of
from swle_core.common.parallel import Progress
from swle_core.common.words import quoted
from swle_core.data.audit import Audit
from swle_core.data.claims import Claims, read_claims
from swle_core.data.factors import likely_factors
from swle_core.diagnostics.bootstrap import Bootstrap
from swle_core.diagnostics.cautions import Cautions
from swle_core.diagnostics.diagnosis import Diagnosis, diagnose, diagnose_without_mle
from swle_core.diagnostics.influence import influence_table
from swle_core.diagnostics.tail_scan import TailScan
from swle_core.diagnostics.wald import Residuals, Wald
from swle_core.model.fits import Fit
from swle_core.model.standard import refit
from swle_core.options.declarations import Amount, options_on
from swle_core.options.keywords import Options
from swle_core.options.option import Topic
from swle_core.options.settings import Settings
from swle_core.options.terms import Terms
from swle_core.pricing import relativities, tables
from swle_core.pricing.balance import Balance, grouping
from swle_core.pricing.course import with_credible_rate
from swle_core.pricing.cross_validation import CrossValidation, cross_validate
from swle_core.pricing.curve import curve_table
from swle_core.pricing.loss_distribution import LossDistribution
from swle_core.pricing.outlook import outlook
from swle_core.pricing.periods import by_period
from swle_core.pricing.pricer import Pricer, Profile
from swle_core.pricing.rating import score_risks
from swle_core.pricing.recommended import figure_by_delta
from swle_core.pricing.settlement import Settlement
from swle_core.pricing.tariff import Tariff, outside_notice
from swle_core.pricing.tariff_fit import build_tariff
from swle_core.reading.stored import as_frame
from swle_core.result import bridge, export, notebook
from swle_core.result.alternatives import alternatives
from swle_core.result.bridge import Step
from swle_core.result.summary import summary

# The options in which a model's rivals differ from it
CURVE_OPTIONS = (
    "family",
    "components",
    "pareto_tail",
    "tail_by_risk",
    "dispersion",
    "splines",
    "interactions",
)


class Analysis:
    """What `analyze` returns: the decision, the fits over a δ grid, their tests and their prices.

    Start with `decision` and `checks`, then `recommended_price()`. `summary()` gives it as text.

    Tables of estimates have one row per δ, and δ = 1 is the standard fit (MLE). The methods that
    give prices share these arguments:

    delta
        The fit to price with. A robust fit describes the ordinary claims only.
    profile
        `{column: value}` for one risk, with the rest taken from the base risk. By default a figure
        is the portfolio's.
    per
        "loss" for each ground-up loss, or "payment" for each claim in the file, net of its
        deductible.

    Their tables hold `estimate` with its 95% interval from `lower` to `upper`, the `observed`
    figure with its own, and whether the estimate is `extrapolated`.

    >>> import swle_core as swle
    >>> claims, settings = swle.load_example("clean")
    >>> result = swle.analyze(claims, settings=settings)
    >>> result.decision.kind, result.checks["fit"].status
    ('ready', 'ok')
    >>> list(result.params.index)
    [1.0, 0.5, 0.1, 0.01, 0.001]
    >>> flat = result.limited_mean(5_000, profile={"building": "Flat"})
    >>> flat < result.limited_mean(5_000)
    True
    """

    def __init__(self, diagnosis: Diagnosis) -> None:
        self.diagnosis, self.grid, self.model = diagnosis, diagnosis.grid, diagnosis.model
        self.audit: Audit = self.model.claims.audit
        self.fits, self.converged, self.mle = self.grid.fits, self.grid.converged, self.grid.fits[0]
        self.deltas = [fit.delta for fit in self.fits]
        self.parameters = self.grid.parameters
        self.overall_p_value = diagnosis.overall_p_value
        self.tail_quantile = diagnosis.tail_quantile
        self.covariance_kind = diagnosis.covariance_kind
        self.models_tried: pd.DataFrame | None = None  # the ranking of the search that chose it
        standard = Pricer(diagnosis.reference)
        self._pricers = {fit: Pricer(one, standard) for fit, one in diagnosis.severities.items()}
        self._pricers[diagnosis.reference.fit] = standard
        self.review = Review(diagnosis, standard, Analysis)
        self.memo = Memo()  # of its views

    @classmethod
    def of(
        cls,
        table: Any,
        settings: Settings,
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> "Analysis":
        """`analyze`, without its warnings."""
        check_accepted(settings)
        claims = with_credible_rate(read_claims(table, settings))
        try:
            standard = refit(claims)
        except FitError as error:
            if isinstance(error, NotEstimableError) or not (result := cls._without_mle(claims)):
                raise
        else:
            result = cls(diagnose(standard))
        result.diagnosis.add_tests(jobs, progress, {})
        return result

    @classmethod
    def _without_mle(cls, claims: Claims) -> "Analysis | None":
        """The robust fits alone, if extreme claims are why the MLE has no estimate."""
        if (diagnosis := diagnose_without_mle(claims)) is None:
            return None
        found = (result := cls(diagnosis)).extremes
        # A wrong model, too, finds its largest claims extreme, so they must stand apart under any.
        evident = found.found.apart or found.found.suspects
        return (
            result if evident and found.rows and np.isfinite(found.without(found.places)) else None
        )

    def refit(
        self,
        settings: Settings | None = None,
        *,
        jobs: int | None = None,
        progress: Progress | None = None,
        **changes: Unpack[Options],
    ) -> "Analysis":
        """The same table with these `changes` to its options, or under other `settings`.

        What a search found stays with the result for as long as the model and the claims do.

        >>> import swle_core as swle
        >>> claims, settings = swle.load_example("clean")
        >>> swle.analyze(claims, settings=settings).refit(family="weibull").settings.family
        'weibull'
        """
        wanted = (settings or self.settings).revised(**changes) if changes else settings
        wanted = wanted or self.settings
        differs = {
            name for name, value in vars(wanted).items() if value != vars(self.settings)[name]
        }
        if differs and differs <= {
            "accepted",
            *options_on(Topic.REPORT),
        }:  # no fit depends on these
            check_accepted(wanted)
            diagnosis = copy(self.diagnosis)
            diagnosis.settings = wanted
            result = Analysis(diagnosis)
        else:
            result = Analysis.of(self.audit.source, wanted, jobs, progress)
        result.review.account = self.review.account
        fitted = options_on(Topic.CLAIMS, Topic.MODEL, Topic.CHECKS)
        old, new = vars(self.settings), vars(result.settings)
        if self.models_tried is not None and all(old[name] == new[name] for name in fitted):
            result.follow_search(self.models_tried, self.review.pricer.rivals)
        warn_of(result.diagnosis.urgent_warnings)
        return result

    def follow_search(self, table: pd.DataFrame, rivals: Sequence[Pricer]) -> None:
        """Record the search that chose this model: its ranking, and the next best models."""
        self.models_tried, self.review.pricer.rivals = table, tuple(rivals)
        options = [
            {name: getattr(one.claims.settings, name) for name in CURVE_OPTIONS} for one in rivals
        ]
        self.diagnosis.settings = Settings.of(self.settings, searched=len(table), rivals=options)

    # The review

    @property
    def decision(self) -> Decision:
        """Can you price with this model? It is the worst of the checks."""
        return self.review.decision

    @property
    def checks(self) -> dict[str, Check]:
        """The five checks by name: complete, current, mature, fit and extremes."""
        return self.review.checks

    def questions(self, check: str) -> list[Check]:
        """Each open question of one check on its own, with the answers to it."""
        if check not in self.review.findings:
            raise DataError(f"There is no check '{check}'. Try {quoted(self.review.findings)}.")
        return self.review.questions(check)

    @property
    def verdict(self) -> Verdict:
        """Does the model fit, do a few outliers distort it, or is it the wrong model?"""
        return self.review.verdict

    @property
    def remedies(self) -> list[Remedy]:
        """Changes to a model that is rejected or misses, the most promising first."""
        return [*self.review.model_changes, *group_thin_levels(self.model)]

    @property
    def extremes(self) -> Extremes:
        """The claims that may be errors: `.rows`, `.price`, `.ordinary_price` and `.ordinary`."""
        return self.review.extremes

    def extreme_claims(self) -> pd.DataFrame:
        """The average payment with and without the claims of `extremes`, beside its two prices."""
        return self.review.extremes.with_and_without()

    @cached_property
    def rivals(self) -> tuple["Analysis", ...]:
        """After a search, the standard fits of the models that fit nearly as well."""
        return tuple(Analysis(diagnose(rival.severity)) for rival in self.review.pricer.rivals)

    def recommended_price(self, cap: float | None = None) -> pd.Series:
        """The MLE's expected payment per claim, under each claim's own deductible and limit.

        Each loss is capped at `cap`. By default that is the option `cap`; without it, none is
        unless much would be extrapolation. The answer also holds the `cap`, the part of the figure
        that the claims have `checked`, and the `recorded` average, before any trend. What larger
        losses add to a claim is `above_cap`, with `above_cap_lower`, `above_cap_upper` and
        `above_cap_recorded`. The `full` price, from `full_lower` to `full_upper`, adds the `load`
        for them: the `usual_load`, or the one that you select. If the MLE has no estimate, all
        that depends on it is NaN.
        """
        return self.review.price(cap).copy()

    def bridge(self) -> pd.DataFrame:
        """From the recorded average to the full price: a row for each step that changes something.

        `amount` is the cost of a claim after the step, and `change` is from the row before.

        >>> import swle_core as swle
        >>> claims, settings = swle.load_example("outliers")
        >>> steps = swle.analyze(claims, settings=settings).bridge()
        >>> round(steps["amount"].iloc[0]) == round(claims["loss"].mean())
        True
        """
        return bridge.table(self.steps)

    @cached_property
    def steps(self) -> list[Step]:
        """The rows of `bridge`."""
        return bridge.steps(self.review)

    def alternatives(self) -> pd.DataFrame:
        """The `full` price under other choices, at the same cap, with the `change` that each makes.

        `expected_claims` adds the year's cost, and `current_price` the change against that.
        """
        self.fit(1.0)  # which says why there is no price
        return alternatives(self.review)

    def score(
        self, risks: pd.DataFrame, deductible: Amount = None, limit: Amount = None
    ) -> pd.DataFrame:
        """The risks with their prices, each under its own cover and on the tariff's basis.

        `deductible` and `limit` are a column of `risks` or one amount, and 0 is none. By default
        they are as for the claims, if the risks have those columns.
        """
        return score_risks(self.pricer(), as_frame(risks, "risks"), deductible, limit)

    def figure_by_delta(self) -> pd.DataFrame:
        """The figure and its interval at each δ, as extreme claims are given less weight."""
        return figure_by_delta((self.pricer(f.delta) for f in self.converged), self.review.price())

    def outlook(self, claims: float | None = None) -> pd.Series:
        """The average of so many claims next year: `estimate`, and a 95% range `lower` to `upper`.

        It allows for the trend's doubt, for how whole periods `swing`, and for the claims' own
        chance, so it is wider than the figure's interval. It is under the figure's `cap`; `full`,
        `full_lower` and `full_upper` include the large losses. By default `claims` is
        `expected_claims`, or the yearly number of the last three years. The `date` is the middle of
        the next year, or a later `trend_to`.
        """
        expected = self.settings.expected_claims if claims is None else claims
        return outlook(self.pricer(), self.review.price(), expected)

    @property
    def development(self) -> pd.DataFrame | None:
        """With `develop`: each step's `claims`, `factor`, `error` and growth `to_oldest`."""
        found = self.model.claims.development
        return None if found is None else found.factors.drop(columns="from")

    def layers(self, delta: float = 1.0) -> pd.DataFrame:
        """Actual against expected cost in each layer up to the ceiling, with its 99% interval."""
        return self.pricer(delta).check.layers.copy()

    def segments(self, delta: float = 1.0) -> pd.DataFrame:
        """The same check as `layers`, by covariate, deductible, limit and period."""
        return self.pricer(delta).check.segments.copy()

    @property
    def open_claims(self) -> pd.DataFrame:
        """The mean loss with open claims as censored (as in the result), final and left out."""
        return self.review.open_claims

    @property
    def settlement(self) -> Settlement | None:
        """With `closed_date`: the figure `.before` and `.after`, `.by_lag()` and `.back_test()`."""
        return self.review.settlement if self.settings.closed_date else None

    def likely_factors(self) -> pd.DataFrame:
        """Unmapped columns by how much each `explains`, and if it is known `after_the_claim`."""
        return likely_factors(self.review.claims, self.review.account)

    def cross_validate(
        self, folds: int = 5, *, jobs: int | None = None, progress: Progress | None = None
    ) -> CrossValidation:
        """The MLE's likelihood, layers, lift and Gini index on held-out claims, dealt by `seed`."""
        return cross_validate(self.pricer().check, folds, self.settings.seed, jobs, progress)

    @property
    def has_price(self) -> bool:
        """False if extreme claims leave the standard fit, which prices, with no estimate."""
        return self.diagnosis.has_mle

    @property
    def has_outlook(self) -> bool:
        """`outlook` needs a price, and claims that have dates."""
        dated = self.review.lead("current").status != "unknown"
        return self.has_price and dated and self.model.family.positive_losses

    @property
    def robust_deltas(self) -> list[float]:
        """The δ of each robust fit that has an estimate."""
        return [fit.delta for fit in self.grid.robust]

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
        return trend_note(self.diagnosis.reference)

    @property
    def warnings(self) -> list[str]:
        """Notices about the data and the fits."""
        return self.diagnosis.warnings

    # The estimates

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, with one row for each δ. A fit that failed holds NaN."""
        return self.grid.params

    @property
    def bse(self) -> pd.DataFrame:
        """Standard errors, each at its own fit's estimate."""
        return self.grid.bse

    @property
    def tvalues(self) -> pd.DataFrame:
        """`params` ÷ `bse`. A parameter that is held on its bound has none."""
        return self.params / self.bse.where(self.bse > 0)

    @property
    def pvalues(self) -> pd.DataFrame:
        """Two-sided, of the hypothesis that each parameter is 0, from the normal distribution."""
        return 2 * ndtr(-self.tvalues.abs())

    def conf_int(self, alpha: float = 0.05, delta: float = 1.0) -> pd.DataFrame:
        """Each parameter's interval at the level 1 − `alpha`, as estimate ± z × standard error.

        As in statsmodels, column 0 holds the lower ends and column 1 the upper.
        """
        if not 0 < alpha < 1:
            raise DataError(f"alpha must lie between 0 and 1, such as 0.05, but it is {alpha}.")
        row = self.fit(delta).delta
        estimate, half = self.params.loc[row], ndtri(1 - alpha / 2) * self.bse.loc[row]
        return pd.DataFrame({0: estimate - half, 1: estimate + half})

    def cov_params(self, delta: float = 1.0) -> pd.DataFrame:
        """The covariance of one fit's estimates, whose diagonal is the square of `bse`."""
        fit = self.fit(delta)
        slopes = self.model.parameters.gradient(fit.theta)
        return pd.DataFrame(slopes @ fit.covariance @ slopes.T, self.parameters, self.parameters)

    @property
    def nobs(self) -> int:
        """The number of rows that were fitted."""
        return len(self.model.claims)

    @property
    def fittedvalues(self) -> pd.Series:
        """The MLE's mean ground-up loss for each row that was fitted, under the table's own index.

        It is in the money of the claim's own date, as its recorded amount is.
        """
        claims = self.model.claims
        means = self.diagnosis.severity().fitted.layer_cost(-np.inf, np.inf) / claims.factor
        return pd.Series(means, self.audit.source.index[claims.places])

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
        return self.diagnosis.criteria.log_likelihood

    @property
    def llf(self) -> float:
        """`log_likelihood`, by statsmodels' name."""
        return self.log_likelihood

    @property
    def aic(self) -> float:
        """Akaike's criterion for the MLE. Lower is better, among models of the same claims."""
        return self.diagnosis.criteria.aic

    @property
    def bic(self) -> float:
        """The Bayesian criterion, which charges more for each parameter than `aic` does."""
        return self.diagnosis.criteria.bic

    @property
    def robust_delta(self) -> float:
        """The δ to show beside the MLE: the recommended one, or else the one nearest 0.1."""
        if self.verdict.delta is not None and self.verdict.delta != 1:
            return self.verdict.delta
        return self.diagnosis.middle_fit.delta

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
        warn_of(self.diagnosis.test_problems.values())

    def quantile_residuals(self, delta: float = 1.0) -> pd.Series:
        """One per claim, by its row in the file."""
        rows = pd.Index(self.model.claims.rows, name="row")
        return pd.Series(self.diagnosis.quantile_residuals(delta), rows)

    def influence(self, delta: float = 1.0) -> pd.DataFrame:
        """Each claim's weight and its move of each estimate, the most influential first."""
        return influence_table(self.diagnosis.severity(delta))

    # The prices

    def curve(self, delta: float = 1.0, profile: Profile = None) -> pd.DataFrame:
        """The base risk's or the profile's parameters as the textbooks write them."""
        return curve_table(self.pricer(delta).one_risk(profile or {}))

    def pricer(self, delta: float = 1.0) -> Pricer:
        """The object behind the prices of the fit at δ."""
        return self._pricers[self.fit(delta)]

    def distribution(self, profile: Profile = None, delta: float = 1.0) -> LossDistribution:
        """The ground-up loss of the portfolio, or of one risk, as a frozen SciPy distribution.

        It has `sf`, `cdf`, `pdf`, `ppf`, `isf`, `rvs` and `mean`.

        >>> import swle_core as swle
        >>> claims, settings = swle.load_example("clean")
        >>> loss = swle.analyze(claims, settings=settings).distribution({"building": "Flat"})
        >>> round(float(loss.cdf(loss.ppf(0.99))), 6), loss.rvs(3, random_state=0).shape
        (0.99, (3,))
        """
        pricer = self.pricer(delta)
        return LossDistribution(pricer.portfolio if profile is None else pricer.one_risk(profile))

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
        frame, design = as_frame(frame, "risks"), self.model.design
        table = self.predict_interval(frame, delta, limit)
        warn_of(
            outside_notice(pd.Series(design.outside(design.read(frame), len(frame)), frame.index))
        )
        return table["estimate"].rename("expected loss")

    def predict_interval(
        self, frame: pd.DataFrame, delta: float = 1.0, limit: float = np.inf
    ) -> pd.DataFrame:
        """`predict`, with a confidence interval for each expected loss."""
        frame = as_frame(frame, "risks")
        return self.pricer(delta).across_models(
            lambda one: tables.expected_losses(
                one.per_loss(one.new_risks(frame)), limit, frame.index
            )
        )

    def limited_means(
        self,
        limits: Sequence[float],
        delta: float = 1.0,
        profile: Profile = None,
        per: str = "loss",
    ) -> pd.DataFrame:
        """E[min(loss, limit)] at each limit, as a table."""
        return self.pricer(delta).across_models(
            lambda one: tables.limited_means(one.basis(profile, per), limits)
        )

    def increased_limit_factors(
        self,
        limits: Sequence[float],
        base: float,
        delta: float = 1.0,
        profile: Profile = None,
        per: str = "loss",
    ) -> pd.DataFrame:
        """E[min(loss, limit)] ÷ E[min(loss, base)]."""
        return self.pricer(delta).across_models(
            lambda one: tables.increased_limit_factors(one.basis(profile, per), limits, base)
        )

    def loss_elimination_ratios(
        self,
        deductibles: Sequence[float],
        delta: float = 1.0,
        profile: Profile = None,
        limit: float = np.inf,
    ) -> pd.DataFrame:
        """E[min(loss, deductible)] ÷ E[min(loss, limit)]."""
        return self.pricer(delta).across_models(
            lambda one: tables.loss_elimination_ratios(one.ground_up(profile), deductibles, limit)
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
        return self.pricer(delta).across_models(
            lambda one: tables.layer(one.basis(profile, per), attachment, width)
        )

    def risk_measures(
        self, levels: Sequence[float] = (0.95, 0.99), delta: float = 1.0, profile: Profile = None
    ) -> pd.DataFrame:
        """VaR and TVaR of a single loss."""
        return self.pricer(delta).across_models(
            lambda one: tables.risk_measures(one.ground_up(profile), levels)
        )

    def relativities(self, delta: float = 1.0) -> pd.DataFrame:
        """Each level's mean loss relative to the base risk's, with its number of claims."""
        return relativities.relativities(self.pricer(delta))

    def effect(self, covariate: str, delta: float = 1.0, by: str | None = None) -> pd.DataFrame:
        """The fitted relativity along a covariate, split by a second one if given."""
        return relativities.effect_curve(self.pricer(delta), covariate, by)

    def tariff(
        self,
        limits: Sequence[float] | None = None,
        base: float | None = None,
        deductibles: Sequence[float] = (),
        delta: float = 1.0,
    ) -> Tariff:
        """Tables whose products give each risk's expected ground-up loss up to each of `limits`.

        The base rate is the base risk's, up to `base`: by default the middle limit. The answer has
        `.price(frame, limit, deductible)`, which uses its own tables alone, and `.worst_error`.

        >>> import swle_core as swle
        >>> claims, settings = swle.load_example("clean")
        >>> tariff = swle.analyze(claims, settings=settings).tariff([2_000, 10_000])
        >>> tariff.worst_error < 0.05, len(tariff.price(claims.head(3), 10_000))
        (True, 3)
        """
        limits = Terms.suited_to(self.review.pricer).limits if limits is None else limits
        return build_tariff(self.pricer(delta), limits, base, deductibles)

    def actual_vs_expected(
        self, delta: float = 1.0, by: str | None = None, cap: float = np.inf
    ) -> pd.DataFrame:
        """Payments under each claim's cover and any `cap`: in total, by "decile" or by a column.

        Deciles are those of the MLE's expected payment, so that every δ has the same groups.
        """
        groups = grouping(self.model, by, self.review.pricer.balance(cap).expected)
        return self.pricer(delta).balance(cap).table(groups)

    def by_period(self, delta: float = 1.0) -> pd.DataFrame:
        """The average cost by year or quarter beside the fit's, in the money of each period."""
        return by_period(self.pricer(delta))

    def balance(self, delta: float = 1.0) -> Balance:
        """Each claim's actual and expected payment."""
        return self.pricer(delta).balance()

    # The whole, as data or as text

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is valid strict JSON: whatever is not finite is None."""
        return export.to_dict(self)

    def summary(self) -> str:
        """The decision, the checks, the estimates and the tests, as text for a terminal."""
        return summary(self)

    def _repr_html_(self) -> str:
        return notebook.result_html(self)

    def __repr__(self) -> str:
        return f"<Analysis of {self.audit.rows_used:,} claims: {self.decision.headline}>"
