"""What the checks look at: one model's fits and its prices, each worked out once."""

import math
from collections.abc import Callable
from typing import Any, Literal

import pandas as pd

from swle_core.checks.extremes.naming import ExtremeClaims, find_extreme_claims
from swle_core.checks.extremes.price import Extremes
from swle_core.checks.fit.remedies import model_changes
from swle_core.checks.mature.treatments import open_claim_means
from swle_core.checks.remedy import Remedy
from swle_core.checks.unmapped import Unmapped
from swle_core.checks.verdict import Verdict, judge
from swle_core.common.caching import cached_property
from swle_core.common.errors import SwleError
from swle_core.data.claims import read_claims
from swle_core.diagnostics.diagnosis import Diagnosis
from swle_core.options.settings import Settings
from swle_core.pricing.pricer import Pricer
from swle_core.pricing.recommended import figure_of, recommended_price
from swle_core.pricing.settlement import Settlement

Status = Literal["ok", "open", "fails", "unknown"]


class CheckContext:
    """`pricer` is that of the standard fit (MLE), which carries every claim.

    If that has no estimate, a robust fit's stands in. It sizes the other doubts, but gives no
    price.
    """

    def __init__(
        self, diagnosis: Diagnosis, pricer: Pricer, analyse: Callable[[Diagnosis], Any]
    ) -> None:
        self._analyse = analyse  # which gives the ordinary model an `Analysis` of its own
        self.diagnosis, self.pricer, self.claims = diagnosis, pricer, pricer.claims
        self._prices: dict[float | None, pd.Series] = {}

    @property
    def settings(self) -> Settings:
        return self.diagnosis.settings

    def price(self, cap: float | None = None) -> pd.Series:
        """The figure with its interval and parts, as `Analysis.recommended_price` describes it."""
        cap = self.settings.cap if cap is None else cap
        if cap not in self._prices:
            price = recommended_price(self.pricer, cap)
            if not self.diagnosis.has_mle:
                price = price.where(price.index.isin(["cap", "recorded", "above_cap_recorded"]))
            self._prices[cap] = price
        return self._prices[cap]

    @property
    def figure(self) -> float:
        """What the findings are sized against."""
        if not self.diagnosis.has_mle:
            return self.extremes.ordinary_price
        return float(self.price()["estimate"])

    @cached_property
    def extreme_claims(self) -> ExtremeClaims:
        return find_extreme_claims(self.diagnosis)

    @cached_property
    def extremes(self) -> Extremes:
        return Extremes(self.extreme_claims, self.pricer, self.price(), self._analyse)

    @cached_property
    def verdict(self) -> Verdict:
        verdict = judge(self.diagnosis, lambda: self.extreme_claims)
        self.diagnosis.model.sample.release()
        return verdict

    @cached_property
    def model_changes(self) -> list[Remedy]:
        return model_changes(self.diagnosis, self.verdict, self.pricer.check)

    @cached_property
    def open_claims(self) -> pd.DataFrame:
        return open_claim_means(self.pricer)

    @cached_property
    def settlement(self) -> Settlement:
        return Settlement(self.pricer, self.price()["cap"])

    @cached_property
    def unmapped(self) -> Unmapped:
        return Unmapped(self.claims)

    def mean_with(self, **changes: Any) -> float:
        """The recorded average under another mapping, or NaN if the file cannot be read so."""
        try:
            claims = read_claims(self.claims.audit.source, self.settings.revised(**changes))
        except SwleError:
            return math.nan
        return float(claims.recorded.mean())

    def figure_with(self, **changes: Any) -> float:
        """The figure under other options and the same cap, or NaN if they have no fit."""
        return figure_of(self.claims, self.price()["cap"], **changes)

    def move_to(self, figure: float) -> float:
        """The share by which another figure differs."""
        return abs(figure / self.figure - 1)

    def status_of(self, effect: float) -> Status:
        """A question is open unless it is known to move the figure by the tolerance or less."""
        return "ok" if effect <= self.settings.tolerance else "open"
