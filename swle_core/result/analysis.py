"""The result of an analysis: one front for its diagnosis, its prices and its remedies."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from swle_core.checks.review import Review
from swle_core.common.caching import cached_property
from swle_core.common.parallel import Progress
from swle_core.data.factors import likely_factors
from swle_core.diagnostics.diagnosis import Diagnosis, diagnose
from swle_core.options.settings import Settings
from swle_core.pricing.cross_validation import CrossValidation, cross_validate
from swle_core.pricing.extremes import with_and_without
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import figure_by_delta
from swle_core.pricing.settlement import Settlement
from swle_core.result import export
from swle_core.result.extremes import Extremes
from swle_core.result.prices import Prices
from swle_core.wording import notebook
from swle_core.wording.decision import Check, Decision, check, decision
from swle_core.wording.remedies import Remedy, remedy
from swle_core.wording.summary import Told, summary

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


class Analysis(Prices):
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
        super().__init__(diagnosis)
        self.review = Review(diagnosis, self.pricer())
        self.models_tried: pd.DataFrame | None = None  # the ranking of the search that chose it

    @cached_property
    def rivals(self) -> tuple["Analysis", ...]:
        """After a search, the standard fits of the models that fit nearly as well."""
        fits = (rival.severity for rival in self.pricer().rivals)
        return tuple(Analysis(diagnose(found.model, found.fit)) for found in fits)

    @cached_property
    def checks(self) -> dict[str, Check]:
        """The five checks by name: complete, current, mature, fit and extremes."""
        return {name: check(self.review, name) for name in self.review.records}

    @cached_property
    def decision(self) -> Decision:
        """Can you price with this model? It is the worst of the checks."""
        return decision(self.review)

    @cached_property
    def remedies(self) -> list[Remedy]:
        """Changes to a model that is rejected or misses, the most promising first."""
        return [remedy(one) for one in (*self.review.model_changes, *self.review.regrouping)]

    @cached_property
    def extremes(self) -> "Extremes[Analysis]":
        """The claims that may be errors: `.rows`, `.price`, `.ordinary_price` and `.ordinary`."""
        return Extremes(self.review, Analysis)

    def recommended_price(self, cap: float | None = None) -> pd.Series:
        """The MLE's expected payment per claim, under each claim's own deductible and limit.

        Each loss is capped at `cap`. By default that is the option `cap`; without it, none is
        unless much would be extrapolation. The answer also holds the `cap`, the part of the figure
        that the claims have `checked`, and the `recorded` average, before any trend. What larger
        losses add to a claim is `above_cap`, with `above_cap_lower`, `above_cap_upper` and
        `above_cap_recorded`.
        """
        return self.review.price(cap).copy()

    def figure_by_delta(self) -> pd.DataFrame:
        """The figure and its interval at each δ, as extreme claims are given less weight."""
        return figure_by_delta((self.pricer(f.delta) for f in self.converged), self.review.price())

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
        return likely_factors(self.review.claims)

    def extreme_claims(self) -> pd.DataFrame:
        """The average payment with and without the claims that the verdict names."""
        return with_and_without(self.pricer(), self.pricer(self.robust_delta), self.verdict.rows)

    def cross_validate(
        self, folds: int = 5, *, jobs: int | None = None, progress: Progress | None = None
    ) -> CrossValidation:
        """The MLE's likelihood, layers, lift and Gini index on held-out claims, dealt by `seed`."""
        return cross_validate(self.pricer().check, folds, self.settings.seed, jobs, progress)

    def follow_search(self, table: pd.DataFrame, rivals: Sequence[Pricer]) -> None:
        """Record the search that chose this model: its ranking, and the next best models."""
        self.models_tried, self.pricer().rivals = table, tuple(rivals)
        options = [
            {name: getattr(one.claims.settings, name) for name in CURVE_OPTIONS} for one in rivals
        ]
        self.diagnosis.settings = Settings.of(self.settings, searched=len(table), rivals=options)

    @property
    def _told(self) -> Told:
        return Told(
            self.review, self.decision, self.checks, self.verdict, self.remedies, self.curve()
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is valid strict JSON: whatever is not finite is None."""
        return export.to_dict(self._told)

    def summary(self) -> str:
        """The decision, the checks, the estimates and the tests, as text for a terminal."""
        return summary(self._told)

    def _repr_html_(self) -> str:
        return notebook.result_html(self._told)

    def __repr__(self) -> str:
        return f"<Analysis of {self.audit.rows_used:,} claims: {self.decision.headline}>"
