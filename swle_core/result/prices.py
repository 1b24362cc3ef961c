"""The part of a result that gives its prices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.options.terms import Terms
from swle_core.pricing import relativities, tables
from swle_core.pricing.balance import Balance, grouping
from swle_core.pricing.curve import curve_table
from swle_core.pricing.loss_distribution import LossDistribution
from swle_core.pricing.periods import by_period
from swle_core.pricing.pricer import Pricer, Profile
from swle_core.pricing.tariff import Tariff
from swle_core.pricing.tariff_fit import build_tariff
from swle_core.reading.stored import as_frame
from swle_core.result.fits import Fits


class Prices(Fits):
    """Prices in currency, for the fit at `delta`."""

    def __init__(self, diagnosis: Diagnosis) -> None:
        super().__init__(diagnosis)
        standard = Pricer(diagnosis.severity())
        self._pricers = {
            fit: Pricer(found, standard) for fit, found in diagnosis.severities.items()
        }
        self._pricers[self.mle] = standard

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
        return self.predict_interval(frame, delta, limit)["estimate"].rename("expected loss")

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
        limits = Terms.suited_to(self.pricer()).limits if limits is None else limits
        return build_tariff(self.pricer(delta), limits, base, deductibles)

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
