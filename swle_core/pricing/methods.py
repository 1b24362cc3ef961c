"""The pricing functions of the result object."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from swle_core.model.build import Model
from swle_core.model.fits import Fit
from swle_core.pricing import relativities, tables
from swle_core.pricing.balance import Balance, grouping
from swle_core.pricing.risks import Risks, layer_cost

Profile = Mapping[str, Any] | None


class PricingMethods(ABC):
    """Figures are per ground-up loss, in currency, for the fit at `delta`.

    They average over the claims' own covariates, or describe one risk if a `profile` is given;
    what a profile leaves out is taken from the base risk. Tables hold `estimate` and its 95%
    interval, `lower` to `upper`. A robust fit describes the body of the losses and can
    underprice: read `actual_vs_expected` before using one.
    """

    model: Model

    @abstractmethod
    def fit(self, delta: float) -> Fit: ...

    def limited_mean(self, limit: float, delta: float = 1.0, profile: Profile = None) -> float:
        """E[min(loss, limit)]. An infinite limit gives the mean, which may be infinite."""
        model = self.model
        (end,) = tables.checked_amounts("limit", limit, model.family.positive_losses)
        if profile is None:
            risks = Risks.of(model.scale, self.fit(delta), model.sample.predictors)
        else:
            risks = self._risks(delta, profile)
        return float(layer_cost(model.scale, risks.eta, -np.inf, end).mean())

    def predict(self, frame: pd.DataFrame, delta: float = 1.0, limit: float = np.inf) -> pd.Series:
        """Each new risk's expected ground-up loss, capped at `limit` if one is given."""
        return self.predict_interval(frame, delta, limit)["estimate"].rename("expected loss")

    def predict_interval(
        self, frame: pd.DataFrame, delta: float = 1.0, limit: float = np.inf
    ) -> pd.DataFrame:
        """`predict`, with a confidence interval for each expected loss."""
        fit, positive = self.fit(delta), self.model.family.positive_losses
        (end,) = tables.checked_amounts("limit", limit, positive)
        found = relativities.risks_from(self.model, fit, frame).layer(-np.inf, end)
        interval = found.interval(fit.covariance, "positive" if positive else "any")
        return pd.DataFrame(interval, frame.index)

    def limited_means(
        self, limits: Sequence[float], delta: float = 1.0, profile: Profile = None
    ) -> pd.DataFrame:
        return tables.limited_means(self._risks(delta, profile), limits)

    def increased_limit_factors(
        self, limits: Sequence[float], base: float, delta: float = 1.0, profile: Profile = None
    ) -> pd.DataFrame:
        """E[min(loss, limit)] ÷ E[min(loss, base)]."""
        return tables.increased_limit_factors(self._risks(delta, profile), limits, base)

    def loss_elimination_ratios(
        self,
        deductibles: Sequence[float],
        delta: float = 1.0,
        profile: Profile = None,
        limit: float = np.inf,
    ) -> pd.DataFrame:
        """E[min(loss, deductible)] ÷ E[min(loss, limit)]."""
        return tables.loss_elimination_ratios(self._risks(delta, profile), deductibles, limit)

    def layer_cost(
        self, attachment: float, width: float, delta: float = 1.0, profile: Profile = None
    ) -> pd.Series:
        """The expected cost of `width` in excess of `attachment`."""
        return tables.layer(self._risks(delta, profile), attachment, width)

    def risk_measures(
        self, levels: Sequence[float] = (0.95, 0.99), delta: float = 1.0, profile: Profile = None
    ) -> pd.DataFrame:
        """VaR and TVaR of a single loss."""
        return tables.risk_measures(self._risks(delta, profile), levels)

    def relativities(self, delta: float = 1.0) -> pd.DataFrame:
        """Each level's mean loss relative to the base risk's, with its number of claims."""
        return relativities.relativities(self.model, self.fit(delta))

    def effect(self, covariate: str, delta: float = 1.0, by: str | None = None) -> pd.DataFrame:
        """The fitted relativity along a covariate, split by a second one if given."""
        return relativities.effect_curve(self.model, self.fit(delta), covariate, by)

    def actual_vs_expected(self, delta: float = 1.0, by: str | None = None) -> pd.DataFrame:
        """Payments under each claim's own cover: in total, by "decile" or by a covariate.

        `loading` is what must be added to the expected payments to restore balance. Deciles are
        those of the MLE's expected payment, so that every δ has the same groups.
        """
        groups = grouping(self.model, by, self.balance(1.0).expected)
        return self.balance(delta).table(*groups)

    def balance(self, delta: float = 1.0) -> Balance:
        """Each claim's actual and expected payment."""
        if (fit := self.fit(delta)) not in self._balances:
            self._balances[fit] = Balance(self.model, fit)
        return self._balances[fit]

    @cached_property
    def _balances(self) -> dict[Fit, Balance]:
        return {}

    @cached_property
    def _portfolios(self) -> dict[Fit, Risks]:
        return {}

    def _risks(self, delta: float, profile: Profile) -> Risks:
        model, fit = self.model, self.fit(delta)
        if profile is not None:
            return relativities.risks_from(model, fit, relativities.profile_frame(model, profile))
        if fit not in self._portfolios:
            self._portfolios[fit] = Risks.of(model.scale, fit, model.sample.predictors).merged()
        return self._portfolios[fit]
