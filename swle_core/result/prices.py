"""The part of a result that gives its prices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.pricing import relativities, tables
from swle_core.pricing.balance import Balance, grouping
from swle_core.pricing.curve import curve_table
from swle_core.pricing.periods import by_period
from swle_core.pricing.pricer import Pricer, Profile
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
        """E[min(loss, limit)] at each limit, as a table."""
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
