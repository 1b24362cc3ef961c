"""The sets of risks that one fit prices, each worked out once."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from swle_core.common.caching import cached_property
from swle_core.common.errors import DataError, SwleError
from swle_core.data.claims import Variables
from swle_core.distributions.base import Distribution
from swle_core.model.severity import Severity
from swle_core.model.standard import refit
from swle_core.numerics.arrays import Array, Pair
from swle_core.pricing.balance import Balance
from swle_core.pricing.bases import Basis, PerLoss, PerPayment
from swle_core.pricing.money_check import MoneyCheck
from swle_core.pricing.observed import Observed, observe
from swle_core.pricing.profiles import profile_frame
from swle_core.pricing.risks import Risks

Table = TypeVar("Table", bound=pd.DataFrame | pd.Series | dict[str, Array])
Profile = Mapping[str, Any] | None


class Pricer:
    """`standard` is the MLE's pricer, which supplies the observed figures of every other."""

    def __init__(self, severity: Severity, standard: "Pricer | None" = None) -> None:
        self.severity, self._standard = severity, standard
        self.claims = severity.model.claims
        self._balances: dict[float, Balance] = {}

    @property
    def standard(self) -> "Pricer":
        return self._standard or self

    @cached_property
    def rivals(self) -> tuple["Pricer", ...]:
        """After a search, the MLEs of the models that fit nearly as well."""
        found = []
        for options in () if self._standard else self.claims.settings.rivals:
            with suppress(SwleError):  # the claims may have changed since the search
                found.append(
                    Pricer(refit(self.claims, **options, deltas=[1], searched=0, rivals=()))
                )
        return tuple(found)

    def across_models(self, price: Callable[["Pricer"], Table]) -> Table:
        """A price, with an interval that also holds each rival's."""
        table = price(self)
        for other in map(price, self.rivals):
            table["lower"] = np.fmin(table["lower"], other["lower"])
            table["upper"] = np.fmax(table["upper"], other["upper"])
        return table

    def balance(self, cap: float = np.inf) -> Balance:
        if not cap > 0:
            raise DataError(f"cap must be a positive amount, but it is {cap:g}.")
        if cap not in self._balances:
            self._balances[cap] = Balance(self.severity, cap)
        return self._balances[cap]

    @cached_property
    def check(self) -> MoneyCheck:
        return MoneyCheck(self.severity.fitted, self.claims, self.severity.model.design)

    @cached_property
    def _every_claim(self) -> Risks:
        weights = self.claims.counts * self.claims.stands_for
        return Risks.equal(self.severity.priced, self.severity.price_covariance, weights)

    @property
    def _as_recorded(self) -> tuple[Distribution, Pair]:
        """The distribution of each claim, and the losses that it could have been seen with."""
        recorded = self.severity.priced if self.severity.final else self.severity.fitted
        return recorded, (self.claims.seen.lower, self.claims.seen.upper)

    @cached_property
    def every_loss(self) -> Risks:
        return self._every_claim.behind(*self._as_recorded)

    @cached_property
    def portfolio(self) -> Risks:
        return self.every_loss.merged(*self._as_recorded, self.severity.block_size)

    @cached_property
    def observed(self) -> Observed | str:
        """Or why there are no observed figures."""
        if self._standard:
            return self._standard.observed
        return observe(self.claims, self.every_loss, self.portfolio)

    @cached_property
    def lowest_deductible(self) -> float:
        """0 if some claims could have been seen however small."""
        return float(np.nan_to_num(self.claims.seen.lower.min(), neginf=0.0))

    @cached_property
    def _per_payment(self) -> PerPayment:
        lower = self._priced_cover(self.claims.seen.lower)
        if thresholds := self.claims.settings.thresholds:
            lower = np.full(lower.size, [*thresholds.values()][-1])
        seen = lower, self._priced_cover(self.claims.seen.upper)
        return PerPayment(self._every_claim, self.claims, self.check.ceiling, seen)

    def _priced_cover(self, amounts: Array) -> Array:
        """A claim is fitted with its cover restated, and priced with its cover as it is written."""
        return amounts if self.claims.settings.index_cover else self.claims.of_the_day(amounts)

    @cached_property
    def own_cover(self) -> PerPayment:
        return replace(self._per_payment, cap=self._priced_cover(self.claims.cap))

    def new_risks(self, frame: pd.DataFrame) -> Risks:
        if len(frame) == 0:
            raise DataError("The risks must be a table with one row per risk, and at least one.")
        return self._risks_of(self.severity.model.design.read(frame), len(frame))

    def _risks_of(self, variables: Variables, size: int) -> Risks:
        risks = Risks.equal(self.severity.of(variables, size), self.severity.price_covariance)
        return replace(risks, outside=self.severity.model.design.outside(variables, size))

    def one_risk(self, profile: Mapping[str, Any]) -> Risks:
        if profile:
            return self.new_risks(profile_frame(self.severity.model, profile))
        return self._risks_of(self.severity.model.design.base_variables(self.claims.variables), 1)

    def per_loss(self, risks: Risks, shown: Observed | str | None = None) -> PerLoss:
        unseen = self.lowest_deductible != 0 or bool(self.claims.seen.upper.max() < np.inf)
        return PerLoss(risks, self.check.ceiling, unseen, None if isinstance(shown, str) else shown)

    def basis(self, profile: Profile, per: str = "loss") -> Basis:
        if per not in ("loss", "payment"):
            raise DataError(f"per cannot be {per!r}. Choose 'loss' or 'payment'.")
        if per == "payment" and profile is not None:
            raise DataError(
                "Figures per payment use each claim's own deductible, so they describe the "
                "portfolio. Leave out the profile, or price a layer above that risk's deductible."
            )
        return self._per_payment if per == "payment" else self.ground_up(profile)

    def ground_up(self, profile: Profile) -> PerLoss:
        if profile is not None:
            return self.per_loss(self.one_risk(profile))
        return self.per_loss(self.portfolio, self.observed)
